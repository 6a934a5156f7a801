"""Carcasses as tables: their histories from tags, recoveries and chops, and their make-up."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any
from uuid import UUID

from apps.analyses.ledger import CARCASSES
from apps.analyses.selection import Selection
from apps.analyses.tidy import Row
from apps.spawning.models import Carcass, CarcassSighting
from apps.studies.spawning.tables import reasons
from apps.studies.spawning.tables.walks import Sought, Walks
from apps.surveys.models import Catch, Design, Survey, Visit
from fishproj.estimators.core.wording import counted

Action = CarcassSighting.Action

_SEX: dict[str, str] = {Catch.Sex.FEMALE: "F", Catch.Sex.MALE: "M"}
_RETENTION: dict[str, float] = {Carcass.Spawned.YES: 0, Carcass.Spawned.PARTLY: 50, Carcass.Spawned.NO: 100}
_MARK: dict[str, str] = {
    Catch.AdiposeFin.PRESENT: "unmarked",
    Catch.AdiposeFin.PARTIAL: "marked",
    Catch.AdiposeFin.ABSENT: "marked",
}
_RULES = {rule.code: rule for rule in (reasons.SPECIES_ASSUMED, reasons.UNKNOWN_TAG, reasons.PUT_BACK)}
# With fewer tags found, a round cannot have a chance of recovery of its own.
_FEWEST_FOR_OWN_RATE = 5


@dataclass
class FoundCarcass:
    """A carcass, or a tally of like ones, with what was done to it in each round that saw it."""

    record: Carcass
    visit: Visit
    species_id: UUID | None
    actions: dict[int, set[str]] = field(default_factory=lambda: defaultdict(set))
    # Later records of the same carcass.
    repeats: list[Carcass] = field(default_factory=list)

    @property
    def id(self) -> UUID:
        return self.record.id

    @property
    def tag(self) -> str:
        return "".join(self.record.tag.casefold().split())

    @property
    def first(self) -> int:
        return min(self.actions)

    @property
    def chopped_in(self) -> int | None:
        return min((number for number, done in self.actions.items() if Action.CHOPPED in done), default=None)

    @property
    def rounds(self) -> list[int]:
        """The rounds that saw it, up to its chop."""
        return [
            number for number in sorted(self.actions) if self.chopped_in is None or number <= self.chopped_in
        ]

    @property
    def put_back(self) -> bool:
        """Left with nothing to know it by, so that a later crew takes it for a new one."""
        return self.actions[self.first] == {Action.LEFT} and not self.tag


@dataclass(frozen=True)
class CarcassHistories:
    """The table of `carcass-escapement`, and the options that the rounds settle."""

    rows: list[Row]
    options: dict[str, Any]


def read_carcasses(walks: Walks) -> list["SpeciesCarcasses"]:
    """Each species' carcasses. A redd survey is taken to have looked for them only if it recorded any."""
    by_species: dict[UUID | None, list[FoundCarcass]] = defaultdict(list)
    bodies = []
    for body in _joined_by_tag(walks, _bodies(walks)):
        own = by_species[body.species_id]
        if walks.admits(body, body.visit, body.species_id, body.record.count):
            own.append(body)
            bodies.append(body)
        else:
            walks.selection.ledger.leave_out(body.repeats, reasons.SAME_CARCASS)
    _note_oddities(walks, bodies)
    walks.note_not_sought("carcass", "carcasses")
    return [
        SpeciesCarcasses(walks, sought, by_species[sought.species.id if sought.species else None])
        for sought in walks.sought(list(by_species), zeros=Design.CARCASS in walks.survey.designs)
    ]


def sexes_in(selection: Selection, surveys: Iterable[Survey]) -> dict[str, Counter[str]]:
    """By species, the sexes of these surveys' carcasses. Their own analysis notes how they were read."""
    sexes: dict[str, Counter[str]] = defaultdict(Counter)
    for survey in surveys:
        other = selection.about(survey)
        for one in read_carcasses(Walks(other, survey)):
            for body in one.bodies:
                sexes[one.sought.name][body.record.sex] += body.record.count
        selection.provisional |= other.provisional
        selection.used(survey)
    return sexes


