"""Bounds on the fish that a site's passes missed, when capture probability is known only roughly.

If T fish were caught, each with the chance P of being caught at all, the number missed is negative binomial
with T successes and chance P. Over a posterior of P it is a mixture of those, whose quantiles are the bounds.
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
    mixture = _NegativeBinomialMixture(total, log_missed[matters], weights[matters] / weights[matters].sum())
    shares = intervals.tails(confidence)
    limit = mixture.search_limit(shares[0])
    if limit <= _MOST_TERMS:
        lower, upper = np.searchsorted(mixture.pmf(limit).cumsum(), shares).tolist()
    else:
        lower, upper = (bisect_left(range(limit), share, key=mixture.cdf) for share in shares)
    return total + lower, total + upper


@dataclass(frozen=True)
class _NegativeBinomialMixture:
    """`total` is T. Each component has its ln(1 − P) in `log_missed`, and its weight."""

    total: float
    log_missed: Floats
    weights: Floats

    @property
    def caught(self) -> Floats:
        return -np.expm1(self.log_missed)

    @property
    def means(self) -> Floats:
        return self.total * np.exp(self.log_missed) / self.caught

    def search_limit(self, tail: float) -> int:
        """A number of missed fish with no more than `tail` beyond it, by Cantelli's inequality."""
        means = self.means
        mean = self.weights @ means
        variance = self.weights @ (means / self.caught + (means - mean) ** 2)
        return min(int(mean + math.sqrt(variance / tail)) + 2, 2**62)

    def pmf(self, limit: int) -> Floats:
        """The chance of having missed 0, 1, 2 … fish, up to `limit`."""
        missed = np.arange(limit)
        log_coefficients = gammaln(self.total + missed) - gammaln(self.total) - gammaln(missed + 1)
        log_all_caught = self.total * np.log(self.caught)[:, None]
        logs = np.outer(self.log_missed, missed) + log_coefficients + log_all_caught
        # The floor keeps `exp` off its slow path for results that underflow.
        return np.asarray(self.weights @ np.exp(np.maximum(logs, -200)))

    def cdf(self, missed: int) -> float:
        if self.total < _HUGE_CATCH:
            return float(self.weights @ betainc(self.total, missed + 1.0, self.caught))
        return float(self.weights @ ndtr((missed + 0.5 - self.means) / np.sqrt(self.means / self.caught)))
