"""Follows the eggs of each spawning day through the temperatures of their gravel."""

import math
from dataclasses import dataclass

import numpy as np

from fishproj.estimators.core import Floats, Integers

LONGEST_DAYS = 730
_ROUNDING = 1e-9


@dataclass(frozen=True)
class IncubationStage:
    """Eggs or alevins: the warmth that completes the stage, and the temperature that kills it."""

    degree_days: float
    lethal_c: float

    def progress(self, mean_c: Floats) -> Floats:
        """The share of the stage that each day completes. A species' own development curve would go here."""
        return mean_c / self.degree_days

    def days_needed(self, mean_c: Floats) -> int | None:
        """None if the temperatures end, or have a gap, before the stage is over."""
        done = np.cumsum(self.progress(mean_c[:LONGEST_DAYS])) >= 1 - _ROUNDING / self.degree_days
        return int(done.argmax()) + 1 if done.any() else None


@dataclass(frozen=True)
class GravelTemperatures:
    """A band's temperatures on each day from `first_day`, with NaN where there are none."""

    first_day: int
    mean_c: Floats
    max_c: Floats

    def follow(self, spawned: Integers, eggs: IncubationStage, alevins: IncubationStage) -> Floats:
        """Rows of the hatch day, the emergence day, and 1 or 0 for survival; all NaN where unknown."""
        return np.array([self._fate(int(day), eggs, alevins) for day in spawned]).reshape(-1, 3).T

    def _fate(self, spawned: int, *stages: IncubationStage) -> tuple[float, ...]:
        place, ends, alive = spawned + 1 - self.first_day, [], True
        for stage in stages:
            days = stage.days_needed(self.mean_c[place:])
            if days is None:
                return (math.nan,) * 3
            hottest = self.max_c[place : place + days].max()
            if math.isnan(hottest) and math.isfinite(stage.lethal_c):
                return (math.nan,) * 3
            alive = alive and not hottest > stage.lethal_c
            place += days
            ends.append(self.first_day + place - 1)
        return (*ends, alive)
