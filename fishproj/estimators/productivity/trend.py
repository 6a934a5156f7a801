"""`trend`: whether numbers are changing over the years."""

import math
from collections.abc import Callable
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
    Layer,
    Option,
    Quantity,
    Result,
    Rows,
    Table,
    intervals,
    method,
)
from fishproj.estimators.core.drawing import spaced
from fishproj.estimators.core.reporting import add_nulls, label
from fishproj.estimators.core.wording import listed
from fishproj.estimators.core.yearly import (
    MEASURES,
    YEAR,
    Trend,
    fit_trend,
    is_density,
    parse_years,
    read_values,
)

_FEW_YEARS = 6
_TESTS = ("r_squared", "f_statistic", "p_value")
_STATISTICS: dict[str, tuple[str, Callable[[Floats], float]]] = {
    "mean": ("Mean", lambda values: float(values.mean())),
    "median": ("Median", lambda values: float(np.median(values))),
    "p75": ("75th percentile", lambda values: float(np.quantile(values, 0.75))),
    "p90": ("90th percentile", lambda values: float(np.quantile(values, 0.9))),
    "occurrence": ("Share with any fish", lambda values: float((values > 0).mean())),
}

ABOUT = About(
    question="Are numbers changing?",
    use_when="You have counts or estimates, made in the same way, for several years. Where most counts are "
    "zero, follow the 75th percentile or the share of sites with fish.",
    quantities=(
        Quantity("slope", "Change in the index", "per year"),
        Quantity("annual_change_percent", "Yearly change", "%"),
        Quantity("curvature", "Curvature", "per year²"),
        Quantity("turning_year", "Year in which the curve turns"),
        Quantity("r_squared", "R²"),
        Quantity("f_statistic", "F"),
        Quantity("p_value", "P value"),
        Quantity("index", "Yearly index"),
    ),
    assumptions=(
        "The chance of seeing or catching a fish has no trend of its own.",
        "Years are independent. Runs of good and bad years make the interval too narrow.",
        "The same sites, or equally good ones, were visited each year.",
    ),
    formulas=(
        "The index is the chosen statistic of each year's rows. Percentiles interpolate linearly.",
        "Unweighted least squares of the index, or its logarithm, on x = year − mean year, and x² for "
        "degree 2.",
        "The curve turns at mean year − slope/(2·curvature). The yearly change is 100·(exp(slope) − 1).",
    ),
    citations=("Copeland et al. (2005)",),
    checked_against="An independent calculation.",
    example=Example(
        {"counts": {"year": list(range(2016, 2024)), "value": [1210, 1340, 1050, 1120, 890, 960, 780, 810]}}
    ),
)

COUNTS = Rows(
    "One row for each year, or for each visit to a site.",
    YEAR,
    Column("site", "text", "The site's name.", optional=True),
    *MEASURES,
)


