"""Steps that methods share in reading their tables and options."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.core import cells
from fishproj.estimators.core.columns import Column, Rows
from fishproj.estimators.core.options import Option, OptionSpec
from fishproj.estimators.core.result import Findings
from fishproj.estimators.core.table import Floats, Table, column_key


def usable_rows(table: Table, found: Findings, *columns: Column) -> Table:
    """The rows that pass the checks of columns which depend on an option, and so could not be declared."""
    return Rows("", *columns).conform(table, found)


def refuse_repeats(table: Table, *columns: str, advice: str = "") -> None:
    """Refuse a table in which two rows have the same values in these columns."""
    for first, *repeats in table.groups(*columns).values():
        if repeats:
            repeated = " and ".join(column.replace("_", " ") for column in columns)
            problem = f"row {table.row_numbers[first]} has the same {repeated}. {advice}"
            table.refuse(repeats[0], columns[-1], problem.rstrip())


def row_counts(table: Table, found: Findings) -> Floats:
    """How many fish each row stands for: 1 without the column `count`, and none where it is empty."""
    if "count" not in table:
        return np.ones(len(table))
    counts = table.numbers("count")
    if len(blank := np.flatnonzero(np.isnan(counts))):
        message = f"Left out for want of a count: {table.name_rows(blank)}. Fill it in to use them."
        found.warn("rows-dropped", {}, message)
    return np.nan_to_num(counts)


def sorted_if_numbered(names: Iterable[str]) -> list[str]:
    """Each name once: by number if all are whole numbers, and otherwise as they come."""
    distinct = list(dict.fromkeys(names))
    numbered = all(name.isascii() and name.isdigit() and len(name) < 10 for name in distinct)
    return sorted(distinct, key=int) if numbered else distinct


def points_at(
    at: Mapping[str, Sequence[str]] | None,
    column: str,
    *,
    minimum: float | None = None,
    above: float | None = None,
) -> dict[str, float]:
    """The numbers that the option `at` gives for its one column, by their text as it was typed."""
    number = OptionSpec("at", float, Option("", minimum=minimum, above=above), None, required=True)
    points: dict[str, float] = {}
    for name, texts in (at or {}).items():
        if column_key(name) != column_key(column):
            raise InputError(f'Option at: "{name}" cannot be predicted at. Write it as {column}=10,20.')
        points |= {text: number.clean(text) for text in texts}
    return points


def read_tags(table: Table) -> list[str]:
    """The column `tag`, empty where a fish has none. R writes that as NA, which is nobody's code."""
    return ["" if tag.casefold() in cells.MISSING_NUMBERS else tag for tag in table.text("tag")]
