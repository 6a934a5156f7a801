"""Bisection for many small problems at once, one in each element of an array.

A condition takes an array of trial values, and says of each whether it holds. It must be monotone: once it
holds, it holds for every larger value. Every search ends within a fixed number of steps.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from fishproj.estimators.core.table import Floats

Condition = Callable[[Floats], NDArray[np.bool_]]

_DOUBLINGS = 80


def first_whole(holds: Condition, start: Floats) -> Floats:
    """The first whole number from `start` at which a condition holds; NaN if none is within reach.

    An exponential search brackets the answer, and bisection then closes the bracket.
    """
    low, high = start - 1, start
    for doubling in range(_DOUBLINGS):
        unbracketed = ~holds(high)
        if not unbracketed.any():
            break
        low, high = np.where(unbracketed, high, low), np.where(unbracketed, start + 2.0**doubling, high)
    # Close the brackets that were never found, so that they do not keep the bisection going.
    low = np.where(unbracketed, high, low)
    for _ in range(_DOUBLINGS):
        if not (high - low > 1).any():
            break
        middle = np.ceil((low + high) / 2)
        reached = holds(middle)
        low, high = np.where(reached, low, middle), np.where(reached, middle, high)
    return np.where(unbracketed, np.nan, high)


def bisect_root(holds: Condition, low: Floats, high: Floats, halvings: int = 60) -> Floats:
    """The point between `low` and `high` from which a condition holds; `low` if it always does."""
    for _ in range(halvings):
        middle = (low + high) / 2
        reached = holds(middle)
        low, high = np.where(reached, low, middle), np.where(reached, middle, high)
    return low
