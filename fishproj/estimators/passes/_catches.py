"""Catches by pass: reading them, and what they say about capture probability.

The removal model (Zippin 1956): a closed site holds N fish, and each of k passes catches each fish that is
left with probability p = 1 − q. With the catch cⱼ on pass j, the sufficient statistics are the `total`
T = Σcⱼ and the `escapes` D = Σ(j−1)cⱼ.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_expit

from fishproj.estimators.core import Column, Findings, Floats, Group, Obstacle, Table
from fishproj.estimators.core.first_pass import TELLING_CATCH
from fishproj.estimators.core.wording import CATCH_ROSE, listed

Key = TypeVar("Key")

_REPEATED = "this site has that pass twice. Estimate each species, size class and survey apart."

PASS = Column("pass", "integer", "The number of the pass at its site: 1, 2, 3 and so on.", minimum=1)
# Past this limit, rounding error would swamp the likelihood of catches that hardly fall.
CATCH = Column("catch", "count", "Fish caught on the pass; 0 if there were none.", maximum=1e9)

ZERO_CATCH = Obstacle("zero-catch", "No fish were caught. The estimate is 0, but a few may have been missed.")
ALL_SIZES = "all sizes"
CLOSED_SITE = "No fish enter or leave a site while it is fished, and those caught are kept out."
STEADY_CAPTURE = (
    "A fish is as easy to catch on the last pass as on the first. If it gets harder, the estimate is too "
    "low, and three passes can seldom show that. Marked fish can."
)


@dataclass(frozen=True)
class Catches:
    """Sites with the same number of passes: a row for each site, and a column for each pass."""

    counts: Floats

    @property
    def passes(self) -> int:
        return int(self.counts.shape[1])

    @cached_property
    def total(self) -> Floats:
        return np.asarray(self.counts.sum(axis=1))

    @cached_property
    def escapes(self) -> Floats:
        """How many times the fish that were caught had got away before."""
        return self.counts @ np.arange(self.passes, dtype=np.float64)

    @property
    def falling(self) -> NDArray[np.bool_]:
        return decline(self.passes, self.total, self.escapes) > 0

    def trials(self, abundance: Floats) -> Floats:
        """The fish present, summed over the passes: n = k(N − T) + T + D binomial trials."""
        return self.passes * (abundance - self.total) + self.total + self.escapes


def decline(passes: int | Floats, total: Floats, escapes: Floats) -> Floats:
    """Positive where the catch falls from pass to pass, and 0 where it is level or there is one pass."""
    return total * (passes - 1) - 2 * escapes


def site_decline(counts: Sequence[float]) -> float:
    """The `decline` of one site's catches."""
    return sum(count * (len(counts) - 1 - 2 * earlier) for earlier, count in enumerate(counts))


def shows_no_depletion(counts: Sequence[float]) -> bool:
    return len(counts) > 1 and site_decline(counts) <= 0 and sum(counts) >= TELLING_CATCH


def what_is_known(counts: Sequence[float]) -> str:
    """All that can be said of a site whose catch does not fall."""
    trend = f"{CATCH_ROSE} from pass to pass" if site_decline(counts) < 0 else "The catch did not fall"
    return f"{trend} ({listed(counts)}); at least {sum(counts):,.0f} fish were there."


def log_missed(logits: Floats, passes: int | Floats) -> Floats:
    """The log of the chance that a fish escapes every pass, at each logit of capture probability."""
    return np.asarray(passes * log_expit(-logits))


def log_likelihood(logits: Floats, passes: int | Floats, total: Floats, escapes: Floats) -> Floats:
    """ln(pᵀ·qᴰ / (1 − qᵏ)ᵀ): the multinomial likelihood of the catches, conditional on their total."""
    log_escape = log_expit(-logits)
    log_caught = np.log(-np.expm1(passes * log_escape))
    return np.asarray(total * (logits + log_escape - log_caught) + escapes * log_escape)


def read_catches(passes: Table, sites: Mapping[Key, Sequence[int]]) -> dict[Key, list[float]]:
    """The catches in each site's rows, in order of pass. A pass that is missing or repeated is refused."""
    numbers, catches = passes.integers("pass").tolist(), passes.numbers("catch").tolist()
    found = {}
    for site, rows in sites.items():
        ordered = sorted(rows, key=numbers.__getitem__)
        for expected, row in enumerate(ordered, 1):
            if numbers[row] != expected:
                passes.refuse(row, "pass", _out_of_step(numbers[row], expected))
        found[site] = [catches[row] for row in ordered]
    return found


def _out_of_step(number: int, expected: int) -> str:
    if number > expected:
        return f"this site has no catch for pass {expected}. Enter a pass that caught nothing as 0."
    return _REPEATED


def in_order(table: Table, numbers: Sequence[float], rows: Sequence[int]) -> list[int]:
    """A site's rows by the number of their pass, where a gap does no harm. A repeat is refused."""
    ordered = sorted(rows, key=numbers.__getitem__)
    for earlier, row in pairwise(ordered):
        if numbers[row] == numbers[earlier]:
            table.refuse(row, "pass", _REPEATED)
    return ordered


def report_obstacle(found: Findings, group: Group, obstacle: Obstacle) -> None:
    """A site's abundance is then null, or 0 where the obstacle is that it had no fish."""
    figure = 0 if obstacle == ZERO_CATCH else None
    found.add("abundance", group, figure, figure)
    found.warn(obstacle.code, group, obstacle.message)


def common_capture(sites: Iterable[Sequence[float]]) -> float | None:
    """One capture probability for all the sites with several passes; None if their catch does not fall."""
    fished = [counts for counts in sites if len(counts) > 1]
    first, last = (sum(counts[end] for counts in fished) for end in (0, -1))
    return (first - last) / (sum(map(sum, fished)) - last) if first > last else None
