"""How a method declares its tables, and the checks that follow from that."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from fishproj.estimators.core.cells import LARGEST_NUMBER
from fishproj.estimators.core.result import Findings
from fishproj.estimators.core.table import Table


@dataclass(frozen=True)
class Column:
    """One column of an input table. A `count` is a whole number that is not negative.

    A row that lacks a value is left out with `rows-dropped` (`blank="drop"`), refused, or passed on
    to the method. An `optional` column may be absent, and its blanks are passed on.
    """

    name: str
    kind: Literal["text", "number", "integer", "count", "date", "moment"]
    help: str
    optional: bool = False
    blank: Literal["drop", "refuse", "keep"] = "drop"
    minimum: float | None = None
    above: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()

    def check(self, table: Table) -> NDArray[np.bool_]:
        """Refuse impossible values, and say which rows are blank."""
        if self.kind in ("date", "moment"):
            return np.array([moment is None for moment in table.moments(self.name)], dtype=bool)
        if self.kind == "text":
            return self._check_text(table)
        return self._check_numbers(table)

    def _check_text(self, table: Table) -> NDArray[np.bool_]:
        texts = table.text(self.name)
        if self.choices:
            unknown = np.array([text.casefold() not in ("", *self.choices) for text in texts], dtype=bool)
            table.refuse_where(unknown, self.name, f"this must be one of: {', '.join(self.choices)}.")
        return np.array([not text for text in texts], dtype=bool)

    def _check_numbers(self, table: Table) -> NDArray[np.bool_]:
        numbers = table.numbers(self.name)
        minimum = 0 if self.minimum is None and self.kind == "count" else self.minimum
        if minimum is not None:
            problem = "this cannot be negative." if minimum == 0 else f"this must be {minimum:g} or more."
            table.refuse_where(numbers < minimum, self.name, problem)
        if self.above is not None:
            table.refuse_where(numbers <= self.above, self.name, f"this must be above {self.above:g}.")
        if self.above == 0:
            # Such columns are divided by, and the quotient must stay far from overflow.
            table.refuse_where(numbers < 1 / LARGEST_NUMBER, self.name, "this number is too small.")
        if self.maximum is not None:
            table.refuse_where(
                numbers > self.maximum, self.name, f"this must be {self.maximum:,.15g} or less."
            )
        if self.kind != "number":
            table.refuse_where(numbers % 1 > 0, self.name, "this must be a whole number.")
        return np.isnan(numbers)


class Rows:
    """Declares a table: what one row is, and the columns that the method reads.

    A table that `follows_main` counts fish of the main table, so `by` must split it in the same way.
    """

    def __init__(self, help: str, *columns: Column, follows_main: bool = False) -> None:
        self.follows_main = follows_main
        self.help = help
        self.columns = columns

    def conform(self, table: Table, found: Findings) -> Table:
        """The table's usable rows. Impossible values are refused; dropped rows are noted in `found`."""
        table.require(*(column.name for column in self.columns if not column.optional))
        dropped = np.zeros(len(table), dtype=bool)
        for column in self.columns:
            if column.name not in table:
                continue
            blank = column.check(table)
            if column.optional or column.blank == "keep" or not blank.any():
                continue
            if column.blank == "refuse":
                table.refuse_where(blank, column.name, "a value is needed here.")
            found.warn("rows-dropped", {}, _dropped_message(table, blank, column.name))
            dropped |= blank
        return table.take(np.flatnonzero(~dropped)) if dropped.any() else table


def _dropped_message(table: Table, blank: NDArray[np.bool_], column: str) -> str:
    where = table.name_rows(np.flatnonzero(blank)) + (f" of {table.source}" if table.source else "")
    return f'Left out for want of a value in "{column}": {where}. Fill in what is missing to use them.'
