"""Outside figures with one row a year, such as run sizes and smolt counts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from apps.analyses.selection import Selection
from apps.datasets.models import Dataset
from fishproj.errors import InputError
from fishproj.estimators import Table
from fishproj.estimators.core import Column, Findings
from fishproj.estimators.core.reading import usable_rows
from fishproj.estimators.core.wording import listed

# The names that each column may have, the preferred first.
RETURN_YEAR, MIGRATION_YEAR = ("return_year", "year"), ("migration_year", "year")
ADULTS, SMOLTS = ("adults", "run_size", "run", "escapement"), ("smolts",)


class YearlyFigure(NamedTuple):
    value: float
    se: float | None


def column_among(table: Table, names: Sequence[str]) -> str:
    if found := next((name for name in names if name in table), ""):
        return found
    wanted = " or ".join(f'"{name}"' for name in names)
    raise InputError(
        f"there is no column {wanted}. The columns are: {', '.join(table.names)}.", source=table.source
    )


def read_yearly(
    selection: Selection, dataset: Dataset, years: Sequence[str], values: Sequence[str]
) -> dict[int, YearlyFigure]:
    """A year whose figure is empty is not known; 0 is a figure."""
    table = Table(selection.table_of(dataset), source=dataset.name)
    year, value = column_among(table, years), column_among(table, values)
    # A plain "se" is of the only figure in the table; beside several, it could be of any.
    figures = sum(name in table for name in (*ADULTS, *SMOLTS, "females", "redds"))
    se = "se" if f"{value}_se" not in table and figures < 2 else f"{value}_se"
    if len(alike := [name for name in values if name in table]) > 1:
        message = f'"{dataset}" has the columns {" and ".join(alike)}. Only {value} is used.'
        selection.note("column-chosen", message)
    if se != "se" and se not in table and "se" in table:
        message = (
            f'The column se of "{dataset}" could be of any of its figures, and is not used. Name it {se}.'
        )
        selection.note("column-chosen", message)
    usable_rows(
        table,
        Findings(),
        Column(year, "count", "", blank="refuse", maximum=9999),
        Column(value, "number", "", blank="keep", minimum=0),
        Column(se, "number", "", optional=True, minimum=0),
    )
    found: dict[int, YearlyFigure] = {}
    named, numbers = table.integers(year).tolist(), table.numbers(value)
    for row, error in enumerate(table.numbers(se).tolist()):
        if named.index(named[row]) < row:
            table.refuse(row, year, "this year is given twice.")
        if not np.isnan(numbers[row]):
            found[named[row]] = YearlyFigure(float(numbers[row]), None if np.isnan(error) else error)
    if empty := sorted(set(named) - found.keys()):
        selection.note("empty-years", f'"{dataset}" has no figure for {listed(empty)}: missing, not zero.')
    return dict(sorted(found.items()))
