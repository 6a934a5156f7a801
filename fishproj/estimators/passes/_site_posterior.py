"""The posterior interval of one site's abundance: a 1/N prior on N, and Beta(2, 2) on capture probability.

The likelihood is that of Zippin (1956), with N, k, p, T and D as in `_catches`; the priors are Fishproj's
choice. With p integrated out, the posterior weight of having missed m = N − T fish is

    w(m) = (1/N) · N!/(m!·(T − 1)!) · B(T + 2, km + D + 2),   where B is the beta function.

The tail falls only as N⁻³, too slowly to sum. But summing over m first leaves the prior times the
conditional likelihood of p, so the normalizing constant Σw is an integral over p, found by quadrature.
The weights of m = 0, 1, 2 … are then added only as far as the upper bound.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaln, expit, log_expit

from fishproj.estimators.core import Floats, intervals
from fishproj.estimators.core.search import bisect_root
from fishproj.estimators.passes._catches import Catches, log_likelihood, log_missed
from fishproj.estimators.passes._missed import missed_bounds

_NODES, _FINE_NODES = 65, 2001
# Sites and terms are taken in blocks, to bound memory. Past the last term, a search is quicker.
_SITES_AT_ONCE, _FIRST_BLOCK, _WIDEST_BLOCK, _MOST_TERMS = 1024, 16, 1024, 50_000


def posterior_bounds(catches: Catches, confidence: float) -> tuple[Floats, Floats]:
    """Lower and upper bounds for sites that have fish and at least two passes."""
    # Sites with the same total and escapes have the same posterior.
    _, distinct, copies = np.unique(
        catches.total + 1j * catches.escapes, return_index=True, return_inverse=True
    )
    batches = np.split(catches.counts[distinct], range(_SITES_AT_ONCE, len(distinct), _SITES_AT_ONCE))
    lower, upper = np.concatenate([_bounds(Catches(batch), confidence) for batch in batches])[copies].T
    return lower, upper


def _bounds(catches: Catches, confidence: float) -> Floats:
    """Term by term where that reaches, and otherwise from a mixture of negative binomials over p."""
    bounds = _summed_bounds(catches, confidence)
    for site in np.flatnonzero(np.isnan(bounds[:, 1])):
        (logits,), (log_masses,) = _capture_posterior(Catches(catches.counts[[site]]), _FINE_NODES)
        weights = np.exp(log_masses - _log_sum_exp(log_masses))
        bounds[site] = missed_bounds(
            catches.total[site], log_missed(logits, catches.passes), weights, confidence
        )
    return bounds


def _summed_bounds(catches: Catches, confidence: float) -> Floats:
    """A row of bounds for each site; NaN where the upper one is too far out to reach term by term."""
    tails = np.array(intervals.tails(confidence))
    _, log_masses = _capture_posterior(catches, _NODES)
    log_normalizer = _log_sum_exp(log_masses)
    bounds = np.column_stack([catches.total, catches.total])
    mass_so_far, unfinished = np.zeros(len(bounds)), np.arange(len(bounds))
    start, width = 0, _FIRST_BLOCK
    while len(unfinished) and start < _MOST_TERMS:
        log_weights = _log_weights(Catches(catches.counts[unfinished]), start, width)
        probabilities = np.exp(log_weights - log_normalizer[unfinished, None])
        cumulative = mass_so_far[unfinished, None] + probabilities.cumsum(axis=1)
        # Each term that falls short of a quantile puts that bound one fish higher.
        bounds[unfinished] += (cumulative < tails[:, None, None]).sum(axis=2).T
        mass_so_far[unfinished] = cumulative[:, -1]
        unfinished = unfinished[mass_so_far[unfinished] < tails[1]]
        start, width = start + width, min(2 * width, _WIDEST_BLOCK)
    bounds[unfinished] = np.nan
    return bounds


def _log_weights(catches: Catches, start: int, width: int) -> Floats:
    """ln w(m) for `width` values of m from `start`, with a row for each site."""
    passes, total, escapes = catches.passes, catches.total[:, None], catches.escapes[:, None]
    first = betaln(total + 2, passes * start + escapes + 2) - betaln(start + 1, total) - np.log(start + total)
    # The ratios w(m + 1)/w(m) are much cheaper than each weight's gamma functions.
    missed = np.arange(start, start + width - 1)
    ratios = (total + missed) / (missed + 1)
    failures = passes * missed + escapes + 2
    for step in range(passes):
        ratios *= (failures + step) / (failures + (total + 2 + step))
    return np.hstack([first, np.log(ratios)]).cumsum(axis=1)


def _capture_posterior(catches: Catches, nodes: int) -> tuple[Floats, Floats]:
    """For each site, quadrature nodes of logit p, and the log of the unnormalized posterior mass at each.

    This is the trapezoid rule after the substitution logit p = mode + scale·sinh(u). The nodes crowd around
    the mode and thin out into the tails, whatever the size of the catch.
    """
    total, escapes = catches.total[:, None], catches.escapes[:, None]

    def log_density(logits: Floats) -> Floats:
        log_prior = 2 * (logits + 2 * log_expit(-logits))  # Beta(2, 2) is p²q² on the logit scale
        return np.asarray(log_prior + log_likelihood(logits, catches.passes, total, escapes))

    mode = _mode(catches)[:, None]
    # The scale is the standard deviation of the Laplace approximation, by a second difference.
    nudge = 0.05
    second_difference = 2 * log_density(mode) - log_density(mode - nudge) - log_density(mode + nudge)
    scale = nudge / np.sqrt(second_difference)
    u, spacing = np.linspace(-4, 4, nodes, retstep=True)
    logits = mode + scale * np.sinh(u)
    return logits, log_density(logits) + np.log(scale * spacing) + np.log(np.cosh(u))


def _mode(catches: Catches) -> Floats:
    """The posterior mode of logit p: where the slope of the log density turns negative."""
    earlier_passes = np.arange(catches.passes)

    def falls(logits: Floats) -> NDArray[np.bool_]:
        p = expit(logits)
        shares = (1 - p) ** earlier_passes[:, None]
        expected_escapes = catches.total * (earlier_passes @ shares) / shares.sum(axis=0)
        prior_slope = 2 - 4 * p
        score = p * (expected_escapes - catches.escapes)
        return np.asarray(prior_slope + score < 0)

    limit = np.full_like(catches.total, 30)
    return bisect_root(falls, -limit, limit, halvings=24)


def _log_sum_exp(logs: Floats) -> Floats:
    largest = logs.max(axis=-1, keepdims=True)
    return np.asarray(largest[..., 0] + np.log(np.exp(logs - largest).sum(axis=-1)))
