"""A file becomes sheets of text, or a table for an estimator."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path

from fishproj.errors import InputError
from fishproj.estimators.core import Column, Rows, Table
from fishproj.estimators.core.table import column_key
from fishproj.tables import dates, decoding, delimited, limits, numbers
from fishproj.tables.geojson import read_geojson
from fishproj.tables.published import read_published
from fishproj.tables.sheet import Ambiguous, Note, Sheet, is_missing, squash
from fishproj.tables.tidying import KnownName, tidy

# In a capture history, a and A may be two states.
_CASE_MATTERS = ("ch", "history", "capturehistory")
# The names that other programs use. An unread "freq" would count each history as one fish.
_HISTORY_ALIASES = {"ch": "history", "capturehistory": "history", "freq": "count", "frequency": "count"}
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_LINES_TO_TELL_A_FORMAT = 60


def read_sheets(
    path: Path,
    *,
    source: str = "",
    known: KnownName = lambda _: False,
    code_page: str = "",
    with_faults: bool = False,
) -> list[Sheet]:
    """Every table in a file. `known` says which column names the caller expects, to find the header by.

    A row that cannot be split into the columns refuses the file, unless it is read `with_faults`.
    """
    source = source or path.name
    try:
        limits.check(path.stat().st_size, limits.MOST_BYTES, "bytes", source)
        with path.open("rb") as file:
            is_workbook = file.read(4) in _WORKBOOK_SIGNATURES
        if is_workbook:
            # Loaded late, as most runs of `fishproj estimate` need no archives or child processes.
            from fishproj.tables.workbooks import read_workbook

            sheets = read_workbook(path, source, known)
        else:
            sheets = _read_text(path, source, known, code_page)
    except OSError as error:
        raise InputError(f"the file cannot be read ({error.strerror}).", source=source) from None
    if not sheets:
        raise InputError("the file is empty.", source=source)
    for sheet in sheets:
        if sheet.faults and not with_faults:
            raise InputError(sheet.faults[row := min(sheet.faults)], source=sheet.source, row=row)
    return sheets


def _read_text(path: Path, source: str, known: KnownName, code_page: str) -> list[Sheet]:
    unicode = decoding.unicode_encoding(path)
    encoding = unicode or code_page or decoding.USUAL_CODE_PAGE
    with path.open(encoding=encoding, errors="replace") as file:
        start = file.read(200).lstrip("\ufeff \t\n")
    if re.match(r"<(\?xml|!doctype|html|table)", start, re.IGNORECASE):
        raise InputError("this is XML or a web page. Open it and save it as CSV or xlsx.", source=source)
    if re.match(r'{\s*"', start):
        limits.check(path.stat().st_size, limits.MOST_JSON_BYTES, "bytes of JSON", source)
        sheets = read_geojson(decoding.lines_of(path, encoding, source, limits.MOST_JSON_BYTES), source)
    else:
        sheets = _read_lines(decoding.lines_of(path, encoding, source), source, known)
    if sheets and not unicode:
        word = decoding.accented_word(path).decode(encoding, errors="replace")
        message = f'The file is not Unicode. Read as {decoding.CODE_PAGES[encoding]}, it has "{word}".'
        sheets[0].notes.append(Note("code-page", message))
    return sheets


def _read_lines(lines: Iterator[str], source: str, known: KnownName) -> list[Sheet]:
    top: list[str] = []
    rows_seen = 0
    for line in lines:
        top.append(line)
        rows_seen += not line.startswith("#")
        if rows_seen > _LINES_TO_TELL_A_FORMAT or len(top) > limits.MOST_ROWS:
            break
    if (sheets := read_published(top, chain(top, lines), source, known)) is not None:
        return sheets
    delimiter, rows = delimited.split(chain(top, lines), source)
    sheet = tidy(rows, source, delimiter, known)
    return [] if sheet is None else [sheet]


def read_table(
    path: str | Path,
    rows: Rows | None = None,
    *,
    source: str = "",
    notify: Callable[[str], object] = lambda _: None,
) -> Table:
    """Read a file for an estimator. `rows` declares the columns that the caller is looking for.

    Numbers come back with a decimal point and dates as year-month-day; all else stays as written.
    `notify` is told of anything that was left out or assumed.
    """
    path = Path(path)
    declared = {squash(column.name): column for column in rows.columns} if rows else {}
    if "history" in declared:
        declared |= {
            alias: declared[name]
            for alias, name in _HISTORY_ALIASES.items()
            if name in declared and alias not in declared
        }
    sheets = read_sheets(path, source=source, known=lambda name: squash(name) in declared)
    sheet = max(sheets, key=lambda one: len(declared.keys() & map(squash, one.columns)))
    if len(sheets) > 1:
        notify(f"{sheet.source}: of the file's {len(sheets)} tables, only this one is read.")
    if sheet.format == "mark-inp" and "count" not in sheet.columns:
        problem = (
            "the file does not say which numbers after each history are groups and which are covariates. "
            "Import it, which asks, or save it as a table with the columns history and count."
        )
        raise InputError(problem, source=sheet.source, row=next(iter(sheet.row_numbers), None))
    for note in sheet.notes:
        told = InputError(note.message, source=sheet.source, row=note.row, column=note.column)
        if note.code == "repeated-column" and (not declared or squash(note.column) in declared):
            raise told
        notify(str(told))
    keys = set(map(column_key, sheet.columns))
    columns = {}
    for name, cells in sheet.columns.items():
        column = declared.get(squash(name))
        spellings = _plain_spellings(sheet, name, column)
        if column and column_key(column.name) not in keys:
            keys.add(column_key(column.name))
            name = column.name
        columns[name] = list(map(spellings.get, cells, cells)) if spellings else cells
    return Table(columns, source=sheet.source, row_numbers=sheet.row_numbers)


def _plain_spellings(sheet: Sheet, name: str, column: Column | None) -> dict[str, str]:
    """What to put for those of a column's texts that an estimator would not read as they stand."""
    texts = dict.fromkeys(sheet.columns[name])
    kind = column.kind if column else ""
    if kind == "text":
        return _one_case(name, texts)
    if kind in ("date", "moment"):
        advice = "Write the dates as year-month-day, like 2024-08-31."
        return _blanks(texts) | _or_refuse(sheet, name, advice, lambda: _iso_dates(texts))
    if kind or numbers.is_numeric(texts):
        advice = "Write the numbers with no mark between thousands, or add a decimal place."
        plain = _or_refuse(sheet, name, advice, lambda: _plain_numbers(sheet, name, texts, kind))
        return (_blanks(texts) if kind else {}) | plain
    if "date" in name.casefold() and all(is_missing(text) or dates.readings(text) for text in texts):
        with suppress(Ambiguous):
            return _iso_dates(texts)
    return _one_case(name, texts)


