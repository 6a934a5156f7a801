"""Counts or estimates over years, and the line or parabola through them."""

import math
import re
from dataclasses import dataclass

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.core.columns import Column
from fishproj.estimators.core.hypothesis import f_tail
from fishproj.estimators.core.least_squares import LeastSquaresFit, fit_linear
from fishproj.estimators.core.reading import usable_rows
from fishproj.estimators.core.result import Findings
from fishproj.estimators.core.table import Floats, Table

YEAR = Column("year", "integer", "The year.", minimum=0, maximum=9999)
# A table has either `value`, or `count` and `area_m2`.
MEASURES = (
    Column("value", "number", "An estimate or index. Or give count and area instead.", optional=True),
    Column("count", "number", "The fish counted; 0 if none was seen.", optional=True, minimum=0),
    Column(
        "area_m2", "number", "The area searched. The value is then fish per 100 m².", optional=True, above=0
    ),
)
_ROUNDING = 1e-12


def is_density(table: Table) -> bool:
    return "value" not in table or ("count" in table and "area_m2" in table)


def read_values(table: Table, found: Findings) -> tuple[Table, Floats]:
    """The rows that have a value, and those values."""
    if "value" not in table and "count" not in table:
        raise InputError('there is no column "value", nor "count" with "area_m2".', source=table.source)
    names = ("count", "area_m2") if is_density(table) else ("value",)
    table = usable_rows(table, found, *(Column(name, "number", "") for name in names))
    if is_density(table):
        return table, 100 * table.numbers("count") / table.numbers("area_m2")
    return table, table.numbers("value")


def parse_years(text: str, option: str) -> tuple[int, int]:
    """The first and last year of a period written as 1985-1997."""
    match = re.fullmatch(r"(\d{1,4})\s*[-–]\s*(\d{1,4})", text.strip(), re.ASCII)
    if not match or int(match[1]) > int(match[2]):
        raise InputError(
            f'Option {option}, value "{text[:80]}": write the first and last year, like 1985-1997.'
        )
    return int(match[1]), int(match[2])


@dataclass(frozen=True)
class Trend:
    """A polynomial in the year less `centre`. Its coefficients are the level, slope and any curvature."""

    centre: float
    fit: LeastSquaresFit
    constant: bool
    exact: bool

    def rows(self, years: Floats) -> Floats:
        return np.vander(years - self.centre, len(self.fit.coefficients), increasing=True).astype(np.float64)

    @property
    def f_test(self) -> tuple[float, float]:
        """The overall F and its P: NaN for constant values, and ∞ and 0 for an exact fit."""
        if self.constant or self.exact:
            return (math.nan, math.nan) if self.constant else (math.inf, 0.0)
        fit = self.fit
        statistic = max(fit.r_squared, 0) / (fit.rank - 1) / ((1 - fit.r_squared) / fit.df)
        return statistic, f_tail(statistic, fit.rank - 1, fit.df)


def fit_trend(years: Floats, values: Floats, degree: int) -> Trend | None:
    """None unless there are more different years than the degree, and a value to spare."""
    if len(values) < degree + 2 or len(np.unique(years)) <= degree:
        return None
    centre = float(years.mean())
    fit = fit_linear(np.vander(years - centre, degree + 1, increasing=True).astype(np.float64), values)
    constant = bool(np.ptp(values) <= _ROUNDING * np.abs(values).max())
    return Trend(centre, fit, constant, constant or not fit.r_squared < 1 - _ROUNDING)
