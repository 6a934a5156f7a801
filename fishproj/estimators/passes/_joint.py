"""The model of `_pool`, for pools that have something in common: a later-pass ratio, or classes of fish.

`_later_passes` has the likelihood, with its ratio r. The hierarchy and its priors are Fishproj's own, and
docs/methods/passes.md has their record in simulation.

    all pools          one r
    a pool             expit μ₀ ~ Beta(2, 2), and τ ~ half-normal(0.7) on 0.1 to 1.3
    a class in it      μ ~ Normal(μ₀, τ), or μ₀ itself if it is the only one; σ as in `_pool`
    a site             logit p ~ Normal(μ, σ). Unless later passes are taken as constant, one site in twenty
                       is from Normal(μ, √(σ² + 1.2²)), for the odd one that is much harder
    its fish           N = M + U + those missed, which are negative binomial(U successes, chance P)

Given r the pools are independent, and given (μ₀, τ) so are a pool's classes. `_joint_grid` does the integrals
at one r, and here they are averaged over its posterior.

Estimates are formed as in `_pool`, from the mean and variance of ln S, where S is the expected abundance of a
class in a pool. The law of total variance splits that variance by who shares it: all pools (r), the pool's
classes (μ₀, τ), or the sites of this class alone (μ, σ). Those who share a part are taken to move in step.

One thing differs for classes that share. A sparse class's missed fish have so long a tail that even the mean
of ln S is high, and a dozen such excesses add up. So at each r, its estimate is the fish known plus the
geometric mean of those missed, which is near their median.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np
from scipy.special import expit

from fishproj.estimators.core import Floats, intervals
from fishproj.estimators.passes._joint_grid import LOGITS, Batch, Integrals, fineness, hypergrid
from fishproj.estimators.passes._later_passes import RatioPrior
from fishproj.estimators.passes._missed import missed_bounds
from fishproj.estimators.passes._pool import Pool, PoolFit, PosteriorSummary, SharedParts, fit_pool

# Pools and their fits are keyed by the pool's name and then the class's.
Pools = Mapping[str, Mapping[str, Pool]]
Fits = dict[tuple[str, str], PoolFit]

_SITES_AT_ONCE = 400
_ODDS_BINS, _NEGLIGIBLE_WEIGHT = 40, 1e-6


def fit_pools(
    pools: Pools, prior: RatioPrior | None, confidence: float
) -> tuple[Fits, PosteriorSummary | None]:
    """The fit of each class in each pool, and the ratio. With no `prior`, later passes catch as the first."""
    fits: Fits = {}
    linked = {}
    for name, classes in pools.items():
        if prior or len(classes) > 1:
            linked[name] = classes
        else:
            fits |= {(name, only): fit_pool(pool, confidence) for only, pool in classes.items()}
    if not linked:
        return fits, None
    batches = list(_batches(linked, odd_sites=prior is not None))

    def log_evidence(ratio: float) -> float:
        return sum(Integrals(batch, ratio).log_evidence for _, batch in batches)

    ratios, weights = (prior or RatioPrior(1, 0)).posterior(log_evidence)
    for names, batch in batches:
        keys = [(name, member) for name in names for member in linked[name]]
        fits |= zip(keys, _fit_batch(batch, ratios, weights, confidence), strict=True)
    return fits, _summary(ratios, weights, confidence) if prior else None


def _batches(pools: Pools, odd_sites: bool) -> Iterator[tuple[list[str], Batch]]:
    """Pools that need the same grid, a few hundred sites at a time so that memory is bounded."""
    sites_so_far: dict[int, int] = defaultdict(int)
    batches = defaultdict(list)
    for name, classes in pools.items():
        fine = fineness(list(classes.values()))
        batches[fine, sites_so_far[fine] // _SITES_AT_ONCE].append(name)
        sites_so_far[fine] += sum(len(pool.counts) for pool in classes.values())
    for (fine, _), names in batches.items():
        yield names, Batch([list(pools[name].values()) for name in names], hypergrid(fine, odd_sites))


def _fit_batch(batch: Batch, ratios: Floats, weights: Floats, confidence: float) -> Iterator[PoolFit]:
    """The fit of each member of the batch, in their order."""
    given_ratio = [Integrals(batch, ratio).posterior() for ratio in ratios]

    def stacked(field: str) -> Floats:
        return np.array([getattr(posterior, field) for posterior in given_ratio])

    # Each site's posterior, over ratios × nodes of p.
    logits, odds, posterior = stacked("logits"), stacked("odds"), stacked("capture") * weights[:, None, None]
    unmarked, released = batch.data.unmarked[batch.pattern], batch.data.released[batch.pattern]
    mean_odds, mean_square_odds = (
        np.einsum("rcn,rcn->c", posterior, odds[:, batch.pattern] ** power) for power in (1, 2)
    )
    odds_variance = np.maximum(mean_square_odds - weights @ stacked("square_of_mean_odds"), 0)
    # Where every fish caught bore a mark, others may still have been missed: as many as if one was caught.
    successes = np.maximum(unmarked, released > 0)
    se = np.sqrt(successes * (mean_odds + mean_square_odds) + unmarked**2 * odds_variance)
    captures, bounds = [], []
    for cell, pattern in enumerate(batch.pattern):
        captures.append(_site_capture(logits[:, pattern], posterior[:, cell], confidence))
        lower, upper = _missed(successes[cell], odds[:, pattern], posterior[:, cell], confidence)
        known = unmarked[cell] + released[cell]
        bounds.append((known + (lower if unmarked[cell] else 0), known + upper))

    centres = stacked("log_centre")  # ratios × members
    centre = weights @ centres
    by_ratio, by_pool, own = (
        weights @ variances
        for variances in ((centres - centre) ** 2, stacked("pool_variance"), stacked("own_variance"))
    )
    mu_posterior = np.tensordot(weights, stacked("mu"), 1)
    for member, cells in enumerate(batch.cell_of):
        missed = unmarked[cells] * mean_odds[cells]
        shares = missed / missed.sum() if missed.any() else missed
        all_missed = batch.known[member] * np.expm1(centre[member])
        parts = np.array([own[member], by_pool[member], by_ratio[member]])
        errors = (batch.known[member] + all_missed) * _coefficients_of_variation(parts)
        yield PoolFit(
            abundance=(unmarked[cells] + released[cells] + shares * all_missed).tolist(),
            se=se[cells].tolist(),
            bounds=[bounds[cell] for cell in cells],
            site_capture=[captures[cell] for cell in cells],
            capture=_capture_summary(batch.grid.mu, mu_posterior[member], confidence),
            shared=[SharedParts(*row) for row in np.outer(shares, errors).tolist()],
        )


def _coefficients_of_variation(log_variances: Floats) -> Floats:
    """One for each part of the variance b of a log, so that their squares add up to eᵇ − 1."""
    total = log_variances.sum()
    return np.sqrt(log_variances * np.expm1(total) / total) if total else log_variances


def _missed(successes: float, odds: Floats, weights: Floats, confidence: float) -> tuple[float, float]:
    """Bounds on the fish missed. Near odds are merged first, since the time goes by their number."""
    if not successes:
        return np.nan, np.nan
    matters = weights > _NEGLIGIBLE_WEIGHT
    odds, weights = odds[matters], weights[matters]
    # On this scale the negative binomial has the same spread at all odds.
    scale = np.arcsinh(np.sqrt(odds))
    bins = np.searchsorted(np.linspace(scale.min(), scale.max(), _bins_for(successes)), scale)
    mass, moment = np.bincount(bins, weights), np.bincount(bins, weights * odds)
    merged = moment[mass > 0] / mass[mass > 0]
    lower, upper = missed_bounds(successes, -np.log1p(1 / merged), mass[mass > 0] / mass.sum(), confidence)
    return lower - successes, upper - successes


def _bins_for(successes: float) -> int:
    """More fish make each negative binomial narrower, and so need the odds more finely."""
    return int(_ODDS_BINS * np.clip(np.sqrt(successes) / 6, 1, 10))


def _site_capture(logits: Floats, weights: Floats, confidence: float) -> PosteriorSummary:
    """From ratios × nodes. Only a very large catch has nodes that differ from ratio to ratio."""
    if (logits == LOGITS).all():
        return _capture_summary(LOGITS, weights.sum(axis=0), confidence)
    order = logits.argsort(axis=None)
    return _capture_summary(logits.ravel()[order], weights.ravel()[order], confidence)


def _capture_summary(logits: Floats, weights: Floats, confidence: float) -> PosteriorSummary:
    return _summary(expit(logits), weights, confidence)


def _summary(values: Floats, weights: Floats, confidence: float) -> PosteriorSummary:
    """Of a posterior on rising values, each of which stands for the cell halfway to its neighbours."""
    mean = float(weights @ values)
    if len(values) == 1:
        return PosteriorSummary(mean, 0, mean, mean)
    edges = np.concatenate([values[:1], (values[:-1] + values[1:]) / 2, values[-1:]])
    lower, upper = np.interp(intervals.tails(confidence), np.append(0, weights.cumsum()), edges).tolist()
    return PosteriorSummary(mean, float(weights @ (values - mean) ** 2) ** 0.5, lower, upper)
