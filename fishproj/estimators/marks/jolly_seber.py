"""`jolly-seber`: abundance, survival and recruits where fish come and go."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from fishproj.estimators.core import (
    About,
    Axis,
    Chart,
    Confidence,
    Example,
    Findings,
    Floats,
    Layer,
    Quantity,
    Result,
    Rows,
    Table,
    intervals,
    method,
)
from fishproj.estimators.core.histories import COUNT_WITH_LOSSES, HISTORY, Histories, read_histories
from fishproj.estimators.marks._two_samples import FEW_RECAPTURES, MARKS_KEPT

ABOUT = About(
    question="How many fish are there on each occasion, if they come and go?",
    use_when="Tagged fish were sought on three or more occasions, far enough apart for fish to die, leave "
    "or arrive. The first and last occasions get no estimate.",
    quantities=(
        Quantity("abundance", "Abundance", "fish"),
        Quantity("survival", "Survival"),
        Quantity("recruits", "Recruits and immigrants", "fish"),
        Quantity("marked_abundance", "Marked fish present", "fish"),
    ),
    assumptions=(
        "On each occasion all fish, marked or not, are equally catchable, and all marked fish are equally "
        "likely to survive to the next.",
        MARKS_KEPT,
        "Fish that leave do not come back. Leaving counts as death.",
    ),
    formulas=(
        "On an occasion n fish are caught, m of them marked, and R released, r of which are caught later. "
        "z are caught before and after, but not on it.",
        "Marked fish: M = m + (R+1)z/(r+1), Var M = (M−m)Ad, with A = M − m + R and d = 1/r − 1/R.",
        "Abundance: N = (n+1)M/(m+1), at least n. Var N = N(N−n)[Ad/M + (N−M)/(Nm)].",
        "Survival: φᵢ = Mᵢ₊₁/Aᵢ, Var φ = φ²[Var Mᵢ₊₁/Mᵢ₊₁² + Var Mᵢ/Aᵢ²], which is sampling error only.",
        "Recruits: Nᵢ₊₁ − φᵢ(Nᵢ − nᵢ + Rᵢ). Bounds are ± z·SE, and not below m, n or 0.",
    ),
    citations=("Jolly (1965)", "Seber (1965)", "Pollock et al. (1990)"),
    checked_against="FSA 0.10.0, and an independent calculation.",
    example=Example(
        {
            "histories": {
                "history": [f"{number:04b}" for number in range(1, 16)],
                "count": [70, 52, 17, 45, 8, 13, 5, 58, 4, 9, 3, 16, 3, 6, 2],
            }
        }
    ),
)

_FAR_ABOVE_ONE = 1.5

HISTORIES = Rows("One row for each fish, or for each capture history.", HISTORY, COUNT_WITH_LOSSES)


@dataclass(frozen=True)
class _OccasionEstimates:
    """A figure for each occasion or interval, counted from 0; NaN where there is none."""

    value: Floats
    variance: Floats
    least: Floats

    def figures(self, confidence: float) -> Floats:
        """A row for each: the value, its standard error and its bounds."""
        se = np.sqrt(np.maximum(self.variance, 0))
        lower, upper = intervals.symmetric(self.value, se, confidence)
        return np.column_stack([self.value, se, np.maximum(lower, self.least), upper])


@method(ABOUT)
def jolly_seber(histories: Annotated[Table, HISTORIES], *, confidence: Confidence = 0.95) -> Result:
    """Estimate abundance on each inner occasion, and survival and recruitment between occasions."""
    fish, found = read_histories(histories, fewest=1), Findings()
    if fish.occasions < 3:
        found.add("abundance", {}, None)
        message = "An open population needs at least three occasions. With two, use the Petersen estimate."
        found.warn("insufficient-data", {}, message)
        return found.result()
    marked, abundance, survival = (series.figures(confidence) for series in _estimate(fish))
    recruits = abundance[1:, 0] - survival[:, 0] * (abundance[:, 0] - fish.caught + fish.released)[:-1]
    fewest = np.minimum(fish.recaptured, fish.seen_again)
    unusable = np.zeros(fish.occasions, dtype=bool)
    for index in range(1, fish.occasions - 1):
        occasion, interval = {"occasion": str(index + 1)}, {"interval": str(index)}
        found.add_or_null("abundance", occasion, *abundance[index])
        found.add_or_null("marked_abundance", occasion, *marked[index])
        found.add_or_null("survival", interval, *survival[index - 1])
        if index > 1:
            found.add_or_null("recruits", interval, recruits[index - 1])
        _warn_of_occasion(found, occasion, fewest[index], abundance[index, 1])
        _warn_of_recruits(found, interval, recruits[index - 1])
        if survival[index - 1, 0] > 1 + 1e-12:
            unusable[index] = _warn_of_survival(found, fish, index, survival[index - 1])
    abundance[unusable] = survival[unusable[1:] | unusable[:-1]] = np.nan
    found.draw(_chart("Abundance", "Occasion", "Fish", 2, abundance[1:-1]))
    found.draw(_chart("Survival", "Interval", "Share that survived and stayed", 1, survival[:-1]))
    return found.result()


def _estimate(fish: Histories) -> tuple[_OccasionEstimates, _OccasionEstimates, _OccasionEstimates]:
    n, m, released, r = fish.caught, fish.recaptured, fish.released, fish.seen_again
    marked = np.where((r > 0) & (m > 0), fish.marked_present, np.nan)
    marked[0] = 0
    at_large, d = marked - m + released, 1 / r - 1 / released
    marked_variance = np.where(marked == 0, 0, (marked - m) * at_large * d)
    size = np.where(marked > 0, np.maximum((n + 1) * marked / (m + 1), n), np.nan)
    size_variance = size * (size - n) * (at_large * d / marked + (size - marked) / (size * m))
    survival = marked[1:] / at_large[:-1]
    spread = (marked_variance / np.square(marked))[1:] + (marked_variance / np.square(at_large))[:-1]
    return (
        _OccasionEstimates(marked, marked_variance, m),
        _OccasionEstimates(size, size_variance, n),
        _OccasionEstimates(survival, np.square(survival) * spread, np.zeros(len(survival))),
    )


def _warn_of_occasion(found: Findings, group: dict[str, str], recaptures: float, se: float) -> None:
    if not recaptures:
        message = (
            "No marked fish was caught on this occasion, or none released on it was seen again. It has no "
            "estimate, nor have the intervals on either side. Try joining it with the next occasion."
        )
        found.warn("no-recaptures", group, message)
    elif recaptures < FEW_RECAPTURES:
        message = (
            "Few marked fish were caught on this occasion, or seen again after it: its figures are weak."
        )
        found.warn("few-recaptures", group, message)
    if se == 0:
        message = "The formula gives a standard error of 0. That is not certainty: fish may have been missed."
        found.warn("zero-variance", group, message)


def _warn_of_survival(found: Findings, fish: Histories, occasion: int, figures: Floats) -> bool:
    """Of a survival above 1 up to this occasion, counted from 0. Returns whether it is unusable."""
    value, _, lower, _ = figures
    again, released = fish.seen_again[occasion], fish.released[occasion]
    few = again < FEW_RECAPTURES
    unusable = bool(few or lower > 1 or value > _FAR_ABOVE_ONE)
    message = f"Survival comes out at {value:.3g}, which is impossible. "
    if unusable:
        cause = f"only {again:,.0f} of {released:,.0f}" if few else "too few of the"
        message += f"It is unusable, as {cause} fish released on occasion {occasion + 1} were seen again."
        message += " So are the next interval's survival and recruits."
        found.warn(
            "uninformative-interval",
            {"occasion": str(occasion + 1)},
            "These figures are unusable: they put more marked fish in the water than there could be.",
        )
    else:
        message += f"The data show only that it is over {lower:.2f}."
    found.warn("survival-above-one", {"interval": str(occasion)}, message)
    return unusable


def _warn_of_recruits(found: Findings, group: dict[str, str], recruits: float) -> None:
    if recruits < -1e-9:
        message = "Recruits come out below 0, which is impossible. The data cannot say how many arrived."
        found.warn("negative-recruits", group, message)


def _chart(title: str, across: str, up: str, first: int, figures: Floats) -> Chart:
    labels = [str(first + index) for index in range(len(figures))]
    points = Layer("points", "Estimate", labels, figures[:, 0], figures[:, 2], figures[:, 3])
    return Chart(title, Axis(across, "category"), Axis(up, from_zero=True), (points,))
