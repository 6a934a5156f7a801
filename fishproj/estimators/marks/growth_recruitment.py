"""`growth-recruitment`: abundance at the first event, without the fish that grew into the size range."""

import math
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
    Option,
    Quantity,
    Result,
    Rows,
    Table,
    method,
)
from fishproj.estimators.marks._example_fish import example_fish
from fishproj.estimators.marks._fish import FISH_COLUMNS, FISH_HELP, read_fish
from fishproj.estimators.marks._two_samples import (
    FEW_RECAPTURES,
    MARKS_KEPT,
    normal_bounds,
    warn_of_recaptures,
)

_CHARTED_LIMITS = 60

ABOUT = About(
    question="How many fish were there, less those that grew into the size range?",
    use_when="Small fish grew large enough to be caught between the two events, and so dilute the marks. Try "
    "several limits: the estimate falls as the limit rises, and levels off once the recruits are left out.",
    quantities=(
        Quantity("abundance", "Abundance at the first event", "fish"),
        Quantity("recruits", "Recruits", "fish"),
    ),
    assumptions=(
        "No recruit has reached the limit by the second event.",
        "Capture does not favour a size, and no fish enter from outside.",
        MARKS_KEPT,
    ),
    formulas=(
        "Of M marked fish, k are found at or above the limit. U unmarked fish are longer than the shortest "
        "of those, a tie counting half, and ū = U/k.",
        "N = (M+1)(ū+1) − 1, and Var N = (M+1)(M+1−k)·ū(ū+1)/(k+1).",
        "Recruits are Chapman's estimate from all the fish, less N.",
    ),
    citations=("After Robson and Flick (1965)", "Schwanke and Taras (2009)"),
    checked_against="An independent calculation, and simulation. It was not checked against Robson and "
    "Flick's own figures.",
    example=Example({"fish": example_fish(recruits=15)}, {"recruit-limit-mm": 180}),
)


@method(ABOUT)
def growth_recruitment(
    fish: Annotated[Table, Rows(FISH_HELP, *FISH_COLUMNS)],
    *,
    recruit_limit_mm: Annotated[
        float,
        Option("A length that no recruit had reached by the second event.", "Recruit limit (mm)", above=0),
    ],
    confidence: Confidence = 0.95,
) -> Result:
    """Estimate abundance from the marked share among fish that are too long to be recruits."""
    found = Findings()
    caught = read_fish(fish, found)
    lengths = np.where(np.isnan(caught.second_length), caught.first_length, caught.second_length)
    recaptured = np.sort(lengths[(caught.matched | caught.lost) & caught.measured])
    unmarked, counts = lengths[caught.unmarked & caught.measured], caught.counts
    if unmeasured := int((caught.examined & ~caught.measured).sum()):
        message = f"For want of a length, {unmeasured:,} of the fish examined could not be held to the limit."
        found.warn("rows-dropped", {}, message)

    def estimate(limit: float) -> tuple[float, float, float, float]:
        value, se = _estimate(counts.marked, recaptured[recaptured >= limit], unmarked)
        return value, se, *normal_bounds(value, se, counts.marked, confidence)

    figures = estimate(recruit_limit_mm)
    recruits = counts.estimate()[0] - figures[0]
    found.add_or_null("abundance", {}, *figures)
    found.add_or_null("recruits", {}, recruits)
    if (long_enough := int((recaptured >= recruit_limit_mm).sum())) > counts.marked:
        found.warn(
            "not-estimable",
            {},
            "There are more recaptures than marked fish. Check the lost and unknown tags.",
        )
    elif not long_enough and len(recaptured):
        found.warn("no-recaptures", {}, "No marked fish was found at or above this length. Lower the limit.")
    else:
        warn_of_recaptures(found, {}, long_enough)
    if recruits < 0:
        message = "Recruits come out below 0, which is impossible. The data cannot say how many there were."
        found.warn("negative-recruits", {}, message)
    if len(recaptured) > FEW_RECAPTURES:
        limits = np.linspace(recaptured[0], recaptured[-FEW_RECAPTURES], _CHARTED_LIMITS)
        values, _, lowers, uppers = zip(*map(estimate, limits), strict=True)
        layers = (
            Layer("line", "Other limits", limits, values, lowers, uppers),
            Layer("points", "Chosen limit", [recruit_limit_mm], figures[:1]),
        )
        found.draw(
            Chart("Abundance by limit", Axis("Recruit limit (mm)"), Axis("Fish", from_zero=True), layers)
        )
    return found.result()


def _estimate(marked: float, recaptured: Floats, unmarked: Floats) -> tuple[float, float]:
    k = len(recaptured)
    if not 0 < k <= marked:
        return math.nan, math.nan
    odds = float((unmarked > recaptured[0]).sum() + (unmarked == recaptured[0]).sum() / 2) / k
    variance = (marked + 1) * (marked + 1 - k) * odds * (odds + 1) / (k + 1)
    return (marked + 1) * (odds + 1) - 1, math.sqrt(variance)
