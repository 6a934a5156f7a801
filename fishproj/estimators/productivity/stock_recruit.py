"""`stock-recruit`: how many young a number of spawners gives."""

import math
from collections.abc import Callable, Mapping
from typing import Annotated, Literal

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.core import (
    About,
    At,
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
from fishproj.estimators.core.information import aicc
from fishproj.estimators.core.intervals import log_interval
from fishproj.estimators.core.least_squares import LeastSquaresFit, fit_linear
from fishproj.estimators.core.reading import points_at
from fishproj.estimators.core.reporting import WIDEST_RATIO, add_nulls, label
from fishproj.estimators.core.wording import listed
from fishproj.estimators.core.yearly import YEAR
from fishproj.estimators.productivity._recruit_curves import RecruitmentCurve, fit_recruits, linearised

_FEWEST_YEARS, _FEW_YEARS = 3, 8
_LOW_CONTRAST = 4
_MOST_LINES = 4
_OF_CURVE = ("productivity", "capacity", "density_dependence", "sigma", "r_squared")

ABOUT = About(
    question="How many young does each spawner give?",
    use_when="You have spawners (females, or redds) and the young that they produced for many brood years, "
    "with both small and large runs among them.",
    quantities=(
        Quantity("productivity", "Productivity, when spawners are few", "recruits per spawner"),
        Quantity("capacity", "Capacity", "recruits"),
        Quantity("density_dependence", "Density dependence, b", "per spawner"),
        Quantity("sigma", "Scatter about the curve, on the fitted scale"),
        Quantity("r_squared", "R²"),
        Quantity("aicc", "AICc"),
        Quantity("predicted_recruits", "Recruits from this stock", "recruits"),
        Quantity("equilibrium_stock", "Stock that replaces itself", "spawners"),
        Quantity("compensation_ratio", "Compensation ratio"),
        Quantity("recruits_per_stock", "Recruits per spawner"),
    ),
    assumptions=(
        "The stock is known exactly. Error in it makes density dependence look stronger than it is.",
        "Years are independent, and the habitat has not changed over them.",
    ),
    formulas=(
        "Beverton-Holt: R = aS/(1 + bS), with capacity K = a/b. Ricker: R = aS·exp(−bS), with peak K = "
        "a/(b·e).",
        "Least squares on ln R (lognormal) or R (normal). Intervals use t on the log scale. A prediction's "
        "interval is for one new year, and a lognormal curve is a median.",
        "Inverse: S/R = 1/a + S/K, a straight line, whose limits are inverted.",
        "With x = a·female fraction·return rate, the equilibrium is (x − 1)/b, or ln(x)/b for Ricker. The "
        "compensation ratio is 1 + bS, or exp(bS).",
        "If b is not above 0, or K is over 100 times the most recruits, a is fitted alone with b = 0.",
    ),
    citations=("Beverton and Holt (1957)", "Ricker (1954)", "Copeland et al. (2005)", "Korman (2009)"),
    checked_against="An independent calculation, and the compensation ratio of about 25 in Korman (2009).",
    example=Example(
        {
            "years": {
                "year": list(range(2012, 2020)),
                "stock": [120, 340, 910, 1500, 260, 2100, 640, 1180],
                "recruits": [24800, 58100, 79500, 104000, 41200, 96300, 81900, 88400],
            }
        },
        {"at": "stock=800", "sar-percent": "1,2"},
    ),
)

YEARS = Rows(
    "One row for each brood year.",
    YEAR,
    Column("stock", "number", "The females that spawned, or the redds.", minimum=0),
    Column("recruits", "number", "The smolts or fry that they produced.", minimum=0),
)
# At each stock: the recruits, and the bounds for one new year.
Predict = Callable[[Floats], Floats]


@method(ABOUT)
def stock_recruit(
    years: Annotated[Table, YEARS],
    *,
    model: Annotated[
        Literal["beverton-holt", "ricker"],
        Option("Recruits level off (Beverton-Holt), or peak and fall (Ricker)."),
    ] = "beverton-holt",
    error: Annotated[
        Literal["lognormal", "normal", "inverse"],
        Option("Fit the logarithm of recruits, recruits themselves, or spawners per recruit."),
    ] = "lognormal",
    at: At = None,
    sar_percent: Annotated[
        tuple[float, ...],
        Option(
            "Return rates to find the equilibrium for, such as 1,2,4.",
            "Return rates (%)",
            minimum=0,
            maximum=100,
        ),
    ] = (),
    female_fraction: Annotated[
        float, Option("The share of returning adults that count as stock.", above=0, maximum=1)
    ] = 0.5,
    equilibrium_stock: Annotated[
        float | None, Option("The usual stock, for the compensation ratio.", above=0)
    ] = None,
    confidence: Confidence = 0.95,
) -> Result:
    """Fit a curve of recruits on spawners."""
    if error == "inverse" and model == "ricker":
        raise InputError(
            "The inverse fit is for the Beverton-Holt curve only. Choose another error or model."
        )
    found, points = Findings(), points_at(at, "stock", minimum=0)
    stock, recruits = _usable(found, years, keep_failures=error == "normal")
    curve, predict = _fit(found, stock, recruits, model == "ricker", error, confidence) or (None, None)
    for text, size in points.items():
        value, lower, upper = predict(np.array([size]))[:, 0] if predict else (None, None, None)
        found.add("predicted_recruits", {"stock": text}, value, None, lower, upper)
        if predict and not stock.min() <= size <= stock.max():
            found.warn("extrapolation", {"stock": text}, "No year had a stock this small or large.")
    rates = {label(percent): female_fraction * percent / 100 for percent in sar_percent}
    for text, rate in rates.items():
        found.add("equilibrium_stock", {"sar_percent": text}, curve.equilibrium(rate) if curve else None)
    if equilibrium_stock is not None:
        found.add(
            "compensation_ratio", {}, curve.compensation(np.array([equilibrium_stock]))[0] if curve else None
        )
    if len(stock):
        _draw(found, stock, recruits, predict, rates)
    return found.result()


def _usable(found: Findings, years: Table, keep_failures: bool) -> tuple[Floats, Floats]:
    names, stock, recruits = (years.numbers(name) for name in ("year", "stock", "recruits"))
    repeated = ~np.isin(np.arange(len(names)), np.unique(names, return_index=True)[1])
    years.refuse_where(repeated, "year", "this year is given twice.")
    for name, size in (("stock", stock), ("recruits", recruits)):
        years.refuse_where((size > 0) & (size < 1e-9), name, "this number is too small.")
    for year, spawners, young in sorted(zip(names, stock, recruits, strict=True)):
        if spawners:
            found.add("recruits_per_stock", {"year": label(year)}, young / spawners)
    if (stock == 0).any():
        found.warn("rows-dropped", {}, f"Left out, having no spawners: {listed(names[stock == 0].tolist())}.")
    failures = (stock > 0) & (recruits == 0) & (not keep_failures)
    if failures.any():
        message = (
            f"Left out, having no recruits: {listed(names[failures].tolist())}. This flatters the stock; "
            "normal error keeps them."
        )
        found.warn("rows-dropped", {}, message)
    return stock[(stock > 0) & ~failures], recruits[(stock > 0) & ~failures]


def _fit(
    found: Findings, stock: Floats, recruits: Floats, ricker: bool, error: str, confidence: float
) -> tuple[RecruitmentCurve, Predict] | None:
    quantities = [*_OF_CURVE, *["aicc"] * (error != "inverse")]
    if error == "inverse":
        message = (
            "The inverse fit has the stock on both sides, which inflates R². Compare it with the lognormal "
            "fit."
        )
        found.warn("inverse-fit", {}, message)
    if len(stock) < _FEWEST_YEARS:
        add_nulls(
            found,
            {},
            quantities,
            "insufficient-data",
            f"A curve needs three years or more; it has {len(stock)}.",
        )
        return None
    if len(stock) < _FEW_YEARS:
        found.warn(
            "small-sample", {}, f"The curve rests on only {len(stock)} years. One more could change it much."
        )
    if stock.max() < _LOW_CONTRAST * stock.min():
        message = "The largest stock is under four times the smallest, so the curve's shape is poorly known."
        found.warn("low-contrast", {}, message)
    fitted = None
    if np.ptp(stock) > 0 and recruits.any():
        if error == "inverse":
            fitted = _report_inverse(found, stock, recruits, confidence)
        elif curve := fit_recruits(stock, recruits, ricker=ricker, logged=error == "lognormal"):
            fitted = curve, _report_curve(found, curve, stock, recruits, error == "lognormal", confidence)
    if fitted is None:
        message = (
            "Recruits do not rise with the stock, so this curve cannot be fitted. It needs years with few "
            "spawners."
        )
        add_nulls(found, {}, quantities, "no-convergence", message)
    elif fitted[0].b == 0:
        found.add("density_dependence", {}, 0)
        message = (
            "Recruits show no sign of levelling off, so there is no capacity. A straight line was fitted."
        )
        add_nulls(found, {}, ["capacity"], "no-density-dependence", message)
    return fitted


def _report_curve(
    found: Findings, curve: RecruitmentCurve, stock: Floats, recruits: Floats, logged: bool, confidence: float
) -> Predict:
    fit, size = linearised(curve, stock, recruits, logged), len(stock)
    figures = [
        ("productivity", curve.a, [1, 0]),
        ("capacity", curve.capacity, [0, 1]),
        ("density_dependence", curve.b, [1, -1]),
    ]
    for quantity, value, gradient in figures if curve.b else [("productivity", curve.a, [1])]:
        se = value * float(fit.se_of(np.array(gradient, dtype=np.float64)))
        lower, upper = log_interval(value, se, confidence, fit.df)
        found.add(quantity, {}, value, se, lower, upper)
        if quantity != "density_dependence" and not upper <= WIDEST_RATIO * lower:
            message = f"The {quantity} is poorly known: its upper bound is over ten times its lower."
            found.warn("uninformative-interval", {}, message)
    response = np.log(recruits) if logged else recruits
    found.add("sigma", {}, fit.residual_sd)
    found.add("r_squared", {}, 1 - fit.rss / (size * response.var()))
    parameters = len(fit.coefficients) + 1
    if size < 5:
        add_nulls(found, {}, ["aicc"], "insufficient-data", "AICc needs five years or more.")
    else:
        log_likelihood = -size / 2 * (np.log(2 * math.pi * fit.rss / size) + 1) - logged * response.sum()
        found.add("aicc", {}, aicc(log_likelihood, parameters, size))

    def predict(sizes: Floats) -> Floats:
        middle = curve.at(sizes)
        gradients = curve.log_gradients(sizes) * (1 if logged else middle[:, None])
        reach = intervals.critical_value(confidence, fit.df) * fit.se_of(gradients, new=True)
        steps = np.outer([0, -1, 1], reach)
        return np.asarray(middle * np.exp(steps) if logged else middle + steps)

    return predict


def _report_inverse(
    found: Findings, stock: Floats, recruits: Floats, confidence: float
) -> tuple[RecruitmentCurve, Predict] | None:
    design = np.column_stack([np.ones(len(stock)), stock])
    fit: LeastSquaresFit = fit_linear(design, stock / recruits)
    level, slope = fit.coefficients
    if level <= 1e-9 * (stock / recruits).min():
        return None
    curve = RecruitmentCurve(False, 1 / level, slope / level)
    if curve.has_ceiling(recruits):
        found.add("density_dependence", {}, curve.b)
    else:
        fit = fit_linear(design[:, :1], stock / recruits)
        curve = RecruitmentCurve(False, 1 / fit.coefficients[0], 0)
    for quantity, value, se in zip(("productivity", "capacity"), fit.coefficients, fit.se, strict=False):
        least, most = intervals.symmetric(value, se, confidence, fit.df)
        found.add(quantity, {}, 1 / value, se / value**2, 1 / most, 1 / least if least > 0 else None)
        if least <= 0:
            found.warn("uninformative-interval", {}, f"These years set no upper limit to the {quantity}.")
    found.add("sigma", {}, fit.residual_sd)
    found.add("r_squared", {}, fit.r_squared)
    return curve, lambda sizes: np.outer([1, np.nan, np.nan], curve.at(sizes))


def _draw(
    found: Findings, stock: Floats, recruits: Floats, predict: Predict | None, rates: Mapping[str, float]
) -> None:
    shown = spaced(len(stock))
    layers = [Layer("points", "Brood years", stock[shown], recruits[shown])]
    if predict:
        grid = np.linspace(0, stock.max(), 60)
        layers.append(
            Layer("line", "Curve, with the range for one year", grid, *np.maximum(predict(grid), 0))
        )
        for text, rate in list(rates.items())[:_MOST_LINES]:
            if end := min(stock.max(), recruits.max() * rate):
                layers.append(Layer("line", f"Replacement at {text}% return", [0, end], [0, end / rate]))
    found.draw(
        Chart(
            "Recruits from spawners",
            Axis("Spawners", from_zero=True),
            Axis("Recruits", from_zero=True),
            tuple(layers),
        )
    )
