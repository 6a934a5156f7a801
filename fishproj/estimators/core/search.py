"""Bounded searches that solve many small problems at once, one in each element of an array."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from fishproj.estimators.core.table import Floats

Condition = Callable[[Floats], NDArray[np.bool_]]

_DOUBLINGS = 80


def first_whole(holds: Condition, start: Floats) -> Floats:
    """The first whole number from `start` at which a condition holds; NaN if none is within reach.

    Once it holds, the condition must hold for every larger number.
    """
    low, high = start - 1, start
    for doubling in range(_DOUBLINGS):
        short = ~holds(high)
        if not short.any():
            break
        low, high = np.where(short, high, low), np.where(short, start + 2.0**doubling, high)
    low = np.where(short, high, low)
    for _ in range(_DOUBLINGS):
        if not (high - low > 1).any():
            break
        middle = np.ceil((low + high) / 2)
        reached = holds(middle)
        low, high = np.where(reached, low, middle), np.where(reached, middle, high)
    return np.where(short, np.nan, high)


def crossing(holds: Condition, low: Floats, high: Floats, halvings: int = 60) -> Floats:
    """The point between `low` and `high` from which a condition holds; `low` if it always does."""
    for _ in range(halvings):
        middle = (low + high) / 2
        reached = holds(middle)
        low, high = np.where(reached, low, middle), np.where(reached, middle, high)
    return low
