"""`depletion`: the fish at each site, from passes of unequal effort."""

from typing import Annotated, Literal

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
    Group,
    Layer,
    Obstacle,
    Option,
    Quantity,
    Result,
    Rows,
    Table,
    intervals,
    method,
)
from fishproj.estimators.core.drawing import MOST_CHARTS, spaced
from fishproj.estimators.core.least_squares import Line, fit_line
from fishproj.estimators.core.reporting import add_nulls
from fishproj.estimators.core.wording import listed
from fishproj.estimators.passes._catches import (
    CATCH,
    CLOSED_SITE,
    PASS,
    ZERO_CATCH,
    read_catches,
    report_obstacle,
)

_ROUNDING = 1e-12
_AXES = {
    "leslie": (Axis("Fish removed so far"), Axis("Catch per unit of effort", from_zero=True)),
    "delury": (Axis("Effort so far"), Axis("Natural log of catch per unit of effort")),
}

ABOUT = About(
    question="How many fish are at a site, if effort differs from pass to pass?",
    use_when="Each site was fished three or more times, the fish were kept out, and each pass's effort is "
    "known. With equal effort, a removal estimate is better.",
    quantities=(
        Quantity("abundance", "Abundance", "fish"),
        Quantity("catchability", "Catchability", "per unit of effort"),
    ),
    assumptions=(
        CLOSED_SITE,
        "A unit of effort catches the same share of the remaining fish on every pass.",
        "DeLury's form also needs that share to be small.",
    ),
    formulas=(
        "Leslie: catch/effort = a − q·(cumulative catch), and N = a/q.",
        "DeLury: ln(catch/effort) = a − q·(cumulative effort), and N = eᵃ/q.",
        "The standard error of N is by the delta method. The bounds are N ± t·se on n − 2 degrees of "
        "freedom, and not under the catch.",
    ),
    citations=("Leslie and Davis (1939)", "DeLury (1947)", "Ricker (1975)"),
    checked_against="FSA 0.10.0.",
    example=Example(
        {
            "passes": {
                "site": ["Weir"] * 4,
                "pass": [1, 2, 3, 4],
                "catch": [96, 41, 38, 15],
                "effort": [20, 14, 19, 13],
            }
        }
    ),
)

PASSES = Rows(
    "One row for each pass at each site.",
    Column("site", "text", "The site's name."),
    PASS,
    CATCH,
    Column("effort", "number", "The pass's effort, in any one unit, such as minutes.", above=0),
)


@method(ABOUT)
def depletion(
    passes: Annotated[Table, PASSES],
    *,
    estimator: Annotated[
        Literal["leslie", "delury"],
        Option("Follow the catch rate against catch (Leslie) or effort (DeLury)."),
    ] = "leslie",
    cumulative: Annotated[
        Literal["before", "midpoint"],
        Option("Add up the earlier passes only, or half of the current one too."),
    ] = "before",
    confidence: Confidence = 0.95,
) -> Result:
    """Estimate each site's abundance from the fall in its catch rate."""
    found, sites = Findings(), passes.groups("site")
    numbers, efforts = passes.numbers("pass"), passes.numbers("effort")
    for (site,), counts in read_catches(passes, sites).items():
        group, catch = {"site": site}, np.array(counts)
        effort = efforts[sorted(sites[site,], key=lambda row: numbers[row])]
        if obstacle := _obstacle(catch, estimator):
            report_obstacle(found, group, obstacle)
            found.add("catchability", group, None)
            continue
        spent, y = (catch, catch / effort) if estimator == "leslie" else (effort, np.log(catch / effort))
        x = spent.cumsum() - spent * (0.5 if cumulative == "midpoint" else 1)
        line = fit_line(x, y)
        if line and -line.slope * np.ptp(x) > _ROUNDING * np.abs(y).max():
            _report_fit(found, group, line, estimator, catch.sum(), confidence)
        else:
            message = (
                f"The catch rate did not fall (catches {listed(counts)}), so there is no estimate. "
                "Check the order and effort of the passes, or fish another."
            )
            add_nulls(found, group, ("abundance", "catchability"), "no-depletion", message)
        if line and len(found.charts) < MOST_CHARTS:
            shown = spaced(len(x))
            ends = x[[0, -1]]
            layers = (
                Layer("points", "Passes", x[shown], y[shown]),
                Layer("line", "Fitted", ends, line.at(ends)),
            )
            found.draw(Chart("The fall in catch rate", *_AXES[estimator], layers, group))
    return found.result()


def _obstacle(catch: Floats, estimator: str) -> Obstacle | None:
    if len(catch) < 3:
        return Obstacle(
            "insufficient-data", "A line needs three passes. Fish another, or use a removal estimate."
        )
    if estimator == "delury" and not catch.all():
        return Obstacle(
            "not-estimable", "A pass caught nothing, and zero has no logarithm. Use Leslie's estimator."
        )
    if not catch.any():
        return ZERO_CATCH
    return None


def _report_fit(
    found: Findings, group: Group, line: Line, estimator: str, caught: float, confidence: float
) -> None:
    q = -line.slope
    # The gradients are in the line's level and slope, whose errors are independent.
    if estimator == "leslie":
        abundance, by_level = line.intercept / q, 1 / q
    else:
        abundance = by_level = np.exp(line.intercept) / q
    se = float(np.hypot(by_level * line.level_se, (abundance / q - by_level * line.centre) * line.slope_se))
    lower, upper = intervals.symmetric(abundance, se, confidence, line.df)
    if abundance < caught * (1 - _ROUNDING):
        message = (
            f"The estimate is under the {caught:,.0f} fish that were caught, so the line fits badly. "
            "Take the catch as the least that the site held."
        )
        found.warn("below-count", group, message)
    else:
        lower = min(max(lower, caught), abundance)
    found.add("abundance", group, abundance, se, lower, upper)
    least, most = intervals.symmetric(q, line.slope_se, confidence, line.df)
    found.add("catchability", group, q, line.slope_se, least, most)
    if least <= 0:
        message = "The fall in catch rate could be chance, so the estimate is weak. Fish more passes."
        found.warn("poor-depletion", group, message)
    if se <= _ROUNDING * abundance:
        message = "The passes lie exactly on the line, so the standard error is 0. That is not certainty."
        found.warn("zero-variance", group, message)
