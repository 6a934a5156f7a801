"""Two ways to turn a first-pass catch c into abundance N, both learnt from sites fished several times.

`MeanCapture` is N = c/p̄, with p̄ the mean capture probability of those sites. `RootLine` is the regression
of √N on √c. Both follow Mitro (1999).
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from fishproj.estimators.core import intervals
from fishproj.estimators.core.least_squares import Line, fit_line
from fishproj.estimators.core.table import Floats

FEWEST_SITES = 3
# With fewer fish than this, removal catches that do not fall are put down to chance.
TELLING_CATCH = 20


@dataclass(frozen=True)
class Prediction:
    """For many sites at once. `se` is a site's own error, and `calibration_se` what all of them share."""

    abundance: Floats
    se: Floats
    calibration_se: Floats
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class MeanCapture:
    """The mean and SD of capture probability among `sites` sites, which held `fish` fish."""

    mean: float
    sd: float
    sites: int
    fish: float = math.nan

    @classmethod
    def fit(cls, capture: Floats, abundance: Floats) -> "MeanCapture | None":
        """A probability of 1 only says that later passes caught nothing, and is left out."""
        used = capture < 1
        if used.sum() < FEWEST_SITES:
            return None
        return cls(capture[used].mean(), capture[used].std(ddof=1), int(used.sum()), abundance[used].sum())

    def capture_bounds(self, confidence: float) -> tuple[float, float]:
        """The range of capture probability at a new site."""
        margin = intervals.printed_z(confidence) * self.sd / (self.mean * (1 - self.mean))
        return expit(logit(self.mean) - margin), expit(logit(self.mean) + margin)

    def predict(self, catch: Floats, interval: str, confidence: float) -> Prediction:
        p, q = self.mean, 1 - self.mean
        abundance = catch / p
        among_sites = abundance * self.sd / p
        if interval == "normal":
            of_capture = (catch**2 + catch * q) * q / (self.fish * p**2 * (1 - q**3))
            se = np.sqrt(of_capture + abundance * q / p)
            bounds = (
                abundance - intervals.printed_z(confidence) * se,
                abundance + intervals.printed_z(confidence) * se,
            )
        else:
            se = np.sqrt(abundance * q / p + among_sites**2)
            low, high = self.capture_bounds(confidence)
            bounds = catch / high, catch / low
        return Prediction(abundance, se, among_sites / math.sqrt(self.sites), *bounds)


@dataclass(frozen=True)
class RootLine:
    """The square root of abundance, as a straight line in the square root of catch."""

    line: Line

    @classmethod
    def fit(cls, catch: Floats, abundance: Floats) -> "RootLine | None":
        line = fit_line(np.sqrt(catch), np.sqrt(abundance))
        return cls(line) if line else None

    def predict(self, catch: Floats, interval: str, confidence: float) -> Prediction:
        x = np.sqrt(catch)
        root = np.where(catch > 0, np.maximum(self.line.at(x), 0), 0)
        abundance, se, shared = root**2, 2 * root * self.line.residual_sd, 2 * root * self.line.se_at(x)
        if interval == "log":
            above = np.where(abundance > catch, abundance, np.nan)
            lower, upper = intervals.above_count(above, np.hypot(se, shared), catch, confidence)
        else:
            margin = intervals.printed_z(confidence) * self.line.se_at(x, new=True)
            lower, upper = np.maximum([self.line.at(x) - margin, self.line.at(x) + margin], 0) ** 2
        return Prediction(abundance, se, shared, lower, upper)


def mean_capture_error(catch: Floats, abundance: Floats, capture: Floats) -> float:
    """The mean squared error, in fish, of predicting each site from the mean capture of the others."""
    used = capture < 1
    of_others = (capture[used].sum() - np.where(used, capture, 0)) / (used.sum() - used)
    return float(np.square(catch / of_others - abundance)[~np.isnan(abundance)].mean())


def root_line_error(catch: Floats, abundance: Floats, line: Line) -> float:
    """Likewise from the line through the others. A site's leverage gives that without refitting."""
    x, y = np.sqrt(catch), np.sqrt(abundance)
    leverage = 1 / len(x) + (x - line.centre) ** 2 / np.square(x - line.centre).sum()
    if leverage.max() > 1 - 1e-9:
        return math.nan
    root = np.where(catch > 0, np.maximum(y - (y - line.at(x)) / (1 - leverage), 0), 0)
    return float(np.square(root**2 - abundance).mean())
