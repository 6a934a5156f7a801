"""A survey's marked and examined fish, read once for every table that is made of them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple
from uuid import UUID

from django.db.models import Q

from apps.analyses.selection import Selection
from apps.marks.handlings import Handling
from apps.marks.models import Mark
from apps.rivers.models import Species
from apps.studies.shared.tables.exclusions import Exclusions
from apps.studies.shared.tables.marks.handlings import read_handlings
from apps.studies.shared.tables.marks.occasions import (
    Extent,
    OccasionRule,
    Reach,
    joined_by_stratum,
    site_reaches,
)
from apps.studies.shared.tables.size_classes import Classes, share
from apps.studies.shared.tables.species import note_not_sought, seeks, sought_on
from apps.studies.shared.tables.visits import FishedVisit, if_measured, read_visits
from apps.surveys.models import Design, Survey, Visit
from apps.surveys.size_names import ALL_SIZES


class Batch(NamedTuple):
    """A clip or dye mark. What was not noted of it matches anything."""

    kind: str
    code: str
    colour: str

    @classmethod
    def of(cls, mark: Mark) -> "Batch":
        return cls(mark.kind, mark.code, mark.colour.strip().casefold())

    def matches(self, other: "Batch") -> bool:
        return all(mine == theirs or not mine or not theirs for mine, theirs in zip(self, other, strict=True))


@dataclass(frozen=True)
class Capture:
    """One fish, or a count of like fish, in hand.

    `fish` names it if a tag does. `tag_known` says that it came with a tag whose release is on record, and
    `nameless` that it had lost its tag, or bore one that was not read or that no record explains.
    """

    reach: Reach
    occasion: int
    pass_id: UUID
    count: int
    size_class: str
    length_mm: float | None
    weight_g: float | None
    released: bool
    fish: str
    tag_known: bool
    nameless: bool
    seen: frozenset[Batch]
    given: frozenset[Batch]


@dataclass
class Stock:
    """One species in one study. `occasions` holds those on which it was sought, for each reach."""

    species: Species
    size_classes: list[str]
    occasions: dict[Reach, list[int]]
    captures: list[Capture]

    @property
    def marked(self) -> bool:
        return any(capture.fish or capture.given for capture in self.captures)


@dataclass
class Experiment:
    survey: Survey
    reaches: list[Reach]
    stocks: list[Stock] = field(default_factory=list)
    # Fish caught beside a site, under the site's id.
    beside: dict[UUID, list[Handling]] = field(default_factory=dict)
    # Batch marks that were let go on visits that are not used, under the site's id and the species'.
    marks_left_out: dict[tuple[UUID, UUID], set[Batch]] = field(default_factory=dict)
    # With whole strata as reaches: the sites of each, fished or not on the visits that are used.
    stratum_sites: dict[UUID, set[UUID]] = field(default_factory=dict)

    def sites_within(self, reach: Reach) -> set[UUID]:
        return self.stratum_sites.get(reach.stratum.id) or {reach.visits[0].visit.site_id}


def read_experiments(selection: Selection, design: str = Design.MARK_RECAPTURE) -> list[Experiment]:
    """A study for each survey asked for, of its strata that have this design."""
    handlings: dict[UUID, list[Handling]] = defaultdict(list)
    for handling in read_handlings(selection):
        handlings[handling.visit.survey_id].append(handling)
    return [
        _ExperimentBuilder(selection, survey, design).read(handlings[survey.id])
        for survey in selection.surveys
    ]


class _ExperimentBuilder:
    def __init__(self, selection: Selection, survey: Survey, design: str) -> None:
        self.selection, self.survey, self.design = selection, survey, design
        self.exclusions = Exclusions.of(selection.analysis)
        # Tags that something other than a sighting in this survey accounts for.
        marks = Mark.objects.filter(project=survey.project_id, kind__in=Mark.TAGS).order_by()
        elsewhere = Q(catch__fishing_pass__visit__date__lt=survey.start_date) & ~Q(
            catch__fishing_pass__visit__survey=survey
        )
        self.on_record = set(
            marks.filter(Q(event=Mark.Event.GIVEN) | elsewhere).values_list("code", flat=True)
        )

    def read(self, handlings: Sequence[Handling]) -> Experiment:
        every = read_visits(self.selection, self.selection.visits.filter(survey=self.survey))
        visits = [fished for fished in every if fished.is_sample_by(self.design)]
        # A second pass is a recapture run only where the design says so.
        rule = self.selection.settings.get("occasions", OccasionRule.AS_RECORDED)
        reaches = site_reaches(visits, rule if self.design == Design.MARK_RECAPTURE else OccasionRule.DAYS)
        experiment = Experiment(self.survey, reaches, marks_left_out=self._marks_left_out())
        if self.selection.settings.get("extent") == Extent.WHOLE:
            experiment.reaches = reaches = joined_by_stratum(reaches)
            for stratum, site in self.survey.visits.exclude(stratum=None).values_list("stratum", "site"):
                experiment.stratum_sites.setdefault(stratum, set()).add(site)
        by_species: dict[UUID, list[Handling]] = defaultdict(list)
        for handling in handlings:
            by_species[handling.catch.species_id].append(handling)
            if handling.visit.purpose == Visit.Purpose.ADJACENT:
                experiment.beside.setdefault(handling.visit.site_id, []).append(handling)
        lists = (sought_on(fished.visit) for fished in visits)
        ids = by_species.keys() | {UUID(text) for listed in lists for text in listed}
        chosen = self.selection.settings.get("species")
        for species in [chosen] if chosen else Species.objects.filter(id__in=ids):
            stock = self._stock(species, reaches, by_species[species.id])
            experiment.stocks += [stock] if stock.occasions else []
        return experiment

    def _marks_left_out(self) -> dict[tuple[UUID, UUID], set[Batch]]:
        unused = Visit.objects.filter(survey=self.survey).exclude(
            id__in=self.selection.visits.order_by().values("id")
        )
        marks = Mark.objects.filter(catch__fishing_pass__visit__in=unused.order_by(), event=Mark.Event.GIVEN)
        columns = ("catch__fishing_pass__visit__site", "catch__species", "kind", "code", "colour")
        found: dict[tuple[UUID, UUID], set[Batch]] = defaultdict(set)
        for site, species, kind, code, colour in marks.exclude(kind__in=Mark.TAGS).values_list(*columns):
            found[site, species].add(Batch(kind, code, colour.strip().casefold()))
        return found

    def _stock(self, species: Species, reaches: Sequence[Reach], handlings: Sequence[Handling]) -> Stock:
        places: dict[UUID, Reach] = {}
        occasions: dict[Reach, set[int]] = defaultdict(set)
        for reach in reaches:
            for pass_id in (key for fished in reach.visits for key in self._passes(fished, species)):
                places[pass_id] = reach
                occasions[reach].add(reach.occasion_of[pass_id])
        classes = Classes.in_survey(self.survey, species)
        captures = [
            self._capture(handling, places[handling.catch.fishing_pass_id], classes)
            for handling in handlings
            if handling.catch.fishing_pass_id in places and handling.catch.count
        ]
        captures.sort(key=lambda capture: capture.occasion)
        captures = list(_classed(_by_first_capture(captures), species))
        names = classes.in_order({capture.size_class for capture in captures}) or [ALL_SIZES]
        return Stock(species, names, {reach: sorted(own) for reach, own in occasions.items()}, captures)

    def _passes(self, fished: FishedVisit, species: Species) -> list[UUID]:
        """The visit's passes on which the species was sought, and that no biologist has set aside."""
        passes = [one.id for one in fished.passes]
        if not seeks(fished.visit, species):
            note_not_sought(fished, species)
            return []
        return passes[: self.exclusions.passes_allowed(fished, species)]

    def _capture(self, handling: Handling, reach: Reach, classes: Classes) -> Capture:
        catch = handling.catch
        tags = handling.having(Mark.Event.SEEN, *Mark.TAGS)
        known = bool(handling.fish) and any(tag.code in self.on_record for tag in tags)
        batches = [kind for kind in Mark.Kind if kind not in Mark.TAGS]
        length, weight = if_measured(catch.length_mm), if_measured(catch.weight_g)
        given = frozenset(map(Batch.of, handling.having(Mark.Event.GIVEN, *batches)))
        if not handling.fish:
            # A tag whose code was not kept still marks the fish, as a clip does.
            given |= {Batch(tag.kind, "", "") for tag in handling.having(Mark.Event.GIVEN, *Mark.TAGS)}
        return Capture(
            reach,
            reach.occasion_of[catch.fishing_pass_id],
            catch.fishing_pass_id,
            catch.count,
            classes.of(length, catch.size_class) or "",
            length,
            weight,
            handling.released,
            handling.fish,
            tag_known=known,
            nameless=bool(tags or handling.having(Mark.Event.LOST)) and not known,
            seen=frozenset(map(Batch.of, handling.having(Mark.Event.SEEN, *batches))),
            given=given,
        )


