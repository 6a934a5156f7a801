"""Where a value lies along an axis, from 0 to 1, and where the ticks go."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

from fishproj.estimators.core import Axis

# As many labels as fit across a phone.
MOST_TICKS = 6
_LETTERS_ACROSS = 36
_EPOCH = datetime(1970, 1, 1)


@dataclass(frozen=True)
class Scale:
    place: Callable[[Any], float]
    ticks: list[tuple[float, str]]
    # The room that one bar may take.
    band: float = 0.0


def scale_for(axis: Axis, values: Sequence[Any], *, bars: Sequence[Any] = ()) -> Scale:
    """`bars` are the places of the bars, whose spacing gives their width whatever lines cross them."""
    known = [value for value in values if value is not None]
    if axis.scale == "category":
        return _categories(list(dict.fromkeys(known)))
    if axis.scale == "log":
        return _logarithmic([value for value in known if value > 0] or [1])
    to_number: Callable[[Any], float] = _days if axis.scale == "date" else float
    numbers = sorted(set(map(to_number, known)) | ({0.0} if axis.from_zero else set())) or [0.0]
    middles = sorted(set(map(to_number, bars)))
    gap = min((b - a for a, b in pairwise(middles)), default=1.0) if bars else 0.0
    edges = [*numbers, *(middle + side * gap / 2 for middle in middles for side in (-1, 1))]
    low, high = min(edges), max(edges)
    # Rounding must not push an edge that lies on a curve's end past it, and so add a tick.
    low = numbers[0] if numbers[0] - low < 1e-9 * gap else low
    if high - low <= 1e-12 * abs(high):
        margin = 1.0 if axis.scale == "date" or _are_years(numbers) else abs(high) / 10 or 1.0
        low, high = (low if axis.from_zero else low - margin), high + margin
    if axis.scale == "date":
        low, high = low - (high - low) / 40, high + (high - low) / 40
        ticks = _date_ticks(low, high)
    else:
        ticks = _number_ticks(
            low, high, whole=all(n.is_integer() for n in numbers), years=_are_years(numbers)
        )
        low, high = min(low, ticks[0][0]), max(high, ticks[-1][0])
        if _are_years(numbers):
            # Keeps the first and last years' points off the plot's edges.
            low, high = low - (high - low) / 16, high + (high - low) / 16
    return Scale(
        lambda value: (to_number(value) - low) / (high - low),
        [((tick - low) / (high - low), label) for tick, label in ticks],
        gap / (high - low),
    )


def _are_years(numbers: list[float]) -> bool:
    return all(number.is_integer() and 1900 <= number <= 2100 for number in numbers)


def _categories(names: list[Any]) -> Scale:
    places = {name: (index + 0.5) / len(names) for index, name in enumerate(names)}
    labels = [name if isinstance(name, str) else f"{name:g}" for name in names]
    every = math.ceil(sum(len(label) + 1 for label in labels) / _LETTERS_ACROSS) or 1
    ticks = list(zip(places.values(), labels, strict=True))[::every]
    return Scale(places.__getitem__, ticks, 1 / max(len(names), 1))


def _logarithmic(numbers: list[float]) -> Scale:
    low = math.floor(math.log10(min(numbers)))
    high = max(math.ceil(math.log10(max(numbers))), low + 1)
    powers = range(low, high + 1, math.ceil((high - low + 1) / MOST_TICKS))
    return Scale(
        lambda value: (math.log10(value) - low) / (high - low) if value > 0 else 0.0,
        [((power - low) / (high - low), _label(10.0**power, 10.0**power)) for power in powers],
    )


def _number_ticks(low: float, high: float, *, whole: bool, years: bool) -> list[tuple[float, str]]:
    unit = 10.0 ** math.floor(math.log10((high - low) / MOST_TICKS))
    for step in (max(unit * multiple, float(whole)) for multiple in (1, 2, 5, 10, 20)):
        first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
        if last - first < MOST_TICKS:
            break
    ticks = [index * step for index in range(first, last + 1)]
    return [(tick, f"{tick:.0f}" if years else _label(tick, step)) for tick in ticks]


def _label(number: float, step: float) -> str:
    if number == 0:
        text = "0"
    elif not 1e-5 <= step < 1e9:
        text = f"{number:.4g}"
    elif step >= 100_000:
        text = f"{number / 1e6:,g}M"
    elif step >= 5000:
        text = f"{number / 1000:,g}k"
    else:
        text = f"{number:,.{max(0, -math.floor(math.log10(step) + 1e-9))}f}"
    return text.replace("-", "−")


def _days(text: str) -> float:
    return (datetime.fromisoformat(text).replace(tzinfo=None) - _EPOCH) / timedelta(days=1)


def _date_ticks(low: float, high: float) -> list[tuple[float, str]]:
    days = [(day, _EPOCH + timedelta(days=day)) for day in range(math.ceil(low), math.floor(high) + 1)]
    if len(days) > 3 * 365:
        ticks = [(day, f"{date:%Y}") for day, date in days if (date.month, date.day) == (1, 1)]
    elif len(days) > 90:
        ticks = [(day, f"{date:%b %Y}") for day, date in days if date.day == 1]
    else:
        ticks = [(day, f"{date.day} {date:%b}") for day, date in days]
    return [(float(day), label) for day, label in ticks[:: math.ceil(len(ticks) / 4) or 1]]
