"""Pieces of the sentences in warnings."""

from collections.abc import Sequence

# How a warning of removal catches that rise begins.
CATCH_ROSE = "The catch rose"
_MOST_LISTED = 8
_UNITS = {"mm": "mm", "m": "m", "km": "km", "g": "g", "kg": "kg", "m2": "m²", "m3s": "m³/s", "c": "°C"}


def counted(number: float, one: str, many: str = "") -> str:
    """A number with its noun, as in "1 site" or "1,200 sites"."""
    return f"{number:,.0f} {one if number == 1 else many or one + 's'}"


def listed(numbers: Sequence[float]) -> str:
    """Whole numbers, as in "5, 9, 14". A long list is cut short."""
    shown = ", ".join(f"{number:.0f}" for number in numbers[:_MOST_LISTED])
    return f"{shown} and {len(numbers) - _MOST_LISTED} more" if len(numbers) > _MOST_LISTED else shown


def column_label(name: str) -> str:
    """A column's name as words, with its unit: "length_mm" is "Length (mm)"."""
    words, unit = split_unit(name)
    return capitalised(f"{words} ({unit})" if unit else words)


def split_unit(name: str) -> tuple[str, str]:
    """A column's name as words and a unit: "length_mm" is "length" and "mm"."""
    *words, last = name.replace("_", " ").split() or [""]
    return (" ".join(words), _UNITS[last]) if words and last in _UNITS else (" ".join([*words, last]), "")


def capitalised(text: str) -> str:
    """With a capital first letter, and the others as they are."""
    return text[:1].upper() + text[1:]


def joined(names: Sequence[str], last: str = "and") -> str:
    """As in "A, B and C"."""
    return f"{', '.join(names[:-1])} {last} {names[-1]}" if len(names) > 1 else "".join(names)
