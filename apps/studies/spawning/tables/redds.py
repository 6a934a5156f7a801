"""Redds as tables. A redd counts once, at the visit that found it, and a visit that found none is a zero."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Any
from uuid import UUID

from apps.accounts.models import Project
from apps.analyses.account import Reason
from apps.analyses.tidy import Row
from apps.rivers.models import Site
from apps.spawning.models import Redd, ReddSighting
from apps.studies.spawning.tables import reasons
from apps.studies.spawning.tables.walks import Sought, Walks
from apps.surveys.models import Design, Stratum, Visit
from fishproj.estimators.core.wording import counted

_SEASON_MARGIN = timedelta(days=60)
_LONGEST_SEASON_DAYS = 730


@dataclass
class FoundRedd:
    """A redd, with the visit that found it and the last day on which it could be seen."""

    record: Redd
    visit: Visit
    last_visible: date
    revisited: bool = False

    @property
    def id(self) -> UUID:
        return self.record.id


@dataclass(frozen=True)
class Transects:
    """A stratum's transects. The rows have a date if other lines were walked in each round.

    `nests` are the redds seen from the lines. There are no rows while one of them lacks its distance.
    """

    section: str
    stratum: str
    area_m2: float | None
    rows: list[Row]
    nests: list[FoundRedd]
    off_lines: list[FoundRedd]


def read_redds(walks: Walks) -> list["SpeciesRedds"]:
    """Each species' redds. A carcass survey is taken to have looked for redds only if it recorded any."""
    nests = {
        redd.id: FoundRedd(redd, visit, visit.date)
        for redd in Redd.objects.filter(visit__in=walks.query)
        if (visit := walks.visit_of(redd, redd.visit_id))
    }
    on_transects = walks.cover_used = _by_transect(walks, nests.values())
    by_species: dict[UUID | None, list[FoundRedd]] = defaultdict(list)
    assumed = unsure = 0
    for nest in nests.values():
        redd, species = nest.record, walks.species_of(nest.record.species_id, nest.visit.id)
        # A species that was recorded is one that the other visits did not find.
        own = by_species[species]
        if not walks.admits(redd, nest.visit, species):
            continue
        own.append(nest)
        if species != redd.species_id:
            assumed += 1
            walks.selection.ledger.by_rule([redd], reasons.SPECIES_ASSUMED)
        elif redd.species_unsure and species:
            unsure += 1
            walks.selection.ledger.by_rule([redd], reasons.SPECIES_UNSURE)
    _add_revisits(walks, nests)
    walks.note_not_sought("redd", "redds")
    if assumed:
        walks.selection.note(
            "species-assumed",
            f"Taken to be of the one species sought: {counted(assumed, 'redd')} with no species.",
        )
    if unsure:
        walks.selection.note(
            "species-unsure",
            f"Counted under the species recorded, though the crew was unsure: {counted(unsure, 'redd')}.",
        )
    return [
        SpeciesRedds(walks, sought, by_species[sought.species.id if sought.species else None], on_transects)
        for sought in walks.sought(list(by_species), zeros=Design.REDD in walks.survey.designs)
    ]


def _add_revisits(walks: Walks, nests: dict[UUID, FoundRedd]) -> None:
    strays = set()
    sightings = ReddSighting.objects.filter(visit__in=walks.query).values_list("redd", "visit", "age_class")
    for redd_id, visit_id, age_class in sightings:
        if (visit := walks.by_id.get(visit_id)) is None:
            continue
        if (nest := nests.get(redd_id)) is None:
            strays.add(redd_id)
        elif visit.date > nest.visit.date:
            nest.revisited = True
            if age_class != ReddSighting.Age.GONE:
                nest.last_visible = max(nest.last_visible, visit.date)
    walks.note_found_elsewhere(len(strays), "redd", "redds")
    _note_revisits_elsewhere(walks)


def _note_revisits_elsewhere(walks: Walks) -> None:
    """Another survey's sightings say nothing of what this one's rounds could see."""
    elsewhere = ReddSighting.objects.filter(redd__visit__in=walks.query, visit__deleted_at=None)
    if walks.selection.approved_only:
        elsewhere = elsewhere.filter(visit__status=Visit.Status.APPROVED)
    if redds := elsewhere.exclude(visit__survey=walks.survey).order_by().values("redd").distinct().count():
        message = (
            f"Revisits recorded in another survey are not used, for {counted(redds, 'redd')}. For redd life "
            "and timing, keep a season's walks in one survey."
        )
        walks.selection.note("revisited-elsewhere", message)


