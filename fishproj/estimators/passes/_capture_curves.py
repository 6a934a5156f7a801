"""Habitats, each with a curve of capture probability against fish length."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from fishproj.estimators.core import Column, Floats, Rows, Table

_PARAMETERS = ("max_capture_probability", "length_50_mm", "length_scale_mm")
_CORRELATIONS = {
    "correlation_max_50": (0, 1),
    "correlation_max_scale": (0, 2),
    "correlation_50_scale": (1, 2),
}

HABITATS = Rows(
    "One row for each habitat, with its capture curve. With no lengths in it, the curve is level.",
    Column("habitat", "text", "The habitat.", blank="refuse"),
    Column("shoreline_m", "number", "Its whole length; needed for totals.", optional=True, above=0),
    Column(
        _PARAMETERS[0], "number", "The chance of catching a large fish.", blank="refuse", above=0, maximum=1
    ),
    Column(_PARAMETERS[1], "number", "The length at which the chance is half of that.", optional=True),
    Column(_PARAMETERS[2], "number", "How gradually the chance rises with length.", optional=True, minimum=0),
    *(
        Column(
            f"{name}_se", "number", "Its standard error, to carry into the totals.", optional=True, minimum=0
        )
        for name in _PARAMETERS
    ),
    *(
        Column(name, "number", "The correlation of those two errors.", optional=True, minimum=-1, maximum=1)
        for name in _CORRELATIONS
    ),
    Column("calibration", "text", "Habitats with the same name here share one curve's error.", optional=True),
)


@dataclass(frozen=True)
class Habitat:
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


def read_habitats(table: Table) -> dict[str, Habitat]:
    half, scale = table.numbers("length_50_mm"), table.numbers("length_scale_mm")
    table.refuse_where(~np.isnan(half) & np.isnan(scale), "length_scale_mm", "a curve needs this too.")
    table.refuse_where(np.isnan(half) & ~np.isnan(scale), "length_50_mm", "a curve needs this too.")
    habitats = {}
    for (name,), (row, *repeats) in table.groups("habitat").items():
        if repeats:
            table.refuse(repeats[0], "habitat", f"this habitat is already in row {table.row_numbers[row]}.")
        shoreline, maximum = (table.numbers(column)[row] for column in ("shoreline_m", _PARAMETERS[0]))
        calibration = table.text("calibration")[row] or f"habitat {name}"
        habitats[name] = Habitat(shoreline, maximum, half[row], scale[row], _errors(table, row), calibration)
    return habitats


def _errors(table: Table, row: int) -> Floats:
    correlation = np.eye(3)
    for name, (first, second) in _CORRELATIONS.items():
        correlation[first, second] = correlation[second, first] = np.nan_to_num(table.numbers(name)[row])
    values, vectors = np.linalg.eigh(correlation)
    if values.min() < -0.01:
        table.refuse(row, "correlation_50_scale", "the three correlations cannot all be true together.")
    se = np.nan_to_num([table.numbers(f"{name}_se")[row] for name in _PARAMETERS])
    return np.asarray(se[:, None] * (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T)
