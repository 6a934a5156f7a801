"""Rows of cells become a sheet: the header is found, and what is not data is set aside."""

import re
import unicodedata
from array import array
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice

from fishproj.errors import InputError
from fishproj.tables import limits
from fishproj.tables.sheet import Note, Sheet, squash
from fishproj.tables.totals import drop_totals

KnownName = Callable[[str], bool]
NumberedRow = tuple[int, list[str]]

_ROWS_SEARCHED = 60
_CELLS_AT_ONCE = 200_000
_UNSEEN = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))
_FIGURE = re.compile(r"[\d\s.,:/+-]+")


def clean(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_UNSEEN))
    return " ".join(cell.split())


def tidy(rows: Iterable[list[str]], source: str, delimiter: str, known: KnownName) -> Sheet | None:
    """The table in these rows, or None if all are empty. `known` says which names a header may hold."""
    filled = _filled(rows, source)
    comments: list[str] = []
    top: list[NumberedRow] = []
    for number, row in filled:
        limits.check(len(row), limits.MOST_COLUMNS, "columns", source)
        if not top and _is_comment(row, known):
            comments.append(clean((delimiter or " ").join(row)))
        else:
            top.append((number, [clean(cell) for cell in row]))
        if len(top) == _ROWS_SEARCHED:
            break
    if not top:
        return None
    at = _header_index([row for _, row in top], known)
    header_row, header = top[at]
    titles = [" ".join(filter(None, row)) for _, row in top[:at]]
    sheet = Sheet(source, {}, [], delimiter, preamble=comments + titles)
    if titles:
        sheet.notes.append(Note("title-rows", "This is the header; the rows above are titles.", header_row))
    _name_columns(sheet, header, _fill(sheet, len(header), chain(top[at + 1 :], filled)), header_row)
    _drop_repeated_headers(sheet, header)
    _drop_footnotes(sheet)
    drop_totals(sheet)
    return sheet


def _filled(rows: Iterable[list[str]], source: str) -> Iterator[NumberedRow]:
    for number, row in enumerate(rows, 1):
        if number > limits.MOST_ROWS:
            limits.check(number, limits.MOST_ROWS, "rows", source)
        if "".join(row).strip():
            yield number, row


def _is_comment(row: list[str], known: KnownName) -> bool:
    names = sum(known(clean(cell)) for cell in row[1:])
    return row[0].startswith("#") and not names and (row[0] != "#" or not any(row[1:]))


def _header_index(rows: list[list[str]], known: KnownName) -> int:
    widths = [sum(map(bool, row)) for row in rows]
    hits = [len({cell for cell in row if cell and known(cell)}) for row in rows]
    usual_width = sorted(widths)[len(widths) * 3 // 4]
    wide = next(index for index, width in enumerate(widths) if width > 0.6 * usual_width)
    # The first row with nearly the most: a second table further down must not displace the first.
    best = next(index for index, count in enumerate(hits) if count >= 0.75 * max(hits))
    above_is_data = any(
        widths[index] >= widths[best] and any(_FIGURE.fullmatch(cell) for cell in rows[index])
        for index in range(wide + 1, best)
    )
    return best if hits[best] >= min(2, usual_width) and not above_is_data else wide


def _fill(sheet: Sheet, width: int, rows: Iterator[NumberedRow]) -> list[list[str]]:
    """Turn rows into columns. Equal cells share one string, which is what lets a million rows fit."""
    columns: list[list[str]] = [[] for _ in range(width)]
    cleaned: list[dict[str, str]] = [{} for _ in range(width)]
    numbers = sheet.row_numbers = array("I")
    short: list[int] = []
    while batch := list(islice(rows, _CELLS_AT_ONCE // width)):
        for number, row in batch:
            if len(row) != width:
                if "".join(row[width:]).strip():
                    problem = (
                        f"there are {len(row)} cells, and the header has {width}. "
                        "Name every column, and put quotation marks round a cell that holds the separator."
                    )
                    raise InputError(problem, source=sheet.source, row=number)
                if 1 < len(row) < width:
                    short.append(number)
                row[:] = (row + [""] * width)[:width]
        numbers.extend([number for number, _ in batch])
        limits.check(len(numbers) * width, limits.MOST_CELLS, "cells", sheet.source)
        for column, seen, cells in zip(
            columns, cleaned, zip(*[r for _, r in batch], strict=True), strict=True
        ):
            if len(seen) > _CELLS_AT_ONCE:
                seen.clear()
            seen.update({cell: clean(cell) for cell in set(cells).difference(seen)})
            column.extend(map(seen.__getitem__, cells))
    if short:
        more = f" So have {len(short) - 1:,} more rows." if len(short) > 1 else ""
        message = f"This row has fewer cells than the header; the last ones are taken as empty.{more}"
        sheet.notes.append(Note("short-row", message, short[0]))
    return columns


def _name_columns(sheet: Sheet, header: list[str], columns: list[list[str]], row: int) -> None:
    taken: set[str] = set()
    for place, (name, column) in enumerate(zip(header, columns, strict=True), 1):
        if not name and not any(column):
            continue
        unique = name or f"column {place}"
        if not name:
            sheet.notes.append(Note("unnamed-column", "This column has values but no name.", row, unique))
        while (key := re.sub(r"[\s_-]+", "_", unique.casefold())) in taken:
            unique = f"{unique} (column {place})"
        if name and unique != name:
            sheet.notes.append(Note("repeated-column", "Two columns have this name.", row, name))
        taken.add(key)
        sheet.columns[unique] = column


def _drop_repeated_headers(sheet: Sheet, header: list[str]) -> None:
    names = [squash(name) for name in header if name]
    name = next(name for name in header if name)
    spellings = {cell for cell in set(sheet.columns.get(name, ())) if cell.casefold() == name.casefold()}
    repeats = set()
    for index, cell in enumerate(sheet.columns[name] if spellings else ()):
        cells = [squash(cell) for cell in sheet.row(index) if cell] if cell in spellings else []
        if cells == names:
            repeats.add(index)
        elif len(names) > 1 and len(set(cells) & set(names)) > max(1, len(names) // 2):
            problem = "a second table starts here, with other columns. Put each table in a file of its own."
            raise InputError(problem, source=sheet.source, row=sheet.row_numbers[index])
    for index in sorted(repeats)[:1]:
        sheet.notes.append(Note("repeated-header", "The header again: left out.", sheet.row_numbers[index]))
    sheet.drop(repeats)


def _drop_footnotes(sheet: Sheet) -> None:
    """Remarks under the table: last rows that hold nothing but words in their first cell."""
    notes = set()
    for index in reversed(range(1, len(sheet)) if len(sheet.columns) > 1 else ()):
        first, *others = sheet.row(index)
        apart = sheet.row_numbers[index] > sheet.row_numbers[index - 1] + 1
        worded = first.startswith(("#", "*")) or ": " in first or first.count(" ") >= (1 if apart else 4)
        if any(others) or not worded:
            break
        notes.add(index)
    for index in sorted(notes)[:5]:
        sheet.notes.append(Note("footnote", "A remark under the table: left out.", sheet.row_numbers[index]))
    sheet.drop(notes)
