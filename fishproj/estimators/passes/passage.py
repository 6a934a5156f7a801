"""`passage`: the fish that passed a trap or dam, and when."""

import math
from collections.abc import Sequence
from datetime import date
from typing import Annotated

import numpy as np

from fishproj.estimators.core import (
    About,
    Axis,
    Chart,
    Column,
    Confidence,
    Example,
    Findings,
    Floats,
    Layer,
    Quantity,
    Result,
    Rows,
    Table,
    method,
)
from fishproj.estimators.core.days import dates_of, one_row_a_day
from fishproj.estimators.core.drawing import spaced
from fishproj.estimators.core.intervals import log_interval
from fishproj.estimators.core.wording import counted

_PERCENTILES = (10, 50, 90)
_ROUNDING = 1e-12
# An end of the series that still has this share of the peak day's fish has cut the run short.
_OPEN_END = 0.25
_MOST_BARS = 400

ABOUT = About(
    question="How many fish passed a trap or dam, and when?",
    use_when="Fish were counted day by day as they passed, and you know what share of them is counted.",
    quantities=(
        Quantity("abundance", "Fish that passed", "fish"),
        Quantity("passage_day_of_year", "Day by which this share had passed", "day of the year"),
        Quantity("catch", "Fish counted", "fish"),
        Quantity("days_counted", "Days counted"),
        Quantity("days_missed", "Days missed"),
    ),
    assumptions=(
        "The total is of the days counted. Missed days are not filled in.",
        "Each fish passes once, and the efficiency is right for its day, species and size. If it changes "
        "between trials, the interval is too narrow.",
        "The errors of efficiency are independent from day to day, unless days name the same calibration.",
    ),
    formulas=(
        "With a day's count c and efficiency e, N = Σc/e, with variance Σ[c(1−e)/e² + (c·se(e)/e²)²]. "
        "For days that share a calibration, c·se(e)/e² is added up before it is squared.",
        "The bounds are N·exp(±z·se/N).",
        "A percentile's day is the first on which the running sum of c/e reaches that share.",
    ),
    citations=("Copeland, Johnson and Bunn (2005)",),
    checked_against="An independent calculation; the source prints no daily counts.",
    example=Example(
        {
            "days": {
                "date": [f"2024-05-{day:02}" for day in range(1, 9)],
                "count": [2, 9, 31, 58, 44, 20, 7, 1],
                "efficiency": [0.2, 0.2, 0.18, 0.15, 0.15, 0.18, 0.2, 0.22],
                "efficiency_se": [0.03] * 8,
            }
        }
    ),
)

DAYS = Rows(
    "One row for each day of counting.",
    Column("date", "date", "The day."),
    Column("count", "count", "Fish counted that day; 0 if there were none."),
    Column(
        "efficiency",
        "number",
        "The share of passing fish that is counted; 1 if empty.",
        optional=True,
        above=0,
        maximum=1,
    ),
    Column("efficiency_se", "number", "Its standard error.", optional=True, minimum=0, maximum=1),
    Column("calibration", "text", "Days with the same name here share one efficiency trial.", optional=True),
)


@method(ABOUT)
def passage(days: Annotated[Table, DAYS], *, confidence: Confidence = 0.95) -> Result:
    """Expand each day's count by its efficiency, and add the days up."""
    days, ordinals = one_row_a_day(days)
    dates = dates_of(ordinals)
    found, counts = Findings(), days.numbers("count")
    efficiency = np.nan_to_num(days.numbers("efficiency"), nan=1)
    passed = counts / efficiency
    total = passed.sum()
    if total:
        se = math.sqrt(_variance(days, passed, efficiency))
        found.add("abundance", {}, total, se, *log_interval(total, se, confidence))
        _warn_of_efficiency(found, days, se)
    else:
        found.add("abundance", {}, 0, 0)
        found.warn("zero-catch", {}, "No fish were counted, so the total is 0 and there is no timing.")
    for percentile in _PERCENTILES:
        day = dates[int(np.argmax(passed.cumsum() >= total * (percentile / 100 - _ROUNDING)))]
        found.add(
            "passage_day_of_year", {"percentile": str(percentile)}, day.timetuple().tm_yday if total else None
        )
    found.add("catch", {}, counts.sum())
    _report_coverage(found, dates, passed)
    _draw(found, dates, passed)
    return found.result()


