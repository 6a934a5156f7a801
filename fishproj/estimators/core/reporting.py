"""Kinds of figure that many methods report."""

import math
from collections.abc import Iterable

import numpy as np

from fishproj.estimators.core import intervals
from fishproj.estimators.core.intervals import log_interval
from fishproj.estimators.core.result import Findings, Group
from fishproj.estimators.core.table import Floats

# An interval whose upper bound is more times its lower than this says too little to use.
WIDEST_RATIO = 10


def label(number: float) -> str:
    """A number as a group's text: "2", not "2.0"."""
    return f"{number + 0.0:.12g}"


def add_nulls(found: Findings, group: Group, quantities: Iterable[str], code: str, message: str) -> None:
    for quantity in quantities:
        found.add(quantity, group, None)
    found.warn(code, group, message)


def add_share(
    found: Findings,
    quantity: str,
    group: Group,
    count: float,
    total: float,
    confidence: float,
    scale: float = 1,
) -> None:
    """count/total with its Wilson interval. A scale of 100 gives per cent.

    With a total of 0 it is null, and the caller warns why.
    """
    if not total:
        found.add(quantity, group, None)
        return
    figures = count / total, intervals.binomial_se(count, total), *intervals.wilson(count, total, confidence)
    found.add(quantity, group, *(scale * figure for figure in figures))


def add_mean(
    found: Findings,
    quantity: str,
    group: Group,
    values: Floats,
    confidence: float,
    counts: Floats | None = None,
) -> None:
    """The mean with its t interval. Each value may stand for a count of like ones."""
    counts = np.ones(len(values)) if counts is None else counts
    size, mean = float(counts.sum()), float(np.average(values, weights=counts))
    if size < 2:
        found.add(quantity, group, mean)
        found.warn("no-standard-error", group, "A mean of one fish has no standard error.")
        return
    se = math.sqrt(counts @ np.square(values - mean) / (size - 1) / size)
    found.add(quantity, group, mean, se, *intervals.symmetric(mean, se, confidence, size - 1))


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
    if estimate.upper is None or estimate.upper > WIDEST_RATIO * estimate.lower:
        message = f"The upper bound is over ten times the lower, so the figure says little. {advice}"
        found.warn("uninformative-interval", estimate.group, message)
