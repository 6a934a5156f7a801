"""The quadrature of `_joint`: many pools and their classes at once, at one value of the later-pass ratio.

A *member* is one class of one pool, and has its own h = (μ, σ). A pool has g = (μ₀, τ), which sets the prior
of its members' μ. Sites with equal catches and marks are one *pattern*, which is integrated once, and a
pattern in a member is a *cell*. Comments give the axes of arrays.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.sparse import csr_array
from scipy.special import log_expit, softmax

from fishproj.estimators.core import Floats
from fishproj.estimators.passes._later_passes import SiteData
from fishproj.estimators.passes._marks import Marks
from fishproj.estimators.passes._pool import LOGIT_RANGE, MU_RANGE, SIGMA_PRIOR_SCALE, Pool, on_peak

LOGITS = np.linspace(*LOGIT_RANGE, 81)
_MU_STEP, _FINEST = 0.1, 4
_TAU_NODES, _TAU_PRIOR_SCALE = np.linspace(0.1, 1.3, 7), 0.7
_ODD_SITE_SHARE, _ODD_SITE_SPREAD = 0.05, 1.2
# A peak of fewer nodes has a standard error under two thirds of their spacing.
_FEWEST_ON_PEAK, _MOST_ZOOMS = 12, 6
# Smaller factors are raised to this, so that no product of two is slow to compute, and none is 0.
_LOG_TINY = -300


def fineness(classes: Sequence[Pool]) -> int:
    """By how much to divide the spacing of μ, so that it is near the least standard error that μ may have."""
    variance = min(0.04 / len(pool.counts) + 5 / (pool.total.sum() + pool.released) for pool in classes)
    return int(np.clip(np.ceil(_MU_STEP / (1.5 * np.sqrt(variance))), 1, _FINEST))


class Hypergrid:
    """The nodes of h and g, and their priors. With `odd_sites`, one site in twenty strays further from μ."""

    def __init__(self, fineness: int, odd_sites: bool) -> None:
        steps = round((MU_RANGE[1] - MU_RANGE[0]) / _MU_STEP)
        self.mu = np.linspace(*MU_RANGE, steps * fineness + 1)
        sigma = np.linspace(0.1, 0.9, 5) if fineness == 1 else np.linspace(0.05, 0.95, 10)
        self.sigma_prior = softmax(-((sigma / SIGMA_PRIOR_SCALE) ** 2) / 2)
        self._mixture = [(1.0, sigma)]
        if odd_sites:
            self._mixture = [
                (1 - _ODD_SITE_SHARE, sigma),
                (_ODD_SITE_SHARE, np.hypot(sigma, _ODD_SITE_SPREAD)),
            ]
        self._normalizers = self._kernel(LOGITS).sum(axis=1, keepdims=True)
        self.usual_prior = self.capture_prior(LOGITS)

        # The first g is for a class that is alone in its pool, whose μ has the prior of μ₀ itself.
        mu0, tau = (grid.ravel() for grid in np.meshgrid(self.mu[::fineness], _TAU_NODES))
        log_kernels = np.vstack([_log_beta(self.mu), -(((self.mu - mu0[:, None]) / tau[:, None]) ** 2) / 2])
        self.mu_prior = softmax(np.maximum(log_kernels, _LOG_TINY), axis=1)  # g × μ
        log_shared = _log_beta(mu0) - (tau / _TAU_PRIOR_SCALE) ** 2 / 2
        self.log_prior_shared = np.append(-np.inf, log_shared)
        self.log_prior_alone = np.append(0, np.full_like(log_shared, -np.inf))

    def capture_prior(self, logits: Floats) -> Floats:
        """The prior probability of the cell around each of these evenly spaced logits: h × nodes."""
        spacing = (logits[1] - logits[0]) / (LOGITS[1] - LOGITS[0])
        return np.asarray(self._kernel(logits) * (spacing / self._normalizers))

    def _kernel(self, logits: Floats) -> Floats:
        squares = (logits - self.mu[:, None, None]) ** 2
        parts = [share / sd[:, None] * _exp(squares / (-2 * sd[:, None] ** 2)) for share, sd in self._mixture]
        return np.asarray(sum(parts)).reshape(-1, len(logits))


hypergrid = cache(Hypergrid)


class Batch:
    """Pools that are integrated together. `cell_of` has, for each member, the cell of each of its sites."""

    def __init__(self, pools: Sequence[Sequence[Pool]], grid: Hypergrid) -> None:
        self.grid = grid
        members = [member for classes in pools for member in classes]
        patterns: dict[tuple[tuple[float, ...], Marks], int] = {}
        cells: dict[tuple[int, int], int] = {}
        self.cell_of = []
        for index, member in enumerate(members):
            sites = zip(map(tuple, member.counts), member.site_marks, strict=True)
            keys = [(index, patterns.setdefault(site, len(patterns))) for site in sites]
            self.cell_of.append([cells.setdefault(key, len(cells)) for key in keys])
        self.data = SiteData(list(patterns))
        self.member, self.pattern = np.array(list(cells)).T  # of each cell
        copies = np.bincount(np.concatenate(self.cell_of)).astype(float)
        self.sites = csr_array((copies, (self.member, self.pattern)))  # members × patterns
        self.pool = np.repeat(np.arange(len(pools)), [len(classes) for classes in pools])  # of each member
        self.classes = csr_array((np.ones(len(members)), (self.pool, np.arange(len(members)))))
        self.known = self.sites @ (self.data.unmarked + self.data.released)  # fish in each member

        self.is_shared = is_shared = np.array([len(classes) > 1 for classes in pools])
        used = slice(None) if is_shared.any() else slice(1)
        self.mu_prior = grid.mu_prior[used]
        self.log_prior = np.where(is_shared[:, None], grid.log_prior_shared[used], grid.log_prior_alone[used])


@dataclass(frozen=True)
class Conditional:
    """The posterior at one ratio. S is a member's expected abundance at an h, and the odds are (1 − P)/P."""

    logits: Floats  # patterns × nodes
    odds: Floats  # patterns × nodes
    capture: Floats  # the posterior of p: cells × nodes
    square_of_mean_odds: Floats  # the mean over h of E[odds | h]², for each cell
    mu: Floats  # the posterior of μ: members × μ
    log_centre: Floats  # ln(estimate / fish known), for each member
    pool_variance: Floats  # the variance of ln S that is due to g
    own_variance: Floats  # the rest of its variance


