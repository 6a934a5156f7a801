"""Rows of cells become a sheet: the header is found, and what is not data is set aside."""

import re
import unicodedata
from array import array
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice, zip_longest

from fishproj.errors import InputError
from fishproj.tables import limits
from fishproj.tables.sheet import DroppedRow, FaultyRow, Note, Sheet, squash
from fishproj.tables.totals import drop_totals

KnownName = Callable[[str], bool]
NumberedRow = tuple[int, list[str]]

_ROWS_SEARCHED = 60
_ROWS_AT_ONCE = 250
_TEXTS_SHARED = 200_000
# Unseen marks go, and the full-width letters and digits of East Asian keyboards become plain ones.
_PLAIN = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff")) | {
    code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)
}
_CONTROLS = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f]")
# Nothing, a line drawn across the table, or the fence round a table that was copied from a chat.
_EMPTY = re.compile(r"[-\s]*|[-=_*+|:\s]{3,}|```\w*\s*")
_UNIT = re.compile(
    r"[(\[]?(units?|[mck]?m|m[2²]|sq "
    r"?(m|ft)|ft[2²]?|in(ch(es)?)?|mi|ha|k?g|oz|lbs?|s|secs?|min|h|hrs?|°?[cf]|deg ?[cf]|v|hz|%"
    r"|[µμu]s/cm|m[3³]?/s|cfs"
    r"|n|no\.?|#|count|fish|text|[dmy]+[-/.][dmy]+[-/.][dmy]+|hh:mm(:ss)?)[)\]]?|-",
    re.IGNORECASE,
)
_FIGURE = re.compile(r"[\d\s.,:/+-]+")


def clean(cell: str) -> str:
    if cell.isalnum() and cell.isascii():
        return cell
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_PLAIN))
    return " ".join((cell if cell.isprintable() else _CONTROLS.sub("", cell)).split())


def tidy(rows: Iterable[list[str]], source: str, delimiter: str, known: KnownName) -> Sheet | None:
    """The table in these rows, or None if all are empty. `known` says which names a header may hold."""
    faults: dict[int, str] = {}
    filled = _filled(rows, source, faults)
    comments: list[str] = []
    top: list[NumberedRow] = []
    for number, row in filled:
        limits.check(len(row), limits.MOST_COLUMNS, "columns", source)
        if not top and _is_comment(row, known):
            comments.append(clean((delimiter or " ").join(row)))
        elif any(cells := [clean(cell) for cell in row]):
            top.append((number, cells))
        if len(top) == _ROWS_SEARCHED:
            break
    if not top:
        return None
    at = _header_index([row for _, row in top], known)
    header_row, header = top[at]
    titles = [" ".join(filter(None, row)) for _, row in top[:at]]
    sheet = Sheet(source, {}, [], delimiter, preamble=comments + titles, faults=faults)
    if faults and (first := min(faults)) <= header_row:
        raise InputError(faults[first], source=source, row=first)
    above_data = top[at + 1 : at + 2]
    if titles:
        sheet.notes.append(Note("title-rows", "This is the header; the rows above are titles.", header_row))
    if at and _is_upper_header([row for _, row in top[at - 1 : at + 1]], top[at][0] - top[at - 1][0], known):
        header = _joined(top[at - 1][1], header, known)
    if len(top) > at + 2 and _is_units_row(top[at + 1][1], top[at + 2][1]):
        units = [unit.strip("()[]-") for unit in top[at + 1][1]] + [""] * len(header)
        header = [
            f"{name} ({unit})" if name and _is_measure(unit) and not _ends_in(name, unit) else name
            for name, unit in zip(header, units, strict=False)
        ]
        sheet.notes.append(Note("units-row", "A row of units: read as part of the header.", top[at + 1][0]))
        at += 1
    _name_columns(sheet, header, _fill(sheet, len(header), chain(top[at + 1 :], filled)), header_row)
    for number, cells in above_data if top[at][0] != header_row else ():
        sheet.dropped[number] = DroppedRow("A row of units", cells)
    _drop_repeated_headers(sheet, header)
    _drop_footnotes(sheet)
    drop_totals(sheet)
    return sheet


