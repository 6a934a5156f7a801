"""The formulas for a closed population sampled on several occasions. Each needs at least one recapture."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import digamma

from fishproj.estimators.core import Floats, Obstacle, intervals
from fishproj.estimators.core.histories import Histories
from fishproj.estimators.core.two_samples import MarkRecaptureCounts

Estimator = Literal[
    "chao-mt",
    "darroch-mt",
    "m0",
    "chao-mh",
    "chao-mth",
    "schnabel",
    "schumacher-eschmeyer",
    "pooled-petersen",
]
Interval = Literal["log", "poisson", "reciprocal"]

OWN_INTERVAL: dict[Estimator, Interval] = {
    "schnabel": "poisson",
    "pooled-petersen": "poisson",
    "schumacher-eschmeyer": "reciprocal",
}
_NEED_THREE_OCCASIONS = ("chao-mth", "schumacher-eschmeyer")
_DOUBLINGS = 80


@dataclass(frozen=True)
class Abundance:
    value: float
    se: float
    lower: float
    upper: float


@dataclass(frozen=True)
class ClosedModel:
    estimator: Estimator = "chao-mt"
    confidence: float = 0.95
    conditional: bool = False
    corrected: bool = True

    def fit(self, fish: Histories) -> Abundance | Obstacle:
        """The estimate, with a lower bound that is not under the number of fish where it need not be."""
        fewest, seen = 3 if self.estimator in _NEED_THREE_OCCASIONS else 2, float(fish.count.sum())
        if fish.occasions < fewest:
            return Obstacle("insufficient-data", f"This estimator needs at least {fewest} occasions.")
        if not fish.recaptured.any():
            message = "No marked fish was caught again, so there is no estimate. Fish another occasion."
            return Obstacle("no-recaptures", message)
        fitted = self._formula(fish)
        if isinstance(fitted, Abundance) and self.corrected and fitted.lower < seen <= fitted.value:
            return Abundance(fitted.value, fitted.se, seen, fitted.upper)
        return fitted

    def _formula(self, fish: Histories) -> Abundance | Obstacle:
        match self.estimator:
            case "schnabel":
                return _schnabel(fish, self.corrected, self.confidence)
            case "schumacher-eschmeyer":
                return _schumacher_eschmeyer(fish, self.confidence)
            case "pooled-petersen":
                return _pooled_petersen(fish, self.confidence)
            case "chao-mt":
                figures: tuple[float, float] | Obstacle = _chao_mt(fish)
            case "chao-mh":
                figures = _chao_mh(fish)
            case "chao-mth":
                figures = _chao_mth(fish)
            case _:
                caught = fish.caught
                catches = np.full(len(caught), caught.mean()) if self.estimator == "m0" else caught
                figures = _by_likelihood(float(fish.count.sum()), catches, self.conditional)
        if isinstance(figures, Obstacle):
            return figures
        value, se = figures[0], float(np.sqrt(figures[1]))
        bounds = intervals.above_count(np.array(value), np.array(se), fish.count.sum(), self.confidence)
        return Abundance(value, se, *sorted(map(float, bounds)))


def _chao_mt(fish: Histories) -> tuple[float, float]:
    once, twice = fish.frequencies[:2]
    only_on = (fish.count * (fish.seen.sum(axis=1) == 1)) @ fish.seen
    missed = only_on @ (once - only_on) / (2 * (twice + 1))
    variance = missed + missed**2 / (twice + 1) + only_on @ np.square(once - only_on) / (twice + 1) ** 2
    return float(fish.count.sum() + missed), float(variance)


def _chao_mh(fish: Histories) -> tuple[float, float] | Obstacle:
    once, twice = fish.frequencies[:2]
    if not twice:
        message = "This estimator needs fish that were caught exactly twice, and none was. Choose another."
        return Obstacle("not-estimable", message)
    ratio = once / twice
    return float(fish.count.sum() + once * ratio / 2), float(twice * (ratio**4 / 4 + ratio**3 + ratio**2 / 2))


def _chao_mth(fish: Histories) -> tuple[float, float] | Obstacle:
    """Sample coverage. Every sum is linear in the counts, so a row's slope is its own term in that sum."""
    t, count, times, caught = fish.occasions, fish.count, fish.seen.sum(axis=1), fish.caught
    single, pairs = (times == 1).astype(float), times * (times - 1.0)
    unseen = single - 2 * (times == 2) / (t - 1) + 6 * (times == 3) / ((t - 1) * (t - 2))
    seen, catch, once = count.sum(), caught.sum(), count @ single
    coverage = 1 - count @ unseen / catch
    if coverage <= 1e-12:
        message = (
            "Too few fish were caught again to tell what share the samples cover. Choose another estimator."
        )
        return Obstacle("not-estimable", message)
    coverage_slope = ((1 - coverage) * times - unseen) / catch
    cross = caught @ (catch - caught)
    spread = seen / coverage * (count @ pairs) / cross
    cross_slope = 2 * (catch * times - fish.seen @ caught)
    spread_slope = spread * (
        1 / seen - coverage_slope / coverage + pairs / (count @ pairs) - cross_slope / cross
    )
    gamma_squared = max(spread - 1, 0)
    value = (seen + once * gamma_squared) / coverage
    slope = (
        1 + single * gamma_squared + once * spread_slope * (spread > 1) - value * coverage_slope
    ) / coverage
    return float(value), float(max(count @ np.square(slope) - (count @ slope) ** 2 / value, 0))


