"""Abundance from one marking and one recapture."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fishproj.estimators.core import intervals
from fishproj.estimators.core.intervals import Bounds
from fishproj.estimators.core.search import first_whole

Estimator = Literal["chapman", "bailey", "petersen"]


@dataclass(frozen=True)
class MarkRecaptureCounts:
    marked: float
    captured: float
    recaptured: float

    @property
    def handled(self) -> float:
        """The different fish that were seen, and so the fewest that there can be."""
        return self.marked + self.captured - self.recaptured

    def estimate(self, estimator: Estimator = "chapman") -> tuple[float, float]:
        """The abundance and its variance; NaN without recaptures."""
        m, c, r = self.marked, self.captured, self.recaptured
        if not r:
            return math.nan, math.nan
        if estimator == "petersen":
            return m * c / r, m**2 * c * (c - r) / r**3
        spread = (c + 1) * (c - r) / ((r + 1) ** 2 * (r + 2))
        if estimator == "bailey":
            return m * (c + 1) / (r + 1), m**2 * spread
        return (m + 1) * (c + 1) / (r + 1) - 1, (m + 1) * max(m - r, 0) * spread

    def exact_bounds(self, estimator: Estimator, confidence: float) -> Bounds:
        """Binomial for Bailey and otherwise hypergeometric. Without recaptures there is no upper bound."""
        if not self.marked or not self.captured:
            return self.handled, math.nan
        if estimator == "bailey":
            least, most = intervals.clopper_pearson(self.recaptured, self.captured, confidence)
            upper = self.marked / least if least else math.inf
            return max(self.marked / most, self.handled), max(upper, self.handled)
        tail, _ = intervals.tails(confidence)
        start = np.array([self.handled])
        lower = first_whole(lambda size: np.array([self._tails(size[0])[0] > tail]), start)[0]
        if not self.recaptured:
            return float(lower), math.nan
        beyond = first_whole(lambda size: np.array([self._tails(size[0])[1] <= tail]), start)[0]
        return float(lower), float(beyond - 1)

    def _tails(self, size: float) -> tuple[float, float]:
        """The chances of no more, and of no fewer, recaptures than were seen, among so many fish."""
        m, c = self.marked, self.captured
        mean = m * c / size
        reach = 10 * math.sqrt(mean) + 50
        first, last = max(0, m + c - size, math.floor(mean - reach)), min(m, c, math.ceil(mean + reach))
        k = np.arange(first, last + 1)
        # Each chance follows from the one before, which stays accurate where factorials of N would not.
        steps = np.log((m - k[:-1]) * (c - k[:-1]) / (k[1:] * (size - m - c + k[1:])))
        logs = np.concatenate([[0], np.cumsum(steps)])
        chances = np.exp(logs - logs.max())
        chances /= chances.sum()
        return float(chances[k <= self.recaptured].sum()), float(chances[k >= self.recaptured].sum())
