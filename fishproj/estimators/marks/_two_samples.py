"""One marking and one recapture: the three formulas, their bounds, and the warnings that go with them."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from fishproj.estimators.core import Findings, Group, Option, intervals
from fishproj.estimators.core.search import first_whole
from fishproj.estimators.core.wording import counted

Estimator = Literal["chapman", "bailey", "petersen"]
EstimatorOption = Annotated[
    Estimator,
    Option("Chapman if each fish counts once at the second event; Bailey if it may be caught twice."),
]
Bounds = tuple[float, float]

# With fewer recaptures than this, estimates are noticeably biased (Robson and Regier 1964).
FEW_RECAPTURES = 7
# With fewer than this, normal bounds miss the truth too often.
ENOUGH_FOR_NORMAL = 50
MOST_FISH = 1e9

CLOSED = (
    "No fish enter or leave between the events. With losses only, the estimate is of the first event; with "
    "gains only, of the second; with both it is too high. No test settles this: it is your judgement."
)
MARKS_KEPT = "Marks are kept, every one is noticed, and marking does not change a fish's chance of capture."
FORMULAS = (
    "With M marked, C examined and R recaptured, Chapman: N = (M+1)(C+1)/(R+1) − 1, "
    "Var N = (M+1)(C+1)(M−R)(C−R)/((R+1)²(R+2)).",
    "Bailey: N = M(C+1)/(R+1), Var N = M²(C+1)(C−R)/((R+1)²(R+2)).",
    "Petersen, which runs high: N = MC/R, Var N = M²C(C−R)/R³.",
)


@dataclass(frozen=True)
class Obstacle:
    """Why there is no estimate: a warning's code and message."""

    code: str
    message: str


@dataclass(frozen=True)
class Counts:
    marked: float
    captured: float
    recaptured: float

    @property
    def handled(self) -> float:
        """The different fish that were seen, and so the fewest that there can be."""
        return self.marked + self.captured - self.recaptured

    def estimate(self, estimator: Estimator = "chapman") -> tuple[float, float]:
        """The abundance and its variance; NaN without recaptures."""
        m, c, r = self.marked, self.captured, self.recaptured
        if not r:
            return math.nan, math.nan
        if estimator == "petersen":
            return m * c / r, m**2 * c * (c - r) / r**3
        spread = (c + 1) * (c - r) / ((r + 1) ** 2 * (r + 2))
        if estimator == "bailey":
            return m * (c + 1) / (r + 1), m**2 * spread
        return (m + 1) * (c + 1) / (r + 1) - 1, (m + 1) * max(m - r, 0) * spread

    def exact_bounds(self, estimator: Estimator, confidence: float) -> Bounds:
        """Binomial for Bailey and otherwise hypergeometric. Without recaptures there is no upper bound."""
        if not self.marked or not self.captured:
            return self.handled, math.nan
        if estimator == "bailey":
            least, most = intervals.clopper_pearson(self.recaptured, self.captured, confidence)
            upper = self.marked / least if least else math.inf
            return max(self.marked / most, self.handled), max(upper, self.handled)
        tail, _ = intervals.tails(confidence)
        start = np.array([self.handled])
        lower = first_whole(lambda size: np.array([self._tails(size[0])[0] > tail]), start)[0]
        if not self.recaptured:
            return float(lower), math.nan
        beyond = first_whole(lambda size: np.array([self._tails(size[0])[1] <= tail]), start)[0]
        return float(lower), float(beyond - 1)

    def _tails(self, size: float) -> tuple[float, float]:
        """The chances of no more, and of no fewer, recaptures than were seen, among so many fish."""
        m, c = self.marked, self.captured
        mean = m * c / size
        reach = 10 * math.sqrt(mean) + 50
        first, last = max(0, m + c - size, math.floor(mean - reach)), min(m, c, math.ceil(mean + reach))
        k = np.arange(first, last + 1)
        # Each chance follows from the one before, which stays accurate where factorials of N would not.
        steps = np.log((m - k[:-1]) * (c - k[:-1]) / (k[1:] * (size - m - c + k[1:])))
        logs = np.concatenate([[0], np.cumsum(steps)])
        chances = np.exp(logs - logs.max())
        chances /= chances.sum()
        return float(chances[k <= self.recaptured].sum()), float(chances[k >= self.recaptured].sum())


def normal_bounds(value: float, se: float, least: float, confidence: float) -> Bounds:
    """Symmetric bounds, the lower raised to the least possible unless the estimate is itself below that."""
    lower, upper = intervals.symmetric(value, se, confidence)
    return max(lower, least if value >= least * (1 - 1e-12) else 0), upper


def add_or_null(found: Findings, quantity: str, group: Group, value: float, *errors: float) -> None:
    """Add an estimate whose NaN has a reason that the caller gives."""
    found.add(quantity, group, None if math.isnan(value) else value, *errors)


def warn_of_recaptures(found: Findings, group: Group, recaptured: float) -> None:
    if not recaptured:
        message = (
            "No marked fish was caught again, so there is no estimate. Fish again, or check that the marks "
            "seen were recorded."
        )
        found.warn("no-recaptures", group, message)
    elif recaptured < FEW_RECAPTURES:
        message = (
            f"The estimate rests on only {counted(recaptured, 'recapture')}, so it may be far off. Quote it "
            f"with its interval, and aim for {FEW_RECAPTURES} or more."
        )
        found.warn("few-recaptures", group, message)


def warn_of_estimate(found: Findings, group: Group, value: float, se: float, handled: float) -> None:
    if se == 0:
        message = "The formula gives a standard error of 0. That is not certainty: fish may have been missed."
        found.warn("zero-variance", group, message)
    if value < handled * (1 - 1e-12):
        message = f"The estimate is under the {handled:,.0f} different fish that were caught. Use that count."
        found.warn("below-count", group, message)