def _by_first_capture(captures: Sequence[Capture]) -> list[Capture]:
    """A tagged fish stays in its first class, so that growth cannot part it from its recapture."""
    first: dict[str, str] = {}
    for capture in captures:
        if capture.fish and capture.size_class:
            first.setdefault(capture.fish, capture.size_class)
    return [replace(one, size_class=first[one.fish]) if one.fish in first else one for one in captures]


def _classed(captures: Sequence[Capture], species: Species) -> Iterator[Capture]:
    """Fish with no class are shared out like the others: of their occasion, else their site, else the survey.

    There is no class of unsized fish here, as it would part marks from their recaptures.
    """
    known: dict[tuple[object, ...], Counter[str]] = defaultdict(Counter)
    lacking: dict[tuple[object, ...], list[Capture]] = defaultdict(list)
    for one in captures:
        if one.size_class:
            for key in ((one.reach, one.occasion), (one.reach,), ()):
                known[key][one.size_class] += one.count
        else:
            lacking[one.reach, one.occasion, one.seen, one.given, one.nameless, one.tag_known].append(one)
    if not known:
        yield from (replace(one, size_class=ALL_SIZES) for one in captures)
        return
    shares: dict[int, Mapping[str, int]] = {}
    for kind, own in lacking.items():
        like = known.get(kind[:2]) or known.get(kind[:1]) or known[()]
        shares |= zip(map(id, own), share([one.count for one in own], like), strict=True)
    _note_shared((one for own in lacking.values() for one in own), species)
    chosen: dict[str, str] = {}
    for one in captures:
        for size_class, count in shares.get(id(one), {one.size_class: one.count}).items():
            own_class = chosen.setdefault(one.fish, size_class) if one.fish else size_class
            yield one if one.size_class else replace(one, size_class=own_class, count=count)


def _note_shared(captures: Iterable[Capture], species: Species) -> None:
    totals: Counter[Reach] = Counter()
    for one in captures:
        totals[one.reach] += one.count
    for reach, count in totals.items():
        note = f"{count:,} fish with no size class were shared among classes like the measured fish."
        reach.note("counted-fish-shared", note, species=species.name)