class Integrals:
    """A batch at one ratio, with p, then h, then g integrated out. That leaves `log_evidence`."""

    def __init__(self, batch: Batch, ratio: float) -> None:
        self.batch, grid = batch, batch.grid
        log_likelihood, self.log_missed = batch.data.terms(LOGITS, ratio, np.arange(len(batch.data.passes)))
        self.logits = np.broadcast_to(LOGITS, log_likelihood.shape)
        self.own_priors = {}
        if len(sharp := np.flatnonzero(on_peak(log_likelihood.T).sum(axis=0) < _FEWEST_ON_PEAK)):
            self.logits = self.logits.copy()
        for pattern in sharp.tolist():
            logits, log_likelihood[pattern], self.log_missed[pattern] = _zoom(batch.data, ratio, pattern)
            self.logits[pattern], self.own_priors[pattern] = logits, grid.capture_prior(logits)

        self.likelihood, site_peaks = _scaled(log_likelihood)  # patterns × nodes
        self.marginal = self._over_capture(self.likelihood)  # patterns × h
        by_h, member_peaks = _scaled(batch.sites @ np.log(self.marginal))
        self.by_h = by_h.reshape(len(by_h), len(grid.mu), -1)  # a member's likelihood: members × μ × σ
        self.by_g = (self.by_h @ grid.sigma_prior) @ batch.mu_prior.T  # members × g
        joint, pool_peaks = _scaled(batch.log_prior + batch.classes @ np.log(self.by_g))  # pools × g
        evidence = joint.sum(axis=1)
        self.g_posterior = joint / evidence[:, None]
        peaks = (batch.sites @ site_peaks).sum() + member_peaks.sum() + pool_peaks.sum()
        self.log_evidence = float(peaks + np.log(evidence).sum())

    def posterior(self) -> Conditional:
        """Work back down, from the posterior of g to that of h, and from that to each cell's p."""
        batch, grid = self.batch, self.batch.grid
        g_posterior = self.g_posterior[batch.pool]
        mu_prior = (g_posterior / self.by_g) @ batch.mu_prior  # as the other classes leave it
        by_h = self.by_h * grid.sigma_prior
        h_posterior = (by_h * mu_prior[:, :, None]).reshape(len(by_h), -1)  # members × h

        odds = 1 / np.expm1(-np.maximum(self.log_missed, _LOG_TINY))
        odds_given_h = self._over_capture(self.likelihood * odds) / self.marginal  # patterns × h
        missed = batch.sites @ (batch.data.unmarked[:, None] * odds_given_h)
        missed = np.maximum(missed / batch.known[:, None], np.exp(_LOG_TINY))  # for each fish known
        log_total = np.log1p(missed)  # ln S, less a constant: members × h
        log_mean = _dot(h_posterior, log_total)
        log_total -= log_mean[:, None]
        typical_missed = np.exp(_dot(h_posterior, np.log(missed)))
        by_mu = np.einsum("ijk,ijk->ij", by_h, log_total.reshape(by_h.shape))
        pool_variance = _dot(g_posterior, (by_mu @ batch.mu_prior.T / self.by_g) ** 2)

        cell_posterior = h_posterior[batch.member]  # cells × h
        mixing_weights = cell_posterior / self.marginal[batch.pattern]
        mixing_weights[cell_posterior < np.exp(_LOG_TINY)] = 0
        mixed_prior = mixing_weights @ grid.usual_prior
        for pattern, prior in self.own_priors.items():
            mixed_prior[batch.pattern == pattern] = mixing_weights[batch.pattern == pattern] @ prior
        return Conditional(
            logits=self.logits,
            odds=odds,
            capture=mixed_prior * self.likelihood[batch.pattern],
            square_of_mean_odds=_dot(cell_posterior, odds_given_h[batch.pattern] ** 2),
            mu=(self.by_h @ grid.sigma_prior) * mu_prior,
            log_centre=np.where(batch.is_shared[batch.pool], np.log1p(typical_missed), log_mean),
            pool_variance=pool_variance,
            own_variance=np.maximum(_dot(h_posterior, log_total**2) - pool_variance, 0),
        )

    def _over_capture(self, integrand: Floats) -> Floats:
        """∫ integrand(p)·prior(p | h) dp: patterns × h."""
        integrals = integrand @ self.batch.grid.usual_prior.T
        for pattern, prior in self.own_priors.items():
            integrals[pattern] = prior @ integrand[pattern]
        return integrals


