"""Small steps that methods share in reading their input and reporting figures."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.core import cells, intervals
from fishproj.estimators.core.result import Findings, Group
from fishproj.estimators.core.table import Floats, Table, column_key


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
    """count/total with its Wilson interval. A scale of 100 gives per cent."""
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


def refuse_repeats(table: Table, *columns: str, problem: str) -> None:
    for rows in table.groups(*columns).values():
        if len(rows) > 1:
            table.refuse(rows[1], columns[-1], problem)


def points_at(at: Mapping[str, Sequence[str]] | None, column: str, *, zero: bool = False) -> dict[str, float]:
    """The positive values (or 0, if `zero`) of the option `at`, by their text as it was given."""
    points = {}
    for name, texts in (at or {}).items():
        if column_key(name) != column:
            raise InputError(f'Option at: "{name}" cannot be predicted at. Write it as {column}=10,20.')
        for text in texts:
            try:
                points[text] = cells.as_number(text)
            except ValueError as error:
                raise InputError(f'Option at, value "{text}": {error}') from None
            if not (points[text] > 0 or (zero and points[text] == 0)):
                raise InputError(
                    f'Option at, value "{text}": this must be {"0 or more" if zero else "above 0"}.'
                )
    return points
