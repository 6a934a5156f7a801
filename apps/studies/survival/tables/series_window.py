"""A flow or temperature series, summed up over a part of the year."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date

import numpy as np

from apps.datasets.models import Series
from apps.datasets.spells import in_the_air

# With readings on fewer of its days than this share, a window's figure could miss the flood or the drought.
LEAST_COVER = 0.8
DayOfYear = tuple[int, int]


@dataclass(frozen=True)
class WindowSummary:
    """Of daily means, so that a day with many readings counts for no more than a day with one."""

    first: date
    last: date
    days_read: int
    mean: float | None = None
    sd: float | None = None
    lowest: float | None = None
    highest: float | None = None
    readings_in_air: int = 0

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    @property
    def is_covered(self) -> bool:
        return self.days_read >= LEAST_COVER * self.days


def summarise(series: Series, first: date, last: date) -> WindowSummary:
    """Without the readings of a thermometer that was out of the water."""
    trace = series.trace(first, last)
    dry = in_the_air(series, trace)
    trace, in_air = trace.where(~dry), int(dry.sum())
    days, which = np.unique(trace.times.astype("datetime64[D]"), return_inverse=True)
    if not len(days):
        return WindowSummary(first, last, 0, readings_in_air=in_air)
    daily = np.bincount(which, trace.values) / np.bincount(which)
    sd = float(daily.std(ddof=1)) if len(daily) > 1 else None
    return WindowSummary(
        first, last, len(days), float(daily.mean()), sd, float(daily.min()), float(daily.max()), in_air
    )


def placed(start: DayOfYear, end: DayOfYear, earlier: date, later: date) -> tuple[date, date]:
    """The year's window that shares most days with a period; or else the last one before it."""

    def day(year: int, month: int, number: int) -> date:
        return date(year, month, min(number, monthrange(year, month)[1]))

    years = range(max(earlier.year - 2, 1), min(later.year + 1, 9999))
    windows = [(day(year, *start), day(year + (end < start), *end)) for year in years]
    begun = [(first, last) for first, last in windows if first <= later] or [(earlier, later)]
    return max(begun, key=lambda w: (max((min(w[1], later) - max(w[0], earlier)).days, -1), w[0]))
