"""Lines of text become rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice

from fishproj.errors import InputError
from fishproj.tables.sheet import FaultyRow

DELIMITERS = "\t;,|"
_LINES_SAMPLED = 120
_MOST_OPEN_QUOTES = 200


def split(lines: Iterator[str], source: str) -> tuple[str, Iterator[list[str]]]:
    """The delimiter, and a row for every row that a spreadsheet would show, empty ones too."""
    sample = list(islice(lines, _LINES_SAMPLED))
    if sample and (declared := re.fullmatch(r'"?sep=([^"\n])"?\s*', sample[0], re.IGNORECASE)):
        delimiter, sample[0] = declared[1], "\n"
    else:
        delimiter = _delimiter(sample)
    return delimiter, _rows(chain(sample, lines), delimiter, source)


def _delimiter(sample: list[str]) -> str:
    """The one that gives the most lines one width. A header outvotes a column of decimal commas."""
    lines = [line for line in sample if line.strip() and not line.startswith("# ")] or sample

    def agreement(delimiter: str) -> tuple[int, int]:
        try:
            widths = [len(row) for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True)]
        except csv.Error:
            return 0, 0
        split_rows = Counter(width for width in widths if width > 1)
        return split_rows.total() + max(split_rows.values(), default=0), -DELIMITERS.index(delimiter)

    best = max(DELIMITERS, key=agreement)
    if agreement(best)[0]:
        return best
    widths = {len(line.split()) for line in lines}
    return " " if len(lines) > 1 and len(widths) == 1 and min(widths) > 1 else ","


def _rows(lines: Iterator[str], delimiter: str, source: str) -> Iterator[list[str]]:
    if delimiter == " ":
        lines = (line.strip() for line in lines)
    # If this last line is not a row of its own, an open quotation mark has swallowed it and more.
    lines = chain(lines, ["\0"])
    problem = 'a quotation mark (") opens a cell and is not closed, so it takes in the rows below.'
    number, faulty, taken = 0, list[int](), list[str]()
    while len(faulty) < _MOST_OPEN_QUOTES:
        with suppress(csv.Error):
            for row in csv.reader(_noting(lines, taken), delimiter=delimiter, skipinitialspace=True):
                if row == ["\0"]:
                    return
                if len(taken) > 1 and any(_holds_rows(cell, row, delimiter) for cell in row):
                    break
                number += 1
                taken.clear()
                yield row
        number += 1
        faulty.append(number)
        if len(taken) < 2:
            break
        cells = FaultyRow(taken[0].rstrip("\r\n").split(delimiter))
        cells.problem, lines, taken = problem, chain(taken[1:], lines), []
        yield cells
    raise InputError(problem, source=source, row=faulty[0])


def _noting(lines: Iterator[str], taken: list[str]) -> Iterator[str]:
    for line in lines:
        taken.append(line)
        yield line


def _holds_rows(cell: str, row: list[str], delimiter: str) -> bool:
    later_lines = cell.split("\n")[1:]
    enough = max(len(row) - 1, 3)
    return cell.endswith("\0") or any(line.count(delimiter) >= enough for line in later_lines)