def uses_lengths(options: Mapping[str, Mapping[str, str]]) -> bool:
    """Without lengths, like carcasses share a row, and a bootstrap is several times as quick."""
    return any("length" in text.casefold() for text in options.get("carcass-escapement", {}).values())


def _number(bodies: Iterable[FoundCarcass]) -> int:
    return sum(body.record.count for body in bodies)


def _note(walks: Walks, code: str, what: str, bodies: Iterable[FoundCarcass], **group: str) -> None:
    if number := _number(bodies):
        walks.selection.note(code, f"{what}: {counted(number, 'carcass', 'carcasses')}.", **group)


def _bodies(walks: Walks) -> list[FoundCarcass]:
    bodies = {
        record.id: FoundCarcass(record, visit, walks.species_of(record.species_id, visit.id))
        for record in Carcass.objects.filter(visit__in=walks.query, count__gt=0)
        if (visit := walks.visit_of(record, record.visit_id))
    }
    strays = set()
    sightings = CarcassSighting.objects.filter(visit__in=walks.query, carcass__count__gt=0)
    for carcass_id, visit_id, action in sightings.values_list("carcass", "visit", "action"):
        if carcass_id not in bodies:
            strays.add(carcass_id)
        elif visit_id in walks.by_id:
            bodies[carcass_id].actions[walks.round_of[visit_id]].add(action)
    walks.note_found_elsewhere(len(strays), "carcass", "carcasses")
    unsaid = [body for body in bodies.values() if walks.round_of[body.visit.id] not in body.actions]
    for body in unsaid:
        body.actions[walks.round_of[body.visit.id]].add(Action.TAGGED if body.tag else Action.LEFT)
    _note(walks, "no-action", "Taken to be put back as found, as nothing says what was done", unsaid)
    return sorted(bodies.values(), key=lambda body: body.first)


def _joined_by_tag(walks: Walks, bodies: list[FoundCarcass]) -> list[FoundCarcass]:
    """A device that lacks a tag's first record enters the carcass anew. A chop frees its tag for reuse.

    Each river may have its own series of tags, so only a recovery can be of another river's carcass.
    """
    holders: dict[str, list[FoundCarcass]] = defaultdict(list)
    distinct, joined, doubled = [], [], []
    for body in bodies:
        at_large = [one for one in holders[body.tag] if one.chopped_in is None or one.chopped_in > body.first]
        in_river = [one for one in at_large if one.visit.section.river_id == body.visit.section.river_id]
        if in_river or Action.RECOVERED not in body.actions[body.first]:
            at_large = in_river
        if len(at_large) == 1 and _is_same(at_large[0], body):
            _join(at_large[0], body)
            joined.append(body)
            continue
        doubled += [body] * bool(at_large)
        distinct.append(body)
        holders[body.tag] += [body] * bool(body.tag)
    _note(
        walks,
        "joined-by-tag",
        "Entered as new but bearing an earlier tag, and so counted as recoveries",
        joined,
    )
    _note(walks, "duplicate-tag", "Counted apart, though another in the river has the same tag", doubled)
    return distinct


def _is_same(earlier: FoundCarcass, later: FoundCarcass) -> bool:
    species = {earlier.species_id, later.species_id} - {None}
    return (
        earlier.first < later.first and earlier.record.count == later.record.count == 1 and len(species) < 2
    )


def _join(earlier: FoundCarcass, later: FoundCarcass) -> None:
    """What the fresher carcass showed stands; the later record fills its gaps. Nothing is stored."""
    for number, done in later.actions.items():
        earlier.actions[number] |= done
    earlier.repeats.append(later.record)
    earlier.species_id = earlier.species_id or later.species_id
    for name in ("sex", "length_mm", "spawned", "egg_retention_percent", "adipose_fin"):
        if getattr(earlier.record, name) in ("", None):
            setattr(earlier.record, name, getattr(later.record, name))