def _variance(days: Table, passed: Floats, efficiency: Floats) -> float:
    errors = passed * np.nan_to_num(days.numbers("efficiency_se")) / efficiency
    of_efficiency = sum(
        errors[rows].sum() ** 2 if name else np.square(errors[rows]).sum()
        for (name,), rows in days.groups("calibration").items()
    )
    return float(passed @ ((1 - efficiency) / efficiency) + of_efficiency)


def _warn_of_efficiency(found: Findings, days: Table, se: float) -> None:
    efficiency, with_fish = days.numbers("efficiency"), days.numbers("count") > 0
    if (efficiency < 1).any() and (blank := (np.isnan(efficiency) & with_fish).sum()):
        message = (
            f"On {counted(blank, 'day')} with no efficiency, every fish was taken to be counted. "
            "If some passed unseen, the total is too low: fill in the efficiency."
        )
        found.warn("efficiency-assumed", {}, message)
    if ((efficiency < 1) & with_fish & np.isnan(days.numbers("efficiency_se"))).any():
        message = "An efficiency has no standard error and was taken as exact, so the interval is too narrow."
        found.warn("partial-variance", {}, message)
    errors, unnamed = days.numbers("efficiency_se"), np.array(days.text("calibration")) == ""
    if ((np.diff(efficiency) == 0) & (np.diff(errors) == 0) & (errors[1:] > 0) & unnamed[1:]).any():
        message = (
            "Days in a row have the same efficiency, but its error was taken to differ from day to day. If "
            "one trial serves them, the interval is far too narrow: name it in the column calibration."
        )
        found.warn("partial-variance", {}, message)
    if se == 0:
        message = "Every passing fish was taken to be counted, so the total is a plain count with no error."
        found.warn("zero-variance", {}, message)


def _report_coverage(found: Findings, dates: Sequence[date], passed: Floats) -> None:
    missed = (dates[-1] - dates[0]).days + 1 - len(dates)
    found.add("days_counted", {}, len(dates))
    found.add("days_missed", {}, missed)
    if missed:
        message = (
            f"There is no count for {counted(missed, 'day')} between {dates[0]} and {dates[-1]}. Fish that "
            "passed then are not in the total or the timing."
        )
        found.warn("data-gap", {}, message)
    ends = [
        end for end, fish in (("began", passed[0]), ("ended", passed[-1])) if fish > _OPEN_END * passed.max()
    ]
    if ends:
        message = f"Many fish were passing when counting {' and '.join(ends)}: part of the run was missed."
        found.warn("season-not-covered", {}, message)


def _draw(found: Findings, dates: Sequence[date], passed: Floats) -> None:
    offsets = np.array([(day - dates[0]).days for day in dates])
    width = int(offsets[-1]) // _MOST_BARS + 1
    bins, of_day = np.unique(offsets // width, return_inverse=True)
    starts = [date.fromordinal(dates[0].toordinal() + int(index) * width) for index in bins]
    bars = Layer("bars", "Fish", starts, np.bincount(of_day, passed))
    per = "Fish a day" if width == 1 else f"Fish in {width} days"
    found.draw(Chart("Passage through the season", Axis("Date", "date"), Axis(per, from_zero=True), (bars,)))
    if passed.any():
        shown = spaced(len(dates))
        line = Layer(
            "line", "Passed", [dates[row] for row in shown], 100 * passed.cumsum()[shown] / passed.sum()
        )
        found.draw(
            Chart(
                "Timing of the run", Axis("Date", "date"), Axis("Passed so far (%)", from_zero=True), (line,)
            )
        )