def _zoom(data: SiteData, ratio: float, pattern: int) -> tuple[Floats, Floats, Floats]:
    """Nodes that resolve the peak of a very large catch, with the log-likelihood and ln(1 − P) at them."""
    logits = LOGITS
    for zooms in range(_MOST_ZOOMS + 1):
        (log_likelihood,), (log_missed,) = data.terms(logits, ratio, np.array([pattern]))
        peak = np.flatnonzero(on_peak(log_likelihood))
        if len(peak) > len(LOGITS) / 3 or zooms == _MOST_ZOOMS:
            break
        ends = logits[max(peak[0] - 1, 0)], logits[min(peak[-1] + 1, len(logits) - 1)]
        logits = np.linspace(*ends, len(LOGITS))
    return logits, log_likelihood, log_missed


def _log_beta(logits: Floats) -> Floats:
    """Beta(2, 2) on a probability is p²q² on its logit."""
    return np.asarray(2 * (log_expit(logits) + log_expit(-logits)))


def _scaled(logs: Floats) -> tuple[Floats, Floats]:
    """The exponentials, with each row scaled to a peak of 1, and the logs of the peaks."""
    peaks = logs.max(axis=1)
    return _exp(logs - peaks[:, None]), peaks


def _exp(logs: Floats) -> Floats:
    return np.asarray(np.exp(np.maximum(logs, _LOG_TINY)))


def _dot(left: Floats, right: Floats) -> Floats:
    """Row by row."""
    return np.asarray(np.einsum("ij,ij->i", left, right))