def _note_oddities(walks: Walks, bodies: list[FoundCarcass]) -> None:
    for code, what, holds in (
        (
            "species-assumed",
            "Taken to be of the one species sought",
            lambda b: b.species_id and not b.record.species_id,
        ),
        (
            "seen-after-chop",
            "Found again after being chopped, which was ignored",
            lambda b: len(b.rounds) < len(b.actions),
        ),
        (
            "unknown-tag",
            "Recovered with no record of tagging, and so counted as new",
            lambda b: b.actions[b.first] == {Action.RECOVERED},
        ),
        (
            "put-back",
            "Left untagged, so a later crew may have counted them again (the open models allow for it)",
            lambda b: b.put_back,
        ),
    ):
        _note(walks, code, what, filter(holds, bodies))
        if code in _RULES:
            walks.selection.ledger.by_rule(filter(holds, bodies), _RULES[code])


class SpeciesCarcasses:
    """One species' carcasses in one survey. A carcass is of the section where it was first found."""

    def __init__(self, walks: Walks, sought: Sought, bodies: list[FoundCarcass]) -> None:
        self.walks, self.sought, self.bodies = walks, sought, bodies
        self.sections = walks.by_section(sought.visits)

    def by_river(self) -> dict[str, "SpeciesCarcasses"]:
        """Carcasses of different rivers do not mix, and are not found alike. With one river, nothing."""
        rivers = dict.fromkeys(visit.section.river for visit in self.sought.visits)
        return {
            river.name: SpeciesCarcasses(
                self.walks,
                self.sought._replace(
                    visits=[v for v in self.sought.visits if v.section.river_id == river.id]
                ),
                [body for body in self.bodies if body.visit.section.river_id == river.id],
            )
            for river in rivers
            if len(rivers) > 1
        }

    def count(self) -> None:
        """Put the carcasses in the account, once they are in a table."""
        ledger, repeats = self.walks.selection.ledger, [one for body in self.bodies for one in body.repeats]
        ledger.count(self.bodies)
        ledger.leave_out(repeats, reasons.SAME_CARCASS)

    @property
    def any_tagged(self) -> bool:
        return any(not body.put_back and body.chopped_in != body.first for body in self.bodies)

    def histories(
        self, section: str | None = None, *, with_lengths: bool = False, river: str = ""
    ) -> CarcassHistories:
        """A digit for each round that walked this section, or any. A round that was cancelled has none."""
        walks = self.walks
        visits = self.sought.visits if section is None else self.sections[section]
        bodies = [body for body in self.bodies if section in (None, walks.section(body.visit))]
        rounds = sorted(
            {walks.round_of[visit.id] for visit in visits}.union(*(body.rounds for body in bodies))
        )
        tally: Counter[tuple[Any, ...]] = Counter()
        for body in bodies:
            length = body.record.length_mm if with_lengths and (body.record.length_mm or 0) > 0 else None
            for history in _digits(body, rounds):
                tally[history, int(body.put_back), _SEX.get(body.record.sex), length] += body.record.count
        columns = ("history", "put_back", "sex", "length_mm")[: 3 + with_lengths]
        rows = [dict(zip(columns, key, strict=False)) | {"count": count} for key, count in tally.items()]
        if with_lengths and len({body.record.length_kind for body in bodies} - {""}) > 1:
            walks.selection.note(
                "mixed-lengths", "The lengths are of more than one kind, and were used as recorded."
            )
        group = {"species": self.sought.name} | ({"river": river} if river and not section else {})
        group |= {"section": section} if section else {}
        own_dates = walks.dates_in(visits)
        dates = [own_dates[number] for number in rounds]
        if section is None and rows:
            listed = ", ".join(f"{number} on {day.day} {day:%b}" for number, day in enumerate(dates, 1))
            walks.selection.note("rounds", f"The visits form these rounds: {listed}.", **group)
        weeks = [round(max((later - earlier).days, 1) / 7, 3) for earlier, later in pairwise(dates)]
        own_rates = [f"time{survey}" for survey in self._incomplete(visits, bodies, rounds, group)]
        options = {"durations": weeks or None, "recapture": "~" + (" + ".join(own_rates) or "1")}
        return CarcassHistories(sorted(rows, key=lambda row: row["history"], reverse=True), options)

    def make_up(self, mark_rate: float = 1) -> list[Row]:
        """The table of `prespawn-mortality` and of `hatchery-fraction`, with sections for sites.

        Every carcass is in it once, and enters the account here.
        """
        order, name = list(self.sections), self.sought.name
        tally: Counter[tuple[Any, ...]] = Counter()
        for body in sorted(self.bodies, key=lambda body: order.index(self.walks.section(body.visit))):
            record, section = body.record, self.walks.section(body.visit)
            tally[
                section, _SEX.get(record.sex), _retention(record), _MARK.get(record.adipose_fin, "unknown")
            ] += record.count
        females = [body for body in self.bodies if body.record.sex == Catch.Sex.FEMALE]
        partly = (
            b
            for b in females
            if b.record.egg_retention_percent is None and b.record.spawned == Carcass.Spawned.PARTLY
        )
        _note(
            self.walks,
            "partly-spawned",
            "Partly spawned, and so taken to have kept half their eggs",
            partly,
            species=name,
        )
        impossible = (b for b in females if not 0 <= (b.record.egg_retention_percent or 0) <= 100)
        _note(
            self.walks,
            "impossible-retention",
            "With an impossible share of eggs kept, which was not used",
            impossible,
            species=name,
        )
        self.count()
        self.walks.selection.ledger.in_tables(CARCASSES, tally.total())
        columns = ("site", "sex", "egg_retention_percent", "mark")
        return [
            dict(zip(columns, key, strict=True)) | {"mark_rate": mark_rate, "count": count}
            for key, count in tally.items()
        ]

    def handled(self) -> dict[str, int]:
        """The carcasses first found in each section."""
        handled = dict.fromkeys(self.sections, 0)
        for body in self.bodies:
            handled[self.walks.section(body.visit)] += body.record.count
        return handled

    def _incomplete(
        self,
        visits: Sequence[Visit],
        bodies: Sequence[FoundCarcass],
        rounds: list[int],
        group: dict[str, str],
    ) -> Iterator[int]:
        """The rounds, counted from 1, that missed some sites and can have a recovery rate of their own."""
        sites: dict[int, set[UUID]] = defaultdict(set)
        for visit in visits:
            sites[self.walks.round_of[visit.id]].add(visit.site_id)
        everywhere, recovered = {visit.site_id for visit in visits}, Counter[int]()
        for body in bodies:
            for number in body.rounds[1:]:
                recovered[number] += body.record.count
        for survey, number in enumerate(rounds, 1):
            if sites[number] == everywhere or not self.any_tagged:
                continue
            day, own_rate = self.walks.dates_in(visits)[number], recovered[number] >= _FEWEST_FOR_OWN_RATE
            effect = (
                "By default it has a chance of recovery of its own."
                if own_rate
                else "It found too few tags to allow for that."
            )
            self.walks.selection.note(
                "round-incomplete", f"The round of {day.day} {day:%b} missed some sites. {effect}", **group
            )
            if own_rate:
                yield survey


def _digits(body: FoundCarcass, rounds: list[int]) -> list[str]:
    if body.put_back:
        return ["".join("2" if number == seen else "0" for number in rounds) for seen in body.rounds]
    digits = dict.fromkeys(body.rounds, "1") | {body.chopped_in: "2"}
    return ["".join(digits.get(number, "0") for number in rounds)]


def _retention(record: Carcass) -> float | None:
    if record.sex != Catch.Sex.FEMALE:
        return None
    kept = record.egg_retention_percent
    return kept if kept is not None and 0 <= kept <= 100 else _RETENTION.get(record.spawned)
