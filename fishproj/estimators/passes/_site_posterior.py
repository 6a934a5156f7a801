"""The posterior interval of one site's abundance: a 1/N prior on N, and Beta(2, 2) on capture probability.

The posterior's tail falls only as N⁻³, so its sum is found as an integral over capture probability.
The chances of N = T, T + 1, … are then added only as far as the upper bound.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaln, expit, log_expit

from fishproj.estimators.core import Floats, intervals
from fishproj.estimators.core.search import crossing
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
    bounds = _summed_bounds(catches, confidence)
    for site in np.flatnonzero(np.isnan(bounds[:, 1])):
        (logits,), (logs,) = _capture_posterior(Catches(catches.counts[[site]]), _FINE_NODES)
        weights = np.exp(logs - _log_sum(logs))
        bounds[site] = missed_bounds(
            catches.total[site], log_missed(logits, catches.passes), weights, confidence
        )
    return bounds


def _summed_bounds(catches: Catches, confidence: float) -> Floats:
    """A row of bounds for each site; NaN where the upper one is too far out to reach term by term."""
    shares = np.array(intervals.tails(confidence))
    log_whole = _log_sum(_capture_posterior(catches, _NODES)[1])
    bounds = np.column_stack([catches.total, catches.total])
    reached, going = np.zeros(len(bounds)), np.arange(len(bounds))
    start, width = 0, _FIRST_BLOCK
    while len(going) and start < _MOST_TERMS:
        logs = _log_weights(Catches(catches.counts[going]), start, width) - log_whole[going, None]
        cumulative = reached[going, None] + np.exp(logs).cumsum(axis=1)
        bounds[going] += (cumulative < shares[:, None, None]).sum(axis=2).T
        reached[going] = cumulative[:, -1]
        going = going[reached[going] < shares[1]]
        start, width = start + width, min(2 * width, _WIDEST_BLOCK)
    bounds[going] = np.nan
    return bounds


def _log_weights(catches: Catches, start: int, width: int) -> Floats:
    """The log posterior weight of each of `width` numbers of missed fish, from `start`."""
    passes, total, escapes = catches.passes, catches.total[:, None], catches.escapes[:, None]
    first = betaln(total + 2, passes * start + escapes + 2) - betaln(start + 1, total) - np.log(start + total)
    # Each weight follows from the one before by a ratio, which is much cheaper than its gamma functions.
    missed = np.arange(start, start + width - 1)
    ratios = (total + missed) / (missed + 1)
    failures = passes * missed + escapes + 2
    for step in range(passes):
        ratios *= (failures + step) / (failures + (total + 2 + step))
    return np.hstack([first, np.log(ratios)]).cumsum(axis=1)


def _capture_posterior(catches: Catches, nodes: int) -> tuple[Floats, Floats]:
    """For each site, logits of capture probability and the log of the posterior mass at each.

    The logits crowd around the mode and thin out into the tails, whatever the size of the catch.
    """
    total, escapes = catches.total[:, None], catches.escapes[:, None]

    def log_density(logits: Floats) -> Floats:
        prior = 2 * (logits + 2 * log_expit(-logits))
        return np.asarray(prior + log_likelihood(logits, catches.passes, total, escapes))

    mode = _mode(catches)[:, None]
    nudge = 0.05
    bend = 2 * log_density(mode) - log_density(mode - nudge) - log_density(mode + nudge)
    scale = nudge / np.sqrt(bend)
    steps, step = np.linspace(-4, 4, nodes, retstep=True)
    logits = mode + scale * np.sinh(steps)
    return logits, log_density(logits) + np.log(scale * step) + np.log(np.cosh(steps))


def _mode(catches: Catches) -> Floats:
    earlier = np.arange(catches.passes)

    def falls(logits: Floats) -> NDArray[np.bool_]:
        capture = expit(logits)
        shares = (1 - capture) ** earlier[:, None]
        expected_escapes = catches.total * (earlier @ shares) / shares.sum(axis=0)
        return np.asarray(2 - 4 * capture + capture * (expected_escapes - catches.escapes) < 0)

    limit = np.full_like(catches.total, 30)
    return crossing(falls, -limit, limit, halvings=24)


def _log_sum(logs: Floats) -> Floats:
    largest = logs.max(axis=-1, keepdims=True)
    return np.asarray(largest[..., 0] + np.log(np.exp(logs - largest).sum(axis=-1)))
