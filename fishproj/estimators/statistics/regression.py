"""`regression`: a straight line through two columns."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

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
from fishproj.estimators.core.hypothesis import t_two_sided
from fishproj.estimators.core.least_squares import Line, fit_line
from fishproj.estimators.core.reading import points_at, usable_rows
from fishproj.estimators.core.table import column_key
from fishproj.estimators.core.wording import column_label, listed
from fishproj.estimators.statistics._tests import ROUNDING

_FEW_ROWS = 10

ABOUT = About(
    question="Does one measurement follow another?",
    use_when="You have pairs of figures, such as winter flow and spring abundance, and want the line "
    "through them, its strength, or a prediction.",
    quantities=(
        Quantity("slope", "Slope"),
        Quantity("intercept", "Intercept"),
        Quantity("correlation", "Correlation"),
        Quantity("r_squared", "R²"),
        Quantity("p_value", "P"),
        Quantity("predicted_response", "Predicted response"),
    ),
    assumptions=(
        "The rows are independent, the predictor is exact, and the scatter is even and normal.",
        "A line shows that two things go together, not that one causes the other.",
    ),
    formulas=(
        "y = intercept + slope·x by least squares, with t bounds on n − 2 degrees of freedom. P tests a "
        "slope of 0.",
        "A prediction has the error of a new observation: s·√(1 + 1/n + (x − x̄)²/Σ(x − x̄)²).",
        "Logarithms are natural. Predictions are turned back into the original units, and are then medians.",
    ),
    citations=("Mitro (1999)",),
    checked_against="Correlations and P values printed by Mitro (1999), and an independent calculation.",
    example=Example(
        {
            "pairs": {
                "flow_m3s": [12, 15, 17, 21, 24, 28],
                "spring_abundance": [6100, 7900, 7400, 10800, 11200, 14900],
            }
        },
        {"response": "spring_abundance", "predictor": "flow_m3s", "at": "flow_m3s=20"},
    ),
)

PAIRS = Rows("One row for each observation, with a column for the response and one for the predictor.")


@dataclass(frozen=True)
class _Scales:
    log_x: bool
    log_y: bool

    def predict(self, line: Line, x: Floats, confidence: float) -> tuple[Floats, Floats, Floats, Floats]:
        """A new observation with its se and bounds, in the original units."""
        at = np.log(x) if self.log_x else x
        value, se = line.at(at), line.se_at(at, new=True)
        lower, upper = intervals.symmetric(value, se, confidence, line.df)
        return (
            (np.exp(value), np.exp(value) * se, np.exp(lower), np.exp(upper))
            if self.log_y
            else (value, se, lower, upper)
        )


@method(ABOUT)
def regression(
    pairs: Annotated[Table, PAIRS],
    *,
    response: Annotated[str, Option("The column to explain.")],
    predictor: Annotated[str, Option("The column that may explain it.")],
    log: Annotated[
        Literal["none", "response", "both"], Option("Which columns to take the natural log of.", "Logarithms")
    ] = "none",
    at: At = None,
    confidence: Confidence = 0.95,
) -> Result:
    """Fit a straight line by least squares, and predict from it."""
    found, scales = Findings(), _Scales(log == "both", log != "none")
    wanted = points_at(at, predictor, above=0 if scales.log_x else None)
    pairs = usable_rows(pairs, found, Column(response, "number", ""), Column(predictor, "number", ""))
    x, y = pairs.numbers(predictor), pairs.numbers(response)
    if (no_log := (scales.log_x & (x <= 0)) | (scales.log_y & (y <= 0))).any():
        rows = listed(pairs.take(np.flatnonzero(no_log)).row_numbers)
        message = f"Values of 0 or less have no logarithm, so the line leaves them out (rows: {rows})."
        found.warn("rows-dropped", {}, message)
        x, y = x[~no_log], y[~no_log]
    line = fit_line(np.log(x) if scales.log_x else x, np.log(y) if scales.log_y else y)
    key = column_key(predictor)
    if not line:
        for quantity in ("intercept", "slope", "correlation", "r_squared", "p_value"):
            found.add(quantity, {}, None)
        for text in wanted:
            found.add("predicted_response", {key: text}, None)
        if len(x) < 3:
            found.warn("insufficient-data", {}, "A line and its error need at least three rows.")
        else:
            found.warn("not-estimable", {}, "The predictor is the same in every row, so there is no line.")
        return found.result()
    _report_line(found, line, confidence)
    for text, value in wanted.items():
        found.add(
            "predicted_response", {key: text}, *np.ravel(scales.predict(line, np.array([value]), confidence))
        )
        if not x.min() <= value <= x.max():
            message = f"This is outside the data ({x.min():g} to {x.max():g}), where the line may not hold."
            found.warn("extrapolation", {key: text}, message)
    grid, shown = (np.geomspace if scales.log_x else np.linspace)(x.min(), x.max(), 50), spaced(len(x))
    fitted, _, lower, upper = scales.predict(line, grid, confidence)
    layers = (
        Layer("points", "Observed", x[shown], y[shown]),
        Layer("line", "Fitted, with range of a new value", grid, fitted, lower, upper),
    )
    axes = Axis(column_label(predictor)), Axis(column_label(response))
    found.draw(Chart("The fitted line", *axes, layers))
    return found.result()


def _report_line(found: Findings, line: Line, confidence: float) -> None:
    level = math.isnan(line.r_squared)
    for quantity, value, se in (
        ("intercept", line.intercept, line.intercept_se),
        ("slope", line.slope, line.slope_se),
    ):
        found.add(quantity, {}, value, se, *intervals.symmetric(value, se, confidence, line.df))
    r_squared = max(line.r_squared, 0)
    found.add("correlation", {}, None if level else math.copysign(math.sqrt(r_squared), line.slope))
    found.add("r_squared", {}, None if level else r_squared)
    found.add("p_value", {}, None if level else t_two_sided(np.divide(line.slope, line.slope_se), line.df))
    if level:
        found.warn(
            "not-estimable", {}, "The response is the same in every row, so there is nothing to explain."
        )
    elif r_squared > 1 - ROUNDING:
        found.warn(
            "zero-variance", {}, "The points lie exactly on the line. Is one column made from the other?"
        )
    if line.df + 2 < _FEW_ROWS:
        found.warn(
            "small-sample", {}, f"The line rests on only {line.df + 2} rows, so one more could change it."
        )
