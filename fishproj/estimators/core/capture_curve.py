"""The logistic curve of capture probability against fish length (Korman 2009), as tables carry it.

    p(L) = π / (1 + exp(−(L − ψ)/τ))

    π    `max_capture_probability`, the asymptote for large fish
    ψ    `length_50_mm`, the length at which p is half of π
    τ    `length_scale_mm`, how gradually p rises

Without ψ and τ the curve is level, at π. `capture-by-length` fits it, and `catch-expansion` divides by it.
"""

import numpy as np

from fishproj.estimators.core.columns import Column, Rows
from fishproj.estimators.core.reading import refuse_repeats
from fishproj.estimators.core.table import Floats, Table

PARAMETERS = ("max_capture_probability", "length_50_mm", "length_scale_mm")
# With the places of the two parameters that each is between.
CORRELATIONS = {
    "correlation_max_50": (0, 1),
    "correlation_max_scale": (0, 2),
    "correlation_50_scale": (1, 2),
}
RISE_COLUMNS = (
    Column("length_50_mm", "number", "The length at which the chance is half of its top.", optional=True),
    Column("length_scale_mm", "number", "How gradually it rises with length.", optional=True, minimum=0),
)
HABITATS = Rows(
    "One row for each habitat, with its capture curve. With no lengths in it, the curve is level.",
    Column("habitat", "text", "The habitat.", blank="refuse"),
    Column("shoreline_m", "number", "Its whole length; needed for totals.", optional=True, above=0),
    Column(
        PARAMETERS[0], "number", "The chance of catching a large fish.", blank="refuse", above=0, maximum=1
    ),
    *RISE_COLUMNS,
    *(
        Column(
            f"{name}_se", "number", "Its standard error, to carry into the totals.", optional=True, minimum=0
        )
        for name in PARAMETERS
    ),
    *(
        Column(name, "number", "The correlation of those two errors.", optional=True, minimum=-1, maximum=1)
        for name in CORRELATIONS
    ),
    Column("calibration", "text", "Habitats with the same name here share one curve's error.", optional=True),
)


def read_rise(habitats: Table) -> tuple[Floats, Floats]:
    """ψ and τ in each habitat's one row. Both are NaN where its curve is level."""
    refuse_repeats(habitats, "habitat")
    half, scale = habitats.numbers("length_50_mm"), habitats.numbers("length_scale_mm")
    for name, own, other in (("length_50_mm", half, scale), ("length_scale_mm", scale, half)):
        habitats.refuse_where(np.isnan(own) & ~np.isnan(other), name, "a curve needs this too.")
    return half, scale
