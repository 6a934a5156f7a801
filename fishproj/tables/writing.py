"""Writing CSV that is safe to open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

# Excel needs it to read the file as UTF-8.
BYTE_ORDER_MARK = "\ufeff"
_FORMULA_SIGNS = ("=", "+", "-", "@", "\t", "\r")
_NEGATIVE = re.compile(r"-[0-9]*\.?[0-9]+([eE][+-]?[0-9]+)?")
_ROWS_AT_ONCE = 1000


def csv_lines(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Iterator[str]:
    """The file in pieces, so that it can be streamed. A missing value is an empty cell."""
    yield BYTE_ORDER_MARK
    remaining = chain([header], rows)
    while batch := list(islice(remaining, _ROWS_AT_ONCE)):
        buffer = io.StringIO()
        csv.writer(buffer).writerows([_cell(value) for value in row] for row in batch)
        yield buffer.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        # A spreadsheet would run such text as a formula; the apostrophe keeps it text.
        is_formula = value.lstrip(" ").startswith(_FORMULA_SIGNS) and not _NEGATIVE.fullmatch(value)
        return f"'{value}" if is_formula else value
    if isinstance(value, bool):
        return "yes" if value else "no"
    return int(value) if isinstance(value, float) and value.is_integer() else value
