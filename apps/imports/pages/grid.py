"""A screenful of a file's own rows, marked with what the preview says of them."""

from bisect import bisect_left
from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import urlencode

from apps.imports.reading.account import WAITING
from apps.imports.rereading import reasons_by_row
from fishproj.tables.sheet import Sheet

ROWS_A_PAGE = 25


class Cell(NamedTuple):
    text: str
    marks: str
    remark: str
    query: str


class Row(NamedTuple):
    number: int
    cells: list[Cell]
    # Why it is not stored.
    reason: str
    is_kept: bool


class Chosen(NamedTuple):
    row: int
    column: str
    was: str
    text: str
    remark: str
    times: int


class Grid:
    def __init__(
        self,
        sheet: Sheet,
        table: Mapping[str, Any],
        problems: list[dict[str, Any]],
        first: int,
        chosen: tuple[int, str],
    ) -> None:
        numbers, account = sheet.row_numbers, table.get("account", {})
        last = max(len(sheet) - ROWS_A_PAGE, 0)
        start = min(bisect_left(numbers, first), last)
        # The numbers of the rows at which other pages begin.
        self.earlier = numbers[max(start - ROWS_A_PAGE, 0)] if start else None
        self.later = numbers[start + ROWS_A_PAGE] if start < last else None
        self.last = numbers[last] if numbers else None
        self.chosen: Chosen | None = None
        self._sheet, self._wanted = sheet, chosen
        self._corrections = {
            (one["row"], one["column"], one["was"]): one["now"] for one in account.get("corrections", ())
        }
        self._problems = {
            (one["row"], one["column"]): one
            for one in reversed(problems)
            if one["file"] == table["file"] and one["level"] != "note"
        }
        reasons = reasons_by_row(table) if table["kind"] != "skip" else {}
        reversible = {group["reason"] for group in account.get("set_aside", ()) if group["can_keep"]}
        self.rows = []
        for index in range(start, min(start + ROWS_A_PAGE, len(sheet))):
            reason = reasons.get(numbers[index], "")
            cells = [self._cell(index, column) for column in table["columns"]]
            self.rows.append(
                Row(numbers[index], cells, "" if reason == WAITING else reason, reason not in reversible)
            )

    def _cell(self, index: int, column: Mapping[str, Any]) -> Cell:
        row, name = self._sheet.row_numbers[index], column["name"]
        cells = self._sheet.columns.get(name)
        was = cells[index] if cells else ""
        text = self._corrections.get((row, name, was), was)
        text = self._corrections.get((None, name, text), text)
        problem = self._problems.get((row, name), {})
        remark = problem.get("message") or (f"The file has “{was}”." if text != was else "")
        marks = [
            problem.get("level")
            or ("corrected" if text != was else "unread" if column.get("set_aside") else "")
        ]
        if cells and (row, name) == self._wanted:
            self.chosen = Chosen(row, name, was, text, remark, cells.count(was))
            marks.append("chosen")
        return Cell(text, " ".join(marks).strip(), remark, urlencode({"row": row, "column": name}))
