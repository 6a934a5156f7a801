"""Bounds on the fish that a site's passes missed, when capture probability is known only roughly.

At one capture probability the number missed is negative binomial. Here it is a mixture of those.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, gammaln, ndtr

from fishproj.estimators.core import Floats, intervals

_NEGLIGIBLE_WEIGHT = 1e-8
# Up to here, adding the chance of every number is quicker than searching.
_MOST_TERMS = 1500
# From here the exact distribution is slow to compute, and as good as normal.
_HUGE_CATCH = 100_000


def missed_bounds(
    total: float, log_missed: Floats, weights: Floats, confidence: float
) -> tuple[float, float]:
    """Bounds on abundance, where each chance of missing a fish has its weight. The weights sum to 1."""
    matters = weights > _NEGLIGIBLE_WEIGHT
    mixture = _Mixture(total, log_missed[matters], weights[matters] / weights[matters].sum())
    shares = intervals.tails(confidence)
    reach = mixture.reach(shares[0])
    if reach <= _MOST_TERMS:
        lower, upper = np.searchsorted(mixture.chances(reach).cumsum(), shares).tolist()
    else:
        lower, upper = (bisect_left(range(reach), share, key=mixture.share_up_to) for share in shares)
    return total + lower, total + upper


@dataclass(frozen=True)
class _Mixture:
    total: float
    log_missed: Floats
    weights: Floats

    @property
    def caught(self) -> Floats:
        return -np.expm1(self.log_missed)

    @property
    def means(self) -> Floats:
        return self.total * np.exp(self.log_missed) / self.caught

    def reach(self, tail: float) -> int:
        """A number of missed fish with no more than `tail` beyond it, by Cantelli's inequality."""
        means = self.means
        mean = self.weights @ means
        variance = self.weights @ (means / self.caught + (means - mean) ** 2)
        return min(int(mean + math.sqrt(variance / tail)) + 2, 2**62)

    def chances(self, reach: int) -> Floats:
        """The chance of having missed 0, 1, 2 … fish, up to `reach`."""
        missed = np.arange(reach)
        ways = gammaln(self.total + missed) - gammaln(self.total) - gammaln(missed + 1)
        logs = np.outer(self.log_missed, missed) + ways + self.total * np.log(self.caught)[:, None]
        # The floor keeps `exp` off its slow path for results that underflow.
        return np.asarray(self.weights @ np.exp(np.maximum(logs, -200)))

    def share_up_to(self, missed: int) -> float:
        if self.total < _HUGE_CATCH:
            return float(self.weights @ betainc(self.total, missed + 1.0, self.caught))
        return float(self.weights @ ndtr((missed + 0.5 - self.means) / np.sqrt(self.means / self.caught)))
