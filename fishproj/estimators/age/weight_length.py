"""`weight-length`: the weight of a fish of a given length."""

from typing import Annotated

import numpy as np

from fishproj.estimators.age._fish import LENGTH, LENGTH_AXIS, scatter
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
    Quantity,
    Result,
    Rows,
    Table,
    intervals,
    method,
)
from fishproj.estimators.core.intervals import log_interval
from fishproj.estimators.core.reading import points_at
from fishproj.estimators.core.reporting import add_nulls
from fishproj.estimators.core.weight_length import FEWEST_FISH, WeightLength, fit_weight_length
from fishproj.estimators.core.wording import counted

_OUTLYING = 4

ABOUT = About(
    question="What does a fish of this length weigh?",
    use_when="Fish of one species, over a range of sizes, were both measured and weighed.",
    quantities=(
        Quantity("exponent", "Exponent, b"),
        Quantity("log10_intercept", "Intercept, log₁₀ a"),
        Quantity("r_squared", "R²"),
        Quantity("predicted_weight_g", "Mean weight at this length", "g"),
    ),
    assumptions=(
        "All lengths are of one kind, and all fish of one season and stage.",
        "Weights scatter by the same percentage at all lengths. Fish near the scale's floor do not.",
    ),
    formulas=(
        "log₁₀ weight = log₁₀ a + b·log₁₀ length, by least squares, with t intervals.",
        "A predicted weight is multiplied by exp((s·ln 10)²/2), s being the residual SD, which makes it a "
        "mean and not a median. Its interval is that of the line, not of a single fish.",
    ),
    citations=("Le Cren (1951)", "Sprugel (1983)"),
    checked_against="FSA 0.10.0.",
    example=Example(
        {
            "fish": {
                "length_mm": [72, 95, 118, 140, 171, 204, 236],
                "weight_g": [4.3, 9.4, 19.0, 30.1, 57.2, 92.8, 150.5],
            }
        },
        {"at": "length_mm=150"},
    ),
)

FISH = Rows("One row for each fish.", LENGTH, Column("weight_g", "number", "Its weight.", above=0))


@method(ABOUT)
def weight_length(fish: Annotated[Table, FISH], *, at: At = None, confidence: Confidence = 0.95) -> Result:
    """Fit the line of log weight on log length."""
    found, lengths, weights = Findings(), fish.numbers("length_mm"), fish.numbers("weight_g")
    points, layers = points_at(at, "length_mm", above=0), [scatter("Fish", lengths, weights)]
    fit = fit_weight_length(lengths, weights)
    if fit is None:
        for text in points:
            found.add("predicted_weight_g", {"length_mm": text}, None)
        message = "A line needs three weighed fish, of more than one length. Weigh more."
        add_nulls(found, {}, ("exponent", "log10_intercept", "r_squared"), "insufficient-data", message)
    else:
        line = fit.line
        for quantity, value, se in (
            ("exponent", line.slope, line.slope_se),
            ("log10_intercept", line.intercept, line.intercept_se),
        ):
            found.add(quantity, {}, value, se, *intervals.symmetric(value, se, confidence, line.df))
        found.add("r_squared", {}, line.r_squared)
        for text, length in points.items():
            group = {"length_mm": text}
            found.add("predicted_weight_g", group, *_predict(fit, np.array([length]), confidence)[:, 0])
            if not fit.shortest_mm <= length <= fit.longest_mm:
                message = (
                    f"The weighed fish were {fit.shortest_mm:g} to {fit.longest_mm:g} mm; this length is "
                    "outside that."
                )
                found.warn("extrapolation", group, message)
        _warn_of_fit(found, fit, lengths, weights)
        grid = np.linspace(fit.shortest_mm, fit.longest_mm, 60)
        mean, _, lower, upper = _predict(fit, grid, confidence)
        layers.append(Layer("line", "Fitted", grid, mean, lower, upper))
    found.draw(Chart("Weight at length", LENGTH_AXIS, Axis("Weight (g)", from_zero=True), tuple(layers)))
    return found.result()


def _predict(fit: WeightLength, lengths: Floats, confidence: float) -> Floats:
    """Rows of mean weights, standard errors, and lower and upper bounds."""
    weights, se = fit.weights(lengths), np.hypot(*fit.errors(lengths))
    return np.array([weights, se, *log_interval(weights, se, confidence, fit.line.df)])


def _warn_of_fit(found: Findings, fit: WeightLength, lengths: Floats, weights: Floats) -> None:
    if len(lengths) < FEWEST_FISH:
        found.warn(
            "small-sample", {}, f"The line rests on only {len(lengths)} fish. Weigh more, of all sizes."
        )
    elif not fit.dependable:
        message = (
            "Weight does not follow length as it does in fish, nearly as the cube. Look for wrong units, "
            "slips, or too narrow a range of sizes."
        )
        found.warn("lack-of-fit", {}, message)
    residuals = np.abs(np.log10(weights) - fit.line.at(np.log10(lengths)))
    odd = np.flatnonzero(residuals > max(_OUTLYING * fit.line.residual_sd, 1e-9))
    if len(odd):
        worst = odd[residuals[odd].argmax()]
        message = (
            f"Far from the line, and still in the fit: {counted(len(odd), 'fish', 'fish')}. The farthest is "
            f"{lengths[worst]:g} mm and {weights[worst]:g} g. Check for a slip."
        )
        found.warn("outlying-fish", {}, message)