def _filled(rows: Iterable[list[str]], source: str, faults: dict[int, str]) -> Iterator[NumberedRow]:
    remaining = iter(rows)
    for number, row in enumerate(islice(remaining, limits.MOST_ROWS), 1):
        if type(row) is FaultyRow:
            faults[number] = row.problem
        # The first test passes nearly every row, and is much the quicker.
        if (row and row[0][:1].isalnum()) or not _EMPTY.fullmatch("".join(row)):
            yield number, row
    limits.check(limits.MOST_ROWS + (next(remaining, None) is not None), limits.MOST_ROWS, "rows", source)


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
    above_is_data |= sum(width >= usual_width for width in widths[wide:best]) > 3
    if hits[best] and best + 1 < len(rows) and _continues_header(rows[best], rows[best + 1 :]):
        return best + 1
    return best if hits[best] >= min(2, usual_width) and not above_is_data else wide


def _continues_header(header: list[str], below: list[list[str]]) -> bool:
    """The next row has names under the header's gaps and gaps under its first name, as merged cells leave."""
    row = below[0]
    fills_gaps = any(cell and not name for name, cell in zip(header, row, strict=False))
    return fills_gaps and bool(header[0]) and not row[0] and len(below) > 1 and bool(below[1][0])


def _is_upper_header(rows: list[list[str]], gap: int, known: KnownName) -> bool:
    """A row that heads groups of columns, such as a pass over its fry and parr."""
    upper, lower = rows
    names = [name.casefold() for name in lower if name]
    covers_blanks = any(
        above and not below and known(above) for above, below in zip(upper, lower, strict=False)
    )
    return gap == 1 and sum(map(bool, upper)) > 1 and (covers_blanks or len(set(names)) < len(names))


def _joined(upper: list[str], lower: list[str], known: KnownName) -> list[str]:
    header, group = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        group = above or group
        stands_alone = known(below) and lower.count(below) == 1
        header.append(below if stands_alone else f"{group} {below}".strip() if below else above)
        group = group if below else ""
    return header


def _is_units_row(row: list[str], next_row: list[str]) -> bool:
    over_figures = any(
        cell and _FIGURE.fullmatch(below) for cell, below in zip(row, next_row, strict=False) if cell != "-"
    )
    return over_figures and all(_UNIT.fullmatch(cell) for cell in row if cell)


def _ends_in(name: str, unit: str) -> bool:
    return bool(re.search(rf"[\W_]{re.escape(unit)}\W*$", name, re.IGNORECASE))


def _is_measure(unit: str) -> bool:
    return (
        unit.casefold() not in ("", "unit", "units", "n", "no", "no.", "#", "count", "fish", "text")
        and "h:m" not in unit
    )


def _fill(sheet: Sheet, width: int, rows: Iterator[NumberedRow]) -> list[list[str]]:
    """Turn rows into columns. Equal cells share one string, which is what lets a million rows fit."""
    columns: list[list[str]] = [[] for _ in range(width)]
    cleaned: list[dict[str, str]] = [{} for _ in range(width)]
    numbers = sheet.row_numbers = array("I")
    short: list[int] = []
    while batch := list(islice(rows, _ROWS_AT_ONCE)):
        for number, row in batch:
            if len(row) != width:
                if "".join(row[width:]).strip():
                    problem = (
                        f"there are {len(row)} cells, and the header has {width}. "
                        "Name every column, and put quotation marks round a cell that holds the separator."
                    )
                    sheet.faults.setdefault(number, problem)
                    row[width - 1] = (sheet.delimiter or " ").join(row[width - 1 :])
                if 1 < len(row) < width:
                    short.append(number)
                row[:] = (row + [""] * width)[:width]
        numbers.extend([number for number, _ in batch])
        limits.check(len(numbers) * width, limits.MOST_CELLS, "cells", sheet.source)
        for column, seen, cells in zip(
            columns, cleaned, zip(*[r for _, r in batch], strict=True), strict=True
        ):
            if len(seen) > _TEXTS_SHARED:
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
        name = "".join(filter(str.isprintable, name))[:300]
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
            sheet.faults |= dict.fromkeys(sheet.row_numbers[index:], problem)
            break
    for index in sorted(repeats)[:1]:
        sheet.notes.append(Note("repeated-header", "The header again: left out.", sheet.row_numbers[index]))
    sheet.drop(repeats, "The header again")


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
    sheet.drop(notes, "A remark under the table")
