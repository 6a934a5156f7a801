"""The hierarchical removal model of `section-removal`, fitted to one pool of sites.

Sites share what they show about capture probability, without being forced to have the same. The likelihood
is that of Zippin (1956), conditional on the total catch. The hierarchy and its priors are Fishproj's own,
chosen by simulation (docs/methods/passes.md).

At one site, with the catch cⱼ on pass j:

    k                passes
    T = Σcⱼ          total catch
    D = Σ(j−1)cⱼ     escapes: how often the fish that were caught had got away before
    p, q = 1 − p     capture probability on one pass, and its complement
    P = 1 − qᵏ       the chance of being caught at all
    N                abundance

The model:

    likelihood       L(p) ∝ pᵀ·qᴰ / Pᵀ, which is flat if k = 1 or T = 0
    among sites      logit p ~ Normal(μ, σ), truncated to [−3.5, 4.5]
    hyperpriors      expit μ ~ Beta(2, 2), and σ ~ half-normal(0.4)
    fish missed      N − T ~ negative binomial(T successes, chance P)

Given p, the odds of being missed are r = (1 − P)/P, and N − T has mean T·r and variance T·r(1 + r).

Every integral is by quadrature on a fixed grid, so nothing is random. Below, h is one point on the grid of
the hyperparameters (μ, σ). Comments give the axes of arrays, as in "h × sites".
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from fishproj.estimators.core import Floats, Integers, intervals
from fishproj.estimators.passes._catches import decline, log_likelihood, log_missed
from fishproj.estimators.passes._marks import Marks
from fishproj.estimators.passes._missed import missed_bounds

LOGIT_RANGE, MU_RANGE = (-3.5, 4.5), (-2.5, 3)
# The quadrature nodes of logit p, μ and σ.
_LOGITS = np.linspace(*LOGIT_RANGE, 321)
_MU_NODES = np.linspace(*MU_RANGE, 111)
_SIGMA_NODES = np.linspace(0.05, 0.95, 10)
# μ and σ at each h.
_MU, _SIGMA = (grid.ravel() for grid in np.meshgrid(_MU_NODES, _SIGMA_NODES, indexing="ij"))
SIGMA_PRIOR_SCALE = 0.4
# Beta(2, 2) on a probability is p²q² on its logit.
_LOG_HYPERPRIOR = 2 * np.log(expit(_MU) * expit(-_MU)) - (_SIGMA / SIGMA_PRIOR_SCALE) ** 2 / 2
# A log-likelihood falls this far in nine standard errors, so a peak of fewer nodes has under one in each.
_PEAK_DEPTH, _FEWEST_ON_PEAK = 40, 18
_FINE_NODES, _MOST_ZOOMS = 161, 4
# Smaller factors count as 0, because products that underflow are many times slower.
_LOG_TINY = -300
_NEGLIGIBLE = 1e-14


class PosteriorSummary(NamedTuple):
    mean: float
    sd: float
    lower: float
    upper: float


class SharedParts(NamedTuple):
    """A site's shared error, in fish, by who else has it: its class in its pool, all its pool, all pools."""

    own: float
    pool: float = 0
    ratio: float = 0


@dataclass(frozen=True)
class Pool:
    """The catches of each site by pass, and its marked fish. Sites may differ in their number of passes.

    `passes`, `total` and `escapes` are each site's k, T and D.
    """

    counts: Sequence[Sequence[float]]
    site_marks: Sequence[Marks] = ()

    @classmethod
    def joined(cls, pools: Sequence["Pool"]) -> "Pool":
        counts = [site for pool in pools for site in pool.counts]
        return cls(counts, [marks for pool in pools for marks in pool.site_marks])

    @cached_property
    def released(self) -> float:
        return sum(marks.released for marks in self.site_marks)

    @cached_property
    def recaptured(self) -> float:
        return sum(marks.recaptured for marks in self.site_marks)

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
    """The lists have an item for each site, and `capture` is the pool's own, expit μ.

    `se` is a site's error at known hyperparameters. Their uncertainty moves all the sites together, and
    `shared` is each site's part of that error.
    """

    abundance: list[float]
    se: list[float]
    bounds: list[tuple[float, float]]
    site_capture: list[PosteriorSummary]
    capture: PosteriorSummary
    shared: list[SharedParts]


