"""Which size class a fish is in, and what becomes of fish that were only counted."""

import heapq
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

import numpy as np
from django.db.models import Q, QuerySet

from apps.rivers.models import Species
from apps.studies.shared.tables.visits import Fish
from apps.surveys.models import SizeClass, Survey
from apps.surveys.size_names import ALL_SIZES, UNCLASSED, UNSIZED

# A length worked out from a weight may be off by this share: condition varies by a third or more.
_LENGTH_BY_WEIGHT_ERROR = 0.12


class Classes:
    """One species' classes in one survey. Recorded names match whatever their case.

    `fish` are the survey's own, whose lengths and weights show how long a fish of some weight is.
    """

    def __init__(
        self, defined: Sequence[SizeClass], fish: Iterable[Fish] = (), survey: Survey | None = None
    ) -> None:
        self._counts_unlike_measured = bool(survey and survey.counts_unlike_measured)
        self._condition = _usual_condition(fish)
        own = SizeClass.in_force(defined)
        rules = sorted((one.from_length_mm, one.name) for one in own if one.from_length_mm is not None)
        if rules and rules[0][0] > 0:
            rules.insert(0, (0, f"under {rules[0][0]:g} mm"))
        self._limits = [limit for limit, _ in rules]
        self.by_length = [name for _, name in rules]
        # Classes that were sought and not found, and so are zeros.
        self.absent: list[str] = []
        self._names = {name.casefold(): name for name in (*self.by_length, *(one.name for one in own))}

    @classmethod
    def in_survey(cls, survey: Survey, species: Species, fish: Iterable[Fish] = ()) -> "Classes":
        return cls(list(defined_for(survey).filter(species=species)), fish, survey)

    @property
    def names(self) -> list[str]:
        """The classes defined or met so far, those with a length rule first."""
        return list(self._names.values())

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        """Where each class with a length rule starts, and where the next does."""
        return dict(zip(self.by_length, pairwise([*self._limits, np.inf]), strict=True))

    def of(self, length_mm: float | None, recorded: str) -> str | None:
        """By length where there is a rule; else as recorded; else None."""
        if self._limits and length_mm and length_mm > 0:
            return self.by_length[bisect_right(self._limits, length_mm) - 1]
        name = " ".join(recorded.split())
        if name.casefold() in ("", ALL_SIZES, UNSIZED, UNCLASSED):
            return self._names.get(name.casefold())
        return self._names.setdefault(name.casefold(), name)

    def is_like_measured(self, recorded: str) -> bool:
        """Of a count with no class: so it is taken, unless the crew or a biologist said otherwise."""
        return not self._counts_unlike_measured and recorded.strip().casefold() not in (UNSIZED, UNCLASSED)

    def of_weight(self, weight_g: float) -> str | None:
        """The class of the length that a fish of this weight has, unless that is too near a limit to say."""
        if not (self._limits and (length := self.length_at(weight_g))):
            return None
        shortest, longest = (self.of(length * (1 + side * _LENGTH_BY_WEIGHT_ERROR), "") for side in (-1, 1))
        return shortest if shortest == longest else None

    def length_at(self, weight_g: float) -> float | None:
        """How long a fish of this weight usually is, if any was both measured and weighed."""
        return (weight_g / self._condition) ** (1 / 3) if self._condition else None

    def in_order(self, names: Iterable[str]) -> list[str]:
        ranks = {name: rank for rank, name in enumerate(self.by_length)}
        return sorted(names, key=lambda name: (name == UNSIZED, ranks.get(name, len(ranks)), name.casefold()))


def _usual_condition(fish: Iterable[Fish]) -> float | None:
    """The median of weight over length cubed, in g per mm³."""
    both = [
        (one.weight_g / one.length_mm**3, one.number)
        for one in fish
        if one.weight_g and one.length_mm and one.number
    ]
    if not both:
        return None
    conditions, numbers = zip(*both, strict=True)
    return float(np.quantile(conditions, 0.5, weights=numbers, method="inverted_cdf"))


def defined_for(survey: Survey | None) -> QuerySet[SizeClass]:
    """The classes that may hold in a survey: its own, and those of no one survey."""
    return SizeClass.objects.filter(Q(survey=None) | Q(survey=survey))


def share(counted: Sequence[int], measured: Mapping[str, int]) -> list[Counter[str]]:
    """Share each pass's counted fish among classes, in whole fish, as the measured fish were.

    The running total is shared, not each pass by itself, so that rounding cannot starve a small class.
    """
    shared, before, total = [], Counter[str](), 0
    for count in counted:
        total += count
        now = _apportion(total, measured, before)
        shared.append(now - before)
        before = now
    return shared


def _apportion(total: int, weights: Mapping[str, int], at_least: Counter[str]) -> Counter[str]:
    """Sainte-Laguë's method, under which no class loses a fish when the total grows."""
    whole = sum(weights.values())
    # Start a little under each exact share, so that millions of fish need only a few turns.
    seats = Counter(
        {
            name: max(at_least[name], (total - len(weights)) * weight // whole - 1)
            for name, weight in weights.items()
        }
    )
    queue = [((seats[name] + 0.5) / weight, name) for name, weight in weights.items()]
    heapq.heapify(queue)
    for _ in range(total - seats.total()):
        _, name = heapq.heappop(queue)
        seats[name] += 1
        heapq.heappush(queue, ((seats[name] + 0.5) / weights[name], name))
    return seats
