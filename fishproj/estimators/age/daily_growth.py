"""`daily-growth`: the length of fry against their age in days."""

import itertools
import math
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.age._fish import (
    LENGTH,
    LENGTH_AXIS,
    scatter,
)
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
    Option,
    Quantity,
    Result,
    Rows,
    Table,
    intervals,
    method,
)
from fishproj.estimators.core.information import aicc
from fishproj.estimators.core.intervals import log_interval
from fishproj.estimators.core.least_squares import fit_linear
from fishproj.estimators.core.likelihood import invert_information
from fishproj.estimators.core.newton import LikelihoodPoint, ascend
from fishproj.estimators.core.reading import usable_rows
from fishproj.estimators.core.reporting import (
    add_nulls,
)
from fishproj.estimators.core.table import column_key

_FEW_FISH = 5
_MOST_PARAMETERS = 300
_MOST_LINES = 8
_LEAST_SIGMA = 1e-6
_FIT = ("r_squared", "log_likelihood", "aicc")
_AXES = {"age_days": Axis("Age (days)"), "length_mm": LENGTH_AXIS}

ABOUT = About(
    question="How fast do fry grow?",
    use_when="Daily rings were counted on the otoliths of measured fry. Let the line differ by year or "
    "habitat, and compare the fits by AICc.",
    quantities=(
        Quantity("slope", "Slope: mm a day, or days a mm if age is the response"),
        Quantity("intercept", "Intercept: mm at age 0, or days if age is the response"),
        Quantity("sigma", "Scatter on the log scale"),
        Quantity("r_squared", "R²"),
        Quantity("log_likelihood", "Log-likelihood"),
        Quantity("parameters", "Parameters"),
        Quantity("aicc", "AICc"),
    ),
    assumptions=(
        "Growth is straight over these ages, and one ring forms each day.",
        "The fry that were caught grew as fast as those that were missed or had died.",
    ),
    formulas=(
        "ln(length) is normal about ln(a + b·age), with SD σ, by maximum likelihood.",
        "The log-likelihood is that of ln(length). R² is the squared correlation of observed and fitted.",
        "Errors come from the Hessian. Intervals of b and σ are on the log scale; that of a is symmetric.",
    ),
    citations=("Korman (2009)",),
    checked_against="An independent calculation.",
    example=Example(
        {
            "fish": {
                "age_days": [32, 45, 51, 66, 78, 90, 104, 121],
                "length_mm": [24, 27, 33, 35, 44, 45, 57, 58],
            }
        }
    ),
)

FISH = Rows(
    "One row for each fish, with any columns that the line differs by.",
    Column("age_days", "number", "Its age in days.", minimum=0),
    LENGTH,
)
Columns = tuple[str, ...]


