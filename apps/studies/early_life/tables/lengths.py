"""The lengths of a brood's fry. A fish's own evidence comes first, and only like fish lend theirs."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from apps.analyses.account import Reason
from apps.studies.shared.tables.catches import FEWEST_MEASURED, own_class
from apps.studies.shared.tables.reasons import COUNT_ESTIMATED
from apps.studies.shared.tables.size_classes import Classes, share
from apps.studies.shared.tables.visits import Fish, FishedVisit

TOO_LONG = Reason("too-long", "are too long to be of this brood")
OLDER_STAGE = Reason("older-stage", "were recorded as of an older stage")
NO_LENGTH = Reason("unclassed", "have no length, and too few like them were measured to give them one")
BY_WEIGHT = Reason("length-by-weight", "have no length, and take the one that goes with their weight")
BY_STAGE = Reason("length-by-stage", "have no length, and take those of their stage on the same trip")
SHARED = Reason("shared", "were only counted, and take the lengths measured on their visit")
SHARED_WITH_OLDER = Reason(
    "shared-with-older", "were only counted, and count for the share of those measured that were fry"
)
_OF_THE_YEAR = re.compile(r"fry|yoy|young.of.(the.)?year|(age.?)?0\+?")
_OLDER = re.compile(r"(sub.?)?adult|jack|kelt|spawner|yearling|(age.?)?[1-9]\+*")


@dataclass
class Haul:
    """The first pass of a visit. `measured` are those with a length on any of its passes.

    `lengths` counts its fry by length. Each record is in `entered`, with its rule, or in `left_out`.
    """

    fished: FishedVisit
    trip: date
    fish: list[Fish]
    measured: list[Fish]
    classes: Classes
    lengths: Counter[float] = field(default_factory=Counter)
    too_long: int = 0
    entered: list[tuple[Fish, Reason | None]] = field(default_factory=list)
    left_out: list[tuple[Fish, Reason]] = field(default_factory=list)

    @property
    def habitat(self) -> str:
        return self.fished.stratum

    @property
    def metres(self) -> float:
        return self.fished.visit.fished_length_m or 0

    @property
    def unclassed(self) -> int:
        return sum(fish.number for fish, reason in self.left_out if reason == NO_LENGTH)

    def add(self, rows: Sequence[Fish], lengths: Counter[float], longest: float, rule: Reason | None) -> None:
        """Share these records' fish among the lengths, and keep those short enough to be of the brood."""
        weights = {repr(length): number for length, number in sorted(lengths.items())}
        (given,) = share([sum(row.number for row in rows)], weights)
        self.lengths.update({float(length): n for length, n in given.items() if float(length) <= longest})
        self.too_long += sum(n for length, n in given.items() if float(length) > longest)
        if min(lengths) > longest:
            self.left_out += [(row, TOO_LONG) for row in rows]
            return
        rule = SHARED_WITH_OLDER if max(lengths) > longest else rule
        self.entered += [(row, rule or (COUNT_ESTIMATED if row.is_estimated else None)) for row in rows]


def give_lengths(trip: Sequence[Haul], longest: float) -> None:
    """Fill in the hauls of one trip, on which no fry was longer than `longest`."""
    for haul in trip:
        counts: dict[tuple[str | None, tuple[bool, bool]], list[Fish]] = defaultdict(list)
        for row in (row for row in haul.fish if row.number):
            if row.length_mm:
                haul.add([row], Counter({row.length_mm: 1}), longest, None)
            elif _OLDER.fullmatch(_stage(row)):
                haul.left_out.append((row, OLDER_STAGE))
            elif row.weight_g and (length := haul.classes.length_at(row.weight_g)):
                haul.add([row], Counter({round(length, 1): 1}), longest, BY_WEIGHT)
            elif haul.classes.of(None, row.size_class):
                counts[_stage(row), row.mark_status].append(row)
            elif own_class(row, haul.classes)[0] is None:
                counts[None, row.mark_status].append(row)
            else:
                haul.left_out.append((row, NO_LENGTH))
        for (stage, status), rows in counts.items():
            if stage:
                like = _of_stage(stage, haul, trip, longest)
            else:
                like = _lengths([one for one in haul.measured if one.mark_status == status])
            if like.total() >= FEWEST_MEASURED:
                haul.add(rows, like, longest, BY_STAGE if stage else SHARED)
            else:
                haul.left_out += [(row, NO_LENGTH) for row in rows]


def _of_stage(stage: str, haul: Haul, trip: Sequence[Haul], longest: float) -> Counter[float]:
    """A stage says what the fish are, so their lengths may come from the nearest water that has enough."""

    def is_like(one: Fish, own: Haul) -> bool:
        classed = (own.classes.of(one.length_mm, one.size_class) or "").casefold()
        if _OF_THE_YEAR.fullmatch(stage):
            return (one.length_mm or 0) <= longest and (not classed or bool(_OF_THE_YEAR.fullmatch(classed)))
        return classed == stage

    for near in ([haul], [other for other in trip if other.habitat == haul.habitat], trip):
        like = _lengths([one for other in near for one in other.measured if is_like(one, other)])
        if like.total() >= FEWEST_MEASURED:
            break
    return like


def _stage(fish: Fish) -> str:
    return " ".join(fish.size_class.casefold().split())


def _lengths(measured: Sequence[Fish]) -> Counter[float]:
    lengths: Counter[float] = Counter()
    for one in measured:
        lengths[one.length_mm or 0] += one.number
    return +lengths
