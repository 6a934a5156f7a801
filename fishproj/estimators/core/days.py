"""Dates as day numbers, which arrays can hold."""

from collections.abc import Iterable
from datetime import date
from statistics import fmean

import numpy as np

from fishproj.estimators.core.table import Integers, Table

_LAST_DAY = date.max.toordinal()


def ordinals(table: Table, column: str = "date") -> Integers:
    """A column of dates as day numbers, with 0 where one is missing."""
    return np.array([day.toordinal() if day else 0 for day in table.dates(column)], dtype=np.int64)


def date_of(ordinal: float) -> date:
    return date.fromordinal(min(max(int(ordinal), 1), _LAST_DAY))


def dates_of(days: Iterable[float]) -> list[date]:
    return [date_of(day) for day in days]


def one_row_a_day(table: Table) -> tuple[Table, Integers]:
    """The rows in order of date, with their ordinals. Refuses a date that is there twice."""
    days = ordinals(table)
    order = np.argsort(days, kind="stable")
    for place in np.flatnonzero(np.diff(days[order]) == 0)[:1]:
        earlier = table.row_numbers[order[place]]
        problem = f"this day is already in row {earlier}. Give one row for each day, with all added up."
        table.refuse(int(order[place + 1]), "date", problem)
    return table.take(order), days[order]


def mean_date(dates: Iterable[date]) -> date:
    return date.fromordinal(round(fmean(day.toordinal() for day in dates)))
