"""`condition`: how heavy fish are for their length."""

from typing import Annotated

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.age._fish import LENGTH, LENGTH_AXIS, scatter
from fishproj.estimators.core import (
    About,
    Axis,
    Chart,
    Column,
    Confidence,
    Example,
    Findings,
    Layer,
    Option,
    Quantity,
    Result,
    Rows,
    Table,
    method,
)
from fishproj.estimators.core.reading import refuse_repeats
from fishproj.estimators.core.reporting import add_mean, add_nulls

ABOUT = About(
    question="How plump are the fish?",
    use_when="Fish were measured and weighed. Compare Fulton's K only among fish of like length; relative "
    "weight allows for length, but needs the species' standard equation.",
    quantities=(
        Quantity("fulton_k", "Fulton's K"),
        Quantity("relative_weight", "Relative weight", "% of standard"),
    ),
    assumptions=(
        "The lengths are of the kind that the standard equation is for. Published ones are for total length, "
        "and fork lengths make fish look plumper than they are.",
        "Fulton's K supposes that weight goes as the cube of length.",
    ),
    formulas=(
        "K = 100,000·weight/length³, in g and mm.",
        "Relative weight = 100·weight/10^(a + b·log₁₀ length).",
        "Means have the standard error SD/√n and a t interval.",
    ),
    citations=("Ricker (1975)", "Wege and Anderson (1978)"),
    checked_against="FSA 0.10.0 for relative weight, and an independent calculation for Fulton's K.",
    example=Example(
        {
            "fish": {
                "fish": [1, 2, 3, 4],
                "length_mm": [140, 171, 204, 236],
                "weight_g": [30.1, 57.2, 92.8, 150.5],
            }
        }
    ),
)

FISH = Rows(
    "One row for each fish.",
    Column("fish", "text", "Its name or number. A fish without one counts only in the means.", optional=True),
    LENGTH,
    Column("weight_g", "number", "Its weight; empty if it was not weighed.", blank="keep", above=0),
)


@method(ABOUT)
def condition(
    fish: Annotated[Table, FISH],
    *,
    standard_intercept: Annotated[
        float | None, Option("a of the standard weight equation, for g and mm.", minimum=-20, maximum=20)
    ] = None,
    standard_slope: Annotated[float | None, Option("b of that equation.", above=0, maximum=10)] = None,
    standard_min_length_mm: Annotated[
        float, Option("The shortest fish that the equation is for.", "Its least length (mm)", minimum=0)
    ] = 0,
    confidence: Confidence = 0.95,
) -> Result:
    """Give each fish's condition, and the mean."""
    if (standard_intercept is None) != (standard_slope is None):
        raise InputError("Relative weight needs both standard-intercept and standard-slope.")
    named = fish.take(row for row, name in enumerate(fish.text("fish")) if name)
    refuse_repeats(named, "fish")
    found, lengths, weights = Findings(), fish.numbers("length_mm"), fish.numbers("weight_g")
    indices = {"fulton_k": 1e5 * weights / lengths**3}
    if standard_intercept is not None and standard_slope is not None:
        short = lengths < standard_min_length_mm
        standard = 10 ** (standard_intercept + standard_slope * np.log10(lengths))
        indices["relative_weight"] = np.where(short, np.nan, 100 * weights / standard)
        if short.any():
            message = (
                f"No relative weight for {short.sum():,} fish under {standard_min_length_mm:g} mm, where "
                "the standard starts."
            )
            found.warn("below-standard-length", {}, message)
    if unweighed := np.isnan(weights).sum():
        found.warn(
            "no-weight",
            {},
            f"No condition for {unweighed:,} fish without a weight. The means leave them out.",
        )
    for quantity in ABOUT.quantities[: len(indices)]:
        values = indices[quantity.name]
        known = ~np.isnan(values)
        if known.any():
            add_mean(found, quantity.name, {}, values[known], confidence)
            mean = Layer(
                "line", "Mean", [lengths[known].min(), lengths[known].max()], [values[known].mean()] * 2
            )
            layers = scatter("Fish", lengths[known], values[known]), mean
            found.draw(Chart(f"{quantity.label} by length", LENGTH_AXIS, Axis(quantity.label), layers))
        else:
            add_nulls(
                found, {}, [quantity.name], "insufficient-data", f"{quantity.label} is known for no fish."
            )
        for name, value, is_known in zip(fish.text("fish"), values, known, strict=True):
            if name:
                found.add(quantity.name, {"fish": name}, value if is_known else None)
    return found.result()
