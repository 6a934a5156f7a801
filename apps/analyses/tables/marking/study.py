"""A survey's marked and examined fish, read once for every table that is made of them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple
from uuid import UUID

from django.db.models import Q

from apps.analyses.asking import Ask
from apps.analyses.models import Exclusion
from apps.analyses.tables.exclusions import Exclusions
from apps.analyses.tables.marking.occasions import Extent, Occasions, Reach, joined_by_stratum, site_reaches
from apps.analyses.tables.size_classes import Classes, share
from apps.analyses.tables.tags import Handling, read_handlings
from apps.analyses.tables.visits import NOT_SAMPLES, Fished, read_visits
from apps.marks.models import Mark
from apps.rivers.models import Species
from apps.surveys.models import Design, SizeClass, Survey, Visit
from apps.surveys.models.plans import ALL_SIZES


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
class Study:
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


def read_studies(ask: Ask, design: str = Design.MARK_RECAPTURE) -> list[Study]:
    """A study for each survey asked for, of its strata that have this design."""
    handlings: dict[UUID, list[Handling]] = defaultdict(list)
    for handling in read_handlings(ask):
        handlings[handling.visit.survey_id].append(handling)
    return [_Reader(ask, survey, design).read(handlings[survey.id]) for survey in ask.surveys]


class _Reader:
    def __init__(self, ask: Ask, survey: Survey, design: str) -> None:
        self.ask, self.survey, self.design = ask, survey, design
        self.exclusions = Exclusions(Exclusion.objects.filter(analysis=ask.analysis.id))
        # Tags that something other than a sighting in this survey accounts for.
        marks = Mark.objects.filter(project=survey.project_id, kind__in=Mark.TAGS).order_by()
        elsewhere = Q(catch__fishing_pass__visit__date__lt=survey.start_date) & ~Q(
            catch__fishing_pass__visit__survey=survey
        )
        self.on_record = set(
            marks.filter(Q(event=Mark.Event.GIVEN) | elsewhere).values_list("code", flat=True)
        )

    def read(self, handlings: Sequence[Handling]) -> Study:
        every = read_visits(self.ask.visits.filter(survey=self.survey), self.ask.notes)
        visits = [fished for fished in every if self._belongs(fished)]
        # A second pass is a recapture run only where the design says so.
        rule = self.ask.settings.get("occasions", Occasions.AS_RECORDED)
        reaches = site_reaches(visits, rule if self.design == Design.MARK_RECAPTURE else Occasions.DAYS)
        study = Study(self.survey, reaches, marks_left_out=self._marks_left_out())
        if self.ask.settings.get("extent") == Extent.WHOLE:
            study.reaches = reaches = joined_by_stratum(reaches)
            for stratum, site in self.survey.visits.exclude(stratum=None).values_list("stratum", "site"):
                study.stratum_sites.setdefault(stratum, set()).add(site)
        by_species: dict[UUID, list[Handling]] = defaultdict(list)
        for handling in handlings:
            by_species[handling.catch.species_id].append(handling)
            if handling.visit.purpose == Visit.Purpose.ADJACENT:
                study.beside.setdefault(handling.visit.site_id, []).append(handling)
        lists = (fished.visit.species_sought or self.survey.species_sought for fished in visits)
        ids = by_species.keys() | {UUID(text) for listed in lists for text in listed}
        chosen = self.ask.settings.get("species")
        for species in [chosen] if chosen else Species.objects.filter(id__in=ids):
            stock = self._stock(species, reaches, by_species[species.id])
            study.stocks += [stock] if stock.occasions else []
        return study

    def _belongs(self, fished: Fished) -> bool:
        if fished.visit.purpose in NOT_SAMPLES:
            return False
        if fished.visit.stratum is None:
            fished.note("no-stratum", "Left out: its section has several strata, and the visit is in none.")
            return False
        return (fished.visit.stratum.design or self.survey.design) == self.design

    def _marks_left_out(self) -> dict[tuple[UUID, UUID], set[Batch]]:
        unused = Visit.objects.filter(survey=self.survey).exclude(
            id__in=self.ask.visits.order_by().values("id")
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
        defined = SizeClass.objects.filter(Q(survey=None) | Q(survey=self.survey), species=species)
        classes = Classes(list(defined))
        captures = [
            self._capture(handling, places[handling.catch.fishing_pass_id], classes)
            for handling in handlings
            if handling.catch.fishing_pass_id in places and handling.catch.count
        ]
        captures.sort(key=lambda capture: capture.occasion)
        captures = list(_classed(_by_first_capture(captures), species))
        names = classes.in_order({capture.size_class for capture in captures}) or [ALL_SIZES]
        return Stock(species, names, {reach: sorted(own) for reach, own in occasions.items()}, captures)

    def _passes(self, fished: Fished, species: Species) -> list[UUID]:
        """The visit's passes on which the species was sought, and that no biologist has set aside."""
        passes = [one.id for one in fished.passes]
        sought = fished.visit.species_sought or self.survey.species_sought
        if sought and str(species.id) not in sought:
            if number := sum(row.number for row in fished.fish if row.species_id == species.id):
                fished.note(
                    "not-sought",
                    f"Not sought here, so the {number:,} recorded are in no estimate.",
                    species=species.name,
                )
            return []
        return passes[: self.exclusions.passes_allowed(fished, species)]

    def _capture(self, handling: Handling, reach: Reach, classes: Classes) -> Capture:
        catch = handling.catch
        tags = handling.having(Mark.Event.SEEN, *Mark.TAGS)
        known = bool(handling.fish) and any(tag.code in self.on_record for tag in tags)
        batches = [kind for kind in Mark.Kind if kind not in Mark.TAGS]
        length, weight = (size if size and size > 0 else None for size in (catch.length_mm, catch.weight_g))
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
