"""What the estimates of spawners and of their make-up share."""

from typing import Annotated

import numpy as np

from fishproj.estimators.core import Column, Findings, Floats, Group, Option, Quantity, Table
from fishproj.estimators.core.likelihood import log_interval
from fishproj.estimators.core.wording import listed

ESCAPEMENT = Quantity("escapement", "Spawners", "fish")
FEW_CARCASSES = 20
LIKE_CARCASSES = Column(
    "count", "count", "How many carcasses the row stands for; 1 without the column.", optional=True
)

ObserverEfficiency = Annotated[
    float, Option("The share of those present that a survey sees.", minimum=1e-6, maximum=1)
]
ObserverEfficiencySe = Annotated[
    float | None, Option("Its standard error.", "Standard error of observer efficiency", minimum=0, maximum=1)
]

_WIDEST_RATIO = 10


def row_counts(table: Table, found: Findings) -> Floats:
    """How many carcasses each row stands for. A row with an empty count is left out."""
    if "count" not in table:
        return np.ones(len(table))
    counts = table.numbers("count")
    if blank := [table.row_numbers[row] for row in np.flatnonzero(np.isnan(counts)).tolist()]:
        rows = f"row{'s' * (len(blank) > 1)} {listed(blank)}"
        found.warn("rows-dropped", {}, f"Left out for want of a count: {rows}. Fill it in to use them.")
    return np.nan_to_num(counts)


def add_positive(
    found: Findings, quantity: str, group: Group, value: float, se: float | None, confidence: float
) -> None:
    """Add a figure with Wald bounds on the log scale, where it has an error and is above 0."""
    if se is None or not value > 0:
        found.add(quantity, group, value, se)
    else:
        found.add(quantity, group, value, se, *log_interval(value, se, confidence))


def warn_if_too_wide(found: Findings, advice: str) -> None:
    """Judge the interval of the estimate that was added last."""
    estimate = found.estimates[-1]
    if estimate.se is None or estimate.lower is None:
        return
    if estimate.upper is None or estimate.upper > _WIDEST_RATIO * estimate.lower:
        message = f"The upper bound is over ten times the lower, so the figure says little. {advice}"
        found.warn("uninformative-interval", estimate.group, message)
