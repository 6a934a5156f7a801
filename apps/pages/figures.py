"""Estimates as a reader sees them: rounded to what the data support."""

import math
from dataclasses import dataclass, replace

from apps.pages.labels import value_phrase
from fishproj.estimators import Estimate
from fishproj.estimators.core import Group, Layer

# Past this ratio of its bounds, an interval says no more than "too few data".
USELESS_RATIO = 10
_ROUGH_RATIO = 2


def rounded(number: float, digits: int = 3, *, step: float = math.inf, whole: bool = False) -> str:
    """To `digits` significant figures, or to multiples of `step` where that is finer."""
    if number == 0:
        return "0"
    places = digits - 1 - math.floor(math.log10(abs(number)))
    if math.isfinite(step):
        places = max(places, -math.floor(math.log10(step)))
    if whole:
        places = min(places, 0)
    if places > 8:
        return f"{number:.{digits - 1}e}".replace("-", "−")
    return f"{round(number, places):,.{max(places, 0)}f}".replace("-", "−")


@dataclass(frozen=True)
class Figure:
    """An estimate in the unit that a page shows. `whole` is for numbers of fish."""

    value: float | None = None
    lower: float | None = None
    upper: float | None = None
    unit: str = ""
    whole: bool = False
    # A rate or a coefficient may span a factor of ten and still say something.
    may_be_wide: bool = False
    # New rules moved it, and no biologist has looked yet.
    corrected: bool = False

    @classmethod
    def of(
        cls, estimate: Estimate | None, unit: str = "", *, whole: bool = False, may_be_wide: bool = False
    ) -> "Figure":
        if estimate is None:
            return cls(unit=unit, whole=whole)
        return cls(estimate.value, estimate.lower, estimate.upper, unit, whole, may_be_wide)

    def __bool__(self) -> bool:
        return self.value is not None

    def times(self, factor: float, unit: str) -> "Figure":
        value, lower, upper = (
            None if n is None else n * factor for n in (self.value, self.lower, self.upper)
        )
        return replace(self, value=value, lower=lower, upper=upper, unit=unit)

    @property
    def too_wide(self) -> bool:
        """Whether the bounds are of no use. Among a handful of fish, 1 to 12 still tells something."""
        if self.may_be_wide or self.lower is None or self.upper is None or (self.whole and self.upper <= 50):
            return False
        return self.upper > USELESS_RATIO * self.lower > 0

    @property
    def text(self) -> str:
        return "" if self.value is None else self._round(self.value)

    @property
    def interval(self) -> str:
        if self.lower is None:
            return ""
        if self.upper is None:
            return f"{self._round(self.lower)} or more"
        return f"{self._round(self.lower)} to {self._round(self.upper)}"

    @property
    def in_brackets(self) -> str:
        """The value, then its interval in brackets."""
        interval = "interval too wide to use" if self.too_wide else self.interval
        return f"{self.text} ({interval})" if interval else self.text

    def _round(self, number: float) -> str:
        if self.lower is None or self.upper is None or self.upper <= self.lower:
            exact = self.whole and float(number).is_integer()
            return rounded(number, step=1 if exact else math.inf, whole=self.whole)
        rough = self.upper > _ROUGH_RATIO * self.lower > 0 and not (self.whole and number < 1000)
        step = (self.upper - self.lower) / 4
        return rounded(number, 2 if rough else 3, step=step, whole=self.whole)


def percent(level: float) -> str:
    return f"{100 * level:g}%"


def group_text(group: Group, shared: Group | None = None) -> str:
    """A group in words, less the keys that all its fellows share."""
    return ", ".join(value_phrase(key, value) for key, value in group.items() if key not in (shared or {}))


def interval_layer(label: str, names: list[str], figures: list[Figure]) -> Layer:
    """Figures in named rows. Bounds that are too wide to use would squash all the others."""
    usable = [Figure() if figure.too_wide else figure for figure in figures]
    values = [figure.value for figure in figures]
    return Layer("points", label, values, names, [f.lower for f in usable], [f.upper for f in usable])
