"""`age-split`: the length that parts age 0 from age 1."""

from typing import Annotated

import numpy as np
from scipy.special import expit

from fishproj.estimators.age._fish import LENGTH, LENGTH_AXIS, scatter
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
    Quantity,
    Result,
    Rows,
    Table,
    intervals,
    method,
)
from fishproj.estimators.core.drawing import MOST_CHARTS
from fishproj.estimators.core.glm import fit_logistic
from fishproj.estimators.core.reporting import add_nulls, add_share

_COEFFICIENTS = ("intercept", "slope")
_FEW_FISH = 5

ABOUT = About(
    question="What length parts ages 0 and 1?",
    use_when="Scales were read for some fish of the two youngest ages, and the rest are to be classed by "
    "length. Keep each section, season and year as a sample of its own, since fish grow.",
    quantities=(
        Quantity("cutoff_length_mm", "Length from which fish count as age 1", "mm"),
        Quantity("correct_rate", "Share of this age that the length classes correctly"),
        Quantity("intercept", "Intercept"),
        Quantity("slope", "Slope", "per mm"),
    ),
    assumptions=("At any one length, the aged fish are a fair sample of the catch.", "The ages are right."),
    formulas=(
        "logit P(age 1) = intercept + slope·length, by maximum likelihood.",
        "The cutoff is −intercept/slope, with its error by the delta method. Shorter fish are age 0.",
        "If the two ages' lengths do not overlap, the cutoff is midway between them.",
    ),
    citations=("Mitro (1999)",),
    checked_against="An independent calculation.",
    example=Example(
        {
            "fish": {
                "sample": ["Autumn"] * 12,
                "length_mm": [62, 70, 74, 81, 88, 97, 92, 104, 111, 118, 126, 133],
                "age": [0] * 6 + [1] * 6,
            }
        }
    ),
)

FISH = Rows(
    "One row for each aged fish.",
    Column("sample", "text", "The section, season and year."),
    LENGTH,
    Column("age", "count", "0 or 1.", maximum=1),
)


@method(ABOUT)
def age_split(fish: Annotated[Table, FISH], *, confidence: Confidence = 0.95) -> Result:
    """Find the length at which a fish is as likely to be age 1 as age 0."""
    found, all_lengths, all_ages = Findings(), fish.numbers("length_mm"), fish.numbers("age")
    for (sample,), rows in fish.groups("sample").items():
        group, lengths, older = {"sample": sample}, all_lengths[rows], all_ages[rows]
        cutoff, curve = _report_cutoff(found, group, lengths, older, confidence)
        for age in (0, 1):
            of_age, cell = lengths[older == age], group | {"age": str(age)}
            if cutoff is None:
                found.add("correct_rate", cell, None)
            else:
                add_share(
                    found, "correct_rate", cell, ((of_age >= cutoff) == age).sum(), len(of_age), confidence
                )
        if cutoff is not None and min(older.sum(), (1 - older).sum()) < _FEW_FISH:
            message = "One of the two ages has under 5 fish, so the cutoff is rough. Age more fish near it."
            found.warn("small-sample", group, message)
        if len(found.charts) < MOST_CHARTS:
            layers = [scatter("Aged fish", lengths, older), *curve]
            if cutoff is not None:
                layers.append(Layer("line", f"Cutoff, {cutoff:.0f} mm", [cutoff, cutoff], [0, 1]))
            found.draw(Chart("Age by length", LENGTH_AXIS, Axis("Chance of age 1"), tuple(layers), group))
    return found.result()


def _report_cutoff(
    found: Findings, group: Group, lengths: Floats, older: Floats, confidence: float
) -> tuple[float | None, list[Layer]]:
    """The cutoff and the fitted curve, where there are such."""
    everything = ("cutoff_length_mm", *_COEFFICIENTS)
    if np.ptp(older) == 0:
        message = (
            f"All the aged fish are age {older[0]:.0f}, so no length parts the ages. Age a wider range of "
            "sizes."
        )
        add_nulls(found, group, everything, "insufficient-data", message)
        return None, []
    longest_young, shortest_old = lengths[older == 0].max(), lengths[older == 1].min()
    if longest_young <= shortest_old and np.ptp(lengths) > 0:
        cutoff = float(longest_young + shortest_old) / 2
        found.add("cutoff_length_mm", group, cutoff)
        message = (
            f"The ages do not overlap: age 0 ends at {longest_young:g} mm and age 1 starts at "
            f"{shortest_old:g} mm. The cutoff is midway, and no curve is needed."
        )
        add_nulls(found, group, _COEFFICIENTS, "separation", message)
        return cutoff, []
    centre = float(lengths.mean())
    fit = fit_logistic(np.column_stack([np.ones(len(lengths)), lengths - centre]), older)
    level, slope = fit.coefficients
    if fit.diverged or not fit.full_rank or slope * np.ptp(lengths) <= 1e-9:
        message = "The older fish are no longer than the younger, so length cannot part them. Check the ages."
        add_nulls(found, group, everything, "not-estimable", message)
        return None, []
    cutoff = float(centre - level / slope)
    for quantity, value, gradient in (
        ("cutoff_length_mm", cutoff, [-1 / slope, level / slope**2]),
        ("intercept", level - slope * centre, [1, -centre]),
        ("slope", slope, [0, 1]),
    ):
        se = float(fit.se_of(np.array(gradient)))
        found.add(quantity, group, value, se, *intervals.symmetric(value, se, confidence))
    if not lengths.min() <= cutoff <= lengths.max():
        found.warn(
            "extrapolation", group, "The cutoff is outside the lengths of the aged fish. Do not rely on it."
        )
    grid = np.linspace(lengths.min(), lengths.max(), 60)
    rows = np.column_stack([np.ones(len(grid)), grid - centre])
    logits = rows @ fit.coefficients
    lower, upper = intervals.symmetric(logits, fit.se_of(rows), confidence)
    return cutoff, [Layer("line", "Fitted", grid, expit(logits), expit(lower), expit(upper))]