def _by_likelihood(seen: float, catches: Floats, conditional: bool) -> tuple[float, float]:
    from scipy.optimize import brentq

    def slope(size: float) -> float:
        ways = -np.log1p(-seen / size) if conditional else digamma(size + 1) - digamma(size - seen + 1)
        return float(ways + np.log1p(-catches / size).sum())

    value = low = seen * (1 + 1e-12)
    if catches.max() < seen and slope(low) > 0:
        high = next((seen * 2**n for n in range(1, _DOUBLINGS) if slope(seen * 2**n) < 0), math.nan)
        value = brentq(slope, low, high, maxiter=500) if math.isfinite(high) else math.nan
    if value == low:
        value = seen
    if catches.max() >= value or (conditional and value == seen):
        return value, 0
    log_missed = np.log1p(-catches / value).sum()
    return value, float(value / (np.expm1(-log_missed) - (catches / (value - catches)).sum()))


def _marked_before(fish: Histories) -> Floats:
    return np.cumsum(fish.newly_marked) - fish.newly_marked


def _schnabel(fish: Histories, corrected: bool, confidence: float) -> Abundance:
    product, recaptures = fish.caught @ _marked_before(fish), fish.recaptured.sum()
    fewest, most = intervals.exact_poisson(recaptures, confidence)
    value, lower, upper = (float(product / (r + corrected)) for r in (recaptures, most, fewest))
    return Abundance(value, math.nan, lower, upper)


def _schumacher_eschmeyer(fish: Histories, confidence: float) -> Abundance:
    fished = fish.caught > 0
    caught, recaptured, marked = fish.caught[fished], fish.recaptured[fished], _marked_before(fish)[fished]
    weight, df = caught @ np.square(marked), fish.occasions - 2
    inverse = recaptured @ marked / weight
    residual = caught @ np.square(recaptured / caught - inverse * marked) / df
    low, high = intervals.symmetric(float(inverse), math.sqrt(residual / weight), confidence, df)
    return Abundance(float(1 / inverse), math.nan, 1 / high, 1 / low if low > 0 else math.nan)


def _pooled_petersen(fish: Histories, confidence: float) -> Abundance | Obstacle:
    half = math.ceil(fish.occasions / 2)
    early, late = fish.first < half, fish.last >= half
    counts = MarkRecaptureCounts(*(float(fish.count @ caught) for caught in (early, late, early & late)))
    if not counts.recaptured:
        message = (
            "No fish from the first half of the occasions was caught in the second half. Choose an "
            "estimator that keeps the occasions apart."
        )
        return Obstacle("no-recaptures", message)
    value, variance = counts.estimate()
    fewest, most = intervals.exact_poisson(counts.recaptured, confidence)
    lower, upper = ((counts.marked + 1) * (counts.captured + 1) / (r + 1) - 1 for r in (most, fewest))
    return Abundance(value, math.sqrt(variance), lower, upper)
