"""The visits of a redd or carcass survey: the rounds that they form, and the species that they sought."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import cached_property
from itertools import groupby, pairwise
from statistics import fmean, median
from typing import NamedTuple
from uuid import UUID

import numpy as np

from apps.analyses.contents import SampledSection, SampledSite, SampledSpecies, Sampling
from apps.analyses.covers import Covers
from apps.analyses.ledger import HasId
from apps.analyses.models import Exclusion
from apps.analyses.selection import EXCLUDED, Selection
from apps.rivers.models import Species
from apps.studies.shared.tables.exclusions import Exclusions
from apps.studies.shared.tables.frame import held_to_section
from apps.studies.shared.tables.places import section_names
from apps.studies.shared.tables.reasons import NOT_A_SAMPLE, NOT_SOUGHT, OTHER_DESIGN
from apps.studies.shared.tables.sampling import site_over_visits
from apps.studies.shared.tables.species import Search, seeks, sought_on
from apps.studies.shared.tables.visits import design_of, in_river_order
from apps.studies.spawning.tables import reasons
from apps.surveys.models import Design, Stratum, Survey, Visit
from fishproj.estimators.core.days import mean_date
from fishproj.estimators.core.wording import counted

DESIGNS = (Design.REDD, Design.CARCASS)
# How often crews come back, where no site has been visited twice.
_USUAL_INTERVAL_DAYS = 14
_NEARLY_ALL = 0.98


class Sought(NamedTuple):
    """A species, or None for records that name none, with the visits that looked for it."""

    species: Species | None
    name: str
    visits: list[Visit]


class Walks:
    """The visits that an analysis may use of one survey, in order along the river."""

    def __init__(self, selection: Selection, survey: Survey) -> None:
        self.selection, self.survey = selection, survey
        self.query = selection.visits.filter(survey=survey).order_by()
        every = in_river_order(self.query)
        self._not_walks = {
            visit.id: NOT_A_SAMPLE if visit.purpose == Visit.Purpose.INVENTORY else OTHER_DESIGN
            for visit in every
            if visit.purpose == Visit.Purpose.INVENTORY or design_of(visit) not in DESIGNS
        }
        self.visits = [visit for visit in every if visit.id not in self._not_walks]
        self._excluded, self._not_sought = Exclusions.of(selection.analysis), 0
        self.by_id = {visit.id: visit for visit in self.visits}
        self._sections = section_names({visit.section for visit in self.visits})
        self._rounds = rounds = _rounds_of_rivers(self.visits)
        self.round_of = {visit.id: number for number, visits in enumerate(rounds) for visit in visits}
        self.round_dates = _distinct_dates(rounds)
        # The visits whose length, as far as it was covered, is the effort of an estimate.
        self.cover_used: set[UUID] = set()

    def dates_in(self, visits: Iterable[Visit]) -> list[date]:
        """Each round's date in the rivers of these visits, which another river's days must not move."""
        rivers = {visit.section.river_id for visit in visits}
        parts = ([visit for visit in one if visit.section.river_id in rivers] for one in self._rounds)
        own = {number: part for number, part in enumerate(parts) if part}
        dates = dict(zip(own, _distinct_dates(list(own.values())), strict=True))
        return [dates.get(number, day) for number, day in enumerate(self.round_dates)]

    def visit_of(self, record: HasId, visit_id: UUID) -> Visit | None:
        """The walk on which a record was made. One of any other visit is left out."""
        if visit_id in self._not_walks:
            self.selection.ledger.leave_out([record], self._not_walks[visit_id])
        return self.by_id.get(visit_id)

    def admits(self, record: HasId, visit: Visit, species_id: UUID | None, number: int = 1) -> bool:
        """Whether a record that is taken to be of this species may count. If not, it is left out."""
        ledger, chosen = self.selection.ledger, self.selection.settings.get("species")
        species = self._species.get(species_id)
        if chosen and species != chosen:
            ledger.leave_out([record], reasons.NOT_OF_SPECIES)
        elif species and self._left_out(visit, species):
            ledger.leave_out([record], EXCLUDED)
            self._not_sought += number
        elif species and not seeks(visit, species):
            ledger.leave_out([record], NOT_SOUGHT)
            self._not_sought += number
        else:
            if not covered_whole(visit) and visit.id not in self.cover_used:
                ledger.not_used([record], reasons.PART_COVERED)
            return True
        return False

    @cached_property
    def _species(self) -> dict[UUID | None, Species]:
        return {one.id: one for one in Species.with_deleted.filter(project=self.survey.project_id)}

    def section(self, visit: Visit) -> str:
        return self._sections[visit.section_id]

    def place(self, visit: Visit) -> str:
        """A name for the site that no other in the survey has."""
        return f"{self.section(visit)}: {visit.site.name}" if len(self._sections) > 1 else visit.site.name

    def by_section(self, visits: Iterable[Visit]) -> dict[str, list[Visit]]:
        sections: dict[str, list[Visit]] = defaultdict(list)
        for visit in visits:
            sections[self.section(visit)].append(visit)
        return sections

    def species_of(self, species_id: UUID | None, visit_id: UUID) -> UUID | None:
        """A record with no species is of the species sought, if only one was."""
        listed = sought_on(self.by_id[visit_id])
        return species_id or (UUID(listed[0]) if len(listed) == 1 else None)

    def sought(self, recorded: Iterable[UUID | None], *, zeros: bool) -> list[Sought]:
        """The species recorded. With `zeros`, also those that were sought and never found."""
        recorded = set(recorded)
        ids = set(recorded)
        unnamed = "Species not known" if ids else "Any species"
        # A record with no species could be of the one that seems to have gone.
        infer = zeros and None not in ids
        search = Search(self.selection, self.survey, self.visits, filter(None, ids), infer=infer)
        if zeros:
            ids |= search.species_ids
            ids = ids or {None}
        if chosen := self.selection.settings.get("species"):
            ids &= {chosen.id}
        found = [
            Sought(
                species,
                species.name,
                [
                    visit
                    for visit in self.visits
                    if self._seeks(visit, species) and search.includes(visit, species)
                ],
            )
            for species in self._species.values()
            if species.id in ids and (species.id in recorded or not species.deleted_at)
        ]
        return [one for one in found + [Sought(None, unnamed, self.visits)] * (None in ids) if one.visits]

    def totals(self, counts: Mapping[UUID, float], what: str, **group: str) -> list[tuple[date, int]]:
        """Counts by visit, added up over the sites for each round in which any was counted.

        A site that a round missed takes the line between its own counts before and after.
        """
        sites: dict[str, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
        for visit_id, count in counts.items():
            sites[self.place(self.by_id[visit_id])][self.round_of[visit_id]].append(count)
        rounds = sorted({number for own in sites.values() for number in own})
        dates = self.dates_in(self.by_id[visit_id] for visit_id in counts)
        days = np.array([dates[number].toordinal() for number in rounds])
        total = np.zeros(len(rounds))
        for site, own in sites.items():
            known = np.isin(rounds, list(own))
            means = [fmean(own[number]) for number in sorted(own)]
            total += np.interp(days, days[known], means, left=0, right=0)
            if len(means) < sum(map(len, own.values())):
                self.selection.note(
                    "repeat-count",
                    f"The {what} of repeat visits in one round were averaged.",
                    site=site,
                    **group,
                )
            if (~known & (days[known][0] < days) & (days < days[known][-1])).any():
                message = (
                    f"A round missed the site, so its {what} then were read between those before and after."
                )
                self.selection.note("count-filled", message, site=site, **group)
            if (means[0] and not known[0]) or (means[-1] and not known[-1]):
                message = (
                    f"The site's {what} start late or end early. It adds nothing outside them, "
                    "so totals run low."
                )
                self.selection.note("count-cut-short", message, site=site, **group)
        return [(dates[number], round(count)) for number, count in zip(rounds, total.tolist(), strict=True)]

    def note_found_elsewhere(self, number: int, one: str, many: str) -> None:
        if number:
            why = "Seen again here, but not counted, as first found on a visit that is not used here"
            self.selection.note("found-elsewhere", f"{why}: {counted(number, one, many)}.")

    def note_not_sought(self, one: str, many: str) -> None:
        if self._not_sought:
            why = "Left out, as of a species that their visit did not seek or is not used for"
            self.selection.note("not-sought", f"{why}: {counted(self._not_sought, one, many)}.")

    def note_partial_cover(self) -> None:
        for visit in self.visits:
            if not covered_whole(visit) and visit.id not in self.cover_used:
                message = "Only part of the site was covered. What was found is not scaled up."
                self.selection.note("partly-covered", message, site=str(visit))

    def sampling(self, sought: Sequence[Sought], expanded: Iterable[UUID] = ()) -> Sampling:
        """`expanded` are the strata whose figures stand for all their water, however little was walked."""
        whole, sections = set(expanded), []
        strata = list(Stratum.objects.filter(survey=self.survey))
        used = {visit.id for one in sought for visit in one.visits}
        for name, visits in self.by_section(visit for visit in self.visits if visit.id in used).items():
            section = visits[0].section
            covers: list[str] = [
                Covers.WHOLE if stratum.id in whole or _walked_whole(stratum, visits) else Covers.SITES_FISHED
                for stratum in strata
                if stratum.section_id == section.id
            ]
            sites = [_sampled_site(list(own)) for _, own in groupby(visits, lambda visit: visit.site_id)]
            cover = Covers.together(covers) if covers else Covers.SITES_FISHED
            sampled = SampledSection(name, str(section.id), section.river.name, cover, {}, [], sites)
            sections.append(held_to_section(sampled, self.survey, self.selection.notes))
        species = [SampledSpecies(one.name, str(one.species.id), []) for one in sought if one.species]
        return Sampling(species, sections)

    def _left_out(self, visit: Visit, species: Species) -> list[Exclusion]:
        own = self._excluded.naming(visit, species)
        return [one for one in own if one.treatment == one.Treatment.LEAVE_OUT]

    def _seeks(self, visit: Visit, species: Species) -> bool:
        if left_out := self._left_out(visit, species):
            self.selection.note(
                "leave-out",
                f"Left out by a biologist: {left_out[-1].rationale}",
                species=species.name,
                site=str(visit),
            )
            return False
        if not seeks(visit, species) and visit.species_sought:
            self.selection.note(
                "not-sought", "Not sought here: missing, not zero.", species=species.name, site=str(visit)
            )
        return seeks(visit, species)


def in_rounds(visits: Sequence[Visit]) -> list[list[Visit]]:
    """The rounds in order: by the visits' occasions if all have one, and otherwise by their dates.

    A round then ends before a day that returns to one of its sites, that follows a pause of over half the
    usual time between a site's visits, or that is three quarters of that time from the round's start.
    """
    in_order = sorted(visits, key=lambda visit: visit.date)
    if all(visit.occasion is not None for visit in visits):
        numbered: dict[int | None, list[Visit]] = defaultdict(list)
        for visit in in_order:
            numbered[visit.occasion].append(visit)
        return sorted(numbered.values(), key=_mean_day)
    interval = _usual_interval(in_order)
    rounds: list[list[Visit]] = []
    for day, same_day in groupby(in_order, lambda visit: visit.date):
        new, current = list(same_day), rounds[-1] if rounds else []
        if (
            not current
            or {visit.site_id for visit in new} & {visit.site_id for visit in current}
            or (day - current[-1].date).days > interval / 2
            or (day - current[0].date).days >= interval * 3 / 4
        ):
            rounds.append([])
        rounds[-1] += new
    return rounds


def _rounds_of_rivers(visits: Sequence[Visit]) -> list[list[Visit]]:
    """Each river's rounds are found by themselves, and then joined to the others' of about the same days."""
    rivers: dict[UUID, list[Visit]] = defaultdict(list)
    for visit in visits:
        rivers[visit.section.river_id].append(visit)
    if len(rivers) < 2 or all(visit.occasion is not None for visit in visits):
        return in_rounds(visits)
    interval = _usual_interval(sorted(visits, key=lambda visit: visit.date))
    joined: list[list[Visit]] = []
    for one in sorted((one for own in rivers.values() for one in in_rounds(own)), key=_mean_day):
        last = joined[-1] if joined else []
        is_new_river = all(visit.section.river_id != one[0].section.river_id for visit in last)
        if last and is_new_river and _mean_day(one) - _mean_day(last) <= interval / 2:
            last += one
        else:
            joined.append(one)
    return joined


def _usual_interval(in_order: Sequence[Visit]) -> float:
    days: dict[UUID, list[date]] = defaultdict(list)
    for visit in in_order:
        days[visit.site_id].append(visit.date)
    gaps = [
        (later - earlier).days for own in days.values() for earlier, later in pairwise(own) if later > earlier
    ]
    return median(gaps) if gaps else _USUAL_INTERVAL_DAYS


def _mean_day(visits: Sequence[Visit]) -> int:
    return mean_date(visit.date for visit in visits).toordinal()


def _distinct_dates(rounds: Sequence[Sequence[Visit]]) -> list[date]:
    days: list[int] = []
    for visits in rounds:
        days.append(max(_mean_day(visits), days[-1] + 1 if days else 1))
    return [date.fromordinal(min(day, date.max.toordinal())) for day in days]


def covered_whole(visit: Visit) -> bool:
    return visit.covered_percent is None or visit.covered_percent >= 100 * _NEARLY_ALL


def _walked_whole(stratum: Stratum, visits: Sequence[Visit]) -> bool:
    lengths: dict[UUID, float] = defaultdict(float)
    for visit in visits:
        if visit.stratum_id == stratum.id:
            lengths[visit.site_id] = max(lengths[visit.site_id], visit.fished_length_m or 0)
    return bool(stratum.length_m and sum(lengths.values()) >= _NEARLY_ALL * stratum.length_m)


def _sampled_site(visits: Sequence[Visit]) -> SampledSite:
    last = visits[-1]
    return site_over_visits(last.site.name, last.stratum.name if last.stratum else "", visits[::-1])


def is_spawning_survey(survey: Survey) -> bool:
    """Crews on either kind of survey may record redds, live fish and carcasses."""
    return bool(survey.designs & set(DESIGNS))