def _water(visit: Visit) -> tuple[UUID, UUID | None]:
    return visit.section_id, visit.stratum_id


def _by_transect(walks: Walks, nests: Iterable[FoundRedd]) -> set[UUID]:
    """The visits to transects. Where distances were measured but no site is called one, all sites are."""
    measured = {nest.visit.site_id for nest in nests if nest.record.distance_m is not None}
    named = {_water(visit) for visit in walks.visits if visit.site.kind == Site.Kind.TRANSECT}
    unnamed = {_water(visit) for visit in walks.visits if visit.site_id in measured} - named
    return {
        visit.id
        for visit in walks.visits
        if visit.site.kind == Site.Kind.TRANSECT or visit.site_id in measured or _water(visit) in unnamed
    }


class SpeciesRedds:
    """One species' redds in one survey. Reaches are searched whole; transects sample their stratum."""

    def __init__(self, walks: Walks, sought: Sought, nests: list[FoundRedd], on_transects: set[UUID]) -> None:
        self.walks, self.sought, self.nests = walks, sought, nests
        self._new = Counter(nest.visit.id for nest in self.nests)
        self._lines = [visit for visit in sought.visits if visit.id in on_transects]
        self._sampled = {_water(visit) for visit in self._lines}
        self.reaches = [visit for visit in sought.visits if _water(visit) not in self._sampled]
        self._at_site: dict[str, list[FoundRedd]] = defaultdict(list)
        for nest in self.nests:
            self._at_site[walks.place(nest.visit)].append(nest)
        # The strata whose transects stand for all their area.
        self.expanded = {
            visit.stratum_id for visit in self._lines if visit.stratum_id and _area(visit.stratum)
        }

    def count_in_reaches(self, *, followed_only: bool = False) -> list[FoundRedd]:
        """Put the redds in the account of a table that is of reaches alone, and return those in it."""
        ledger, entered = self.walks.selection.ledger, []
        for nest in self.nests:
            if reason := self._outside_reaches(nest, followed_only):
                ledger.leave_out([nest], reason)
            else:
                entered.append(nest)
        ledger.count(entered)
        return entered

    def is_in_reach(self, nest: FoundRedd) -> bool:
        return _water(nest.visit) not in self._sampled

    def _outside_reaches(self, nest: FoundRedd, followed_only: bool) -> Reason | None:
        if not self.is_in_reach(nest):
            return reasons.ON_TRANSECTS
        is_lost = followed_only and self.walks.place(nest.visit) not in self.followed
        return reasons.NOT_FOLLOWED if is_lost else None

    def new_redds(self, visits: Iterable[Visit]) -> list[Row]:
        return [
            {
                "section": self.walks.section(visit),
                "site": self.walks.place(visit),
                "date": visit.date.isoformat(),
                "new_redds": self._new[visit.id],
            }
            for visit in visits
        ]

    @cached_property
    def followed(self) -> set[str]:
        """The reaches where old redds were looked for: half or more of those that could be were revisited."""
        last = {self.walks.place(visit): visit.date for visit in self.reaches}
        followed = set()
        for site, day in last.items():
            earlier = [nest.revisited for nest in self._at_site[site] if nest.visit.date < day]
            if earlier and 2 * sum(earlier) >= len(earlier):
                followed.add(site)
            elif earlier:
                self._note(
                    "not-revisited",
                    "Most redds here were not revisited, so they say nothing of redd life.",
                    site=site,
                )
        return followed

    def sightings(self) -> list[Row]:
        """The table of `redd-life`: each redd on each visit from its finding until it was last visible."""
        rows = []
        for visit in self.reaches:
            if (site := self.walks.place(visit)) in self.followed:
                names = [str(number) for number, _ in self._visible(visit)] or [""]
                rows += [{"site": site, "date": visit.date.isoformat(), "redd": name} for name in names]
        return rows

    def counts(self) -> list[Row]:
        """The table of `spawn-timing`: the redds visible in each round, where old ones were looked for."""
        visits = [visit for visit in self.reaches if self.walks.place(visit) in self.followed]
        others = sum(self._new[visit.id] for visit in self.reaches) - sum(
            self._new[visit.id] for visit in visits
        )
        if visits and others:
            self._note(
                "not-in-timing",
                f"The spawning curve leaves out {counted(others, 'redd')} in reaches where old redds were "
                "not followed.",
            )
        visible = {visit.id: len(self._visible(visit)) for visit in visits}
        totals = self.walks.totals(visible, "counts of redds", species=self.sought.name)
        return [{"date": day.isoformat(), "redds": count} for day, count in totals]

    def season(self) -> dict[str, Any]:
        """Options of `spawn-timing` that leave the curve room before the first round and after the last."""
        first, last = self.walks.round_dates[0], self.walks.round_dates[-1]
        start = max(first, date.min + _SEASON_MARGIN) - _SEASON_MARGIN
        days = min((last - start + _SEASON_MARGIN).days, _LONGEST_SEASON_DAYS)
        return {"season-start": start.isoformat(), "season-days": days}

    def transects(self) -> Iterator[Transects]:
        """The tables of `distance`, one for each stratum that was sampled by transects."""
        strata: dict[tuple[UUID, UUID | None], list[Visit]] = defaultdict(list)
        for visit in self._lines:
            strata[_water(visit)].append(visit)
        lines = {visit.id for visit in self._lines}
        for water, visits in strata.items():
            section, stratum = self.walks.section(visits[0]), visits[0].stratum
            nests = [nest for nest in self.nests if _water(nest.visit) == water]
            off_lines = [nest for nest in nests if nest.record.off_transect or nest.visit.id not in lines]
            nests = [nest for nest in nests if not nest.record.off_transect and nest.visit.id in lines]
            if aside := len(off_lines):
                self._note(
                    "off-transect",
                    f"Seen away from the transects, and so not in their estimate: {counted(aside, 'redd')}.",
                    section=section,
                )
            if not _area(stratum):
                message = (
                    "The transects give a density only. For a total, give the frame an area and, if they "
                    "were hand-picked, a reason to expand them."
                )
                self._note("no-frame", message, section=section)
            if unmeasured := sum(nest.record.distance_m is None for nest in nests):
                message = (
                    "The transects give no estimate while the distance is missing for "
                    f"{counted(unmeasured, 'redd')}. Enter it, or mark the redd as seen between transects."
                )
                self._note("no-distance", message, section=section)
            rows = [] if unmeasured else self._distances(visits, nests, section)
            yield Transects(section, stratum.name if stratum else "", _area(stratum), rows, nests, off_lines)

    def _distances(self, visits: list[Visit], nests: list[FoundRedd], section: str) -> list[Row]:
        rounds = {self.walks.round_of[visit.id] for visit in visits}
        walked = Counter(visit.site_id for visit in visits)
        on_line: dict[UUID, list[FoundRedd]] = defaultdict(list)
        for nest in nests:
            on_line[nest.visit.site_id].append(nest)
        if len(rounds) == 1 or 2 * min(walked.values()) > len(rounds):
            lines = ([visit for visit in visits if visit.site_id == site] for site in walked)
            return [row for own in lines for row in _line(own, on_line[own[0].site_id])]
        message = (
            "Other transects were walked in each round, so each has its own estimate and the "
            "season has no total."
        )
        self._note("transects-differ", message, section=section)
        in_round: dict[tuple[UUID, int], list[Visit]] = defaultdict(list)
        for visit in visits:
            in_round[visit.site_id, self.walks.round_of[visit.id]].append(visit)
        rows = []
        for (site, number), own in in_round.items():
            seen = [
                n for n in on_line[site] if n.visit.date <= own[-1].date and own[0].date <= n.last_visible
            ]
            rows += [{"date": self.walks.round_dates[number].isoformat()} | row for row in _line(own, seen)]
        return rows

    def _visible(self, visit: Visit) -> list[tuple[int, FoundRedd]]:
        numbered = enumerate(self._at_site[self.walks.place(visit)], 1)
        return [
            (number, nest) for number, nest in numbered if nest.visit.date <= visit.date <= nest.last_visible
        ]

    def _note(self, code: str, message: str, **group: str) -> None:
        self.walks.selection.note(code, message, species=self.sought.name, **group)


def _area(stratum: Stratum | None) -> float | None:
    return stratum.area_m2 if stratum and stratum.may_expand else None


def _line(visits: list[Visit], nests: list[FoundRedd]) -> list[Row]:
    """One transect, as far as it was ever walked. A crew may write a distance to its left as negative."""
    distances = [abs(nest.record.distance_m or 0) for nest in nests]
    length = max(filter(None, (visit.fished_length_m for visit in visits)), default=None)
    line = {"transect": visits[0].site.name, "length_m": length}
    return [line | {"distance_m": distance} for distance in distances] or [line | {"distance_m": None}]


def no_redds(project: Project) -> str:
    return "" if Redd.objects.filter(project=project).exists() else "No redd has been recorded yet."
