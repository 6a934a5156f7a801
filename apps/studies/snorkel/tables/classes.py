"""Whether the counts that calibrate each other have the same size classes."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

from apps.studies.shared.tables.catches import Tally
from apps.surveys.size_names import UNSIZED

# A difference of up to this share of the fish moves no class's calibration by much.
_FEW = 0.1
NEEDS_LIMITS = (
    "The first dives and the counts that calibrate them do not class their fish alike, so only all sizes "
    "together are estimated. For a figure of each class, give the length at which each of the divers' "
    "classes begins, under the species' size classes, and record a class or length on every count."
)


def classed_alike(tallies: Iterable[tuple[str, Tally]]) -> bool:
    """Each comes with its method. A class that only one side can name would be calibrated to nothing."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for method, tally in tallies:
        for name, numbers in tally.catches.items():
            for index, number in enumerate(numbers):
                counts["repeat" if method == "dive" and index else method][name] += number
    first = +counts.pop("dive", Counter())
    return not first or all(_alike(first, +other) for other in counts.values() if other.total())


def _alike(first: Counter[str], other: Counter[str]) -> bool:
    def part(counts: Counter[str], names: Iterable[str]) -> float:
        return sum(counts[name] for name in names) / counts.total()

    def only_in(counts: Counter[str], rest: Mapping[str, int]) -> float:
        return part(counts, counts.keys() - rest.keys())

    named_apart = min(only_in(first, other), only_in(other, first)) > _FEW
    return not named_apart and abs(part(first, [UNSIZED]) - part(other, [UNSIZED])) <= _FEW


def as_one_class(tally: Tally) -> Tally:
    catches = [sum(numbers) for numbers in zip([0] * tally.passes, *tally.catches.values(), strict=True)]
    return replace(tally, catches={UNSIZED: catches}, records=[(row, None) for row, _ in tally.records])
