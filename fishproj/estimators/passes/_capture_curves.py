"""Habitats, each with a curve of capture probability against fish length."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from fishproj.estimators.core import Floats, Table
from fishproj.estimators.core.capture_curve import CORRELATIONS, PARAMETERS, read_rise


@dataclass(frozen=True)
class HabitatCurve:
    """`errors` is a square root of the covariance of the curve's three parameters."""

    shoreline: float
    maximum: float
    length_50: float
    scale: float
    errors: Floats
    calibration: str

    @property
    def level(self) -> bool:
        return math.isnan(self.length_50)

    def capture(self, lengths: Floats) -> Floats:
        return np.asarray(self.maximum * expit(self._steps(lengths)))

    def relative_errors(self, lengths: Floats) -> Floats:
        """How ln(1/p) moves at each length (rows) with each of three independent errors (columns)."""
        gradient = np.zeros((len(lengths), 3))
        gradient[:, 0] = -1 / self.maximum
        if not self.level and self.scale:
            gradient[:, 1] = expit(-self._steps(lengths)) / self.scale
            gradient[:, 2] = gradient[:, 1] * self._steps(lengths)
        return gradient @ self.errors

    def _steps(self, lengths: Floats) -> Floats:
        if self.level:
            return np.full_like(lengths, np.inf)
        return (lengths - self.length_50) / max(self.scale, 1e-9)


def read_habitats(table: Table) -> dict[str, HabitatCurve]:
    (half, scale), habitats = read_rise(table), {}
    for row, name in enumerate(table.text("habitat")):
        shoreline, maximum = (table.numbers(column)[row] for column in ("shoreline_m", PARAMETERS[0]))
        calibration = table.text("calibration")[row] or f"habitat {name}"
        habitats[name] = HabitatCurve(
            shoreline, maximum, half[row], scale[row], _errors(table, row), calibration
        )
    return habitats


def _errors(table: Table, row: int) -> Floats:
    correlation = np.eye(3)
    for name, (first, second) in CORRELATIONS.items():
        correlation[first, second] = correlation[second, first] = np.nan_to_num(table.numbers(name)[row])
    values, vectors = np.linalg.eigh(correlation)
    if values.min() < -0.01:
        table.refuse(row, "correlation_50_scale", "the three correlations cannot all be true together.")
    se = np.nan_to_num([table.numbers(f"{name}_se")[row] for name in PARAMETERS])
    return np.asarray(se[:, None] * (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T)
