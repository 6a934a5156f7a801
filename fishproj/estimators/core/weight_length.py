"""The weight-length line, for every method that needs the weight of a fish that was only measured."""

import math
from dataclasses import dataclass

import numpy as np

from fishproj.estimators.core.least_squares import Line, fit_line
from fishproj.estimators.core.table import Floats

FEWEST_FISH = 10
# Weight goes nearly as the cube of length. A fit far from that comes from wrong units or slips of the pen.
_EXPONENTS = (2.0, 4.0)
_LEAST_R_SQUARED = 0.8
_LN_10 = math.log(10)


@dataclass(frozen=True)
class WeightLength:
    """The line of log₁₀ weight (g) on log₁₀ length (mm), and the lengths that it was fitted to."""

    line: Line
    shortest_mm: float
    longest_mm: float

    @property
    def dependable(self) -> bool:
        """Whether it may stand in for the scales without a person looking at it."""
        line, (least, most) = self.line, _EXPONENTS
        return (
            line.df + 2 >= FEWEST_FISH and least <= line.slope <= most and line.r_squared >= _LEAST_R_SQUARED
        )

    @property
    def scatter(self) -> float:
        """The squared coefficient of variation of weight among fish of one length."""
        return float(np.expm1((self.line.residual_sd * _LN_10) ** 2))

    def weights(self, lengths_mm: Floats) -> Floats:
        """Mean weight at each length. The line itself gives the median, which would put biomass low."""
        return 10 ** self.line.at(np.log10(lengths_mm)) * math.sqrt(1 + self.scatter)

    def errors(self, lengths_mm: Floats) -> tuple[Floats, Floats]:
        """How far each weight moves with one standard error in the line's level, and in its slope."""
        change = self.weights(lengths_mm) * _LN_10
        from_centre = np.log10(lengths_mm) - self.line.centre
        return change * self.line.level_se, change * from_centre * self.line.slope_se


def fit_weight_length(lengths_mm: Floats, weights_g: Floats) -> WeightLength | None:
    """Fit the fish that have both measures; None if they allow no line."""
    both = (lengths_mm > 0) & (weights_g > 0)
    lengths = lengths_mm[both]
    line = fit_line(np.log10(lengths), np.log10(weights_g[both]))
    return WeightLength(line, float(lengths.min()), float(lengths.max())) if line else None
