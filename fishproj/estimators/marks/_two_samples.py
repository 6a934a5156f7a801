"""The wording, limits and warnings that estimates from marked fish share."""

from typing import Annotated

from fishproj.estimators.core import Findings, Group, Option, intervals
from fishproj.estimators.core.intervals import Bounds
from fishproj.estimators.core.two_samples import Estimator
from fishproj.estimators.core.wording import counted

EstimatorOption = Annotated[
    Estimator,
    Option("Chapman if each fish counts once at the second event; Bailey if it may be caught twice."),
]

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


def normal_bounds(value: float, se: float, least: float, confidence: float) -> Bounds:
    """Symmetric bounds, the lower raised to the least possible unless the estimate is itself below that."""
    lower, upper = intervals.symmetric(value, se, confidence)
    return max(lower, least if value >= least * (1 - 1e-12) else 0), upper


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
