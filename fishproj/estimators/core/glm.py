"""Logistic and Poisson regression, by iteratively reweighted least squares (Nelder and Wedderburn 1972).

The linear predictor η = Xβ is the logit of a binomial chance, or the log of a Poisson mean. With these
canonical links, Newton's step for β is the regression on X of the working residuals (y − E[y])/Var(y), with
the weights W = Var(y). A step that lowers the likelihood is halved. The covariance of β is (X′WX)⁻¹, with no
allowance for overdispersion; `pearson` and `df` are there to make one.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, gammaln, log_expit

from fishproj.estimators.core.least_squares import fit_linear
from fishproj.estimators.core.likelihood import delta_se
from fishproj.estimators.core.table import Floats

_MOST_STEPS = 60
_MOST_HALVINGS = 30
_CONVERGED = 1e-9
# A fit that runs away pushes some rows' linear predictor on by about 1 at every step.
_DIVERGING = 0.01
_NO_GAIN = 1e-13


@dataclass(frozen=True)
class GlmFit:
    """`fitted` holds probabilities or means. The log-likelihood keeps its constants.

    If `diverged` (separation), no finite coefficients are best: they and their errors mean nothing, while
    `fitted` and `log_likelihood` are at their limits.
    """

    coefficients: Floats
    covariance: Floats
    fitted: Floats
    log_likelihood: float
    pearson: float
    rank: int
    df: int
    diverged: bool

    @property
    def full_rank(self) -> bool:
        return self.rank == len(self.coefficients)

    @property
    def se(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    def se_of(self, gradients: Floats) -> Floats:
        """The se of each row's combination of the coefficients, such as a linear predictor."""
        return delta_se(gradients, self.covariance)


def fit_logistic(design: Floats, successes: Floats, trials: Floats | None = None) -> GlmFit:
    """Regress the logit of a chance on the columns of `design`. By default each row is one trial."""
    n = np.ones(len(successes)) if trials is None else trials
    failures = n - successes
    constant = float((gammaln(n + 1) - gammaln(successes + 1) - gammaln(failures + 1)).sum())
    return _fit(
        design,
        np.log((successes + 0.5) / (failures + 0.5)),
        mean=expit,
        residual=lambda eta: successes * expit(-eta) - failures * expit(eta),
        variance=lambda eta: n * expit(eta) * expit(-eta),
        log_likelihood=lambda eta: constant + float(successes @ log_expit(eta) + failures @ log_expit(-eta)),
    )


def fit_poisson(design: Floats, counts: Floats, offset: Floats | float = 0.0) -> GlmFit:
    """Regress the log of a mean count, less `offset`, on the columns of `design`."""
    constant = -float(gammaln(counts + 1).sum())
    return _fit(
        design,
        np.log(counts + 0.5) - offset,
        mean=lambda eta: np.exp(eta + offset),
        residual=lambda eta: counts - np.exp(eta + offset),
        variance=lambda eta: np.exp(eta + offset),
        log_likelihood=lambda eta: constant + float(counts @ (eta + offset) - np.exp(eta + offset).sum()),
    )


@np.errstate(all="ignore")
def _fit(
    design: Floats,
    guess: Floats,
    *,
    mean: Callable[[Floats], Floats],
    residual: Callable[[Floats], Floats],
    variance: Callable[[Floats], Floats],
    log_likelihood: Callable[[Floats], float],
) -> GlmFit:
    """`guess` is a first η for each row, from its own data. The functions all take η."""

    def scaled_residuals(eta: Floats, power: float) -> Floats:
        """Working residuals for a power of 1, and Pearson's for ½. A row with no variance has none."""
        return np.nan_to_num(residual(eta) / variance(eta) ** power, posinf=0, neginf=0)

    first = fit_linear(design, guess, variance(guess))
    coefficients, eta, diverged = first.coefficients, first.fitted, True
    for _ in range(_MOST_STEPS):
        current = log_likelihood(eta)
        if not np.isfinite(current):
            # The start overflowed, so draw it towards 0.
            coefficients, eta = coefficients / 2, eta / 2
            continue
        step = fit_linear(design, scaled_residuals(eta, 1), variance(eta))
        rounding = _NO_GAIN * (1 + abs(current))
        step_size = 1.0
        for _ in range(_MOST_HALVINGS):
            if log_likelihood(eta + step_size * step.fitted) >= current - rounding:
                break
            step_size /= 2
        coefficients = coefficients + step_size * step.coefficients
        eta = eta + step_size * step.fitted
        largest_move = np.abs(step.fitted[variance(guess) > 0]).max(initial=0)
        if largest_move < _CONVERGED or log_likelihood(eta) - current < rounding:
            # Separation: the likelihood levels off while η still moves, or weights vanish and rank is lost.
            diverged = bool(largest_move > _DIVERGING) or step.rank < first.rank
            break
    covariance = fit_linear(design, eta, np.nan_to_num(variance(eta), posinf=0)).unscaled
    pearson = float(np.square(scaled_residuals(eta, 0.5)).sum())
    return GlmFit(
        coefficients, covariance, mean(eta), log_likelihood(eta), pearson, first.rank, first.df, diverged
    )
