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
    Option,
    Quantity,
    Result,
    Rows,
    Table,
    method,
)
from fishproj.estimators.core.days import dates_of, one_row_a_day
from fishproj.estimators.core.drawing import spaced
from fishproj.estimators.core.intervals import log_interval, lognormal
from fishproj.estimators.core.table import Integers
from fishproj.estimators.core.wording import counted
from fishproj.estimators.passes._nightly_efficiency import FEWEST_TRIALS, Spread, nightly_spread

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
        "between trials, the interval is too narrow without the option efficiency-varies.",
        "The errors of efficiency are independent from day to day, unless days name the same calibration.",
    ),
    formulas=(
        "With a day's count c and efficiency e, N = Σc/e, with variance Σ[c(1−e)/e² + (c·se(e)/e²)²]. "
        "For days that share a calibration, c·se(e)/e² is added up before it is squared.",
        "The bounds are N·exp(±z·se/N).",
        "With efficiency-varies, days in a row with the same efficiency and error share a calibration, and "
        "each calibration's total T adds T²·v to the variance. v is the lesser of the variance of ln e among "
        "calibrations and a sixth of the mean squared second difference of ln c, each less its part from "
        "chance. The bounds are then lognormal, with Student's t on Satterthwaite's degrees of freedom, "
        "and not under the catch.",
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
def passage(
    days: Annotated[Table, DAYS],
    *,
    efficiency_varies: Annotated[
        bool,
        Option(
            "Allow for efficiency that changes from night to night, and take days in a row with the same "
            "efficiency to share one trial."
        ),
    ] = False,
    confidence: Confidence = 0.95,
) -> Result:
    """Expand each day's count by its efficiency, and add the days up."""
    days, ordinals = one_row_a_day(days)
    dates = dates_of(ordinals)
    found, counts = Findings(), days.numbers("count")
    efficiency = np.nan_to_num(days.numbers("efficiency"), nan=1)
    passed = counts / efficiency
    total = passed.sum()
    if total:
        trials = _trials(days, efficiency, join_alike=efficiency_varies)
        stated = _variance(days, passed, efficiency, trials)
        nightly, df = _nightly_variance(found, days, ordinals, trials) if efficiency_varies else (0, 0)
        se = math.sqrt(stated + nightly)
        df = df * (se**2 / nightly) ** 2 if nightly else math.inf
        lower, upper = (lognormal if efficiency_varies else log_interval)(total, se, confidence, df)
        found.add("abundance", {}, total, se, max(lower, counts.sum()) if efficiency_varies else lower, upper)
        _warn_of_efficiency(found, days, trials, se)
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


def _trials(days: Table, efficiency: Floats, *, join_alike: bool) -> Integers:
    """For each day, a number that it shares with the days that the same trial serves."""
    errors, names = np.nan_to_num(days.numbers("efficiency_se")), days.text("calibration")
    is_new = (np.diff(efficiency, prepend=0) != 0) | (np.diff(errors, prepend=0) != 0) | (not join_alike)
    numbers: dict[str | int, int] = {}
    keys = (name or run for name, run in zip(names, is_new.cumsum().tolist(), strict=True))
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])


def _variance(days: Table, passed: Floats, efficiency: Floats, trials: Integers) -> float:
    errors = passed * np.nan_to_num(days.numbers("efficiency_se")) / efficiency
    return float(passed @ ((1 - efficiency) / efficiency) + np.square(np.bincount(trials, errors)).sum())


def _nightly_variance(found: Findings, days: Table, ordinals: Integers, trials: Integers) -> Spread:
    """What the total's variance gains because a trial measures its own night, and not all that it serves."""
    sampled = days.numbers("efficiency") < 1
    efficiency, counts = days.numbers("efficiency")[sampled], days.numbers("count")[sampled]
    _, first = np.unique(trials[sampled], return_index=True)
    if len(first) < FEWEST_TRIALS:
        if counts.any():
            message = (
                f"With under {FEWEST_TRIALS} separate measures of efficiency, nothing shows how it changes "
                "from night to night. The interval leaves that out, and may be too narrow."
            )
            found.warn("few-trials", {}, message)
        return Spread(0, 0)
    errors = np.nan_to_num(days.numbers("efficiency_se"))[sampled]
    spread = nightly_spread(efficiency[first], errors[first], ordinals[sampled], counts)
    totals = np.bincount(trials[sampled], counts / efficiency)
    return Spread(float(totals @ totals) * spread.variance, spread.df)


def _warn_of_efficiency(found: Findings, days: Table, trials: Integers, se: float) -> None:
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
    apart = unnamed[1:] & (np.diff(trials) != 0)
    if ((np.diff(efficiency) == 0) & (np.diff(errors) == 0) & (errors[1:] > 0) & apart).any():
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
