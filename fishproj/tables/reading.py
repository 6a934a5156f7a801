"""A file becomes sheets of text, or a table for an estimator."""

import re
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import chain
from pathlib import Path

from fishproj.errors import InputError
from fishproj.estimators.core import Column, Rows, Table
from fishproj.estimators.core.table import column_key
from fishproj.tables import dates, declared, decoding, delimited, limits, numbers, occasions, vocabulary
from fishproj.tables.maps.geojson import read_geojson
from fishproj.tables.published import read_published
from fishproj.tables.sheet import Ambiguous, Note, Sheet, is_missing, squash
from fishproj.tables.tidying import KnownName, tidy
from fishproj.tables.units import Unit

# In a capture history, a and A may be two states.
_CASE_MATTERS = ("ch", "history", "capturehistory", "encounterhistory", "eh")
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SHAPEFILE_SIGNATURE = b"\x00\x00\x27\x0a"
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
        with _readable_twice(path, source) as copy:
            sheets = _read_file(copy, source, known, code_page)
    except OSError as error:
        raise InputError(f"the file cannot be read ({error.strerror or error}).", source=source) from None
    if not sheets:
        raise InputError("the file is empty.", source=source)
    for sheet in sheets:
        if sheet.faults and not with_faults:
            raise InputError(sheet.faults[row := min(sheet.faults)], source=sheet.source, row=row)
    return sheets


@contextmanager
def _readable_twice(path: Path, source: str) -> Iterator[Path]:
    """A pipe gives its bytes once, so they are kept in a file."""
    if path.is_file():
        yield path
        return
    with path.open("rb") as pipe, tempfile.TemporaryDirectory(prefix="fishproj-pipe-") as folder:
        with (copy := Path(folder, "table")).open("wb") as file:
            while block := pipe.read(1 << 20):
                limits.check(file.tell() + len(block), limits.MOST_BYTES, "bytes", source)
                file.write(block)
        yield copy


def _read_file(path: Path, source: str, known: KnownName, code_page: str) -> list[Sheet]:
    limits.check(path.stat().st_size, limits.MOST_BYTES, "bytes", source)
    with path.open("rb") as file:
        signature = file.read(4)
    if signature == _SHAPEFILE_SIGNATURE:
        problem = (
            "this is one part of a shapefile. Put its .shp, .dbf and .prj in one zip file, and give that."
        )
        raise InputError(problem, source=source)
    if signature not in _WORKBOOK_SIGNATURES:
        return _read_text(path, source, known, code_page)
    # Loaded late, as most runs of `fishproj estimate` need no archives or child processes.
    from fishproj.tables.maps.zipped import read_zipped_maps
    from fishproj.tables.workbooks import read_workbook

    maps = read_zipped_maps(path, source, code_page)
    return read_workbook(path, source, known) if maps is None else maps


def _read_text(path: Path, source: str, known: KnownName, code_page: str) -> list[Sheet]:
    unicode = decoding.unicode_encoding(path)
    encoding = unicode or code_page or decoding.USUAL_CODE_PAGE
    with path.open(encoding=encoding, errors="replace") as file:
        start = file.read(4000).lstrip("\ufeff \t\n")
    if start.startswith("<") and re.search(r"<(\w+:)?kml\b", start):
        from fishproj.tables.maps.kml import read_kml

        limits.check(path.stat().st_size, limits.MOST_MAP_BYTES, "bytes of KML", source)
        return read_kml(path.read_bytes(), source)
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
    keep: Iterable[str] = (),
) -> Table:
    """Read a file for an estimator. `rows` declares the columns that the caller is looking for.

    They are also found under the names and in the units that an import knows. Numbers come back with a
    decimal point and dates as year-month-day; all else stays as written. Columns named in `keep`, such as
    those to group by, keep their names. `notify` is told of anything that was left out or assumed.
    """
    rows, reserved = rows or Rows(""), set(map(squash, keep))
    known = partial(declared.is_declared_name, rows)
    sheets = read_sheets(Path(path), source=source, known=known)
    names = {squash(column.name) for column in rows.columns}
    sheet = max(
        sheets, key=lambda one: (len(names & set(map(squash, one.columns))), sum(map(known, one.columns)))
    )
    if len(sheets) > 1:
        notify(f"{sheet.source}: of the file's {len(sheets)} tables, only this one is read.")
    if sheet.format == "mark-inp" and "count" not in sheet.columns:
        problem = (
            "the file does not say which numbers after each history are groups and which are covariates. "
            "Import it, which asks, or save it as a table with the columns history and count."
        )
        raise InputError(problem, source=sheet.source, row=next(iter(sheet.row_numbers), None))
    if "history" in names:
        _prepare_histories(sheet)
    matches = declared.match_columns(sheet, rows, reserved)
    for note in sheet.notes:
        told = InputError(note.message, source=sheet.source, row=note.row, column=note.column)
        if note.code == "repeated-column" and (not names or note.column in matches):
            raise told
        notify(str(told))
    remarks = [match.remark for match in matches.values() if match.remark]
    for remark in (*remarks, *(declared.remarks_on_unread(sheet, rows, matches, reserved) if names else ())):
        notify(f"{sheet.source}: {remark}")
    keys = set(map(column_key, sheet.columns))
    columns = {}
    for name, cells in sheet.columns.items():
        match = matches.get(name)
        spellings = _plain_spellings(sheet, name, match.column if match else None)
        cells = list(map(spellings.get, cells, cells)) if spellings else cells
        is_renamed = match is not None and column_key(match.column.name) not in keys
        if not is_renamed or squash(name) in reserved - names:
            columns[name] = cells
        if match and is_renamed:
            keys.add(column_key(match.column.name))
            columns[match.column.name] = _converted(cells, match.unit) if match.unit else cells
    return Table(columns, source=sheet.source, row_numbers=sheet.row_numbers)


def _prepare_histories(sheet: Sheet) -> None:
    name = next((name for name in sheet.columns if vocabulary.HISTORY.rank(name) is not None), "")
    if not name and (found := occasions.occasion_columns(sheet, is_expected=True)):
        sheet.columns["history"] = occasions.join_occasions(sheet, found)
        sheet.columns = {name: cells for name, cells in sheet.columns.items() if name not in found}
        sheet.notes.append(Note("occasion-columns", f"The occasions are, in order: {', '.join(found)}."))
    elif name and occasions.may_be_live_dead(sheet.columns[name]):
        doubt = "the histories look like pairs of digits, for seen alive and found dead. "
        is_sure = occasions.is_surely_live_dead(sheet.columns[name])
        if is_sure and sheet.format == "mark-inp":
            problem = (
                f"{doubt}Dead recoveries are not read. Import the file, which can keep the live occasions."
            )
            raise InputError(problem, source=sheet.source)
        if is_sure or sheet.format == "mark-inp":
            sheet.notes.append(Note("live-dead", f"{doubt}Every digit is read as a live occasion."))


def _converted(cells: list[str], unit: Unit) -> list[str]:
    """What is no number stays, for the method to refuse."""
    metric = {}
    for text in set(cells):
        with suppress(ValueError):
            metric[text] = f"{unit.to_metric(float(text)):.12g}"
    return list(map(metric.get, cells, cells))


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
