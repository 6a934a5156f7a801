"""A tidy table that remembers where its rows came from, so that errors can name them."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, datetime
from functools import cache, lru_cache
from typing import Any, NoReturn, TypeVar

import numpy as np
from numpy.typing import NDArray

from fishproj.errors import InputError
from fishproj.estimators.core import cells
from fishproj.estimators.core.wording import listed

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
T = TypeVar("T")


@lru_cache(maxsize=1024)
def column_key(name: str) -> str:
    """Column names match whatever their case, and with spaces or hyphens for underscores."""
    return re.sub(r"[\s_-]+", "_", name.strip().casefold())


class Table:
    """Named columns of equal length. Cells are kept as given, and converted when a column is read.

    `row_numbers` are the rows' numbers in `source`; by default they count from 1.
    """

    def __init__(
        self,
        columns: Mapping[str, Iterable[Any]],
        *,
        source: str = "",
        row_numbers: Sequence[int] | None = None,
    ) -> None:
        if any(isinstance(columns[name], str) or not isinstance(columns[name], Iterable) for name in columns):
            raise InputError("each column must be a list of cells.", source=source)
        self.source = source
        self.names = tuple(str(name) for name in columns)
        self._cells = {column_key(str(name)): list(columns[name]) for name in columns}
        self._numbers: dict[str, Floats] = {}
        lengths = {len(column) for column in self._cells.values()}
        if len(self._cells) < len(self.names):
            raise InputError("two columns have the same name.", source=source)
        if len(lengths) > 1:
            raise InputError("the columns are not all of one length.", source=source)
        self.row_numbers = range(1, max(lengths, default=0) + 1) if row_numbers is None else row_numbers

    @classmethod
    def from_rows(cls, rows: Iterable[Mapping[str, Any]], *, source: str = "") -> "Table":
        listed = list(rows)
        names = dict.fromkeys(name for row in listed for name in row)
        return cls({name: [row.get(name) for row in listed] for name in names}, source=source)

    @classmethod
    def of(cls, data: Any) -> "Table":
        """A table from a table, a mapping of columns, a data frame or a list of rows."""
        if isinstance(data, Table):
            return data
        if isinstance(data, Mapping):
            return cls(data)
        if hasattr(data, "columns"):
            return cls({name: _without_markers(data[name]) for name in data.columns})
        if isinstance(data, Sequence) and all(isinstance(row, Mapping) for row in data):
            return cls.from_rows(data)
        raise InputError("A table is a mapping of columns, a list of rows or a data frame.")

    def __len__(self) -> int:
        return len(self.row_numbers)

    def __contains__(self, name: str) -> bool:
        return column_key(name) in self._cells

    def __repr__(self) -> str:
        return f"<Table of {len(self)} rows: {', '.join(self.names)}>"

    def columns(self) -> dict[str, list[Any]]:
        return dict(zip(self.names, self._cells.values(), strict=True))

    def require(self, *names: str) -> None:
        """Refuse the table unless it has these columns."""
        if missing := [name for name in names if name not in self]:
            wanted = " or ".join(f'"{name}"' for name in missing)
            raise InputError(
                f"there is no column {wanted}. The columns are: {', '.join(self.names) or 'none'}.",
                source=self.source,
            )

    def refuse(self, index: int, column: str, problem: str) -> NoReturn:
        """Refuse the table because of one cell."""
        value = cells.as_text(self._column(column)[index])
        row = self.row_numbers[index]
        raise InputError(problem, source=self.source, row=row, column=column, value=value or None)

    def refuse_where(self, bad: NDArray[np.bool_], column: str, problem: str) -> None:
        if bad.any():
            self.refuse(int(bad.argmax()), column, problem)

    def name_rows(self, indices: Iterable[int]) -> str:
        """These rows for a message, as in "row 5" or "rows 5, 9"."""
        numbers = [self.row_numbers[int(index)] for index in indices]
        return f"row{'s' * (len(numbers) > 1)} {listed(numbers)}"

    def text(self, name: str) -> list[str]:
        """A column as text. Here and below, an absent column reads as all missing."""
        return list(map(cells.as_text, self._column(name))) if name in self else [""] * len(self)

    def numbers(self, name: str) -> Floats:
        """A column as numbers, with NaN where one is missing."""
        key = column_key(name)
        if key not in self._numbers:
            self._numbers[key] = np.array(self._convert(name, cells.as_number), dtype=np.float64)
        return self._numbers[key].copy()

    def integers(self, name: str) -> Integers:
        """A column of whole numbers, none of them missing."""
        numbers = self.numbers(name)
        self.refuse_where(numbers != np.round(numbers), name, "a whole number is needed here.")
        return numbers.astype(np.int64)

    def dates(self, name: str) -> list[date | None]:
        return self._convert(name, cells.as_date)

    def moments(self, name: str) -> list[datetime | None]:
        return self._convert(name, cells.as_moment)

    def take(self, indices: Iterable[int]) -> "Table":
        """These rows, in this order."""
        rows = [int(index) for index in indices]
        taken = Table(
            {name: [column[row] for row in rows] for name, column in self.columns().items()},
            source=self.source,
            row_numbers=[self.row_numbers[row] for row in rows],
        )
        taken._numbers = {key: numbers[rows] for key, numbers in self._numbers.items()}
        return taken

    def groups(self, *names: str) -> dict[tuple[str, ...], list[int]]:
        """The row indices for each combination of these columns' text, in order of appearance."""
        keys = zip(*map(self.text, names), strict=True) if names else [()] * len(self)
        found: dict[tuple[str, ...], list[int]] = {}
        for index, key in enumerate(keys):
            found.setdefault(key, []).append(index)
        return found

    def _column(self, name: str) -> list[Any]:
        return self._cells[column_key(name)] if name in self else [math.nan] * len(self)

    def _convert(self, name: str, convert: Callable[[Any], T]) -> list[T]:
        column = self._column(name)
        # Columns from files repeat a few texts many times over, so each is converted once.
        once = cache(convert) if set(map(type, column)) == {str} else convert
        converted: list[T] = []
        try:
            for cell in column:
                converted.append(once(cell))
        except ValueError as error:
            self.refuse(len(converted), name, str(error))
        return converted


def _without_markers(column: Any) -> Any:
    """A data frame's column with None for a missing cell, whose marker would read as the text "<NA>"."""
    if not hasattr(column, "isna"):
        return column
    return [None if missing else cell for cell, missing in zip(column, column.isna(), strict=True)]
