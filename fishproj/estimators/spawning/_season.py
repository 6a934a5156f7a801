"""Dates as days and weeks of a spawning season."""

from datetime import date
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from fishproj.estimators.core import Integers, Option
from fishproj.estimators.core.days import date_of

SeasonStart = Annotated[
    date | None, Option("The date that days and weeks count from; by default the 1 November before the data.")
]


def start_of_season(given: date | None, first_day: int) -> int:
    """The ordinal of day 0: the date given, or the last 1 November up to the first day of the data."""
    if given:
        return given.toordinal()
    first = date_of(first_day)
    year = first.year - (first.month < 11)
    return date(year, 11, 1).toordinal() if year else 1


def week_of(days: ArrayLike) -> Integers:
    """Days 0 to 6 of a season are week 1."""
    return np.asarray(np.floor_divide(days, 7) + 1, dtype=np.int64)
