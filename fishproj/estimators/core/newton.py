"""Newton's method for likelihoods with exact derivatives, which may have ridges or peak at infinity.

With the gradient g and the observed information I (the negated Hessian), Newton's step is I⁻¹g. Sparse
capture data make I singular or indefinite, so the step here is (|I| + λ)⁻¹g. |I| has the absolute values of
I's eigenvalues, which makes every step go uphill, and λ is Levenberg-Marquardt damping, which keeps the step
within a trust radius. A backtracking line search then halves the step until the likelihood does not fall.
For these parts, see Nocedal and Wright (2006).

Progress is judged by g·step, the squared Newton decrement: about twice the log-likelihood left to gain.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fishproj.estimators.core.table import Floats

_TRUST_RADIUS, _WIDEST_RADIUS = 3.0, 1e3
_MOST_STEPS = 400
_MOST_HALVINGS = 25
# Decrements: near the peak; near enough, if the search can go no further; and at the peak.
_NEAR_PEAK, _ACCEPTABLE, _CONVERGED = 0.1, 1e-4, 1e-10


@dataclass(frozen=True)
class LikelihoodPoint:
    """A log-likelihood at these coefficients, with its gradient and its negated Hessian."""

    coefficients: Floats
    log_likelihood: float
    gradient: Floats
    information: Floats

    @property
    def finite(self) -> bool:
        return bool(np.isfinite(self.log_likelihood + self.information.sum()))


def ascend(
    evaluate: Callable[[Floats], LikelihoodPoint], start: Floats, known: LikelihoodPoint | None = None
) -> tuple[LikelihoodPoint, bool]:
    """The peak above `start`, and whether it was reached. A climb that nears a `known` peak ends there."""
    here, radius = evaluate(start), _TRUST_RADIUS
    for _ in range(_MOST_STEPS):
        if not here.finite:
            return here, False
        step = _damped_step(here, radius)
        decrement = float(step @ here.gradient)
        if decrement < _CONVERGED:
            # A ridge looks flat only where the gradient is nil, which one more step makes it.
            if np.abs(here.gradient).sum() > 1e-8:
                here = evaluate(here.coefficients + step)
            return here, True
        if known and _leads_to(known, here, step):
            return known, True

        near_peak = decrement < _NEAR_PEAK
        rounding = 1e-14 * abs(here.log_likelihood)
        there, halvings = _line_search(evaluate, here, step, rounding, near_peak)
        if there is None:
            return here, decrement < _ACCEPTABLE
        if there.log_likelihood - here.log_likelihood <= rounding and decrement < 1e3 * rounding:
            return there, True
        # A slope that runs to infinity needs ever longer steps; they are allowed once little is left to gain.
        radius = min(2 * radius, _WIDEST_RADIUS) if near_peak and not halvings else _TRUST_RADIUS
        here = there
    return here, decrement < _ACCEPTABLE


def _damped_step(here: LikelihoodPoint, radius: float) -> Floats:
    """(|I| + λ)⁻¹g. With λ = ‖g‖/radius it is no longer than the radius, and tends to Newton's own step."""
    eigenvalues, eigenvectors = np.linalg.eigh(here.information)
    floor = 1e-14 * (1 + np.abs(eigenvalues).max(initial=0))
    damping = np.linalg.norm(here.gradient) / radius + floor
    along_eigenvectors = here.gradient @ eigenvectors / (np.abs(eigenvalues) + damping)
    return np.asarray(eigenvectors @ along_eigenvectors)


def _line_search(
    evaluate: Callable[[Floats], LikelihoodPoint],
    here: LikelihoodPoint,
    step: Floats,
    rounding: float,
    near_peak: bool,
) -> tuple[LikelihoodPoint | None, int]:
    """The first point that is no lower as the step is halved, if any, and how many halvings that took."""
    for halvings in range(_MOST_HALVINGS):
        there = evaluate(here.coefficients + step / 2**halvings)
        if near_peak and there.finite and there.log_likelihood < here.log_likelihood:
            # A straight step leaves a curved ridge, and a second regains it further along.
            there = evaluate(there.coefficients + _damped_step(there, _TRUST_RADIUS / 10))
        if there.log_likelihood > here.log_likelihood - rounding:
            return there, halvings
    return None, _MOST_HALVINGS


def _leads_to(peak: LikelihoodPoint, here: LikelihoodPoint, step: Floats) -> bool:
    """Whether the peak's quadratic approximation holds here, and the next step lands close to the peak."""
    offset = here.coefficients - peak.coefficients
    predicted_drop = float(offset @ peak.information @ offset) / 2
    actual_drop = peak.log_likelihood - here.log_likelihood
    is_quadratic = abs(actual_drop - predicted_drop) < 0.1 * predicted_drop
    close = min(0.05, 0.3 * float(np.linalg.norm(offset)))
    return is_quadratic and bool(np.linalg.norm(offset + step) < close)
