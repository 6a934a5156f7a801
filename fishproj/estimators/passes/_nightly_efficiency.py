"""How far a trap's efficiency on the night of a trial may lie from that of the nights it stands for."""

import math
from typing import NamedTuple

import numpy as np

from fishproj.estimators.core import Floats
from fishproj.estimators.core.table import Integers

FEWEST_TRIALS = 3
# The logarithm of a smaller catch is mostly chance.
_FEWEST_FISH = 5
_FEWEST_TRIPLES = 10


class Spread(NamedTuple):
    """A variance of ln efficiency, and the degrees of freedom of its estimate."""

    variance: float
    df: float


def nightly_spread(efficiency: Floats, se: Floats, days: Integers, counts: Floats) -> Spread:
    """The lesser of two upper limits, as one trial a week cannot tell a night's change from the week's.

    `efficiency` and `se` have a value for each trial, and `days` and `counts` one for each day.
    """
    return min(_between_trials(efficiency, se), _between_catches(days, counts))


def _between_trials(efficiency: Floats, se: Floats) -> Spread:
    """Trials differ by chance, by the night, and by changes that last."""
    beyond_chance = np.log(efficiency).var(ddof=1) - np.square(se / efficiency).mean()
    return Spread(max(float(beyond_chance), 0), len(efficiency) - 1)


def _between_catches(days: Integers, counts: Floats) -> Spread:
    """A catch differs from those on either side by chance, by the night's efficiency, and by the run."""
    triples = np.array([counts[:-2], counts[1:-1], counts[2:]])
    triples = triples[:, (days[2:] - days[:-2] == 2) & (triples >= _FEWEST_FISH).all(axis=0)]
    if triples.shape[1] < _FEWEST_TRIPLES:
        return Spread(math.inf, 0)
    bend = np.array([1, -2, 1])
    beyond_chance = np.square(bend @ np.log(triples)) - np.square(bend) @ (1 / triples)
    # Neighbouring triples share days, which halves what they tell.
    return Spread(max(float(beyond_chance.mean() / (bend @ bend)), 0), triples.shape[1] / 2)
