"""Tests of hypotheses and their P values. Where a test is undefined, its figures are NaN."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc, fdtrc, kolmogorov, ndtr, stdtr

from fishproj.estimators.core.result import Findings, Group
from fishproj.estimators.core.table import Floats

_SMALL_EXPECTED_COUNT = 5
# Limits on shuffling a table: the cells drawn at one time, and the fish in it.
_CELLS_AT_ONCE = 1_000_000
_MOST_SHUFFLED = 1_000_000


def chi_square_tail(statistic: float, df: float) -> float:
    return float(chdtrc(df, max(statistic, 0))) if df > 0 else math.nan


def t_two_sided(statistic: float, df: float = math.inf) -> float:
    """The chance of a t this far from 0 on either side; of a z when the degrees of freedom are infinite."""
    return 2 * float(ndtr(-abs(statistic)) if math.isinf(df) else stdtr(df, -abs(statistic)))


def f_tail(statistic: float, df: float, residual_df: float) -> float:
    return float(fdtrc(df, residual_df, max(statistic, 0)))


def p_text(p_value: float) -> str:
    """A P value as a report prints it: "P < 0.001", "P = 0.009" or "P = 0.96"."""
    if p_value < 0.001:
        return "P < 0.001"
    return f"P = {p_value:.3f}" if p_value < 0.1 else f"P = {p_value:.2f}"


@dataclass(frozen=True)
class ChiSquare:
    """Pearson's test of a two-way table. The arrays lack the table's empty rows and columns."""

    statistic: float
    df: int
    p_value: float
    observed: Floats
    expected: Floats

    @property
    def rough(self) -> bool:
        return bool((self.expected < _SMALL_EXPECTED_COUNT).any())

    def shuffled_p_value(self, replicates: int, rng: np.random.Generator) -> float:
        """The Monte Carlo P, from random tables with the same totals. NaN for over a million fish."""
        from scipy.stats import random_table

        if self.observed.sum() > _MOST_SHUFFLED:
            return math.nan
        tables = random_table(self.observed.sum(axis=1).astype(int), self.observed.sum(axis=0).astype(int))
        batch, as_large = max(1, _CELLS_AT_ONCE // self.observed.size), 0
        for done in range(0, replicates, batch):
            drawn = tables.rvs(size=min(batch, replicates - done), random_state=rng)
            statistics = (np.square(drawn - self.expected) / self.expected).sum(axis=(1, 2))
            # Tables that tie with the observed one must count, whatever the rounding.
            as_large += int((statistics >= self.statistic * (1 - 1e-9)).sum())
        return (as_large + 1) / (replicates + 1)


def chi_square_table(counts: ArrayLike) -> ChiSquare | None:
    """Pearson's test, without continuity correction; None unless two rows and two columns hold counts."""
    table = np.atleast_2d(np.asarray(counts, dtype=np.float64))
    observed = table[table.any(axis=1)][:, table.any(axis=0)]
    if min(observed.shape) < 2:
        return None
    expected = np.outer(observed.sum(axis=1), observed.sum(axis=0)) / observed.sum()
    statistic = float((np.square(observed - expected) / expected).sum())
    df = (observed.shape[0] - 1) * (observed.shape[1] - 1)
    return ChiSquare(statistic, df, chi_square_tail(statistic, df), observed, expected)


def report_chi_square(
    found: Findings, group: Group, test: ChiSquare | None, replicates: int = 0, seed: int = 0
) -> None:
    """Add `chi_square`, `df` and `p_value`, and `monte_carlo_p_value` if there are replicates."""
    found.add("chi_square", group, test.statistic if test else None)
    found.add("df", group, test.df if test else None)
    found.add("p_value", group, test.p_value if test else None)
    if replicates:
        shuffled = test.shuffled_p_value(replicates, np.random.default_rng(seed)) if test else None
        found.add("monte_carlo_p_value", group, shuffled)
    if test is None:
        message = "This test needs counts in at least two rows and two columns, so it was not made."
        found.warn("insufficient-data", group, message)
    elif test.rough:
        advice = "Go by the Monte Carlo P." if replicates else "If it is near the test level, join classes."
        message = f"Some expected counts are under 5, so this test's P value is rough. {advice}"
        found.warn("small-expected-counts", group, message)


def kolmogorov_smirnov(first: Floats, second: Floats) -> tuple[float, float]:
    """The largest gap D between two samples' cumulative shares, and its large-sample P."""
    if not len(first) or not len(second):
        return math.nan, math.nan
    steps = np.union1d(first, second)
    gap = float(np.abs(cumulative_share(first, steps) - cumulative_share(second, steps)).max())
    size = len(first) * len(second) / (len(first) + len(second))
    return gap, float(kolmogorov(gap * math.sqrt(size)))


def cumulative_share(sample: Floats, at: Floats) -> Floats:
    """The share of a sample that is at or below each value."""
    return np.searchsorted(np.sort(sample), at, side="right") / len(sample)