@method(ABOUT)
def trend(
    counts: Annotated[Table, COUNTS],
    *,
    statistic: Annotated[
        Literal["mean", "median", "p75", "p90", "occurrence"], Option("What sums up each year's rows.")
    ] = "mean",
    degree: Annotated[
        int, Option("1 for a straight line, 2 for a curve that may turn.", minimum=1, maximum=2)
    ] = 1,
    years: Annotated[str | None, Option("Use only these years, such as 2010-2020.")] = None,
    log: Annotated[
        Literal["none", "response"],
        Option("Fit the index itself, or its logarithm for a change in per cent."),
    ] = "none",
    confidence: Confidence = 0.95,
) -> Result:
    """Fit a line or a parabola to a yearly index."""
    found, logged = Findings(), log == "response"
    first, last = parse_years(years, "years") if years else (0, math.inf)
    counts, values = read_values(counts, found)
    of_row = counts.numbers("year")
    fitted_years = np.unique(of_row[(of_row >= first) & (of_row <= last)])
    name, summary = _STATISTICS[statistic]
    index = np.array([summary(values[of_row == year]) for year in fitted_years])
    if statistic != "occurrence" and len(np.unique(of_row)) == len(of_row):
        name = "Index"
    quantities = [
        "slope",
        *(["curvature", "turning_year"] if degree == 2 else ["annual_change_percent"] * logged),
        *_TESTS,
    ]
    layers = [Layer("points", name, fitted_years, index)]
    if len(index) < degree + 2:
        message = f"This trend needs {degree + 2} years or more; it has {len(index)}."
        add_nulls(found, {}, quantities, "insufficient-data", message)
    elif logged and (index <= 0).any():
        message = (
            f"The index is not above 0 in {listed(fitted_years[index <= 0].tolist())}, so it has no "
            "logarithm. Fit it as it is."
        )
        add_nulls(found, {}, quantities, "not-estimable", message)
    elif fit := fit_trend(fitted_years, np.log(index) if logged else index, degree):
        _report(found, fit, fitted_years, logged, confidence)
        layers.append(_curve(fit, fitted_years, logged, confidence, 0 if index.min() >= 0 else -math.inf))
    for year, value in zip(fitted_years, index, strict=True):
        found.add("index", {"year": label(year)}, value)
        if (values[of_row == year] == 0).mean() > 0.5:
            message = (
                "Over half of this year's values are 0. A high percentile or the occurrence may say more."
            )
            found.warn("mostly-zeros", {"year": label(year)}, message)
    sites = np.array(counts.text("site"))
    if len({frozenset(sites[of_row == year]) for year in fitted_years}) > 1:
        message = (
            "The sites differ between years, which can look like a trend. Check it on the sites visited "
            "every year."
        )
        found.warn("changing-sites", {}, message)
    if len(index):
        unit = " (fish per 100 m²)" if is_density(counts) and statistic != "occurrence" else ""
        found.draw(Chart("The index by year", Axis("Year"), Axis(name + unit, from_zero=True), tuple(layers)))
    return found.result()


def _report(found: Findings, trend: Trend, years: Floats, logged: bool, confidence: float) -> None:
    fit = trend.fit
    coefficients, errors = fit.coefficients[1:] * (not trend.constant), fit.se[1:] * (not trend.exact)
    lower, upper = intervals.symmetric(coefficients + 0.0, errors, confidence, fit.df)
    for quantity, *figures in zip(
        ("slope", "curvature"), coefficients + 0.0, errors, lower, upper, strict=False
    ):
        found.add(quantity, {}, *figures)
    if len(coefficients) == 2:
        _report_turn(found, trend.centre, coefficients, years)
    elif logged:
        change, least, most = 100 * np.expm1([coefficients[0], lower[0], upper[0]])
        found.add("annual_change_percent", {}, change, (100 + change) * errors[0], least, most)
    if trend.constant:
        add_nulls(
            found,
            {},
            _TESTS,
            "not-estimable",
            "The index is the same in every year, so there is nothing to test.",
        )
    else:
        for quantity, figure in zip(_TESTS, (fit.r_squared, *trend.f_test), strict=True):
            found.add(quantity, {}, figure)
    if trend.exact:
        found.warn(
            "zero-variance",
            {},
            "The years lie exactly on the line, so the standard error is 0. That is not certainty.",
        )
    if len(years) < _FEW_YEARS:
        found.warn(
            "small-sample",
            {},
            f"The trend rests on only {len(years)} years. One odd year can make or hide it.",
        )


def _report_turn(found: Findings, centre: float, coefficients: Floats, years: Floats) -> None:
    slope, curvature = coefficients
    if abs(curvature) <= 1e-12 * abs(slope):
        add_nulls(found, {}, ["turning_year"], "not-estimable", "The curve is straight, so it never turns.")
        return
    turn = centre - slope / (2 * curvature)
    found.add("turning_year", {}, turn)
    if not years[0] <= turn <= years[-1]:
        found.warn(
            "extrapolation", {}, "The curve turns outside the years fitted. Do not take that as a forecast."
        )


def _curve(trend: Trend, years: Floats, logged: bool, confidence: float, floor: float) -> Layer:
    every = np.arange(years[0], years[-1] + 1)
    grid = every[spaced(len(every), 200)]
    rows = trend.rows(grid)
    middle = rows @ trend.fit.coefficients
    band = np.array([middle, *intervals.symmetric(middle, trend.fit.se_of(rows), confidence, trend.fit.df)])
    return Layer("line", "Trend", grid, *(np.exp(band) if logged else np.maximum(band, floor)))
