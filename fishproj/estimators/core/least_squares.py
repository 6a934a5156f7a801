"""Least squares: straight lines, linear models and curves.

The model is y = Xβ + ε, with independent errors of variance σ²/w for the weights w. The estimate minimizes
the residual sum of squares, RSS = Σw(y − Xβ)². σ² is estimated by RSS/(n − rank), and the covariance of β is
σ²(X′WX)⁻¹. X is inverted by its singular value decomposition, so its columns may depend on one another.

A curve is fitted by SciPy's trust-region reflective method (Branch et al. 1999). Its errors are those of the
linear approximation at the solution, with the Jacobian for X (Bates and Watts 1988).
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fishproj.estimators.core.table import Floats

_RANK_TOLERANCE = 1e-10
_MOST_STEPS = 500


@dataclass(frozen=True)
class Line:
    """y = level + slope · (x − centre). Written so, the errors of level and slope are independent."""

    centre: float
    level: float
    slope: float
    level_se: float
    slope_se: float
    residual_sd: float
    r_squared: float
    df: int

    @property
    def intercept(self) -> float:
        return self.level - self.slope * self.centre

    @property
    def intercept_se(self) -> float:
        return math.hypot(self.level_se, self.slope_se * self.centre)

    def at(self, x: Floats) -> Floats:
        return self.level + self.slope * (x - self.centre)

    def se_at(self, x: Floats, *, new: bool = False) -> Floats:
        """The standard error of the line at x; if `new`, of a new observation there."""
        of_line = np.hypot(self.level_se, self.slope_se * (x - self.centre))
        return np.hypot(of_line, self.residual_sd * new)


def fit_line(x: Floats, y: Floats) -> Line | None:
    """The line of y on x; None with fewer than three points, or if x never varies."""
    if len(x) < 3 or np.ptp(x) == 0:
        return None
    dx, dy = x - x.mean(), y - y.mean()
    slope = float(dx @ dy / (dx @ dx))
    rss = float(np.square(dy - slope * dx).sum())
    residual_sd = math.sqrt(rss / (len(x) - 2))
    return Line(
        centre=float(x.mean()),
        level=float(y.mean()),
        slope=slope,
        level_se=residual_sd / math.sqrt(len(x)),
        slope_se=residual_sd / math.sqrt(dx @ dx),
        residual_sd=residual_sd,
        r_squared=1 - rss / float(dy @ dy) if np.ptp(y) else math.nan,
        df=len(x) - 2,
    )


@dataclass(frozen=True)
class LeastSquaresFit:
    """Coefficients by least squares. With no degrees of freedom left, their errors are NaN."""

    coefficients: Floats
    # The covariance for a residual variance of 1: the (pseudo-)inverse of XᵀWX.
    unscaled: Floats
    fitted: Floats
    rss: float
    rank: int
    df: int
    r_squared: float

    @property
    def full_rank(self) -> bool:
        """If not, the fitted values stand but single coefficients mean nothing."""
        return self.rank == len(self.coefficients)

    @property
    def residual_sd(self) -> float:
        return math.sqrt(self.rss / self.df) if self.df > 0 else math.nan

    @property
    def covariance(self) -> Floats:
        return self.residual_sd**2 * self.unscaled

    @property
    def se(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    def se_of(self, gradients: Floats, *, new: bool = False) -> Floats:
        """The se of each row's combination of the coefficients; if `new`, of a new observation there.

        Rows of the design give the error of predictions, and gradients give the delta method.
        """
        leverage = np.maximum(((gradients @ self.unscaled) * gradients).sum(axis=-1), 0)
        return np.asarray(self.residual_sd * np.sqrt(leverage + new))


def fit_linear(design: Floats, y: Floats, weights: Floats | None = None) -> LeastSquaresFit:
    """Regress y on the columns of `design`, which holds the intercept's column of ones.

    Columns may depend on one another: see `rank`. Rows of weight 0 still count in `df`, and R² is
    about the weighted mean.
    """
    weights = np.ones(len(y)) if weights is None else weights
    root_weights = np.sqrt(weights)
    pseudo_inverse, rank = _pseudo_inverse(design * root_weights[:, None])
    coefficients = pseudo_inverse @ (y * root_weights)
    return _fit(coefficients, pseudo_inverse, rank, y, design @ coefficients, weights)


def sandwich_covariance(fit: LeastSquaresFit, design: Floats, y: Floats, weights: Floats) -> Floats:
    """The covariance of a fit whose weights say how many each row stands for, not how exact it is."""
    scores = design * (weights * (y - fit.fitted))[:, None]
    return np.asarray(fit.unscaled @ (scores.T @ scores) @ fit.unscaled * len(y) / fit.df)


def fit_curve(
    curve: Callable[[Floats], Floats],
    y: Floats,
    starts: Iterable[Sequence[float] | Floats],
    bounds: tuple[ArrayLike, ArrayLike] = (-np.inf, np.inf),
) -> LeastSquaresFit | None:
    """The best nonlinear fit of `curve(coefficients)` to y from these starts; None if none converges.

    A coefficient that runs away can still converge, so check `full_rank` and that the values make sense.
    """
    from scipy.optimize import least_squares

    scale = float(np.std(y)) or 1.0
    best = None
    for start in starts:
        try:
            trial = least_squares(
                lambda coefficients: (curve(coefficients) - y) / scale,
                np.clip(np.asarray(start, dtype=np.float64), *bounds),
                jac="3-point",
                bounds=bounds,
                x_scale="jac",
                ftol=1e-14,
                xtol=1e-14,
                gtol=1e-14,
                max_nfev=_MOST_STEPS,
            )
        except (ValueError, np.linalg.LinAlgError):
            continue  # the curve is undefined at this start, or on the way from it
        if trial.success and np.isfinite(trial.jac).all() and (best is None or trial.cost < best.cost):
            best = trial
    if best is None:
        return None
    pseudo_inverse, rank = _pseudo_inverse(best.jac * scale)
    return _fit(best.x, pseudo_inverse, rank, y, curve(best.x), np.ones(len(y)))


def _fit(
    coefficients: Floats, pseudo_inverse: Floats, rank: int, y: Floats, fitted: Floats, weights: Floats
) -> LeastSquaresFit:
    rss = float(weights @ np.square(y - fitted))
    varies = weights.any() and np.ptp(y[weights > 0]) > 0
    total_ss = float(weights @ np.square(y - np.average(y, weights=weights))) if varies else math.nan
    return LeastSquaresFit(
        coefficients, pseudo_inverse @ pseudo_inverse.T, fitted, rss, rank, len(y) - rank, 1 - rss / total_ss
    )


def _pseudo_inverse(design: Floats) -> tuple[Floats, int]:
    """The pseudo-inverse and the rank. Columns are scaled first, so that units do not decide the rank."""
    norms = np.linalg.norm(design, axis=0)
    norms[norms == 0] = 1
    left, singular, right = np.linalg.svd(design / norms, full_matrices=False)
    kept = singular > _RANK_TOLERANCE * singular.max(initial=0)
    return (right[kept].T / singular[kept] / norms[:, None]) @ left[:, kept].T, int(kept.sum())