class _Grid:
    """The model's terms for some sites, at evenly spaced nodes of logit p."""

    def __init__(self, pool: Pool, sites: Integers, logits: Floats) -> None:
        self.sites, self.logits = sites, logits
        usual_prior, normalizers = _usual_prior()
        self.prior = usual_prior if logits is _LOGITS else _normal_kernel(logits) / normalizers  # h × nodes
        log_likelihoods = pool.log_likelihood(logits, sites)
        # The rest are nodes × sites. Each site's likelihood is scaled to a peak of 1, which cancels later.
        self.likelihood = _exp(log_likelihoods - log_likelihoods.max(axis=0))
        self.log_missed = log_missed(logits[:, None], pool.passes[sites])  # ln(1 − P)
        self.odds = np.exp(self.log_missed) / -np.expm1(self.log_missed)  # r


def fit_pool(pool: Pool, confidence: float) -> PoolFit:
    """The posterior of abundance and capture probability at each site of a pool that has fish.

    1. Integrate p out at each site, for its marginal likelihood at every h.
    2. Multiply those over the sites, and by the hyperprior, for the posterior of h.
    3. Average over h, for each site's posterior of p, and so of the fish that it missed.

    A site's variance is the posterior mean, over h, of Var(N | h) = T·E[r(1 + r) | h] + T²·Var(r | h).
    Its bounds are quantiles of its marginal posterior, and so do allow for the uncertainty of h.
    """
    grids, total = _grids(pool), pool.total
    sites = range(len(total))
    marginal_likelihood, odds_integral = _integrate_over_capture(grids, len(total))
    hyperposterior = _hyperposterior(marginal_likelihood)
    mu_posterior = hyperposterior.reshape(len(_MU_NODES), -1).sum(axis=1)

    # Hyperparameters that the data rule out need no more work, and must not divide by 0.
    likely = np.flatnonzero(hyperposterior > _NEGLIGIBLE)
    hyperposterior = hyperposterior[likely]
    odds_given_h = odds_integral[likely] / marginal_likelihood[likely]  # E[r | h]: likely h × sites

    # A site's posterior of p is L(p) · Σₕ prior(p | h) · posterior(h) / marginal likelihood(h).
    mixing_weights = np.zeros_like(marginal_likelihood)
    mixing_weights[likely] = hyperposterior[:, None] / marginal_likelihood[likely]
    span = slice(likely[0], likely[-1] + 1)
    mean_square_odds = np.empty(len(total))
    bounds, captures = {}, {}
    for grid in grids:
        mixed_prior = (mixing_weights[span, grid.sites].T @ grid.prior[span]).T
        site_posterior = grid.likelihood * mixed_prior  # nodes × sites
        mean_square_odds[grid.sites] = (site_posterior * grid.odds**2).sum(axis=0)
        summaries = _capture_summaries(grid.logits, site_posterior, confidence)
        for column, site in enumerate(grid.sites.tolist()):
            captures[site] = summaries[column]
            if catch := float(total[site]):
                bounds[site] = missed_bounds(
                    catch, grid.log_missed[:, column], site_posterior[:, column], confidence
                )

    mean_odds = hyperposterior @ odds_given_h
    odds_variance = np.maximum(mean_square_odds - hyperposterior @ odds_given_h**2, 0)
    variance = total * (mean_odds + mean_square_odds) + total**2 * odds_variance
    abundance, shared_cv = _point_estimates(total, mean_odds, odds_given_h, hyperposterior)
    return PoolFit(
        abundance=abundance.tolist(),
        se=np.sqrt(variance).tolist(),
        bounds=[bounds.get(site, (np.nan, np.nan)) for site in sites],
        site_capture=[captures[site] for site in sites],
        capture=_capture_summaries(_MU_NODES, mu_posterior[:, None], confidence)[0],
        shared=[SharedParts(value * shared_cv) for value in abundance.tolist()],
    )


def _integrate_over_capture(grids: Sequence[_Grid], sites: int) -> tuple[Floats, Floats]:
    """∫ L(p)·prior(p | h) dp, which is the marginal likelihood, and the same with r(p). Each is h × sites."""
    marginal_likelihood, odds_integral = np.empty((2, len(_MU), sites))
    for grid in grids:
        integrands = np.hstack([grid.likelihood, grid.likelihood * grid.odds])
        marginal_likelihood[:, grid.sites], odds_integral[:, grid.sites] = np.hsplit(
            grid.prior @ integrands, 2
        )
    return marginal_likelihood, odds_integral


