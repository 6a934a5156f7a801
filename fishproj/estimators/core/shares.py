"""Shares out strata's abundances among classes, by samples of their fish (Schwanke and Taras 2009, B3)."""

from dataclasses import dataclass

import numpy as np

from fishproj.estimators.core.table import Floats


@dataclass(frozen=True)
class Shares:
    """`counts` has a row for each stratum and a column for each class; the others, a figure a stratum.

    Each method gives values and variances. A stratum with no fish makes both NaN, and one with a single
    fish the variance.
    """

    counts: Floats
    abundance: Floats
    variance: Floats

    def proportions_within(self) -> tuple[Floats, Floats]:
        sampled = self.counts.sum(axis=1, keepdims=True)
        share = self.counts / sampled
        return share, share * (1 - share) / (sampled - 1)

    def abundances_within(self) -> tuple[Floats, Floats]:
        """With the variance of a product of independent estimates (Goodman 1960)."""
        share, share_variance = self.proportions_within()
        size, variance = self.abundance[:, None], self.variance[:, None]
        return share * size, share_variance * (np.square(size) - variance) + variance * np.square(share)

    def abundances(self) -> tuple[Floats, Floats]:
        values, variances = self.abundances_within()
        return values.sum(axis=0), variances.sum(axis=0)

    def proportions(self) -> tuple[Floats, Floats]:
        share, share_variance = self.proportions_within()
        total = self.abundance.sum()
        overall = self.abundance @ share / total
        variance = np.square(self.abundance) @ share_variance + self.variance @ np.square(share - overall)
        return overall, variance / total**2
