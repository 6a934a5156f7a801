"""Tables as one Excel workbook."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from itertools import chain, count, islice
from typing import IO, Any

import xlsxwriter

from apps.reports.exports.extent import Sheet

# Excel's limit, less the heading.
ROWS_IN_A_SHEET = 1_048_575
_ROWS_MEASURED = 200
_WIDEST = 45


def write_workbook(sheets: Mapping[str, Sheet], about: Sequence[str], file: IO[bytes]) -> None:
    """The last sheet explains every column, below the sentences of `about`."""
    with xlsxwriter.Workbook(file, {"constant_memory": True, "nan_inf_to_errors": True}) as book:
        writer = _Writer(book)
        for name, sheet in sheets.items():
            writer.add(name, list(sheet.columns), sheet.rows)
        meanings = [
            [name, column, meaning]
            for name, sheet in sheets.items()
            for column, meaning in sheet.columns.items()
        ]
        notes = [["All", "", sentence] for sentence in about]
        writer.add("Columns", ["sheet", "column", "meaning"], notes + meanings, widest=120)


class _Writer:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._heading = book.add_format({"bold": True, "bottom": 1})
        # The text format keeps a tag code as it is when someone edits its cell.
        self._text = book.add_format({"num_format": "@"})
        self._date = book.add_format({"num_format": "yyyy-mm-dd"})

    def add(
        self, name: str, columns: list[str], rows: Iterable[Sequence[Any]], widest: int = _WIDEST
    ) -> None:
        """Rows that one sheet cannot hold go on in "Name 2"."""
        remaining = iter(rows)
        for part in count(1):
            first = list(islice(remaining, min(_ROWS_MEASURED, ROWS_IN_A_SHEET)))
            if part > 1 and not first:
                return
            sheet = self._book.add_worksheet(name if part == 1 else f"{name} {part}")
            for place, column in enumerate(columns):
                width = max(len(column) + 4, *(_width(row[place]) for row in first), 0)
                sheet.set_column(place, place, min(width, widest))
            sheet.write_row(0, 0, columns, self._heading)
            line = 0
            for line, row in enumerate(islice(chain(first, remaining), ROWS_IN_A_SHEET), 1):
                for place, value in enumerate(row):
                    if value is not None and value != "":
                        self._write(sheet, line, place, value)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, line, len(columns) - 1)

    def _write(self, sheet: Any, line: int, place: int, value: Any) -> None:
        if isinstance(value, bool):
            sheet.write_boolean(line, place, value)
        elif isinstance(value, int | float):
            sheet.write_number(line, place, value)
        elif isinstance(value, date) and not isinstance(value, datetime) and value.year >= 1900:
            sheet.write_datetime(line, place, value, self._date)
        elif (text := str(value)).startswith("<r>"):
            # The library would take such text for its own markup.
            sheet.write_rich_string(line, place, text[0], text[1], text[2:], self._text)
        else:
            sheet.write_string(line, place, text, self._text)


def _width(value: Any) -> int:
    return 12 if isinstance(value, float) else len(str(value or "")) + 2