def _hyperposterior(marginal_likelihood: Floats) -> Floats:
    """The posterior probability of each h. Given h, the sites are independent."""
    log_posterior = _LOG_HYPERPRIOR + np.log(marginal_likelihood).sum(axis=1)
    posterior = _exp(log_posterior - log_posterior.max())
    posterior /= posterior.sum()
    return posterior


def _point_estimates(
    total: Floats, mean_odds: Floats, odds_given_h: Floats, hyperposterior: Floats
) -> tuple[Floats, float]:
    """Each site's abundance, and the coefficient of variation that all share.

    The pool's expected abundance, S(h) = Σ T·(1 + E[r | h]), has a long right tail over h, which would pull
    its mean up. So with a and b the posterior mean and variance of ln S, the pool's estimate is eᵃ and its
    CV is √(eᵇ − 1). Every site's expected missed fish are scaled by the one factor that makes them add up.
    """
    log_ratio = np.log1p(odds_given_h @ total / total.sum())  # ln(S/ΣT) at each h
    mean_log_ratio = hyperposterior @ log_ratio
    log_variance = hyperposterior @ (log_ratio - mean_log_ratio) ** 2
    missed_in_pool = total.sum() * np.expm1(mean_log_ratio)
    missed = total * mean_odds
    scale = missed_in_pool / missed.sum() if missed.any() else 0
    return total + scale * missed, float(np.sqrt(np.expm1(log_variance)))


def _grids(pool: Pool) -> list[_Grid]:
    """The usual grid, and a finer one for each site whose likelihood could fall between its nodes."""
    sites = np.arange(len(pool.total))
    sharp = on_peak(pool.log_likelihood(_LOGITS, sites)).sum(axis=0) < _FEWEST_ON_PEAK
    grids = [] if sharp.all() else [_Grid(pool, sites[~sharp], _LOGITS)]
    for site in sites[sharp, None]:
        logits = _LOGITS
        for _ in range(_MOST_ZOOMS):
            peak = np.flatnonzero(on_peak(pool.log_likelihood(logits, site)))
            if len(peak) > _FINE_NODES / 2:
                break
            ends = logits[max(peak[0] - 1, 0)], logits[min(peak[-1] + 1, len(logits) - 1)]
            logits = np.linspace(*ends, _FINE_NODES)
        grids.append(_Grid(pool, site, logits))
    return grids


def on_peak(log_likelihoods: Floats) -> NDArray[np.bool_]:
    return np.asarray(log_likelihoods > log_likelihoods.max(axis=0) - _PEAK_DEPTH)


def _normal_kernel(logits: Floats) -> Floats:
    """The Normal(μ, σ) density of each logit, up to a constant: h × nodes."""
    z = (logits - _MU[:, None]) / _SIGMA[:, None]
    return _exp(-(z**2) / 2)


@cache
def _usual_prior() -> tuple[Floats, Floats]:
    """prior(p | h) on the usual grid, and the constant that makes it sum to 1 at each h.

    A finer grid takes the same constants. Its spacing is then a factor that is the same at every h.
    """
    kernel = _normal_kernel(_LOGITS)
    normalizers = kernel.sum(axis=1, keepdims=True)
    return kernel / normalizers, normalizers


def _exp(logs: Floats) -> Floats:
    return np.exp(logs, out=np.zeros_like(logs), where=logs > _LOG_TINY)


def _capture_summaries(logits: Floats, posteriors: Floats, confidence: float) -> list[PosteriorSummary]:
    """Capture probability, for each column of posterior probabilities over these logits."""
    capture = expit(logits)
    mean = capture @ posteriors
    sd = np.sqrt(((capture[:, None] - mean) ** 2 * posteriors).sum(axis=0))
    cumulative = posteriors.cumsum(axis=0)[:-1]
    lower, upper = (logits[(cumulative < share).sum(axis=0)] for share in intervals.tails(confidence))
    # Each node stands for the cell around it, so the bounds take in the whole cell.
    half_cell = (logits[1] - logits[0]) / 2
    rows = np.column_stack([mean, sd, expit(lower - half_cell), expit(upper + half_cell)])
    return [PosteriorSummary(*row) for row in rows.tolist()]
