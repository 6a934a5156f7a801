"""What a single cell of a table means as text, a number or a date."""

import math
import re
from datetime import date, datetime
from typing import Any

MISSING_NUMBERS = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "<na>", "nat"})
# Past this, squares and products overflow; no field figure comes near it.
LARGEST_NUMBER = 1e15
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def as_text(cell: Any) -> str:
    """The cell as trimmed text; empty when it is missing."""
    if isinstance(cell, str):
        return cell.strip()
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return ""
    if isinstance(cell, bool) or (isinstance(cell, float) and cell.is_integer()):
        return str(int(cell))
    return str(cell).strip()


def as_number(cell: Any) -> float:
    """The cell as a number; NaN when it is missing."""
    if type(cell) in (int, float):
        number = cell
    elif type(cell) is str and cell.isascii() and cell.isdigit():
        number = float(cell)
    elif _NUMBER.fullmatch(text := as_text(cell).replace("−", "-")):
        number = float(text)
    elif text.casefold() in MISSING_NUMBERS:
        return math.nan
    else:
        raise ValueError("this is not a number.")
    if abs(number) > LARGEST_NUMBER:
        raise ValueError("this number is too large.")
    return float(number)


def as_moment(cell: Any) -> datetime | None:
    """The cell as a date and clock time, never shifted by a time zone; None when it is missing."""
    text = as_text(cell)
    if text.casefold() in MISSING_NUMBERS:
        return None
    try:
        return datetime.fromisoformat(text).replace(tzinfo=None)
    except ValueError:
        raise ValueError("this is not a date. Write it as year-month-day, like 2024-08-31.") from None


def as_date(cell: Any) -> date | None:
    moment = as_moment(cell)
    return moment.date() if moment else None
