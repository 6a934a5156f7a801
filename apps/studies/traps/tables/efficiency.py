"""A trap's efficiency: which trials tell of it, and the days that each stands for."""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta

# With fewer, the estimate of efficiency is both rough and biased.
FEWEST_RECAPTURES = 7
_PERIOD_DAYS = 7
# The P under which trials are too unlike to be joined: for want of recaptures, and for being of one week.
_UNLIKE, _PLAINLY_UNLIKE = 0.01, 0.001
# Nearly all marked fish pass within so many nights.
_RETURN_NIGHTS = 3
_MOST_RETURNS_MISSED = 0.1


@dataclass
class Trial:
    """The marked fish released from a day on, and how many of them came back."""

    start: date
    marked: int = 0
    recaptured: int = 0
    # How many came back after each number of nights, where that is known.
    nights_out: Counter[int] = field(default_factory=Counter)

    @property
    def efficiency(self) -> float:
        """One is added above and below, which takes the bias out of its reciprocal."""
        return (self.recaptured + 1) / (self.marked + 1)

    @property
    def se(self) -> float:
        missed = self.marked - self.recaptured
        return self.efficiency * math.sqrt(missed / ((self.marked + 1) * (self.recaptured + 2)))

    def with_(self, later: "Trial") -> "Trial":
        return Trial(self.start, self.marked + later.marked, self.recaptured + later.recaptured)

    def nights_missed(self, fished: Collection[date], nights: int = _RETURN_NIGHTS) -> list[int]:
        return [night for night in range(1, nights + 1) if self.start + timedelta(days=night) not in fished]


def could_return(trials: Sequence[Trial], fished: Collection[date]) -> list[Trial]:
    """The trials whose fish found the trap fishing. Those with no night off show when marked fish pass."""
    usual = sum((one.nights_out for one in trials if not one.nights_missed(fished)), Counter[int]())
    last_day = max(fished)

    def is_whole(trial: Trial) -> bool:
        missed = trial.nights_missed(fished, max([*usual, _RETURN_NIGHTS]))
        if 1 in missed:
            return False
        if usual.total() >= FEWEST_RECAPTURES:
            return sum(usual[night] for night in missed) <= _MOST_RETURNS_MISSED * usual.total()
        return sum(trial.start + timedelta(days=night) < last_day for night in missed) < 2

    return list(filter(is_whole, trials))


def periods(trials: Sequence[Trial]) -> list[Trial]:
    """Releases joined into weeks, and a week with few recaptures to a neighbour, unless their rates differ.

    A flood's week has few recaptures because the trap caught little then, and must keep its own rate.
    """
    joined: list[Trial] = []
    for trial in (one for one in trials if one.marked):
        same_week = joined and (trial.start - joined[-1].start).days < _PERIOD_DAYS
        if same_week and not are_plainly_unlike(joined[-1], trial):
            joined[-1] = joined[-1].with_(trial)
        else:
            joined.append(trial)
    at = 0
    while at < len(joined):
        weak = not FEWEST_RECAPTURES <= joined[at].recaptured <= joined[at].marked
        pairs = (first for first in (at, at - 1) if weak and 0 <= first < len(joined) - 1)
        first = next((one for one in pairs if _likeness(joined[one], joined[one + 1]) >= _UNLIKE), None)
        if first is None:
            at += 1
        else:
            joined[first : first + 2], at = [joined[first].with_(joined[first + 1])], first
    return joined


def period_of(day: date, joined: Sequence[Trial]) -> Trial:
    """A release measures the nights after it. Days before the first take the first period."""
    return joined[max(bisect_right([period.start for period in joined], day - timedelta(days=1)) - 1, 0)]


def are_plainly_unlike(one: Trial, other: Trial) -> bool:
    return _likeness(one, other) < _PLAINLY_UNLIKE


def _likeness(*pair: Trial) -> float:
    """The P of Fisher's test. A trial with more back than marked was given another's fish, and joins any."""
    # Loaded late: it takes most of a second, and every command loads the studies.
    from scipy.stats import fisher_exact

    counts = [(one.recaptured, one.marked - one.recaptured) for one in pair]
    return 1 if any(missed < 0 for _, missed in counts) else float(fisher_exact(counts).pvalue)
