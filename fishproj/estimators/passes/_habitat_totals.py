"""The total of one habitat type in one survey, after Brakensiek (2002). An unknown figure is NaN."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from fishproj.estimators.core import Floats, Obstacle
from fishproj.estimators.passes._catches import common_capture
from fishproj.estimators.passes._dives import bounded_count
from fishproj.estimators.passes._habitat_units import HabitatUnit


@dataclass(frozen=True)
class HabitatStratum:
    """All the units of a type, sampled or not."""

    units: float
    area: float
    in_total: bool


@dataclass(frozen=True)
class VarianceComponent:
    """A part of a variance, with each unit's residual in it. Two surveys covary through these."""

    variance: float
    residuals: Mapping[str, float]

    def covariance(self, other: "VarianceComponent") -> float:
        shared = sum(error * other.residuals.get(unit, 0) for unit, error in self.residuals.items())
        scale = math.hypot(*self.residuals.values()) * math.hypot(*other.residuals.values())
        return shared / scale * math.sqrt(self.variance) * math.sqrt(other.variance) if scale else 0


@dataclass(frozen=True)
class HabitatTotal:
    """`units` are those that it rests on, and `known` the abundance of each that has one."""

    value: float = math.nan
    variance: float = math.nan
    units: Sequence[HabitatUnit] = ()
    known: Mapping[str, float] = field(default_factory=dict)
    terms: Sequence[VarianceComponent] = ()
    obstacle: Obstacle | None = None


def two_phase(
    units: Sequence[HabitatUnit], habitat: HabitatStratum, by_area: bool, adjusted: bool
) -> HabitatTotal:
    """From a first dive in every unit, and a closer count in some of them."""
    capture = common_capture(unit.catches for unit in units) if adjusted else None
    known = {unit.name: fish for unit in units if (fish := _calibration(unit, capture)) is not None}
    second = np.array([unit.name in known for unit in units])
    x, z = np.array([unit.dives[0] for unit in units]), np.array([unit.area for unit in units])
    if not known or (x.any() and not x[second].any()):
        cause = "no fish were seen on the first dive in the units that were" if known else "no unit was"
        message = (
            f"The counts cannot be scaled to abundance: {cause} counted more closely. They are an index "
            "only. Dive some units with fish four times, or electrofish them."
        )
        return HabitatTotal(units=units, known=known, obstacle=Obstacle("no-calibration", message))
    if not x.any():
        x = np.ones_like(x)  # dives that saw nothing tell no unit from another
    y, everywhere = np.array(list(known.values())), habitat.units
    k = x.mean() / x[second].mean()
    among = everywhere**2 * (1 - len(x) / everywhere) / len(x)
    if by_area:
        mean_area = habitat.area / everywhere
        value = everywhere * y.mean() * (k + (mean_area - z.mean()) / z[second].mean())
        first = _term(among * (mean_area / z.mean()) ** 2, known, y - z[second] * y.mean() / z[second].mean())
    else:
        value, first = everywhere * y.mean() * k, _term(among, known, y - y.mean())
    scale = everywhere**2 * (1 - len(y) / len(x)) * k**2 / len(y)
    calibration = _term(scale, known, y - x[second] * y.mean() / x[second].mean())
    if value < 0:
        message = (
            "The adjustment for area makes the total negative: the units dived are far larger than the "
            "rest. Check the areas, or estimate without them."
        )
        return HabitatTotal(units=units, known=known, obstacle=Obstacle("not-estimable", message))
    return HabitatTotal(value, first.variance + calibration.variance, units, known, (first, calibration))


def electrofished(units: Sequence[HabitatUnit], habitat: HabitatStratum, by_area: bool) -> HabitatTotal:
    """From units that each have two or more passes, or an estimate."""
    capture, pending = (
        common_capture(unit.catches for unit in units),
        [unit.catches for unit in units if unit.estimate is None],
    )
    if not capture and any(map(any, pending)):
        message = (
            "The last passes caught as many fish as the first, or more, so there is no estimate. "
            "Check the order of the passes."
        )
        return HabitatTotal(units=units, obstacle=Obstacle("no-depletion", message))
    known = {unit.name: _calibration(unit, capture) or 0 for unit in units}
    y, everywhere = np.array(list(known.values())), habitat.units
    size = np.array([unit.area if by_area else 1 for unit in units])
    ratio = y.sum() / size.sum()
    among = _term(everywhere**2 * (1 - len(y) / everywhere) / len(y), known, y - ratio * size)
    within = everywhere / len(y) * sum(len(c) * (len(c) - 1) * c[-1] for c in pending)
    value = ratio * (habitat.area if by_area else everywhere)
    return HabitatTotal(value, among.variance + within, units, known, (among,))


def by_repeat_dives(unit: HabitatUnit) -> bool:
    return unit.estimate is None and len(unit.catches) < 2 and len(unit.dives) > 1


def _calibration(unit: HabitatUnit, capture: float | None) -> float | None:
    """Without a capture probability, passes go by the plain jackknife."""
    if by_repeat_dives(unit):
        return bounded_count(unit.dives)
    if unit.estimate is None and len(unit.catches) > 1:
        return sum(unit.catches[:-1]) + unit.catches[-1] / (capture or 1 / len(unit.catches))
    return unit.estimate


def _term(scale: float, units: Mapping[str, float], residuals: Floats) -> VarianceComponent:
    spread = residuals @ residuals / (len(residuals) - 1) if len(residuals) > 1 else math.nan
    return VarianceComponent(float(scale * spread), dict(zip(units, residuals.tolist(), strict=True)))
