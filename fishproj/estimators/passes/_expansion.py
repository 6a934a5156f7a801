"""Single passes in one survey and habitat, expanded by length class and resampled by site."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fishproj.estimators.core import Floats, intervals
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
        totals[1:] *= self._curve_errors(values, curve_draws)
        return totals

    def log_t_totals(
        self, values: Floats, rng: np.random.Generator, curve_draws: Floats, confidence: float
    ) -> Floats:
        """Likewise, from lognormal draws with the ratio estimator's error, and with twice the columns.

        The second half are for bounds. Their sampling error is stretched from z to Student's t, so that the
        percentiles of a sum of habitats give each its own degrees of freedom (Banerjee 1961).
        """
        by_site, sites = self.fish @ values, len(self.sites)
        density = by_site.sum(axis=0) / self.lengths.sum()
        totals = np.tile(self.habitat.shoreline * density, (1 + len(curve_draws), 2))
        if sites < 2 or not density.any():
            totals[1:] = math.nan if density.any() else 0
            return totals
        residuals = (by_site - np.outer(self.lengths, density)) / by_site.sum(axis=0)
        spread = np.sqrt(np.log1p(np.square(residuals).sum(axis=0) * sites / (sites - 1)))
        stretch = intervals.critical_value(confidence, sites - 1) / intervals.critical_value(confidence)
        totals[1:] *= np.exp(np.outer(rng.normal(size=len(curve_draws)), [*spread, *(stretch * spread)]))
        totals[1:] *= np.tile(self._curve_errors(values, curve_draws), 2)
        return totals

    def _curve_errors(self, values: Floats, curve_draws: Floats) -> Floats:
        """The factor that each draw of the curve puts on each total."""
        shares = self.fish.sum(axis=0)[:, None] * values / (self.fish @ values).sum(axis=0)
        return np.asarray(np.exp(curve_draws @ self.habitat.relative_errors(self.midpoints).T @ shares))
