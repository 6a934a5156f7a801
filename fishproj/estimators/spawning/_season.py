"""Dates as days and weeks of a spawning season."""

from collections.abc import Iterable
from datetime import date
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from fishproj.estimators.core import Integers, Option, Table

SeasonStart = Annotated[
    date | None, Option("The date that days and weeks count from; by default the 1 November before the data.")
]

_LAST_DAY = date.max.toordinal()


def start_of_season(given: date | None, first_day: int) -> int:
    """The ordinal of day 0: the date given, or the last 1 November up to the first day of the data."""
    if given:
        return given.toordinal()
    first = date_of(first_day)
    year = first.year - (first.month < 11)
    return date(year, 11, 1).toordinal() if year else 1


def ordinals(table: Table, column: str = "date") -> Integers:
    """A column of dates as day numbers, with 0 where one is missing."""
    return np.array([day.toordinal() if day else 0 for day in table.dates(column)], dtype=np.int64)


def date_of(ordinal: float) -> date:
    return date.fromordinal(min(max(int(ordinal), 1), _LAST_DAY))


def dates_of(days: Iterable[float]) -> list[date]:
    return [date_of(day) for day in days]


def week_of(days: ArrayLike) -> Integers:
    """Days 0 to 6 of a season are week 1."""
    return np.asarray(np.floor_divide(days, 7) + 1, dtype=np.int64)


def one_row_a_day(table: Table) -> tuple[Table, Integers]:
    """The rows in order of date, with their ordinals. Refuses a date that is there twice."""
    days = ordinals(table)
    order = np.argsort(days, kind="stable")
    for place in np.flatnonzero(np.diff(days[order]) == 0)[:1]:
        earlier = table.row_numbers[order[place]]
        problem = (
            f"this day is already in row {earlier}. Give one row for each day, with the reaches added up."
        )
        table.refuse(int(order[place + 1]), "date", problem)
    return table.take(order), days[order]
