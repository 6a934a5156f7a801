"""Removal estimators that take each site alone. Every function works on many sites at once.

Each site must have fish and at least two passes; all but `carle_strub` also need a falling catch.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaln, gammaln, xlog1py

from fishproj.estimators.core import Floats, intervals
from fishproj.estimators.core.search import crossing, first_whole
from fishproj.estimators.passes._catches import Catches

# Small catches often give two numbers exactly equal support; rounding must not choose between them.
_TIE = 1e-14


def zippin(catches: Catches) -> Floats:
    """The abundance at which a fish caught is expected to have escaped as often as these did."""
    earlier = np.arange(catches.passes)

    def enough_escapes(escape: Floats) -> NDArray[np.bool_]:
        shares = escape[:, None] ** earlier
        return np.asarray(shares @ earlier * catches.total >= shares.sum(axis=1) * catches.escapes)

    escape = crossing(enough_escapes, np.zeros_like(catches.total), np.ones_like(catches.total))
    return catches.total / (1 - escape**catches.passes)


def seber_le_cren(catches: Catches) -> Floats:
    first, second = catches.counts.T
    return np.asarray(first**2 / (first - second))


def maximum_likelihood(catches: Catches) -> Floats:
    """The whole number of fish that makes the catches most likely; NaN if more is always likelier."""
    passes, total = catches.passes, catches.total

    def past_peak(abundance: Floats) -> NDArray[np.bool_]:
        # The gain from one more fish, arranged so that no two large terms cancel.
        chances = catches.chances(abundance)
        failures = chances - total
        gain = np.log1p(total / (abundance - total + 1)) + passes * np.log1p(-total / (chances + passes))
        gain += xlog1py(failures, passes / np.maximum(failures, 1)) - xlog1py(chances, passes / chances)
        return np.asarray(gain <= 0)

    return first_whole(past_peak, total)


def carle_strub(catches: Catches, alpha: float, beta: float) -> Floats:
    """The likeliest whole number of fish, under a Beta(alpha, beta) prior on capture probability."""
    total, steps = catches.total, np.arange(catches.passes)[:, None]

    def past_peak(abundance: Floats) -> NDArray[np.bool_]:
        gain = np.log1p(total / (abundance - total + 1))
        loss = np.log1p((total + alpha) / (catches.chances(abundance) - total + beta + steps)).sum(axis=0)
        return np.asarray(gain * (1 + _TIE) < loss)

    return first_whole(past_peak, total)


def capture_probability(catches: Catches, abundance: Floats) -> Floats:
    return catches.total / catches.chances(abundance)


def standard_errors(catches: Catches, abundance: Floats) -> tuple[Floats, Floats]:
    """Zippin's standard errors of abundance and of capture probability."""
    passes, capture = catches.passes, capture_probability(catches, abundance)
    escape = 1 - capture
    # His denominator (1−qᵏ)² − (kp)²qᵏ⁻¹, factored so that it keeps its digits when p is small.
    powers = np.arange(passes)[:, None]
    excess = np.square(escape ** (powers / 2) - escape ** (powers[::-1] / 2)).sum(axis=0) / 2
    caught = 1 - escape**passes
    denominator = capture * excess * (caught + passes * capture * escape ** ((passes - 1) / 2))
    return (
        np.sqrt(abundance * caught * escape**passes / denominator),
        np.sqrt(capture**2 * escape * caught / (abundance * denominator)),
    )


def profile_bounds(catches: Catches, confidence: float) -> tuple[Floats, Floats]:
    """The whole numbers whose likelihood is near the best. The upper bound is NaN if there is none."""
    total = catches.total
    peak = maximum_likelihood(catches)
    at_infinity = total * np.log(total / catches.passes) - total
    best = np.fmax(_log_likelihood(catches, peak), at_infinity)
    least = best - intervals.critical_value(confidence) ** 2 / 2
    open_ended = at_infinity >= least
    lower = first_whole(lambda n: (n >= peak) | (_log_likelihood(catches, n) >= least), total)
    beyond = first_whole(lambda n: open_ended | (_log_likelihood(catches, n) < least), np.fmax(peak, total))
    return lower, np.where(open_ended, np.nan, beyond - 1)


def _log_likelihood(catches: Catches, abundance: Floats) -> Floats:
    total, capture = catches.total, capture_probability(catches, abundance)
    orderings = gammaln(total) - betaln(abundance - total + 1, total)
    failures = catches.chances(abundance) - total
    return np.asarray(orderings + total * np.log(capture) + xlog1py(failures, -capture))
