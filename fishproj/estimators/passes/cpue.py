"""`cpue`: catch per unit of effort."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from fishproj.estimators.core import (
    About,
    Column,
    Confidence,
    Example,
    Findings,
    Floats,
    Group,
    Quantity,
    Result,
    Rows,
    Table,
    intervals,
    method,
)
from fishproj.estimators.core.decisions import order_of_comparison
from fishproj.estimators.core.drawing import estimates_chart
from fishproj.estimators.core.hypothesis import t_two_sided
from fishproj.estimators.core.wording import listed

_ROUNDING = 1e-12

ABOUT = About(
    question="What is the catch rate?",
    use_when="One gear was fished with known effort, and you want to compare places or times. A catch rate "
    "is an index: it does not say how many fish there are.",
    quantities=(
        Quantity("cpue", "Catch rate", "fish per unit of effort"),
        Quantity("catch", "Catch", "fish"),
        Quantity("effort", "Effort"),
        Quantity("difference", "Difference in catch rate, first less second", "fish per unit of effort"),
        Quantity("t_statistic", "t"),
        Quantity("df", "Degrees of freedom"),
        Quantity("p_value", "P"),
    ),
    assumptions=(
        "The sampling units are independent, and those that caught nothing are in the table.",
        "A row with no effort is not a sampling unit, and is left out with its catch.",
        "Rates follow abundance only while a fish is equally easy to catch: same gear, flow and season.",
    ),
    formulas=(
        "With n units of catch c and effort e, the rate is q = Σc/Σe, with variance Σ(c − q·e)²/(ē²·n(n−1)).",
        "The bounds are q ± z·se, and not under 0.",
        "With exactly two strata, the first less the second is tested by Welch's t.",
    ),
    citations=("Schwanke and Taras (2009)",),
    checked_against="The catch rates printed by Schwanke and Taras (2009) and Korman (2009); standard errors "
    "by an independent calculation.",
    example=Example(
        {
            "units": {
                "stratum": ["Upper"] * 4 + ["Lower"] * 4,
                "catch": [6, 11, 0, 8, 2, 3, 0, 5],
                "effort": [2.5, 3, 1, 2.5, 2, 3.5, 2, 3],
            }
        }
    ),
)

UNITS = Rows(
    "One row for each sampling unit, such as a site with its traps added up. One gear only.",
    Column("stratum", "text", "The section, habitat or period that the unit belongs to."),
    Column("catch", "number", "Fish caught; 0 if there were none.", minimum=0),
    Column("effort", "number", "The effort, in any one unit, such as hours.", minimum=0),
)


@dataclass(frozen=True)
class _CatchRate:
    value: float
    variance: float
    units: int


@method(ABOUT)
def cpue(units: Annotated[Table, UNITS], *, confidence: Confidence = 0.95) -> Result:
    """Estimate the catch rate of each stratum, and of all the units as one sample."""
    found, catch, effort = Findings(), units.numbers("catch"), units.numbers("effort")
    rates = {
        stratum: _report(found, {"stratum": stratum}, catch[rows], effort[rows], confidence)
        for (stratum,), rows in units.groups("stratum").items()
    }
    drawn = found.of("cpue")
    found.draw(estimates_chart("Catch rate by stratum", "Fish per unit of effort", drawn, "stratum"))
    _report(found, {}, catch, effort, confidence)
    if effort.any() and (free := units.take(np.flatnonzero((effort == 0) & (catch > 0)))):
        message = (
            f"Fish were caught with no effort (rows: {listed(free.row_numbers)}), and are left out of the "
            "catch and the rate. Fill in the effort."
        )
        found.warn("catch-without-effort", {}, message)
    if len(rates) == 2:
        first, second = rates
        found.decisions.append(order_of_comparison(first, second))
        _compare(found, rates[first], rates[second], confidence)
    return found.result()


def _report(found: Findings, group: Group, catch: Floats, effort: Floats, confidence: float) -> _CatchRate:
    catch, effort = catch[effort > 0], effort[effort > 0]
    n = len(catch)
    found.add("catch", group, catch.sum())
    found.add("effort", group, effort.sum())
    if not effort.any():
        found.add("cpue", group, None)
        found.warn("insufficient-data", group, "No effort is recorded, so there is no catch rate.")
        return _CatchRate(math.nan, math.nan, n)
    rate = catch.sum() / effort.sum()
    variance = np.square((catch - rate * effort) / effort.mean()).sum() / (n * (n - 1)) if n > 1 else math.nan
    se = 0 if math.sqrt(variance) <= _ROUNDING * rate else math.sqrt(variance)
    lower, upper = intervals.symmetric(rate, se, confidence) if rate else (math.nan, math.nan)
    found.add("cpue", group, rate, se, np.maximum(lower, 0), upper)
    if n == 1:
        message = "One sampling unit cannot show how catches vary, so the rate has no interval. Fish more."
        found.warn("no-standard-error", group, message)
    if not rate:
        found.warn("zero-catch", group, "Nothing was caught. That does not show that there are no fish.")
    elif se == 0:
        message = "Every unit had the same rate, so the standard error is 0. That is not certainty."
        found.warn("zero-variance", group, message)
    return _CatchRate(rate, se * se, n)


def _compare(found: Findings, first: _CatchRate, second: _CatchRate, confidence: float) -> None:
    difference, variance = first.value - second.value, first.variance + second.variance
    if variance > 0:
        se = math.sqrt(variance)
        df = 1 / sum((rate.variance / variance) ** 2 / (rate.units - 1) for rate in (first, second))
        found.add("difference", {}, difference, se, *intervals.symmetric(difference, se, confidence, df))
        found.add("t_statistic", {}, difference / se)
        found.add("df", {}, df)
        found.add("p_value", {}, t_two_sided(difference / se, df))
        return
    found.add_or_null("difference", {}, difference, variance)
    for quantity in ("t_statistic", "df", "p_value"):
        found.add(quantity, {}, None)
    if variance == 0:
        found.warn("not-estimable", {}, "The rate varies in neither stratum, so the two cannot be tested.")
    else:
        message = "The two strata cannot be tested against each other: each needs two units with effort."
        found.warn("insufficient-data", {}, message)
