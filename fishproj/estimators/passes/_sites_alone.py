"""The full likelihood of Otis et al. (1978) for sites that each have their own capture probability.

Every function works on many sites at once, and gives NaN for a site whose fit fails.
"""

from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.special import digamma

from fishproj.estimators.core import Floats, Integers
from fishproj.estimators.core.search import bisect_root
from fishproj.estimators.passes._catches import Catches

Design = Literal["removal", "mark-recapture"]

# A fit that puts this many fish in the water for each one caught has run away.
RUNAWAY = 1e4
_MANY_MISSED = 1e4


def gain_from_a_fish(abundance: Floats, caught: Floats) -> Floats:
    """The slope in N of ln N! − ln(N−T)!. For a large N the digammas would cancel, so a limit is used."""
    missed = abundance - caught
    exact = digamma(abundance + 1) - digamma(missed + 1)
    return np.where(missed > _MANY_MISSED, np.log1p(caught / (missed + 0.5)), exact)


def depleted(counts: Floats) -> NDArray[np.bool_]:
    """Which sites (rows) show a fall in catch, by the rules of Korman (2009) and first against last."""
    earlier = counts.cumsum(axis=1) - counts
    trend = counts.shape[1] * (earlier * counts).sum(axis=1) - earlier.sum(axis=1) * counts.sum(axis=1)
    return np.asarray((counts.sum(axis=1) > 1) & (counts[:, 0] > counts[:, -1]) & (trend < 0))


def fit_removal(counts: Floats) -> tuple[Floats, Floats]:
    """Abundance and capture probability from a row of catches for each site."""
    catches = Catches(counts)
    abundance = _peak(catches.total, lambda n: catches.passes * np.log1p(-catches.total / catches.trials(n)))
    abundance[~depleted(counts)] = np.nan
    return abundance, catches.total / catches.trials(abundance)


def fit_marks(marked: Floats, captured: Floats, recaptured: Floats) -> tuple[Floats, Floats]:
    """Abundance and the second pass's capture probability, each pass having its own."""
    abundance = _peak(
        marked + captured - recaptured, lambda n: np.log1p(-marked / n) + np.log1p(-captured / n)
    )
    abundance[recaptured == 0] = np.nan
    return abundance, captured / abundance


def simulate_and_fit(
    rng: np.random.Generator, abundance: Integers, capture: Floats, design: Design, passes: int
) -> tuple[Floats, Floats]:
    """Fish each site with its true abundance and capture probability, and estimate both."""
    if design == "mark-recapture":
        marked = rng.binomial(abundance, capture)
        recaptured = rng.binomial(marked, capture)
        captured = recaptured + rng.binomial(abundance - marked, capture)
        return fit_marks(marked.astype(float), captured.astype(float), recaptured.astype(float))
    counts, left = np.zeros((len(abundance), passes)), abundance
    for number in range(passes):
        counts[:, number] = caught = rng.binomial(left, capture)
        left = left - caught
    return fit_removal(counts)


def _peak(caught: Floats, log_missed: Callable[[Floats], Floats]) -> Floats:
    """The real N ≥ T at which one more fish gains no more than its being missed would cost."""

    def past_peak(log_ratio: Floats) -> NDArray[np.bool_]:
        abundance = caught * np.exp(log_ratio)
        return np.asarray(gain_from_a_fish(abundance, caught) + log_missed(abundance) <= 0)

    farthest = np.full_like(caught, np.log(RUNAWAY))
    with np.errstate(all="ignore"):
        log_ratio = bisect_root(past_peak, np.zeros_like(caught), farthest, halvings=40)
        return np.where(past_peak(farthest), caught * np.exp(log_ratio), np.nan)
