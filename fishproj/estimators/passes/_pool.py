"""Sites that share what they say about capture probability, without being forced to have the same.

The logit of a site's capture probability is normal, with a mean and spread that belong to the pool.
Everything is integrated on a grid, so nothing is random.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.special import expit

from fishproj.estimators.core import Floats, intervals
from fishproj.estimators.passes._catches import decline, log_likelihood, log_missed
from fishproj.estimators.passes._missed import missed_bounds

_LOGITS = np.linspace(-3.5, 4.5, 321)
_MEANS = np.linspace(-2.5, 3, 111)
_SPREADS = np.linspace(0.05, 0.95, 10)
_SPREAD_SCALE = 0.4
# Smaller factors count as 0, because products that underflow are many times slower.
_LOG_TINY = -300
_NEGLIGIBLE = 1e-14

# Value, standard error, lower bound and upper bound.
Summary = tuple[float, float, float, float]


@dataclass(frozen=True)
class Pool:
    """The catches of each site by pass. Sites may differ in their number of passes."""

    counts: Sequence[Sequence[float]]

    @cached_property
    def passes(self) -> Floats:
        return np.array([len(site) for site in self.counts], dtype=np.float64)

    @cached_property
    def total(self) -> Floats:
        return np.array([sum(site) for site in self.counts], dtype=np.float64)

    @cached_property
    def escapes(self) -> Floats:
        return np.array([sum(i * n for i, n in enumerate(site)) for site in self.counts], dtype=np.float64)

    @cached_property
    def decline(self) -> Floats:
        return decline(self.passes, self.total, self.escapes)

    @property
    def informative_catch(self) -> float:
        """The fish caught at sites with several passes: all that speaks of capture probability."""
        return float(self.total[self.passes > 1].sum())


@dataclass(frozen=True)
class PoolFit:
    """Figures for each site, and the pool's own. `shared_cv` is the relative error that all sites share."""

    abundance: list[float]
    se: list[float]
    bounds: list[tuple[float, float]]
    site_capture: list[Summary]
    capture: Summary
    shared_cv: float


def fit_pool(pool: Pool, confidence: float) -> PoolFit:
    """Fit a pool that has fish. Below, a setting is one pair of the pool's mean and spread."""
    log_prior, spread = _prior()
    logits, total = _LOGITS[:, None], pool.total
    logs = log_likelihood(logits, pool.passes, total, pool.escapes)
    likelihood = _exp(logs - logs.max(axis=0))  # logits × sites
    missing = log_missed(logits, pool.passes)
    odds = np.exp(missing) / -np.expm1(missing)  # fish missed for each one caught
    evidence, summed_odds = np.hsplit(
        spread @ np.hstack([likelihood, likelihood * odds]), 2
    )  # settings × sites
    logs = log_prior + np.log(evidence).sum(axis=1)
    posterior = _exp(logs - logs.max())
    posterior /= posterior.sum()
    by_mean = posterior.reshape(len(_MEANS), -1).sum(axis=1)

    # Settings that the data rule out need no more work, and must not divide by 0.
    likely = np.flatnonzero(posterior > _NEGLIGIBLE)
    posterior, setting_odds = posterior[likely], summed_odds[likely] / evidence[likely]
    weights = np.zeros_like(evidence)
    weights[likely] = posterior[:, None] / evidence[likely]
    span = slice(likely[0], likely[-1] + 1)
    site_posterior = likelihood * (weights[span].T @ spread[span]).T
    mean_odds, mean_square = posterior @ setting_odds, (site_posterior * odds**2).sum(axis=0)
    odds_variance = np.maximum(mean_square - posterior @ setting_odds**2, 0)

    log_growth = np.log1p(setting_odds @ total / total.sum())  # of the pool's abundance over its catch
    centre = posterior @ log_growth
    missed = total * mean_odds
    shrink = total.sum() * np.expm1(centre) / missed.sum() if missed.any() else 0
    return PoolFit(
        abundance=(total + shrink * missed).tolist(),
        se=np.sqrt(total * (mean_odds + mean_square) + total**2 * odds_variance).tolist(),
        bounds=[
            missed_bounds(catch, missing[:, i], site_posterior[:, i], confidence)
            if catch
            else (np.nan, np.nan)
            for i, catch in enumerate(total.tolist())
        ],
        site_capture=_summaries(_LOGITS, site_posterior, confidence),
        capture=_summaries(_MEANS, by_mean[:, None], confidence)[0],
        shared_cv=float(np.sqrt(np.expm1(posterior @ (log_growth - centre) ** 2))),
    )


@cache
def _prior() -> tuple[Floats, Floats]:
    """The log prior of each setting, and under each, the chance of every logit at a site."""
    means, spreads = (grid.ravel() for grid in np.meshgrid(_MEANS, _SPREADS, indexing="ij"))
    # Beta(2, 2) on the mean's probability is p²q² on its logit; the spread is half-normal.
    log_prior = 2 * np.log(expit(means) * expit(-means)) - (spreads / _SPREAD_SCALE) ** 2 / 2
    chances = _exp(-(((_LOGITS - means[:, None]) / spreads[:, None]) ** 2) / 2)
    return log_prior, chances / chances.sum(axis=1, keepdims=True)


def _exp(logs: Floats) -> Floats:
    return np.exp(logs, out=np.zeros_like(logs), where=logs > _LOG_TINY)


def _summaries(logits: Floats, posteriors: Floats, confidence: float) -> list[Summary]:
    """Capture probability, for each column of chances over these logits."""
    capture = expit(logits)
    mean = capture @ posteriors
    se = np.sqrt(((capture[:, None] - mean) ** 2 * posteriors).sum(axis=0))
    # Each point of the grid stands for the cell around it, so the bounds take in the whole cell.
    half_cell, cumulative = (logits[1] - logits[0]) / 2, posteriors.cumsum(axis=0)[:-1]
    lower, upper = (logits[(cumulative < share).sum(axis=0)] for share in intervals.tails(confidence))
    columns = (mean, se, expit(lower - half_cell), expit(upper + half_cell))
    return list(zip(*(column.tolist() for column in columns), strict=True))
