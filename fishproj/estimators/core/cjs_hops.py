"""New starting points beside a peak of the Cormack-Jolly-Seber likelihood, for very sparse data.

There the highest peak is often at infinity: in some intervals a chance is a step, 0 on one side of a
covariate's value and 1 on the other. Scattered starts seldom lead to it. A hop keeps most of a peak, and
moves, makes or removes such a step.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fishproj.estimators.core.table import Floats, Integers

# Logits are drawn in to this, so that a climb can still feel a slope.
_STEEPEST = 40.0
# Logits for each standard deviation of the covariate, across a new step.
_SLOPES = (4.0, 12.0, 30.0)
_SHARE_OF_ALL_INTERVALS = 0.3


@dataclass(frozen=True)
class Cells:
    """The design of survival or of recapture, with each row's interval and its standardised covariates."""

    design: Floats
    interval: Integers
    covariates: Sequence[Floats]

    def hop(self, coefficients: Floats, rng: np.random.Generator, *, change: bool) -> Floats:
        logits, intervals = self.design @ coefficients, np.unique(self.interval)
        if not len(intervals):
            return coefficients
        everywhere = rng.random() < _SHARE_OF_ALL_INTERVALS
        changed = (intervals if everywhere else rng.choice(intervals, 1)) if change else ()
        slope = rng.choice(_SLOPES) * rng.choice((-1, 1))
        along = self.covariates[int(rng.integers(len(self.covariates)))] if self.covariates else None
        for interval in intervals:
            rows = np.flatnonzero(self.interval == interval)
            logits[rows] /= max(np.abs(logits[rows]).max() / _STEEPEST, 1)
            if interval not in changed:
                continue
            move = rng.random()
            if along is not None and (everywhere or move < 0.6):
                # Most steps part a few fish at the low end from the rest.
                rising = slope * along[rows]
                logits[rows] = rising - np.quantile(rising, rng.random() ** 2)
            elif move < 0.8:
                logits[rows] += rng.normal(0, 2) - logits[rng.choice(rows)]
            else:
                logits[rows] = rng.normal(0, 3)
        return np.asarray(np.linalg.lstsq(self.design, logits, rcond=None)[0], float)


def hop(parts: Sequence[Cells], coefficients: Floats, rng: np.random.Generator) -> Floats:
    """Changes survival, recapture or both."""
    split, which = parts[0].design.shape[1], rng.choice(3, p=(0.5, 0.2, 0.3))
    own = coefficients[:split], coefficients[split:]
    return np.concatenate([part.hop(own[at], rng, change=which in (at, 2)) for at, part in enumerate(parts)])
