"""One value of each kind, from what a person or program gave. What could mean two things is refused."""

from collections.abc import Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.text import Truncator

from apps.records.custom_values import is_value
from apps.records.fields import is_reading
from fishproj.tables import dates, numbers

LONGEST_TEXT = 2000
YES = frozenset({"yes", "y", "true", "1", "oui", "sí", "si", "ja"})
NO = frozenset({"no", "n", "false", "0", "non", "nein", "nei", "nej"})
_CHOICES_NAMED = 12


def as_text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.15g}"
    return "" if value is None else str(value)


def text(given: Any) -> str:
    if not is_value(given):
        raise _misfit(given, "is not plain text")
    if len(written := as_text(given).strip()) > LONGEST_TEXT:
        raise _misfit(given, f"is longer than {LONGEST_TEXT:,} characters")
    return written


def number(given: Any) -> float | int:
    written = as_text(given).strip()
    read = numbers.readings(written)
    found = {read[numbers.POINT]} if numbers.POINT in read and "," not in written else set(read.values())
    if len(found) > 1:
        raise _misfit(given, "could be two numbers. Write it with a decimal point, or with no comma")
    if not found or not is_reading(value := given if is_reading(given) else found.pop()):
        raise _misfit(given, "is not an ordinary number")
    return int(value) if float(value).is_integer() else float(value)


def iso_date(given: Any) -> str:
    written = as_text(given).strip()
    # Alone, 45000 is more likely a number than a spreadsheet's count of days.
    read = {} if numbers.readings(written) else dates.readings(written)
    days = {moment.date() for moment in read.values()}
    if len(days) != 1:
        raise _misfit(given, f"{'could be two dates' if days else 'is not a date'}. Write it like 2024-08-31")
    return days.pop().isoformat()


def yes_no(given: Any) -> bool:
    if (word := as_text(given).strip().casefold()) not in YES and word not in NO:
        raise _misfit(given, "is neither yes nor no")
    return word in YES


def choice(given: Any, choices: Sequence[str]) -> str:
    word = " ".join(as_text(given).split()).casefold()
    for one in choices:
        if one.casefold() == word:
            return one
    named = ", ".join(choices[:_CHOICES_NAMED]) + (" and more" if len(choices) > _CHOICES_NAMED else "")
    raise _misfit(given, f"is not among the choices: {named}")


def _misfit(given: Any, problem: str) -> ValidationError:
    shown = Truncator(as_text(given).encode(errors="replace").decode()).chars(40)
    return ValidationError(f"“{shown}” {problem}.", "misfit")
