"""Fits p(L) = π/(1 + exp(−(L − ψ)/τ)) to marked fish and their recaptures."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, gammaln, xlog1py, xlogy

from fishproj.estimators.core import Floats
from fishproj.estimators.core.likelihood import LikelihoodFit, delta_se, maximize

# The search runs on π, ψ in units of the longest fish, and ln τ.
_LOWEST_MAXIMUM = 1e-9
_SHARPEST_MM = 0.01
_FARTHEST = 10


@dataclass(frozen=True)
class RecapturesByLength:
    """Marked fish and how many were caught again, by length."""

    length_mm: Floats
    marked: Floats
    recaptured: Floats

    def by_length(self) -> "RecapturesByLength":
        lengths, place = np.unique(self.length_mm, return_inverse=True)
        marked, recaptured = (np.bincount(place, n).astype(float) for n in (self.marked, self.recaptured))
        return RecapturesByLength(lengths, marked, recaptured)

    def log_likelihood(self, capture: Floats) -> float:
        missed = self.marked - self.recaptured
        ways = gammaln(self.marked + 1) - gammaln(self.recaptured + 1) - gammaln(missed + 1)
        return float((ways + xlogy(self.recaptured, capture) + xlog1py(missed, -capture)).sum())


@dataclass(frozen=True)
class CaptureCurveFit:
    """π, ψ and τ, or π alone for a level line. An error is NaN where the data do not give one."""

    values: Floats
    se: Floats
    covariance: Floats
    on_bound: Sequence[bool]

    def at(self, length_mm: Floats) -> Floats:
        if len(self.values) == 1:
            return np.full(len(length_mm), self.values[0])
        maximum, middle, scale = self.values
        return np.asarray(maximum * expit((length_mm - middle) / scale))

    def se_at(self, length_mm: Floats) -> Floats:
        if len(self.values) == 1:
            return np.full(len(length_mm), self.se[0])
        maximum, middle, scale = self.values
        steps = (length_mm - middle) / scale
        rise = maximum * expit(steps) * expit(-steps) / scale
        se = delta_se(np.column_stack([expit(steps), -rise, -rise * steps]), self.covariance)
        return np.where(np.isnan(self.se).any(), np.nan, se)


def fit_level(groups: Sequence[RecapturesByLength]) -> list[CaptureCurveFit]:
    """One capture probability for all the groups, whatever the length."""
    marked = sum(group.marked.sum() for group in groups)
    share = sum(group.recaptured.sum() for group in groups) / marked
    variance = share * (1 - share) / marked or np.nan
    return [
        CaptureCurveFit(np.array([share]), np.sqrt([variance]), np.array([[variance]]), [share == 1])
    ] * len(groups)


def fit_curves(groups: Sequence[RecapturesByLength]) -> list[CaptureCurveFit] | None:
    """A curve for each group, all with one maximum; None if the search fails."""
    pooled = [group.by_length() for group in groups]
    unit = max(group.length_mm[-1] for group in pooled)
    starts = [_starts(group, unit) for group in pooled]
    if len(pooled) > 1:
        alone = [_search([group], own, unit).parameters for group, own in zip(pooled, starts, strict=True)]
        joint = [
            np.concatenate([start[0][:1], *(s[1:] for s in start)]) for start in zip(*starts, strict=True)
        ]
        maxima = np.quantile([point[0] for point in alone], [0, 0.5, 1])
        starts = [joint + [np.concatenate([[top], *(point[1:] for point in alone)]) for top in maxima]]
    fit = _search(pooled, starts[0], unit)
    if not fit.converged:
        return None
    curves = []
    for index in range(len(groups)):
        own = [0, 1 + 2 * index, 2 + 2 * index]
        maximum, middle, log_scale = fit.parameters[own]
        stretch = np.array([1, unit, np.exp(log_scale)])
        covariance = fit.covariance[np.ix_(own, own)] * np.outer(stretch, stretch)
        values = np.array([maximum, middle * unit, np.exp(log_scale)])
        curves.append(CaptureCurveFit(values, fit.se[own] * stretch, covariance, fit.on_bound[own].tolist()))
    return curves


def _starts(group: RecapturesByLength, unit: float) -> list[Floats]:
    """Gentle and steep curves, rising early and late: a step between two classes is often a second peak."""
    share = group.recaptured.sum() / group.marked.sum()
    span = np.ptp(group.length_mm)
    middles = [group.length_mm[group.recaptured > 0][0], *np.quantile(group.length_mm, [0, 0.2, 0.5, 0.8])]
    return [
        np.array([min(1.3 * share, 0.95), middle / unit, np.log(span * width)])
        for middle in middles
        for width in (0.02, 0.2)
    ]


def _search(groups: Sequence[RecapturesByLength], starts: Sequence[Floats], unit: float) -> LikelihoodFit:
    member = np.repeat(np.arange(len(groups)), [len(group.marked) for group in groups])
    length = np.concatenate([group.length_mm for group in groups])
    caught = np.concatenate([group.recaptured for group in groups])
    missed = np.concatenate([group.marked for group in groups]) - caught

    def log_likelihood(point: Floats) -> tuple[float, Floats]:
        maximum, scale = point[0], np.exp(point[2::2])[member]
        steps = (length - unit * point[1::2][member]) / scale
        up, down = expit(steps), expit(-steps)
        escape = np.maximum(1 - maximum + maximum * down, 1e-300)
        value = caught @ (np.log(maximum) - np.logaddexp(0, -steps)) + missed @ np.log(escape)
        by_log_capture = caught - missed * maximum * up / escape
        slope = np.empty(len(point))
        slope[0] = by_log_capture.sum() / maximum
        slope[1::2] = np.bincount(member, -by_log_capture * down * unit / scale)
        slope[2::2] = np.bincount(member, -by_log_capture * down * steps)
        return float(value), slope

    shape = [(0.0, float(_FARTHEST)), (np.log(_SHARPEST_MM), np.log(_FARTHEST * unit))]
    bounds = [(_LOWEST_MAXIMUM, 1.0), *shape * len(groups)]
    return maximize(log_likelihood, starts, bounds=bounds, with_gradient=True, iterations=300)
