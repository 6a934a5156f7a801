"""Text formats that are not plain delimited tables: USGS RDB, fixed-width reader downloads, MARK input."""

import re
from collections.abc import Iterator
from itertools import pairwise

from fishproj.errors import InputError
from fishproj.tables import limits
from fishproj.tables.sheet import Sheet
from fishproj.tables.tidying import KnownName, clean, tidy

_RDB_WIDTHS = re.compile(r"\d*[sdn](\t\d*[sdn])+\s*", re.IGNORECASE)
_RULE = re.compile(r" *-{2,}( +-{2,})+\s*")
_MARK_RECORD = re.compile(r"[0-9A-Za-z.]{2,}(\s+[-+0-9.eE]+)+\s*")


def read_published(top: list[str], lines: Iterator[str], source: str, known: KnownName) -> list[Sheet] | None:
    """The file's tables if `top`, its first lines, shows one of these formats. `lines` are all of them."""
    rows = [line for line in top if line.strip() and not line.startswith("#")]
    if len(rows) > 1 and _RDB_WIDTHS.fullmatch(rows[1]):
        return _read_rdb(lines, source)
    if at := next((place for place, line in enumerate(top[:30]) if _RULE.fullmatch(line)), 0):
        return _read_fixed_width(lines, top[at], at, source, known)
    if _is_mark_input("".join(top), source):
        return [_read_mark(lines, source)]
    return None


def _read_rdb(lines: Iterator[str], source: str) -> list[Sheet]:
    """Each site has a header and a line of widths of its own. Comments are their `preamble`."""
    sheets: list[Sheet] = []
    comments: list[str] = []
    held: tuple[int, list[str]] | None = None
    shared: dict[str, str] = {}
    rows: list[int] = []

    def add(number: int, cells: list[str]) -> None:
        columns = sheets[-1].columns
        if any(cells[len(columns) :]):
            raise InputError(
                f"there are {len(cells)} cells, and the header has {len(columns)}.", source=source, row=number
            )
        rows.append(number)
        for column, cell in zip(columns.values(), cells + [""] * len(columns), strict=False):
            column.append(shared.setdefault(cell, cell))

    for number, line in enumerate(lines, 1):
        limits.check(number, limits.MOST_ROWS, "rows", source)
        if line.startswith("#"):
            comments.append(clean(line))
        elif held and _RDB_WIDTHS.fullmatch(line):
            limits.check(len(held[1]), limits.MOST_COLUMNS, "columns", source)
            limits.check(len(sheets) + 1, limits.MOST_TABLES, "tables", source)
            name = f"{source}, table {len(sheets) + 1}" if sheets else source
            rows = []
            sheets.append(
                Sheet(name, {column: [] for column in held[1]}, rows, "", comments, format="usgs-rdb")
            )
            held = None
        elif line.strip():
            if held and sheets:
                add(*held)
                limits.check(len(rows) * len(sheets[-1].columns), limits.MOST_CELLS, "cells", source)
            held = number, [clean(cell) for cell in line.rstrip().split("\t")]
    if held:
        add(*held)
    return sheets


def _read_fixed_width(lines: Iterator[str], rule: str, at: int, source: str, known: KnownName) -> list[Sheet]:
    """The row of dashes under the header gives the columns. Empty ones make splitting on spaces fail."""
    starts = [0, *[dashes.start() for dashes in re.finditer("-+", rule)][1:], None]
    titles: list[str] = []

    def rows() -> Iterator[list[str]]:
        for place, line in enumerate(lines):
            if place < at - 1:
                titles.append(clean(line))
            if place < at - 1 or _RULE.fullmatch(line):
                yield []
                continue
            line = line.replace("\xa0", " ")
            for start in starts[1:-1]:
                if start and len(line.rstrip()) > start and " " not in line[start - 1 : start + 1]:
                    problem = "this line does not keep to the columns that the row of dashes marks."
                    raise InputError(problem, source=source, row=place + 1)
            yield [line[start:end] for start, end in pairwise(starts)]

    if (sheet := tidy(rows(), source, "", known)) is None:
        return []
    sheet.preamble = list(filter(None, titles))
    sheet.format = "biomark" if "biomark" in " ".join(titles).casefold() else ""
    return [sheet]


def _is_mark_input(start: str, source: str) -> bool:
    if source.casefold().endswith(".inp"):
        return True
    records = " ".join(
        part.split("*/")[-1] if place else part for place, part in enumerate(start[:20_000].split("/*"))
    )
    first, semicolon, _ = records.strip().partition(";")
    return bool(semicolon and _MARK_RECORD.fullmatch(first[:2000]) and re.match(r"\w*[0-9.]", first))


def _mark_records(lines: Iterator[str], source: str) -> Iterator[tuple[int, str, list[str]]]:
    """Each record's line, its comment and its words. Comments and records may both span lines."""
    words: list[str] = []
    comment, first_line, comment_opened = "", 0, 0
    ended: list[tuple[int, str, list[str]]] = []
    for number, line in enumerate(lines, 1):
        limits.check(number, limits.MOST_ROWS, "rows", source)
        for piece in re.split(r"(/\*|\*/|;)", line):
            if comment_opened:
                comment_opened = 0 if piece == "*/" else comment_opened
                comment = comment if piece == "*/" else (comment + piece)[:500]
            elif piece == "/*":
                comment_opened, comment = number, ""
            elif piece == ";":
                ended += [(first_line, clean(comment), words)] * bool(words)
                words, comment = [], ""
            elif piece.strip():
                first_line = first_line if words else number
                words += piece.split()
                if len(words) > limits.MOST_COLUMNS:
                    raise InputError("a record does not end with a semicolon.", source=source, row=first_line)
        if not comment_opened and not words:
            # A comment after the semicolon is that record's; one on a line of its own is nobody's.
            if ended and comment and not ended[-1][1]:
                ended[-1] = ended[-1][0], clean(comment), ended[-1][2]
            comment = ""
        yield from ended
        ended.clear()
    if comment_opened:
        raise InputError("a comment opens with /* and is never closed.", source=source, row=comment_opened)
    if words:
        raise InputError("a record does not end with a semicolon.", source=source, row=first_line)


def _read_mark(lines: Iterator[str], source: str) -> Sheet:
    """The file does not say which numbers are groups and which are covariates, so they are numbered."""
    rows: list[int] = []
    sheet = Sheet(source, {"comment": [], "history": []}, rows, format="mark-inp")
    for number, comment, words in _mark_records(lines, source):
        if not _MARK_RECORD.fullmatch(" ".join(words)):
            problem = "a record is a history, then numbers, then a semicolon."
            raise InputError(problem, source=source, row=number, value=" ".join(words))
        if not rows:
            sheet.columns |= {f"number {place}": [] for place in range(1, len(words))}
        elif len(words) + 1 != len(sheet.columns) or len(words[0]) != len(sheet.columns["history"][0]):
            problem = (
                "this record differs from the first in its occasions or numbers. Is a semicolon missing?"
            )
            raise InputError(problem, source=source, row=number, value=" ".join(words))
        rows.append(number)
        limits.check(len(rows) * len(sheet.columns), limits.MOST_CELLS, "cells", source)
        for column, cell in zip(sheet.columns.values(), (comment, *words), strict=True):
            column.append(cell)
    if len(sheet.columns) == 3:
        sheet.columns["count"] = sheet.columns.pop("number 1")
    return sheet
