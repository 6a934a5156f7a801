"""Maximum likelihood: the search, the covariance of its answer, and what follows by the delta method.

The search is SciPy's L-BFGS-B (Byrd et al. 1995), a quasi-Newton method with bounds, from several starts.
The covariance V is the inverse of the observed information: the negated Hessian at the maximum, by central
differences. Where that is singular, V is a pseudo-inverse and the null space is kept, to tell what is not
estimable. By the delta method, a function of the parameters with the gradient g has the variance g′Vg.

Where the Hessian is known exactly, use `newton`.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fishproj.estimators.core.table import Floats

_Limits = Sequence[tuple[float | None, float | None]]

# A probability this near to 0 or 1 counts as being on the boundary.
BOUNDARY = 1e-4
_SAME_OPTIMUM = 1e-3
_FLAT = 1e-8
_IMPOSSIBLE = 1e30


@dataclass(frozen=True)
class LikelihoodFit:
    """The best point found. Parameters on a bound count as fixed, and so have no covariance.

    The columns of `flat` are the directions in which the likelihood does not curve: whatever changes
    along one of them is not estimable, and has NaN for its standard error.
    """

    parameters: Floats
    log_likelihood: float
    converged: bool
    times_reached: int
    on_bound: NDArray[np.bool_]
    covariance: Floats
    flat: Floats

    @property
    def se(self) -> Floats:
        """NaN for a parameter that is on a bound or not estimable."""
        return np.where(self.on_bound, np.nan, self.se_along(np.eye(len(self.parameters))))

    def se_along(self, gradients: Floats) -> Floats:
        """The standard errors of figures whose gradients are the rows given."""
        se = delta_se(gradients, self.covariance)
        along_flat = np.linalg.norm(gradients @ self.flat, axis=-1)
        return np.where(along_flat > 1e-4 * np.linalg.norm(gradients, axis=-1), np.nan, se)

    def derive(self, function: Callable[[Floats], ArrayLike]) -> tuple[Floats, Floats]:
        """The values of a function of the parameters, and their standard errors."""
        gradients = jacobian(function, self.parameters, free=~self.on_bound)
        return np.atleast_1d(np.asarray(function(self.parameters), float)), self.se_along(gradients)


def maximize(
    log_likelihood: Callable[[Floats], Any],
    starts: Iterable[ArrayLike],
    *,
    bounds: _Limits | None = None,
    with_gradient: bool = False,
    covariance: bool = True,
    iterations: int = 1000,
) -> LikelihoodFit:
    """Search from each start and keep the best. Scale the parameters so that each is of order 1.

    With `with_gradient`, the function returns the log-likelihood and its gradient. It may return NaN
    or −∞ at an impossible point. `covariance=False` saves the Hessian, for refits.
    """
    from scipy.optimize import minimize

    points = [np.atleast_1d(np.asarray(start, float)) for start in starts]
    size = len(points[0])
    pairs = bounds or [(None, None)] * size
    low = np.array([-math.inf if pair[0] is None else pair[0] for pair in pairs], float)
    high = np.array([math.inf if pair[1] is None else pair[1] for pair in pairs], float)

    def value_and_gradient(point: Floats) -> tuple[float, Floats]:
        if with_gradient:
            value, gradient = log_likelihood(point)
            return float(value), np.asarray(gradient, float)
        return float(log_likelihood(point)), jacobian(log_likelihood, point, low=low, high=high)[0]

    def climb(start: Floats) -> tuple[float, Floats]:
        start = np.clip(start, low, high)
        first = value_and_gradient(start)[0]
        # The line search backs away well from a high cost, but gives up at an infinite one.
        penalty = 10 * abs(first) + 1e3 - first if math.isfinite(first) else _IMPOSSIBLE

        def objective(point: Floats) -> tuple[float, Floats]:
            value, gradient = value_and_gradient(point)
            return (-value, -gradient) if np.isfinite(value + gradient.sum()) else (penalty, np.zeros(size))

        if size:
            options = {"maxiter": iterations, "ftol": 1e-15, "gtol": 1e-8, "maxcor": 30, "maxls": 40}
            limits = list(zip(low, high, strict=True))
            start = minimize(objective, start, jac=True, method="L-BFGS-B", bounds=limits, options=options).x
        value = value_and_gradient(start)[0]
        return value if math.isfinite(value) else -math.inf, start

    with np.errstate(all="ignore"):
        ends = [climb(point) for point in points]
        best, point = max(ends, key=lambda end: end[0])

        # A parameter on a bound counts as fixed: the test of convergence and the Hessian leave it out.
        margin = 1e-7 * np.maximum(1, np.abs(point))
        on_bound = (point - low <= margin) | (high - point <= margin)
        free = np.ix_(~on_bound, ~on_bound)
        gradient = np.where(on_bound, 0, value_and_gradient(point)[1])
        relative_gradient = np.abs(gradient) * np.maximum(1, np.abs(point))
        converged = math.isfinite(best) and bool((relative_gradient <= 1e-3 + 1e-5 * abs(best)).all())

        covariance_matrix, flat = np.full((size, size), np.nan), np.zeros((size, 0))
        if covariance and math.isfinite(best):
            step = 1e-5 if with_gradient else 1e-4
            hessian = jacobian(
                lambda at: value_and_gradient(at)[1], point, step=step, free=~on_bound, low=low, high=high
            )
            covariance_matrix = np.zeros((size, size))
            # Differences of differences are noisier, so more of their curvature counts as none.
            tolerance = _FLAT if with_gradient else 1e-6
            covariance_matrix[free], directions = invert_information(-hessian[free], tolerance)
            flat = np.zeros((size, directions.shape[1]))
            flat[~on_bound] = directions
            # A steep slope is harmless where the peak is sharp: what counts is the height left to gain.
            newton_decrement = gradient @ covariance_matrix @ gradient
            converged = converged or bool(not flat.size and newton_decrement < 1e-5)
    reached = sum(value >= best - _SAME_OPTIMUM for value, _ in ends)
    return LikelihoodFit(point, best, converged, reached, on_bound, covariance_matrix, flat)


def invert_information(information: Floats, tolerance: float = _FLAT) -> tuple[Floats, Floats]:
    """The pseudo-inverse of an information matrix, and as columns the directions that it leaves out."""
    size = len(information)
    if not np.isfinite(information).all():
        return np.zeros((size, size)), np.eye(size)
    # Scaled to a unit diagonal, so that the parameters' units do not decide what counts as flat.
    diagonal = np.diag(information)
    scale = 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1))
    symmetric = (information + information.T) / 2
    eigenvalues, eigenvectors = np.linalg.eigh(symmetric * np.outer(scale, scale))
    directions = eigenvectors * scale[:, None]
    curved = eigenvalues > tolerance
    inverse = (directions[:, curved] / eigenvalues[curved]) @ directions[:, curved].T
    null_space = np.linalg.qr(directions[:, ~curved])[0]
    return inverse, null_space


def jacobian(
    function: Callable[[Floats], ArrayLike],
    point: Floats,
    *,
    step: float = 1e-6,
    free: NDArray[np.bool_] | None = None,
    low: Floats | None = None,
    high: Floats | None = None,
) -> Floats:
    """Central differences, a row for each value of the function. Columns that are not `free` are 0."""
    columns = {}
    for index in range(len(point)) if free is None else np.flatnonzero(free).tolist():
        down, up = point.astype(float), point.astype(float)
        half_width = step * max(1, abs(point[index]))
        down[index] = max(point[index] - half_width, -math.inf if low is None else low[index])
        up[index] = min(point[index] + half_width, math.inf if high is None else high[index])
        rise = np.ravel(function(up)) - np.ravel(function(down))
        columns[index] = rise / ((up[index] - down[index]) or 1)
    rows = len(next(iter(columns.values()))) if columns else np.size(function(point))
    found = np.zeros((rows, len(point)))
    for index, column in columns.items():
        found[:, index] = column
    return found


def delta_se(gradients: Floats, covariance: Floats) -> Floats:
    """The delta method's standard error, √(g′Vg), for each row g."""
    se: Floats = np.sqrt(np.maximum(((gradients @ covariance) * gradients).sum(axis=-1), 0))
    return se


def on_boundary(probability: float) -> bool:
    return bool(min(probability, 1 - probability) <= BOUNDARY)
