"""The stretches of a series that are missing or doubtful. Imports, pages and analyses share these rules."""

from dataclasses import dataclass
from datetime import date, datetime

import numpy as np
from numpy.typing import NDArray

from apps.datasets.models import Series, Trace
from fishproj.estimators.core import Floats

Times = NDArray[np.datetime64]
Mask = NDArray[np.bool_]

GAP, OUT_OF_WATER, RESET_CLOCK = "gap", "out-of-water", "reset-clock"
# A stream is neither colder nor warmer than this, and does not change by more within a day.
WATER_LIMITS_C, WATER_SWING_C = (-1, 35), 12
_FEWEST_FOR_A_SWING = 6
_DAY = np.timedelta64(1, "D")
# The years in which loggers' clocks begin again when their power fails.
_EPOCHS = (1900, 1904, 1970, 1980, 2000, 2001)
_EARLIEST = np.datetime64("1800-01-01")
_NEIGHBOURS = 5


@dataclass(frozen=True)
class Spell:
    """A gap runs between the readings on either side of it, and holds none."""

    kind: str
    start: datetime
    end: datetime
    readings: int = 0


def out_of_water(times: Times, temperatures: Floats) -> Mask:
    """Readings that no stream gives, and all those of a day that swings as only the air does."""
    beyond = (temperatures < WATER_LIMITS_C[0]) | (temperatures > WATER_LIMITS_C[1])
    if not len(times):
        return beyond
    _, firsts, counts = np.unique(times.astype("datetime64[D]"), return_index=True, return_counts=True)
    possible = np.where(beyond, np.nan, temperatures)
    swing = np.fmax.reduceat(possible, firsts) - np.fmin.reduceat(possible, firsts)
    return beyond | np.repeat((swing > WATER_SWING_C) & (counts >= _FEWEST_FOR_A_SWING), counts)


def in_the_air(series: Series, trace: Trace) -> Mask:
    """By that rule, or as the readings were flagged when they were stored."""
    if series.quantity != Series.Quantity.TEMPERATURE:
        return np.zeros(len(trace.times), bool)
    return np.asarray(out_of_water(trace.times, trace.values) | (trace.flags == OUT_OF_WATER))


def before_gaps(times: Times) -> Mask:
    """For each reading but the last: whether the next is over three times as late as is usual just there.

    A logger may be set to another interval when it is put back, so the usual step is a local one.
    """
    steps = np.diff(times).astype(float)
    if len(steps) < 2:
        return np.zeros(len(steps), bool)
    longer = np.flatnonzero(steps > 3 * steps.min())
    around = np.pad(steps, _NEIGHBOURS, mode="reflect")[longer[:, None] + np.arange(2 * _NEIGHBOURS + 1)]
    gaps = np.zeros(len(steps), bool)
    gaps[longer] = steps[longer] > 3 * np.median(around, axis=1)
    if len(steps) <= _NEIGHBOURS:
        gaps = steps > 3 * np.quantile(steps, 0.5, method="lower")
    return gaps


def by_reset_clock(times: Times, today: date) -> Mask:
    """Readings dated in the future, or in a run that starts at a clock's zero, years before the others."""
    wrong = (times < _EARLIEST) | (times > np.datetime64(today) + 2 * _DAY)
    breaks = np.flatnonzero(np.diff(times) > 366 * _DAY) + 1
    for first, after in zip([0, *breaks], breaks, strict=False):
        at_zero = any(abs(times[first] - np.datetime64(f"{year}-01-01")) <= _DAY for year in _EPOCHS)
        # A gauge's daily record may well begin on such a day.
        is_logger = after - first < 2 or times[first + 1] - times[first] < _DAY
        wrong[first:after] |= at_zero and is_logger and times[after - 1] - times[first] < 730 * _DAY
    return np.asarray(wrong)


def spells_of(kind: str, times: Times) -> list[Spell]:
    """Readings that are at most a day apart make one spell."""
    runs = np.split(times, np.flatnonzero(np.diff(times) > _DAY) + 1)
    return [Spell(kind, run[0].item(), run[-1].item(), len(run)) for run in runs if len(run)]


def gaps_in(times: Times) -> list[Spell]:
    return [Spell(GAP, times[at].item(), times[at + 1].item()) for at in np.flatnonzero(before_gaps(times))]
