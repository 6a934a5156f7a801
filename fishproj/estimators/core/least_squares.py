"""Straight lines by ordinary least squares."""

import math
from dataclasses import dataclass

import numpy as np

from fishproj.estimators.core.table import Floats


@dataclass(frozen=True)
class Line:
    """y = level + slope · (x − centre). Written so, the errors of level and slope are independent."""

    centre: float
    level: float
    slope: float
    level_se: float
    slope_se: float
    residual_sd: float
    r_squared: float
    df: int

    @property
    def intercept(self) -> float:
        return self.level - self.slope * self.centre

    @property
    def intercept_se(self) -> float:
        return math.hypot(self.level_se, self.slope_se * self.centre)

    def at(self, x: Floats) -> Floats:
        return self.level + self.slope * (x - self.centre)


def fit_line(x: Floats, y: Floats) -> Line | None:
    """The line of y on x; None with fewer than three points, or if x never varies."""
    if len(x) < 3 or np.ptp(x) == 0:
        return None
    across, up = x - x.mean(), y - y.mean()
    slope = float(across @ up / (across @ across))
    unexplained = float(np.square(up - slope * across).sum())
    residual_sd = math.sqrt(unexplained / (len(x) - 2))
    return Line(
        centre=float(x.mean()),
        level=float(y.mean()),
        slope=slope,
        level_se=residual_sd / math.sqrt(len(x)),
        slope_se=residual_sd / math.sqrt(across @ across),
        residual_sd=residual_sd,
        r_squared=1 - unexplained / float(up @ up) if np.ptp(y) else math.nan,
        df=len(x) - 2,
    )