def _or_refuse(sheet: Sheet, name: str, advice: str, read: Callable[[], dict[str, str]]) -> dict[str, str]:
    try:
        return read()
    except Ambiguous as doubt:
        row = sheet.row_numbers[sheet.columns[name].index(doubt.value)]
        problem = f"{doubt} {advice}"
        raise InputError(problem, source=sheet.source, row=row, column=name, value=doubt.value) from None


def _blanks(texts: dict[str, None]) -> dict[str, str]:
    return {text: "" for text in texts if text and is_missing(text)}


def _plain_numbers(sheet: Sheet, name: str, texts: dict[str, None], kind: str) -> dict[str, str]:
    marks = ", '’" + "." * (sheet.delimiter in (";", "\t"))
    joined = "".join(texts)
    if not any(mark in joined for mark in marks):
        return {}
    found = numbers.read_numbers(sheet, name, whole=kind in ("count", "integer"))
    return {
        text: repr(number).removesuffix(".0")
        for text, number in found.items()
        if not text.replace(".", "", 1).isdecimal() or float(text) != number
    }


def _iso_dates(texts: dict[str, None]) -> dict[str, str]:
    return {
        text: moment.isoformat().removesuffix("T00:00:00")
        for text, moment in dates.read_moments(texts).items()
    }


def _one_case(name: str, texts: dict[str, None]) -> dict[str, str]:
    """Labels that differ only in letter case are one label, spelt as it first appears."""
    if squash(name) in _CASE_MATTERS:
        return {}
    first: dict[str, str] = {}
    return {text: usual for text in texts if (usual := first.setdefault(text.casefold(), text)) != text}
