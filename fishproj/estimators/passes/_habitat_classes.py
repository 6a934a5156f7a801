"""Size classes in a habitat survey, and their sum."""

import math
from collections.abc import Sequence
from dataclasses import replace

from fishproj.estimators.core import Table
from fishproj.estimators.core.table import column_key
from fishproj.estimators.passes._catches import ALL_SIZES
from fishproj.estimators.passes._habitat_totals import HabitatTotal, VarianceComponent
from fishproj.estimators.passes._totals import add_up


def split_classes(counts: Table, column: str) -> tuple[dict[str, Table], Table]:
    """The rows of each class, and one row for each dive or pass with the classes added up."""
    counts.require(column)
    classes = {name: counts.take(rows) for (name,), rows in counts.groups(column).items()}
    if ALL_SIZES in classes and len(classes) > 1:
        counts.refuse(
            counts.text(column).index(ALL_SIZES), column, "beside other classes, this counts fish twice."
        )
    efforts = list(counts.groups("survey", "habitat", "unit", "method", "pass").values())
    for rows in efforts:
        if len(rows) != len(classes):
            counts.refuse(rows[0], column, "this dive or pass needs one row for each class, with 0 for none.")
    numbers, first = counts.numbers("count"), counts.take(rows[0] for rows in efforts)
    columns = {column_key(name): cells for name, cells in first.columns().items()}
    columns["count"] = [float(numbers[rows].sum()) for rows in efforts]
    return classes, Table(columns, source=counts.source, row_numbers=first.row_numbers)


def sum_of_classes(classes: Sequence[HabitatTotal], together: HabitatTotal) -> HabitatTotal:
    """Residuals are added unit by unit before they are squared, which keeps the classes' covariance."""
    terms = [_sum_of_terms(parts) for parts in zip(*(total.terms for total in classes), strict=True)]
    within = sum(total.variance - sum(term.variance for term in total.terms) for total in classes)
    return replace(
        together,
        value=sum(total.value for total in classes),
        variance=sum(term.variance for term in terms) + max(within, 0),
        known=add_up(total.known for total in classes),
        terms=terms,
        obstacle=None,
    )


def _sum_of_terms(terms: Sequence[VarianceComponent]) -> VarianceComponent:
    scales = [math.sqrt(term.variance) / (math.hypot(*term.residuals.values()) or 1) for term in terms]
    residuals = add_up(
        {unit: scale * error for unit, error in term.residuals.items()}
        for term, scale in zip(terms, scales, strict=True)
    )
    return VarianceComponent(sum(error**2 for error in residuals.values()), residuals)
