"""Newton's method for likelihoods with exact derivatives, which may have ridges or peak at infinity."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fishproj.estimators.core.table import Floats

_LONGEST_STEP = 3.0
_MOST_STEPS = 400
_MOST_HALVINGS = 25
_NEARLY_THERE = 0.1
_GAIN_LEFT = 1e-10


@dataclass(frozen=True)
class Point:
    """A log-likelihood at these coefficients, with its gradient and its negated Hessian."""

    coefficients: Floats
    log_likelihood: float
    gradient: Floats
    information: Floats

    @property
    def finite(self) -> bool:
        return bool(np.isfinite(self.log_likelihood + self.information.sum()))


def ascend(
    evaluate: Callable[[Floats], Point], start: Floats, known: Point | None = None
) -> tuple[Point, bool]:
    """The peak above `start`, and whether it was reached. A climb that nears a `known` peak ends there."""
    here, reach = evaluate(start), _LONGEST_STEP
    for _ in range(_MOST_STEPS):
        if not here.finite:
            return here, False
        step = _step(here, reach)
        gain, rounding = float(step @ here.gradient), 1e-14 * abs(here.log_likelihood)
        if gain < _GAIN_LEFT:
            # A ridge looks flat only where the gradient is nil, which one more step makes it.
            return evaluate(here.coefficients + step) if np.abs(here.gradient).sum() > 1e-8 else here, True
        if known and _leads_to(known, here, step):
            return known, True
        for halvings in range(_MOST_HALVINGS):
            there = evaluate(here.coefficients + step / 2**halvings)
            if gain < _NEARLY_THERE and there.finite and there.log_likelihood < here.log_likelihood:
                # A straight step leaves a curved ridge, and a second regains it further along.
                there = evaluate(there.coefficients + _step(there, _LONGEST_STEP / 10))
            if there.log_likelihood > here.log_likelihood - rounding:
                break
        else:
            return here, gain < 1e-4
        if there.log_likelihood - here.log_likelihood <= rounding and gain < 1e3 * rounding:
            return there, True
        # A slope that runs to infinity needs ever longer steps; they are allowed once little is left to gain.
        reach = min(2 * reach, 1e3) if gain < _NEARLY_THERE and not halvings else _LONGEST_STEP
        here = there
    return here, gain < 1e-4


def _step(here: Point, reach: float) -> Floats:
    curvatures, directions = np.linalg.eigh(here.information)
    # Damping by the gradient's length limits the step, and keeps convergence fast along a ridge.
    damping = np.linalg.norm(here.gradient) / reach + 1e-14 * (1 + np.abs(curvatures).max(initial=0))
    return np.asarray(directions @ (here.gradient @ directions / (np.abs(curvatures) + damping)))


def _leads_to(peak: Point, here: Point, step: Floats) -> bool:
    """Whether the surface here is the peak's own parabola, and the next step runs down its middle."""
    away = here.coefficients - peak.coefficients
    drop = float(away @ peak.information @ away) / 2
    on_parabola = abs(peak.log_likelihood - here.log_likelihood - drop) < 0.1 * drop
    return on_parabola and bool(np.linalg.norm(away + step) < min(0.05, 0.3 * float(np.linalg.norm(away))))
