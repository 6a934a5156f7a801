"""A visit's catch of one species, by size class and pass. No fish is dropped for want of a length."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from apps.studies.shared.tables.size_classes import Classes, share
from apps.studies.shared.tables.visits import Fish
from apps.surveys.models import Catch, Pass
from apps.surveys.size_names import UNSIZED


@dataclass
class Tally:
    """`shared` fish were classed like the measured ones; `reclassed` ones by length, against the record."""

    passes: int
    catches: dict[str, list[int]] = field(default_factory=dict)
    sized: list[tuple[str, Fish]] = field(default_factory=list)
    shared: int = 0
    reclassed: int = 0

    def add(self, size_class: str, index: int, count: int) -> None:
        self.catches.setdefault(size_class, [0] * self.passes)[index] += count

    def of(self, size_class: str) -> list[int]:
        """A completed pass with none of a class is a zero."""
        return self.catches.get(size_class, [0] * self.passes)


def tally(fish: Sequence[Fish], passes: Sequence[Pass], classes: Classes) -> Tally:
    """`fish` are all the visit's records of one species; only those caught in `passes` are catch."""
    found = Tally(len(passes))
    position = {one.id: index for index, one in enumerate(passes)}
    measured: Counter[str] = Counter()
    classless: dict[int, int] = defaultdict(int)
    for row in fish:
        if row.fate == Catch.Fate.SEEN:
            continue
        size_class = classes.of(row.length_mm, row.size_class)
        has_length = (row.length_mm or 0) > 0
        if size_class and has_length:
            measured[size_class] += row.number
        if row.pass_id not in position:
            continue
        if size_class:
            found.add(size_class, position[row.pass_id], row.number)
            found.reclassed += row.number * (classes.of(None, row.size_class) not in (None, size_class))
        else:
            classless[position[row.pass_id]] += row.number
        if row.number and (has_length or (row.weight_g or 0) > 0):
            found.sized.append((size_class or UNSIZED, row))
    if any(classless.values()):
        counted = [classless[index] for index in range(len(passes))]
        found.shared = sum(counted) if +measured else 0
        for index, shares in enumerate(share(counted, +measured or {UNSIZED: 1})):
            for size_class, count in shares.items():
                found.add(size_class, index, count)
    return found


def as_counted(fish: Sequence[Fish], passes: Sequence[Pass]) -> list[Fish]:
    """Where counting is by eye, as on a dive or at a fish ladder, a fish that was seen is the catch."""
    by_eye = {one.id for one in passes if one.gear in Pass.COUNTS_SIGHTINGS}
    return [row._replace(fate=Catch.Fate.RELEASED) if row.pass_id in by_eye else row for row in fish]
