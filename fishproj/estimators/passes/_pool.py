"""Sites that share what they say about capture probability, without being forced to have the same.

The logit of a site's capture probability is normal, with a mean and spread that belong to the pool.
Everything is integrated on a grid, so nothing is random.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from fishproj.estimators.core import Floats, Integers, intervals
from fishproj.estimators.passes._catches import decline, log_likelihood, log_missed
from fishproj.estimators.passes._missed import missed_bounds

_LOGITS = np.linspace(-3.5, 4.5, 321)
_MEANS = np.linspace(-2.5, 3, 111)
_SPREADS = np.linspace(0.05, 0.95, 10)
_SETTING_MEANS, _SETTING_SPREADS = (grid.ravel() for grid in np.meshgrid(_MEANS, _SPREADS, indexing="ij"))
_SPREAD_SCALE = 0.4
# Beta(2, 2) on the mean's probability is p²q² on its logit; the spread is half-normal.
_LOG_HYPERPRIOR = (
    2 * np.log(expit(_SETTING_MEANS) * expit(-_SETTING_MEANS)) - (_SETTING_SPREADS / _SPREAD_SCALE) ** 2 / 2
)
# A log-likelihood falls this far in nine standard errors, so a peak of fewer points has under one in each.
_PEAK_DEPTH, _FEWEST_ON_PEAK = 40, 18
_FINE_POINTS, _MOST_ZOOMS = 161, 4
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

    def log_likelihood(self, logits: Floats, sites: Integers) -> Floats:
        """A row for each logit of capture probability, and a column for each of these sites."""
        return log_likelihood(logits[:, None], self.passes[sites], self.total[sites], self.escapes[sites])


@dataclass(frozen=True)
class PoolFit:
    """Figures for each site, and the pool's own. `shared_cv` is the relative error that all sites share."""

    abundance: list[float]
    se: list[float]
    bounds: list[tuple[float, float]]
    site_capture: list[Summary]
    capture: Summary
    shared_cv: float


class _Grid:
    """Some sites on evenly spaced logits. A setting is one pair of the pool's mean and spread."""

    def __init__(self, pool: Pool, sites: Integers, logits: Floats) -> None:
        self.sites, self.logits = sites, logits
        self.prior = _usual_prior()[0] if logits is _LOGITS else _density(logits) / _usual_prior()[1]
        logs = pool.log_likelihood(logits, sites)
        self.likelihood = _exp(logs - logs.max(axis=0))  # logits × sites
        self.missing = log_missed(logits[:, None], pool.passes[sites])
        self.odds = np.exp(self.missing) / -np.expm1(self.missing)  # fish missed for each one caught


def fit_pool(pool: Pool, confidence: float) -> PoolFit:
    """Fit a pool that has fish."""
    grids, total = _grids(pool), pool.total
    evidence, summed_odds = np.empty((2, len(_SETTING_MEANS), len(total)))  # settings × sites
    for grid in grids:
        evidence[:, grid.sites], summed_odds[:, grid.sites] = np.hsplit(
            grid.prior @ np.hstack([grid.likelihood, grid.likelihood * grid.odds]), 2
        )
    logs = _LOG_HYPERPRIOR + np.log(evidence).sum(axis=1)
    posterior = _exp(logs - logs.max())
    posterior /= posterior.sum()
    by_mean = posterior.reshape(len(_MEANS), -1).sum(axis=1)

    # Settings that the data rule out need no more work, and must not divide by 0.
    likely = np.flatnonzero(posterior > _NEGLIGIBLE)
    posterior, setting_odds = posterior[likely], summed_odds[likely] / evidence[likely]
    weights = np.zeros_like(evidence)
    weights[likely] = posterior[:, None] / evidence[likely]
    span = slice(likely[0], likely[-1] + 1)
    mean_square, bounds, captures = np.empty(len(total)), {}, {}
    for grid in grids:
        site_posterior = grid.likelihood * (weights[span, grid.sites].T @ grid.prior[span]).T
        mean_square[grid.sites] = (site_posterior * grid.odds**2).sum(axis=0)
        summaries = _summaries(grid.logits, site_posterior, confidence)
        for column, site in enumerate(grid.sites.tolist()):
            captures[site] = summaries[column]
            if catch := float(total[site]):
                bounds[site] = missed_bounds(
                    catch, grid.missing[:, column], site_posterior[:, column], confidence
                )
    mean_odds = posterior @ setting_odds
    odds_variance = np.maximum(mean_square - posterior @ setting_odds**2, 0)

    log_growth = np.log1p(setting_odds @ total / total.sum())  # of the pool's abundance over its catch
    centre = posterior @ log_growth
    missed = total * mean_odds
    shrink = total.sum() * np.expm1(centre) / missed.sum() if missed.any() else 0
    return PoolFit(
        abundance=(total + shrink * missed).tolist(),
        se=np.sqrt(total * (mean_odds + mean_square) + total**2 * odds_variance).tolist(),
        bounds=[bounds.get(site, (np.nan, np.nan)) for site in range(len(total))],
        site_capture=[captures[site] for site in range(len(total))],
        capture=_summaries(_MEANS, by_mean[:, None], confidence)[0],
        shared_cv=float(np.sqrt(np.expm1(posterior @ (log_growth - centre) ** 2))),
    )


def _grids(pool: Pool) -> list[_Grid]:
    """The usual grid, and a finer one for each site whose likelihood could fall between its points."""
    sites = np.arange(len(pool.total))
    sharp = _on_peak(pool.log_likelihood(_LOGITS, sites)).sum(axis=0) < _FEWEST_ON_PEAK
    grids = [] if sharp.all() else [_Grid(pool, sites[~sharp], _LOGITS)]
    for site in sites[sharp, None]:
        logits = _LOGITS
        for _ in range(_MOST_ZOOMS):
            peak = np.flatnonzero(_on_peak(pool.log_likelihood(logits, site)))
            if len(peak) > _FINE_POINTS / 2:
                break
            ends = logits[max(peak[0] - 1, 0)], logits[min(peak[-1] + 1, len(logits) - 1)]
            logits = np.linspace(*ends, _FINE_POINTS)
        grids.append(_Grid(pool, site, logits))
    return grids


def _on_peak(logs: Floats) -> NDArray[np.bool_]:
    return np.asarray(logs > logs.max(axis=0) - _PEAK_DEPTH)


def _density(logits: Floats) -> Floats:
    """Under each setting, the chance of every logit at a site, up to a constant."""
    return _exp(-(((logits - _SETTING_MEANS[:, None]) / _SETTING_SPREADS[:, None]) ** 2) / 2)


@cache
def _usual_prior() -> tuple[Floats, Floats]:
    """Those chances on the usual grid, and each setting's constant."""
    chances = _density(_LOGITS)
    constants = chances.sum(axis=1, keepdims=True)
    return chances / constants, constants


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
