"""Detection functions: how the chance of seeing a redd falls with its distance from the line.

Distances here are shares of the strip's half-width, so the area under a curve is a probability.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import erf

from fishproj.estimators.core import Floats
from fishproj.estimators.core.likelihood import delta_se, invert_information, jacobian, maximize

Key = Literal["half-normal", "hazard-rate", "uniform"]

_SCALES = (math.log(1e-4), math.log(100))
_SHAPES = (math.log(0.1), math.log(100))
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
# Values of b·ln(x/σ) between which the hazard-rate curve is smooth enough for those nodes.
_PANELS = np.array([-4, -2, 0, 2, 4, 8, 16, 32, 64, np.inf])


@dataclass(frozen=True)
class DetectionFit:
    """`flat` if a curve was wanted but a level line fits best; `steep` if its shape is on a limit."""

    curve: Callable[[Floats], Floats]
    probability: float
    cv: float
    log_likelihood: float
    parameters: Floats
    flat: bool = False
    steep: bool = False


def fit_detection(key: Key, distances: Floats) -> DetectionFit | None:
    """The curve of greatest likelihood; None if there is none, as when most distances are 0."""
    level = DetectionFit(np.ones_like, 1, 0, 0, np.zeros(0), flat=key != "uniform")
    if key == "uniform":
        return level
    x, count = np.unique(distances, return_counts=True)
    typical = math.log(max(math.sqrt(np.mean(np.square(distances))), 1e-4))
    if key == "half-normal":
        log_curve, area, bounds, starts = _log_half_normal, _half_normal_area, [_SCALES], [[typical]]
    else:
        log_curve, area, bounds = _log_hazard_rate, _hazard_rate_area, [_SCALES, _SHAPES]
        starts = [[typical + shift, shape] for shift, shape in ((0, 1), (-1, 0.3), (0.4, 2))]

    def log_densities(point: Floats) -> Floats:
        return log_curve(point, x) - math.log(area(point))

    fits = [
        maximize(lambda at: count @ log_densities(at), [start], bounds=bounds, covariance=False)
        for start in starts
    ]
    # One distance of exactly 0 lets a spike at the line fit without limit, so a proper peak is preferred.
    peaks = [fit for fit in fits if fit.converged and fit.parameters[0] > _SCALES[0] + 1e-3]
    if not peaks:
        return None
    fit = max(peaks, key=lambda peak: peak.log_likelihood)
    point = fit.parameters
    if fit.log_likelihood < 1e-6 or area(point) > 1 - 1e-4:
        return level
    scores = jacobian(log_densities, point, step=1e-5, free=~fit.on_bound)
    covariance, _ = invert_information((scores.T * count) @ scores)
    se = delta_se(jacobian(area, point, step=1e-5, free=~fit.on_bound), covariance)[0]
    return DetectionFit(
        lambda at: np.exp(log_curve(point, at)),
        area(point),
        float(se / area(point)),
        fit.log_likelihood,
        np.exp(point),
        steep=bool(fit.on_bound.any()),
    )


def _log_half_normal(point: Floats, x: Floats) -> Floats:
    return np.asarray(-np.square(x / math.exp(point[0])) / 2)


def _half_normal_area(point: Floats) -> float:
    scale = math.exp(point[0])
    return float(scale * math.sqrt(math.pi / 2) * erf(1 / (scale * math.sqrt(2))))


def _log_hazard_rate(point: Floats, x: Floats) -> Floats:
    log_hazard = math.exp(point[1]) * (point[0] - np.log(x))
    return np.asarray(np.where(log_hazard < -30, log_hazard, np.log(-np.expm1(-np.exp(log_hazard)))))


def _hazard_rate_area(point: Floats) -> float:
    """By quadrature over ln x, in panels that follow the curve's shoulder however sharp it is."""
    edges = np.minimum(point[0] + _PANELS / math.exp(point[1]), 0)
    half = np.diff(edges)[:, None] / 2
    x = np.exp(edges[:-1, None] + half * (1 + _NODES))
    return float(math.exp(edges[0]) + (np.exp(_log_hazard_rate(point, x)) * x * half * _WEIGHTS).sum())
