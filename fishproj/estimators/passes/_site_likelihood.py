"""Removal estimators that take each site alone. Every function works on many sites at once.

With N, k, p, q, T and D as in `_catches`, the passes make n = k(N − T) + T + D binomial trials, and

    L(N, p) ∝ N!/(N − T)! · pᵀ · qⁿ⁻ᵀ

For a given N the best p is T/n, which gives the profile likelihood of N.

Each site must have fish and at least two passes; all but `carle_strub` also need a falling catch.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaln, gammaln, xlog1py

from fishproj.estimators.core import Floats, intervals
from fishproj.estimators.core.search import bisect_root, first_whole
from fishproj.estimators.passes._catches import Catches

# Small catches often give two numbers exactly equal support; rounding must not choose between them.
_TIE = 1e-14


def zippin(catches: Catches) -> Floats:
    """Zippin (1956): N = T/(1 − qᵏ), at the q that makes a caught fish's expected escapes equal D/T.

    That expectation is Σj·qʲ / Σqʲ over j = 0 … k − 1. It rises with q, so bisection finds the root.
    """
    earlier_passes = np.arange(catches.passes)

    def enough_escapes(q: Floats) -> NDArray[np.bool_]:
        shares = q[:, None] ** earlier_passes
        return np.asarray(shares @ earlier_passes * catches.total >= shares.sum(axis=1) * catches.escapes)

    q = bisect_root(enough_escapes, np.zeros_like(catches.total), np.ones_like(catches.total))
    return catches.total / (1 - q**catches.passes)


def seber_le_cren(catches: Catches) -> Floats:
    """Seber and Le Cren (1967), for two passes: N = c₁²/(c₁ − c₂)."""
    first, second = catches.counts.T
    return np.asarray(first**2 / (first - second))


def maximum_likelihood(catches: Catches) -> Floats:
    """The whole N with the highest profile likelihood; NaN if more fish are always likelier."""
    passes, total = catches.passes, catches.total

    def past_peak(abundance: Floats) -> NDArray[np.bool_]:
        # ln L(N + 1) − ln L(N), arranged so that no two large terms cancel. One more fish is k more trials.
        trials = catches.trials(abundance)
        failures = trials - total
        gain = np.log1p(total / (abundance - total + 1)) + passes * np.log1p(-total / (trials + passes))
        gain += xlog1py(failures, passes / np.maximum(failures, 1)) - xlog1py(trials, passes / trials)
        return np.asarray(gain <= 0)

    return first_whole(past_peak, total)


def carle_strub(catches: Catches, alpha: float, beta: float) -> Floats:
    """Carle and Strub (1978): the likeliest whole N, with p integrated out under a Beta(α, β) prior.

    It is the first N from T at which (N + 1)/(N − T + 1) < Π (n + α + β + j)/(n − T + β + j), over
    j = 0 … k − 1. `gain` and `loss` are the logarithms of the two sides.
    """
    total, j = catches.total, np.arange(catches.passes)[:, None]

    def past_peak(abundance: Floats) -> NDArray[np.bool_]:
        failures = catches.trials(abundance) - total
        gain = np.log1p(total / (abundance - total + 1))
        loss = np.log1p((total + alpha) / (failures + beta + j)).sum(axis=0)
        return np.asarray(gain * (1 + _TIE) < loss)

    return first_whole(past_peak, total)


def capture_probability(catches: Catches, abundance: Floats) -> Floats:
    return catches.total / catches.trials(abundance)


def standard_errors(catches: Catches, abundance: Floats) -> tuple[Floats, Floats]:
    """The large-sample standard errors of N and of p (Zippin 1956).

    With P = 1 − qᵏ and Δ = P² − (kp)²qᵏ⁻¹, the variances are N·P·qᵏ/Δ and p²·q·P/(N·Δ).
    """
    k, p = catches.passes, capture_probability(catches, abundance)
    q = 1 - p
    caught = 1 - q**k
    # Δ is a difference of squares. Its small factor, P − kp·√qᵏ⁻¹, is written as p times a sum of squares,
    # which keeps its digits when p is small.
    powers = np.arange(k)[:, None]
    squares = np.square(q ** (powers / 2) - q ** (powers[::-1] / 2)).sum(axis=0) / 2
    delta = p * squares * (caught + k * p * q ** ((k - 1) / 2))
    abundance_variance = abundance * caught * q**k / delta
    capture_variance = p**2 * q * caught / (abundance * delta)
    return np.sqrt(abundance_variance), np.sqrt(capture_variance)


def profile_bounds(catches: Catches, confidence: float) -> tuple[Floats, Floats]:
    """The profile-likelihood interval: the whole N whose log-likelihood is within z²/2 of the highest.

    As N grows, the log-likelihood tends to T·ln(T/k) − T. If that is within reach, the upper bound is NaN.
    """
    total = catches.total
    peak = maximum_likelihood(catches)
    at_infinity = total * np.log(total / catches.passes) - total
    highest = np.fmax(_profile_log_likelihood(catches, peak), at_infinity)
    cutoff = highest - intervals.critical_value(confidence) ** 2 / 2
    open_ended = at_infinity >= cutoff

    def reached_lower(abundance: Floats) -> NDArray[np.bool_]:
        return np.asarray((abundance >= peak) | (_profile_log_likelihood(catches, abundance) >= cutoff))

    def past_upper(abundance: Floats) -> NDArray[np.bool_]:
        return np.asarray(open_ended | (_profile_log_likelihood(catches, abundance) < cutoff))

    lower = first_whole(reached_lower, total)
    upper = first_whole(past_upper, np.fmax(peak, total)) - 1
    return lower, np.where(open_ended, np.nan, upper)


def _profile_log_likelihood(catches: Catches, abundance: Floats) -> Floats:
    total, p = catches.total, capture_probability(catches, abundance)
    # ln(N!/(N − T)!), by way of the beta function, which keeps its digits when N is huge.
    log_permutations = gammaln(total) - betaln(abundance - total + 1, total)
    failures = catches.trials(abundance) - total
    return np.asarray(log_permutations + total * np.log(p) + xlog1py(failures, -p))
