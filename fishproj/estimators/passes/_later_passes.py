"""Later passes that catch worse than the first, and what one site's catches and marked fish say of that.

Marked fish have shown removal estimates to run low (Peterson, Thurow and Guzevich 2004; Rosenberger and
Dunham 2005). This model of it is Fishproj's own. With the symbols of `_pool`, except that r is the ratio:

    pⱼ = p·rʲ⁻¹, at most 0.995     capture probability on pass j
    πⱼ = pⱼ·Π(1 − pₗ) over l < j   the chance of being first caught on it, so that P = Σπⱼ
    M, m                           marked fish released, and recaptured on all passes
    U = T − m                      unmarked fish caught

    likelihood                     Ππⱼ^cⱼ · (1 − P)^(M − m) / P^U
    prior                          r ~ Normal(0.9, 0.15) on 0.4 to 1.1, or a calibration in its place

The unmarked fish count only by how they spread over the passes, since their number is unknown. The marked
ones also count by how many never came back. With r = 1 and no marks, this is the likelihood of `_pool`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, softmax

from fishproj.estimators.core import Floats, Integers
from fishproj.estimators.passes._marks import Marks

LOWEST_RATIO, HIGHEST_RATIO = 0.4, 1.1
_HIGHEST_CAPTURE = 0.995
_FIRST_CELLS, _MOST_HALVINGS = 14, 20
# A cell this heavy is wider than about one standard error, and one this light can be left out.
_HEAVY_CELL, _LIGHT_CELL = 0.4, 1e-4
_EXACT_SE = 1e-6


@dataclass(frozen=True)
class RatioPrior:
    """What is known of r before this survey. With an `se` of 0, it is known exactly."""

    mean: float = 0.9
    se: float = 0.15

    @property
    def is_exact(self) -> bool:
        return self.se < _EXACT_SE

    def posterior(self, log_evidence: Callable[[float], float]) -> tuple[Floats, Floats]:
        """Nodes of r and their posterior probabilities, given the log-likelihood of all the data at an r.

        This is the midpoint rule. While one cell holds much of the posterior, the cells that matter are
        halved and the rest dropped. A posterior with two peaks, which three passes can give, keeps both.
        """
        if self.is_exact:
            return np.array([self.mean]), np.ones(1)
        cells, width = np.arange(_FIRST_CELLS), (HIGHEST_RATIO - LOWEST_RATIO) / _FIRST_CELLS
        for _ in range(_MOST_HALVINGS):
            ratios = LOWEST_RATIO + (cells + 0.5) * width
            log_prior = -(((ratios - self.mean) / self.se) ** 2) / 2
            weights = softmax(log_prior + [log_evidence(ratio) for ratio in ratios])
            if weights.max() < _HEAVY_CELL:
                break
            # A sharp peak may lie anywhere between the nodes on either side of the best one.
            halves = np.unique(2 * cells[weights > _LIGHT_CELL, None] + np.arange(-1, 3))
            width /= 2
            cells = halves[(halves >= 0) & ((halves + 0.5) * width < HIGHEST_RATIO - LOWEST_RATIO)]
        matters = weights > _LIGHT_CELL
        return ratios[matters], weights[matters] / weights[matters].sum()


def log_chances(logits: Floats, ratio: float, passes: int) -> tuple[Floats, Floats]:
    """ln πⱼ, and the log of the chance of being still free after pass j. Each is passes × nodes."""
    capture = np.minimum(np.outer(ratio ** np.arange(passes), expit(logits)), _HIGHEST_CAPTURE)
    log_escape = np.log1p(-capture)
    log_free = log_escape.cumsum(axis=0)
    # The floor is for a great many passes, after which rʲ underflows.
    return np.log(np.maximum(capture, np.finfo(float).tiny)) + log_free - log_escape, log_free


class SiteData:
    """The catches and marks of some sites, as arrays with a row for each."""

    def __init__(self, sites: Sequence[tuple[Sequence[float], Marks]]) -> None:
        self.passes = np.array([len(counts) for counts, _ in sites])
        self.counts = np.zeros((len(sites), self.passes.max()))
        for row, (counts, _) in zip(self.counts, sites, strict=True):
            row[: len(counts)] = counts
        self.released, recaptured = np.array([marks for _, marks in sites], dtype=np.float64).T
        self.unmarked = self.counts.sum(axis=1) - recaptured
        self.not_recaptured = self.released - recaptured

    def terms(self, logits: Floats, ratio: float, sites: Integers) -> tuple[Floats, Floats]:
        """The log-likelihood, and ln(1 − P), at each logit of p. Each is these sites × nodes."""
        log_first_caught, log_free = log_chances(logits, ratio, self.counts.shape[1])
        log_caught = np.log(-np.expm1(log_free))
        last = self.passes[sites] - 1
        log_likelihood = (
            self.counts[sites] @ log_first_caught
            + self.not_recaptured[sites, None] * log_free[last]
            - self.unmarked[sites, None] * log_caught[last]
        )
        return log_likelihood, log_free[last]
