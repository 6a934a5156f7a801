"""`growth`: the von Bertalanffy curve of length on age."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from scipy.special import exprel

from fishproj.estimators.age._fish import LENGTH, STANDS_FOR, sampling_weights, scatter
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
from fishproj.estimators.core.least_squares import fit_curve, fit_linear, sandwich_covariance
from fishproj.estimators.core.likelihood import delta_se
from fishproj.estimators.core.reading import points_at
from fishproj.estimators.core.reporting import add_nulls

_PARAMETERS = ("asymptotic_length_mm", "growth_coefficient", "age_at_zero_length")
# An asymptote this many times the longest fish has run away, or is far beyond what was seen.
_RUNAWAY, _FAR = 10, 1.5
# A curve that is this near to its asymptote by the second age is a step, and K could be anything larger.
_STEP = 1e-5

ABOUT = About(
    question="What is the growth curve?",
    use_when="Fish of three or more ages were aged and measured, and the oldest are near their full size.",
    quantities=(
        Quantity("asymptotic_length_mm", "Asymptotic length, L∞", "mm"),
        Quantity("growth_coefficient", "Growth coefficient, K", "per year"),
        Quantity("age_at_zero_length", "Age at zero length, t₀", "years"),
        Quantity("predicted_length_mm", "Length at this age", "mm"),
    ),
    assumptions=(
        "Within an age, the fish were not chosen by length, or stands_for makes up for it. Gear that misses "
        "small fish flattens the curve.",
        "All year classes grew alike, and the ages are right.",
    ),
    formulas=(
        "Length = L∞·(1 − exp(−K·(age − t₀))), by least squares on length or on its logarithm.",
        "The covariance is RSS/(n − 3)·(JᵀJ)⁻¹, and intervals use t on n − 3 degrees of freedom. With "
        "stands_for, the squares are weighted and the covariance is the sandwich.",
        "If the best curve is straight, bends upwards or has L∞ over ten times the longest fish, there is "
        "no estimate.",
    ),
    citations=("von Bertalanffy (1938)",),
    checked_against="FSA 0.10.0.",
    example=Example(
        {
            "fish": {
                "age": [1, 1, 2, 2, 3, 3, 4, 5, 6, 7],
                "length_mm": [118, 131, 204, 190, 251, 266, 301, 322, 349, 355],
            }
        }
    ),
)

FISH = Rows(
    "One row for each aged fish.",
    Column("age", "number", "In years; fractions are allowed.", minimum=0),
    LENGTH,
    STANDS_FOR,
)


@method(ABOUT)
def growth(
    fish: Annotated[Table, FISH],
    *,
    model: Annotated[Literal["von-bertalanffy"], Option("The curve.")] = "von-bertalanffy",
    error: Annotated[
        Literal["normal", "lognormal"],
        Option("Lengths scatter equally at all ages (normal), or more as they grow."),
    ] = "normal",
    at: At = None,
    confidence: Confidence = 0.95,
) -> Result:
    """Fit a growth curve to lengths at age."""
    found, ages, lengths = Findings(), fish.numbers("age"), fish.numbers("length_mm")
    points, layers = points_at(at, "age", minimum=0), [scatter("Fish", ages, lengths)]
    enough = len(np.unique(ages)) >= 3
    curve = _fit(ages, lengths, sampling_weights(fish), error == "lognormal") if enough else None
    if curve:
        _report(found, curve, points, ages, lengths, confidence)
        grid = np.linspace(ages.min(), ages.max(), 60)
        fitted, se = curve.at(grid)
        layers.append(
            Layer("line", "Fitted", grid, fitted, *intervals.symmetric(fitted, se, confidence, curve.df))
        )
    else:
        for text in points:
            found.add("predicted_length_mm", {"age": text}, None)
        unbent = (
            "Length does not level off steadily with age, so no curve fits. Add older fish, or use mean "
            "length at age."
        )
        few = "A growth curve needs fish of three ages or more. Use mean length at age."
        add_nulls(
            found, {}, _PARAMETERS, *(("no-convergence", unbent) if enough else ("insufficient-data", few))
        )
    found.draw(
        Chart("Length at age", Axis("Age (years)"), Axis("Length (mm)", from_zero=True), tuple(layers))
    )
    return found.result()


@dataclass(frozen=True)
class _GrowthFit:
    parameters: Floats
    covariance: Floats
    df: int

    def at(self, ages: Floats) -> tuple[Floats, Floats]:
        """The lengths, and their standard errors."""
        gradients = _gradients(self.parameters, ages)
        return self.parameters[0] * gradients[:, 0], delta_se(gradients, self.covariance)


def _gradients(parameters: Floats, ages: Floats) -> Floats:
    asymptote, rate, origin = parameters
    left = np.exp(-rate * (ages - origin))
    return np.column_stack([1 - left, asymptote * left * (ages - origin), -asymptote * left * rate])


def _fit(ages: Floats, lengths: Floats, weights: Floats, logged: bool) -> _GrowthFit | None:
    """Searches in a form that passes smoothly through a straight line, so that nothing runs away."""
    youngest, span, longest = ages.min(), np.ptp(ages), lengths.max()
    time, size = (ages - youngest) / span, lengths / longest
    scale: Callable[[Floats], Floats] = np.log if logged else np.asarray

    def curve(coefficients: Floats) -> Floats:
        first, pace, bend = coefficients
        return scale(first + pace * time * exprel(-bend * time))

    def start(bend: float) -> Floats:
        design = np.column_stack([np.ones(len(time)), time * exprel(-bend * time)])
        return np.append(fit_linear(design, size, size**-2 if logged else None).coefficients, bend)

    starts = [start(bend) for bend in (-1, 0.1, 0.5, 1, 2, 4, 8, 16, 40)]
    starts.sort(key=lambda one: float(np.nan_to_num(np.square(curve(one) - scale(size)).sum(), nan=np.inf)))
    roots = np.sqrt(weights / weights.mean())
    fit = fit_curve(lambda coefficients: roots * curve(coefficients), roots * scale(size), starts[:2])
    if fit is None:
        return None
    first, pace, bend = fit.coefficients
    if bend <= 0 or pace <= 1e-9 or math.exp(-bend * time[time > 0].min()) < _STEP:
        return None
    asymptote = first + pace / bend
    if not 0 < asymptote < _RUNAWAY:
        return None
    origin = youngest + span * math.log(pace / bend / asymptote) / bend
    parameters = np.array([asymptote * longest, bend / span, origin])
    gradients = _gradients(parameters, ages)
    fitted = parameters[0] * gradients[:, 0]
    design, residuals = gradients / fitted[:, None] if logged else gradients, scale(lengths) - scale(fitted)
    local = fit_linear(design, residuals, weights)
    if not local.full_rank:
        return None
    weighted = np.ptp(weights) > 0 and local.df > 0
    covariance = sandwich_covariance(local, design, residuals, weights) if weighted else local.covariance
    return _GrowthFit(parameters, covariance, local.df)


def _report(
    found: Findings,
    curve: _GrowthFit,
    points: Mapping[str, float],
    ages: Floats,
    lengths: Floats,
    confidence: float,
) -> None:
    def add(quantity: str, group: Group, value: float, se: float) -> None:
        found.add(quantity, group, value, se, *intervals.symmetric(value, se, confidence, curve.df))

    errors = np.sqrt(np.diag(curve.covariance))
    for quantity, value, se in zip(_PARAMETERS, curve.parameters, errors, strict=True):
        add(quantity, {}, value, se)
    for (text, age), length, se in zip(
        points.items(), *curve.at(np.array(list(points.values()))), strict=True
    ):
        if length > 0:
            add("predicted_length_mm", {"age": text}, length, se)
        else:
            add_nulls(
                found,
                {"age": text},
                ["predicted_length_mm"],
                "not-estimable",
                "The curve starts after this age.",
            )
        if not ages.min() <= age <= ages.max():
            found.warn("extrapolation", {"age": text}, "No fish this young or old was in the sample.")
    if curve.df < 1:
        found.warn("no-standard-error", {}, "Three fish fit any curve exactly, so its errors are not known.")
    elif (errors[:2] * intervals.critical_value(confidence, curve.df) > curve.parameters[:2]).any():
        message = "The interval of L∞ or K reaches below zero. Use the curve only within the ages sampled."
        found.warn("uninformative-interval", {}, message)
    if curve.parameters[0] > _FAR * lengths.max():
        message = (
            f"L∞ is far beyond the longest fish, of {lengths.max():,.0f} mm. Do not read it as their full "
            "size."
        )
        found.warn("extrapolation", {}, message)
