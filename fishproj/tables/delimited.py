"""Lines of text become rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

from fishproj.errors import InputError

DELIMITERS = "\t;,|"
_LINES_SAMPLED = 120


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
    reader = csv.reader(chain(lines, ["\0"]), delimiter=delimiter, skipinitialspace=True)
    number = lines_read = 0
    try:
        for number, row in enumerate(reader, 1):
            if row == ["\0"]:
                return
            if reader.line_num > lines_read + 1 and any(_holds_rows(cell, row, delimiter) for cell in row):
                number -= 1
                break
            lines_read = reader.line_num
            yield row
    except csv.Error:
        pass
    problem = 'a quotation mark (") opens a cell and is not closed, so it takes in the rows below.'
    raise InputError(problem, source=source, row=number + 1)


def _holds_rows(cell: str, row: list[str], delimiter: str) -> bool:
    later_lines = cell.split("\n")[1:]
    enough = max(len(row) - 1, 3)
    return cell.endswith("\0") or any(line.count(delimiter) >= enough for line in later_lines)
