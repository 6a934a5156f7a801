"""Single passes in one survey and habitat, expanded by length class and resampled by site."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fishproj.estimators.core import Floats
from fishproj.estimators.passes._capture_curves import HabitatCurve

_CELLS_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class LengthSample:
    """`counts` has a row for each site, and a column for each of the `midpoints` of length."""

    habitat: HabitatCurve
    sites: Sequence[str]
    lengths: Floats
    midpoints: Floats
    counts: Floats

    @cached_property
    def capture(self) -> Floats:
        """By class. Empty classes get 1, so that a chance of 0 there does no harm."""
        return np.where(self.counts.any(axis=0), self.habitat.capture(self.midpoints), 1)

    @cached_property
    def fish(self) -> Floats:
        return self.counts / self.capture

    def site_se(self) -> Floats:
        return np.asarray(np.sqrt(self.fish @ ((1 - self.capture) / self.capture)))

    def site_calibration_se(self) -> Floats:
        return np.asarray(np.linalg.norm(self.fish @ self.habitat.relative_errors(self.midpoints), axis=1))

    def totals(self, values: Floats, rng: np.random.Generator, curve_draws: Floats) -> Floats:
        """The habitat's total of each column of `values`, which say what a fish of each class counts for.

        The first row is the estimate. Each other is a resample of the sites, moved by its draw of the
        curve's error; NaN if there is only one site.
        """
        by_site, sites = self.fish @ values, len(self.sites)
        estimate = self.habitat.shoreline * by_site.sum(axis=0) / self.lengths.sum()
        totals = np.full((1 + len(curve_draws), values.shape[1]), math.nan if estimate.any() else 0.0)
        totals[0] = estimate
        if sites < 2 or not estimate.any():
            return totals
        batch = max(1, _CELLS_AT_ONCE // sites)
        for start in range(1, len(totals), batch):
            times = rng.multinomial(sites, np.full(sites, 1 / sites), len(totals[start : start + batch]))
            totals[start : start + batch] = (
                self.habitat.shoreline * (times @ by_site) / (times @ self.lengths)[:, None]
            )
        shares = self.fish.sum(axis=0)[:, None] * values / by_site.sum(axis=0)
        totals[1:] *= np.exp(curve_draws @ self.habitat.relative_errors(self.midpoints).T @ shares)
        return totals
