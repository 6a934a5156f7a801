"""Tables of estimates that another method made for each site."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from fishproj.estimators.core import Column, Findings, Group, Option, Table, intervals
from fishproj.estimators.core.intervals import Bounds
from fishproj.estimators.passes._totals import (
    LATER_PASSES,
    NO_BOUNDS,
    CommonError,
    Interval,
    SharedErrors,
    SiteFigure,
)

# Errors may have been copied to two decimals.
_ROUNDING = 0.02

ESTIMATE_COLUMNS = (
    Column("abundance", "number", "Fish at the site; empty if it has no estimate.", blank="keep", minimum=0),
    Column("se", "number", "Its standard error, without that of a calibration.", blank="keep", minimum=0),
    Column("lower", "number", "The site's own lower bound.", optional=True),
    Column("upper", "number", "The site's own upper bound.", optional=True, minimum=0),
    Column("catch", "count", "Fish caught at the site.", optional=True),
    Column("calibration", "text", "Sites with the same name here share an error.", optional=True),
    Column("calibration_se", "number", "The site's part of that shared error.", optional=True, minimum=0),
    Column("later_pass_se", "number", "Of that, the part that all rows share.", optional=True, minimum=0),
    Column("pool", "text", "The site's pool, for the next column.", optional=True),
    Column("pool_se", "number", "The part that all classes of the pool share.", optional=True, minimum=0),
)


FailedSites = Annotated[
    Literal["void", "drop"],
    Option("A site with no estimate leaves its sums with none (void), or is left out of them (drop)."),
]


@dataclass(frozen=True)
class EstimateReader:
    """With `drop`, a site that has no estimate is left out; otherwise it spoils its sums."""

    interval: Interval
    confidence: float
    drop: bool

    def read(self, table: Table, sources: Sequence[Hashable]) -> list[SiteFigure]:
        """A figure for each row. Rows with the same source share the error of their calibration."""
        table.refuse_where(
            table.numbers("lower") > table.numbers("upper"), "lower", "this is above the upper bound."
        )
        names = ("abundance", "se", "lower", "upper", "catch")
        numbers = np.column_stack([table.numbers(name) for name in names]).tolist()
        errors = _shared_errors(table, sources)
        return [self._figure(shared, *row) for shared, row in zip(errors, numbers, strict=True)]

    def missing(self, catch: float = math.nan) -> SiteFigure:
        return SiteFigure(catch=catch, dropped=self.drop)

    def warn_of_missing(self, found: Findings, group: Group) -> None:
        if self.drop:
            message = (
                "This site has no estimate and was left out. If it held more fish than the others, "
                "the total is too low."
            )
            found.warn("site-dropped", group, message)
        else:
            message = "This site has no estimate, so no sum that holds it has one. Correct it or exclude it."
            found.warn("insufficient-data", group, message)

    def _figure(
        self, errors: SharedErrors, value: float, se: float, lower: float, upper: float, catch: float
    ) -> SiteFigure:
        if math.isnan(value):
            return self.missing(catch)
        if math.isnan(lower):
            lower, upper = self._bounds(value, math.hypot(se, *errors.values()))
        return SiteFigure(value, se, (catch if lower < catch <= value else lower, upper), errors, catch)

    def _bounds(self, value: float, se: float) -> Bounds:
        interval = intervals.symmetric if self.interval == "normal" else intervals.lognormal
        return interval(value, se, self.confidence) if value else NO_BOUNDS


def _shared_errors(table: Table, sources: Sequence[Hashable]) -> list[SharedErrors]:
    """Each row's `calibration_se`, split by who shares it. The parts add as squares."""
    whole, by_ratio, by_pool = (
        np.nan_to_num(table.numbers(name)) for name in ("calibration_se", "later_pass_se", "pool_se")
    )
    common = np.hypot(by_ratio, by_pool)
    problem = "this must hold later_pass_se and pool_se, which are parts of it."
    table.refuse_where(common > whole * (1 + _ROUNDING) + _ROUNDING, "calibration_se", problem)
    own = np.where(common > 0, np.sqrt(np.maximum(whole**2 - common**2, 0)), whole)
    rows = zip(sources, table.text("pool"), np.column_stack([own, by_pool, by_ratio]).tolist(), strict=True)
    errors: list[SharedErrors] = []
    for source, pool, parts in rows:
        shared = zip((source, CommonError("pool_se", pool), LATER_PASSES), parts, strict=True)
        errors.append({key: error for key, error in shared if error > 0})
    return errors


def only_row(table: Table, rows: Sequence[int]) -> int:
    """The one row that a site may have."""
    if len(rows) > 1:
        first = table.row_numbers[rows[0]]
        problem = f"this site is already in row {first}. Estimate each species and survey apart."
        table.refuse(rows[1], "site", problem)
    return rows[0]