@method(ABOUT)
def daily_growth(
    fish: Annotated[Table, FISH],
    *,
    intercept_by: Annotated[Columns, Option("The columns by which the intercept differs.")] = (),
    slope_by: Annotated[Columns, Option("The columns by which the slope differs.")] = (),
    sigma_by: Annotated[Columns, Option("The columns by which the scatter differs.")] = (),
    slope_factor: Annotated[str | None, Option("A column of known multipliers of each fish's slope.")] = None,
    response: Annotated[
        Literal["length_mm", "age_days"], Option("Predict length from age, or age from length.")
    ] = "length_mm",
    confidence: Confidence = 0.95,
) -> Result:
    """Fit a straight line of growth with lognormal scatter."""
    found = Findings()
    by = {
        quantity: list(dict.fromkeys(map(column_key, names)))
        for quantity, names in (("intercept", intercept_by), ("slope", slope_by), ("sigma", sigma_by))
    }
    needed = [Column(name, "text", "") for name in dict.fromkeys(itertools.chain(*by.values()))]
    needed += [Column(slope_factor, "number", "", above=0)] if slope_factor else []
    fish = usable_rows(fish, found, Column(response, "number", "", above=0), *needed)
    if not len(fish):
        raise InputError("the table has no row with all the values needed.", source=fish.source)
    predictor = "age_days" if response == "length_mm" else "length_mm"
    x, y = fish.numbers(predictor), fish.numbers(response)
    parameters = [
        _GroupParameter(quantity, dict(zip(names, key, strict=True)), rows)
        for quantity, names in by.items()
        for key, rows in fish.groups(*names).items()
    ]
    if len(parameters) > _MOST_PARAMETERS:
        raise InputError(f"The model has {len(parameters):,} parameters; the most is {_MOST_PARAMETERS}.")
    model = _DailyGrowthModel(parameters, x * fish.numbers(slope_factor) if slope_factor else x, y)
    fitted = _report(found, model, confidence)
    layers: list[Layer] = []
    lines = fish.groups(*dict.fromkeys(by["intercept"] + by["slope"]))
    for key, rows in list(lines.items())[:_MOST_LINES]:
        layers.append(
            scatter(", ".join(key) or "Fish", x[rows], y[rows], 1200 // min(len(lines), _MOST_LINES))
        )
        if fitted is not None:
            ends = np.array(rows)[[x[rows].argmin(), x[rows].argmax()]]
            layers.append(Layer("line", layers[-1].label if key else "Fitted", x[ends], fitted[ends]))
    title = "Length and age" + (
        f" (the first {_MOST_LINES} of {len(lines)} lines)" * (len(lines) > _MOST_LINES)
    )
    found.draw(Chart(title, _AXES[predictor], _AXES[response], tuple(layers)))
    return found.result()


@dataclass(frozen=True)
class _GroupParameter:
    quantity: str
    group: Group
    rows: list[int]


class _DailyGrowthModel:
    """Works on x and y over their means, so that every coefficient is of order 1. Sigmas are logged."""

    def __init__(self, parameters: list[_GroupParameter], x: Floats, y: Floats) -> None:
        self.parameters, self.y = parameters, y / y.mean()
        self.units = {"intercept": y.mean(), "slope": y.mean() / (x.mean() or 1)}
        self.line, self.spread = np.zeros((2, len(y), len(parameters)))
        for index, one in enumerate(parameters):
            target = self.spread if one.quantity == "sigma" else self.line
            target[one.rows, index] = x[one.rows] / (x.mean() or 1) if one.quantity == "slope" else 1

    def evaluate(self, coefficients: Floats) -> LikelihoodPoint:
        mean, log_sigma = self.line @ coefficients, self.spread @ coefficients
        residual, precision = np.log(self.y / mean), np.exp(-2 * log_sigma)
        squares, relative = precision * residual**2, self.line / mean[:, None]
        across = (relative.T * 2 * precision * residual) @ self.spread
        return LikelihoodPoint(
            coefficients,
            float(-(log_sigma + squares / 2 + math.log(2 * math.pi) / 2).sum()),
            relative.T @ (precision * residual) + self.spread.T @ (squares - 1),
            (relative.T * precision * (1 + residual)) @ relative
            + (self.spread.T * 2 * squares) @ self.spread
            + across
            + across.T,
        )

    def start(self) -> Floats:
        line = fit_linear(self.line, self.y, self.y**-2).coefficients
        if not (self.line @ line > 0).all():
            line = np.array([float(one.quantity == "intercept") for one in self.parameters])
        scatter = max(float(np.std(np.log(self.y / (self.line @ line)))), 0.01)
        return np.where(self.spread.any(axis=0), math.log(scatter), line)


def _report(found: Findings, model: _DailyGrowthModel, confidence: float) -> Floats | None:
    """Add the estimates. Returns the fitted values, if there is a fit."""
    size, fish = len(model.parameters), len(model.y)
    found.add("parameters", {}, size)
    is_sigma = model.spread.any(axis=0)
    if fish < size:
        return _fail(
            found,
            model,
            "insufficient-data",
            "There are fewer fish than parameters. Add fish, or pool groups.",
        )
    if np.linalg.matrix_rank(model.line) < (~is_sigma).sum():
        message = (
            "A group's fish are all of one age or size, so its line cannot be found. Pool it with another."
        )
        return _fail(found, model, "confounded-parameters", message)
    peak, reached = ascend(model.evaluate, model.start())
    covariance, flat = invert_information(peak.information)
    if not reached or flat.size or peak.coefficients[is_sigma].min() < math.log(_LEAST_SIGMA):
        return _fail(
            found, model, "no-convergence", "The fit failed, as when a group has too few fish. Pool groups."
        )
    for one, value, se in zip(model.parameters, peak.coefficients, np.sqrt(np.diag(covariance)), strict=True):
        if one.quantity == "sigma":
            value, se = math.exp(value), math.exp(value) * se
        else:
            value, se = value * model.units[one.quantity], se * model.units[one.quantity]
        bounds = log_interval if one.quantity != "intercept" and value > 0 else intervals.symmetric
        found.add(one.quantity, one.group, value, se, *bounds(value, se, confidence))
        if len(one.rows) < _FEW_FISH:
            found.warn(
                "small-sample",
                one.group,
                f"This rests on only {len(one.rows)} fish. Pool it with another group.",
            )
    fitted = model.line @ peak.coefficients
    found.add("r_squared", {}, np.corrcoef(model.y, fitted)[0, 1] ** 2)
    found.add("log_likelihood", {}, peak.log_likelihood)
    if fish > size + 1:
        found.add("aicc", {}, aicc(peak.log_likelihood, size, fish))
    else:
        add_nulls(
            found, {}, ["aicc"], "insufficient-data", "AICc needs at least two more fish than parameters."
        )
    return np.asarray(fitted * model.units["intercept"])


def _fail(found: Findings, model: _DailyGrowthModel, code: str, message: str) -> Floats | None:
    for one in model.parameters:
        found.add(one.quantity, one.group, None)
    add_nulls(found, {}, _FIT, code, message)
    return None
