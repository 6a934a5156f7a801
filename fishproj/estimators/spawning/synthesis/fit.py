"""The search for the stock synthesis's best parameters, and their covariance."""

import math

import numpy as np
from numpy.typing import NDArray

from fishproj.estimators.core import Floats
from fishproj.estimators.core.likelihood import LikelihoodFit, invert_information, jacobian
from fishproj.estimators.core.progress import report_progress
from fishproj.estimators.spawning.synthesis.model import SynthesisModel
from fishproj.estimators.spawning.synthesis.parameters import MOVEMENT_SHAPE

_START_SD = math.sqrt(math.log1p(0.5**2))  # a CV of 0.5
_SAME_OPTIMUM = 0.05
_LONGEST_STEP = 1.0
_FLAT = 1e-7


def fit_model(model: SynthesisModel, starts: int, rng: np.random.Generator) -> LikelihoodFit:
    if not model.parameters.free:
        point, none = np.zeros(0), np.zeros((0, 0))
        height = model.log_likelihood(point)
        return LikelihoodFit(point, height, math.isfinite(height), starts, np.zeros(0, bool), none, none)
    ends = []
    for done in range(starts):
        report_progress(done, starts + 1)
        ends.append(_climb(model, _start(model, rng, informed=done % 2 == 0), 1e-4, 150))
    height, point = _climb(model, max(ends, key=lambda end: end[0])[1], 1e-9, 400)
    return _describe(model, point, height, sum(end >= height - _SAME_OPTIMUM for end, _ in ends))


def _start(model: SynthesisModel, rng: np.random.Generator, *, informed: bool) -> Floats:
    """A random start, scaled to give as many redds and fry as were seen.

    An informed one also has spawning peak where the counts do, as another river's may be months away.
    """
    parameters, season = model.parameters, model.season
    values = np.array([parameter.start for parameter in parameters.free], float)
    values *= rng.lognormal(-(_START_SD**2) / 2, _START_SD, len(values))
    if informed and (place := parameters.place("peak_week")) is not None:
        seen = np.average(season.redd_weeks, weights=season.redds)
        values[place] = max(seen - model.constants.survey_life_weeks / 2, 1)
    point = parameters.point(values).clip(parameters.low, parameters.high)
    for name, observed in (("total_redds", season.redds), ("fry_per_redd", season.catch)):
        if (place := parameters.place(name)) is not None:
            course = model.run(point[None])
            expected = model.visible(course, season.redd_weeks) if name == "total_redds" else course.catch
            point[place] += np.nan_to_num(np.log(observed.sum() / expected.sum()))
            point = point.clip(parameters.low, parameters.high)
    return point


def _climb(model: SynthesisModel, point: Floats, tolerance: float, steps: int) -> tuple[float, Floats]:
    """Damped scoring within the bounds, until two steps running gain less than `tolerance`.

    SciPy's searches use no curvature or need residuals, and take several times as many steps here.
    """
    low, high = model.parameters.low, model.parameters.high
    height, damping, idle = model.log_likelihood(point), 1.0, 0
    for _ in range(steps):
        slope, curvature = model.slope_and_curvature(point)
        if not np.isfinite(curvature.sum() + slope.sum()):
            break
        for _ in range(25):
            step = _step(slope, curvature + damping * np.eye(len(point)), low - point, high - point)
            trial = (point + step).clip(low, high)
            reached = model.log_likelihood(trial) if np.abs(step).max() <= _LONGEST_STEP else -math.inf
            if (gain := reached - height) > 0:
                break
            damping *= 5
        else:
            break
        promised = slope @ step - step @ curvature @ step / 2
        damping = max(damping * (0.2 if gain > 0.6 * promised else 1 if gain > 0.25 * promised else 3), 1e-6)
        height, point, idle = reached, trial, (idle + 1) * (gain < tolerance)
        if idle == 2:
            break
    return height, point


def _step(slope: Floats, curvature: Floats, least: Floats, most: Floats) -> Floats:
    """The top of the quadratic, with each parameter that would pass a bound stopped on it."""
    step, free = np.zeros(len(slope)), ~(((least >= 0) & (slope < 0)) | ((most <= 0) & (slope > 0)))
    while free.any():
        pull = slope[free] - curvature[np.ix_(free, ~free)] @ step[~free]
        try:
            step[free] = np.linalg.solve(curvature[np.ix_(free, free)], pull)
        except np.linalg.LinAlgError:
            return np.full(len(slope), np.inf)
        outside = (step < least) | (step > most)
        if not outside.any():
            break
        step, free = step.clip(least, most), free & ~outside
    return step


def _describe(model: SynthesisModel, point: Floats, height: float, reached: int) -> LikelihoodFit:
    parameters = model.parameters
    on_bound = (point - parameters.low < 1e-7) | (parameters.high - point < 1e-7)
    slope = model.slope_and_curvature(point)[0]
    information = -jacobian(lambda at: model.slope_and_curvature(at)[0], point, step=1e-6, free=~on_bound)
    free = ~on_bound
    covariance, flat = _invert(information, free)
    # Where movement is nearly a step or nearly level, its shape is lost, but nothing else hangs on it.
    for place in map(parameters.place, MOVEMENT_SHAPE):
        if place is not None and np.abs(flat[place]).max(initial=0) > 0.01:
            free[place] = False
            covariance, flat = _invert(information, free)
    left_to_gain = slope @ covariance @ slope / 2
    converged = bool(math.isfinite(height) and np.isfinite(information).all() and left_to_gain < 0.01)
    return LikelihoodFit(point, height, converged, reached, on_bound, covariance, flat)


def _invert(information: Floats, free: NDArray[np.bool_]) -> tuple[Floats, Floats]:
    covariance, among = np.zeros(information.shape), np.ix_(free, free)
    covariance[among], directions = invert_information(information[among], _FLAT)
    flat = np.zeros((len(free), directions.shape[1]))
    flat[free] = directions
    return covariance, flat
