"""Fitting the Beverton-Holt and Ricker curves."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fishproj.estimators.core import (
    Floats,
)
from fishproj.estimators.core.least_squares import LeastSquaresFit, fit_curve, fit_linear

# Beyond these multiples of the most recruits and the steepest year, a parameter has run away.
_NO_CEILING = 100
_NO_SLOPE = 1e6


@dataclass(frozen=True)
class RecruitmentCurve:
    """R = aS/(1 + bS), or aS·exp(−bS) if `ricker`."""

    ricker: bool
    a: float
    b: float

    @property
    def capacity(self) -> float:
        return self.a / self.b / (math.e if self.ricker else 1) if self.b > 0 else math.inf

    def compensation(self, stock: Floats) -> Floats:
        """Recruits per spawner at no stock, over those at this stock."""
        return np.exp(self.b * stock) if self.ricker else 1 + self.b * stock

    def at(self, stock: Floats) -> Floats:
        return self.a * stock / self.compensation(stock)

    def log_gradients(self, stock: Floats) -> Floats:
        """Of ln R, in ln a and ln K; in ln a alone if there is no ceiling."""
        crowding = self.b * stock if self.ricker else self.b * stock / (1 + self.b * stock)
        return np.column_stack([1 - crowding, crowding][: 1 + (self.b > 0)])

    def has_ceiling(self, recruits: Floats) -> bool:
        return bool(self.capacity <= _NO_CEILING * recruits.max())

    def equilibrium(self, spawners_per_recruit: float) -> float:
        """The stock that just replaces itself; infinite if it grows without limit."""
        growth = self.a * spawners_per_recruit
        if growth <= 1:
            return 0.0
        return (math.log(growth) if self.ricker else growth - 1) / self.b if self.b > 0 else math.inf


def fit_recruits(stock: Floats, recruits: Floats, *, ricker: bool, logged: bool) -> RecruitmentCurve | None:
    """By least squares on recruits or their logarithm. None if the fit fails or `a` has no limit.

    The search lets b pass through 0 and a through infinity, so that neither can run away unnoticed.
    """
    x, y = stock / stock.max(), recruits / recruits.max()
    scale: Callable[[Floats], Floats] = np.log if logged else np.asarray

    def shape(pair: Floats) -> Floats:
        if ricker:
            return scale(x * np.exp(pair[0] - pair[1] * x))
        divisor = pair[0] + pair[1] * x
        return scale(np.where(divisor > 0, x / divisor, np.nan))

    steepest = float((y / x).max())
    if ricker:
        starts = [(math.log(steepest), bend) for bend in (0.1, 1, steepest / math.e)]
    else:
        starts = [(1 / steepest, 1), (1, 0.1), (0.1, 1 / y.mean())]
    fit = fit_curve(shape, scale(y), starts)
    if fit is None or not fit.full_rank:
        return None
    first, second = fit.coefficients
    slope, bend = (np.exp(first), second) if ricker else (1 / first, second / first)
    if not 0 < slope < _NO_SLOPE * steepest:
        return None
    curve = RecruitmentCurve(ricker, slope * recruits.max() / stock.max(), bend / stock.max())
    if curve.has_ceiling(recruits):
        return curve
    through_zero = np.exp(np.log(recruits / stock).mean()) if logged else recruits @ stock / (stock @ stock)
    return RecruitmentCurve(ricker, float(through_zero), 0)


def linearised(curve: RecruitmentCurve, stock: Floats, recruits: Floats, logged: bool) -> LeastSquaresFit:
    """The residuals regressed on the gradients, which gives σ and the covariance of ln a and ln K."""
    fitted, gradients = curve.at(stock), curve.log_gradients(stock)
    if logged:
        return fit_linear(gradients, np.log(recruits / fitted))
    return fit_linear(gradients * fitted[:, None], recruits - fitted)
