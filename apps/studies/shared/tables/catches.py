"""A visit's catch of one species, by size class and pass. No fish is dropped for want of a length."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from apps.analyses.account import Reason
from apps.analyses.selection import ONLY_SEEN
from apps.rivers.models import Species
from apps.studies.shared.tables import reasons
from apps.studies.shared.tables.size_classes import Classes, share
from apps.studies.shared.tables.visits import Fish, FishedVisit
from apps.surveys.models import Catch, Pass
from apps.surveys.size_names import ALL_SIZES, UNSIZED

# Fewer measured fish than this say too little of the sizes of those that were only counted.
FEWEST_MEASURED = 10


@dataclass
class Tally:
    """`records` are those in the catch, each with the rule that classed it, if any."""

    passes: int
    catches: dict[str, list[int]] = field(default_factory=dict)
    sized: list[tuple[str, Fish]] = field(default_factory=list)
    records: list[tuple[Fish, Reason | None]] = field(default_factory=list)
    only_seen: list[Fish] = field(default_factory=list)

    def add(self, size_class: str, index: int, count: int) -> None:
        self.catches.setdefault(size_class, [0] * self.passes)[index] += count

    def of(self, size_class: str) -> list[int]:
        """A completed pass with none of a class is a zero."""
        return self.catches.get(size_class, [0] * self.passes)

    def classed_by(self, rule: Reason) -> int:
        return sum(row.number for row, own in self.records if own == rule)


def own_class(row: Fish, classes: Classes) -> tuple[str | None, Reason | None]:
    """A record's class by its own evidence, and the rule that gave it. A bare count has neither."""
    if size_class := classes.of(row.length_mm, row.size_class):
        against_record = classes.of(None, row.size_class) not in (None, size_class)
        return size_class, reasons.CLASSED_BY_LENGTH if against_record else None
    if row.weight_g and (size_class := classes.of_weight(row.weight_g)):
        return size_class, reasons.CLASSED_BY_WEIGHT
    if row.length_mm or row.weight_g:
        return UNSIZED, reasons.UNCLASSED
    return (None, None) if classes.is_like_measured(row.size_class) else (UNSIZED, reasons.UNLIKE_MEASURED)


def tally(fish: Sequence[Fish], passes: Sequence[Pass], classes: Classes) -> Tally:
    """`fish` are all the visit's records of one species; only those caught in `passes` are catch."""
    found = Tally(len(passes))
    position = {one.id: index for index, one in enumerate(passes)}
    # Both by mark status: marked fish are not a sample of the unmarked.
    measured: dict[tuple[bool, bool], Counter[str]] = defaultdict(Counter)
    bare: dict[tuple[bool, bool], list[Fish]] = defaultdict(list)
    for row in fish:
        if row.fate == Catch.Fate.SEEN:
            found.only_seen.append(row)
            continue
        size_class, rule = own_class(row, classes)
        if size_class and row.length_mm:
            measured[row.mark_status][size_class] += row.number
        if row.pass_id not in position:
            continue
        if size_class is None:
            bare[row.mark_status].append(row)
        elif row.number or size_class != UNSIZED:
            found.add(size_class, position[row.pass_id], row.number)
            found.records.append((row, rule))
            if row.number and (row.length_mm or row.weight_g):
                found.sized.append((size_class, row))
    for status, rows in bare.items():
        like = +measured[status]
        is_shared = like.total() >= FEWEST_MEASURED and like.keys() != {UNSIZED}
        found.records += [(row, reasons.SHARED if is_shared else reasons.UNCLASSED) for row in rows]
        counted = [0] * len(passes)
        for row in rows:
            counted[position[row.pass_id]] += row.number
        for index, shares in enumerate(share(counted, like if is_shared else {UNSIZED: 1})):
            for size_class, count in shares.items():
                found.add(size_class, index, count)
    return found


def as_counted(fish: Sequence[Fish], passes: Sequence[Pass]) -> list[Fish]:
    """Where counting is by eye, as on a dive or at a fish ladder, a fish that was seen is the catch."""
    by_eye = {one.id for one in passes if one.gear in Pass.COUNTS_SIGHTINGS}
    return [row._replace(fate=Catch.Fate.RELEASED) if row.pass_id in by_eye else row for row in fish]


def class_labels(classes: Classes, tallies: Iterable[Tally]) -> dict[str, str]:
    """The classes of a species in order, each with its name in a table."""
    met = {name for counts in tallies for name in counts.catches} | set(classes.absent)
    # With no fish classed, "no fry" would be a claim that the records do not make.
    if met <= {UNSIZED}:
        return {UNSIZED: ALL_SIZES}
    return {name: name for name in classes.in_order(met | set(classes.by_length))}


def enter_tally(fished: FishedVisit, species: Species, counts: Tally, labels: dict[str, str]) -> None:
    """Put a tally that goes into a table in the account, and note how its fish were classed."""
    ledger, has_classes = fished.ledger, ALL_SIZES not in labels.values()
    ledger.count(row for row, _ in counts.records)
    ledger.leave_out(counts.only_seen, ONLY_SEEN)
    _enter_part_covered(fished)
    for row, rule in counts.records:
        if rule and has_classes:
            ledger.by_rule([row], rule)
            ledger.not_used([row] * row.is_estimated, reasons.COUNT_ESTIMATED)
        elif row.is_estimated:
            ledger.by_rule([row], reasons.COUNT_ESTIMATED)
    if shared := counts.classed_by(reasons.SHARED):
        note = f"{shared:,} fish with no size class were shared among classes like the measured fish."
        fished.note("counted-fish-shared", note, species=species.name)
    if has_classes and (unclassed := sum(counts.of(UNSIZED))):
        note = f"{unclassed:,} fish cannot be put in a size class. They count as unclassed, and in all sizes."
        fished.note("unsized-fish", note, species=species.name)
    if reclassed := counts.classed_by(reasons.CLASSED_BY_LENGTH):
        note = f"{reclassed:,} fish were classed by their length, not by the stage recorded."
        fished.note("classed-by-length", note, species=species.name)


def _enter_part_covered(fished: FishedVisit) -> None:
    visit = fished.visit
    if visit.covered_share == 1:
        return
    if visit.size_is_of_part_covered:
        rule, done = reasons.PART_MEASURED, "The size that the crew measured is taken to be that part."
    else:
        rule, done = reasons.PART_COVERED, "Its length and area are cut to that part."
    fished.ledger.by_rule([visit], rule)
    fished.note("part-covered", f"Only {visit.covered_share:.0%} of the site was covered. {done}")
