"""The bootstrap (Efron 1979): repeat a calculation on resampled data, and read its error from the repeats.

The standard error is the standard deviation of the repeats, and the bounds are their quantiles: the
percentile interval, with no correction for bias. The caller draws each resample, since it knows what the
sampling unit is. A repeat that fails is left out, and many failures bring a warning.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from fishproj.estimators.core.intervals import tails
from fishproj.estimators.core.options import Option
from fishproj.estimators.core.progress import report_progress
from fishproj.estimators.core.result import Findings, Group
from fishproj.estimators.core.table import Floats

Bootstrap = Annotated[
    int, Option("How many times to resample the data; 0 for none.", "Resamples", minimum=0, maximum=20_000)
]

_TOLERATED_FAILURES = 0.05


@dataclass(frozen=True)
class Resamples:
    """A row for each resample and a column for each figure, with NaN where one failed."""

    values: Floats

    def errors(self, figure: int, confidence: float) -> tuple[float | None, float | None, float | None]:
        """The se and the percentile bounds of a figure, as `Findings.add` takes them."""
        column = self.values[:, figure]
        column = column[np.isfinite(column)]
        if len(column) < 2:
            return None, None, None
        lower, upper = np.quantile(column, tails(confidence))
        return float(column.std(ddof=1)), float(lower), float(upper)

    def warn_of_failures(self, found: Findings, group: Group, figure: int = 0) -> None:
        failed, total = int((~np.isfinite(self.values[:, figure])).sum()), len(self.values)
        if failed > _TOLERATED_FAILURES * total:
            found.warn(
                "many-failures",
                group,
                f"{failed:,} of {total:,} resamples gave no estimate. The interval rests on the others, "
                "and is probably too narrow. Try a simpler model, or pool sparse data.",
            )


def bootstrap(
    statistic: Callable[[np.random.Generator], ArrayLike | None], resamples: int, seed: int, figures: int = 1
) -> Resamples:
    """Call `statistic`, which draws its own resample and gives so many figures, or None if it fails."""
    rng = np.random.default_rng(seed)
    values = np.full((resamples, figures), np.nan)
    for index in range(resamples):
        if (replicate := statistic(rng)) is not None:
            values[index] = replicate
        report_progress(index + 1, resamples)
    return Resamples(values)


def resample_counts(rng: np.random.Generator, counts: Floats) -> Floats:
    """Draw individuals with replacement, where each row stands for so many like individuals."""
    total = counts.sum()
    return rng.multinomial(round(total), counts / total).astype(float) if total else counts
