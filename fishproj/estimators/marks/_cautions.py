"""The two-event procedure's warnings."""

import math
from collections.abc import Sequence

from fishproj.estimators.core import Findings
from fishproj.estimators.marks._fish import TwoEventFish, warn_of_unmeasured
from fishproj.estimators.marks._procedure import LengthStratum
from fishproj.estimators.marks._selectivity import CASES
from fishproj.estimators.marks._stratified import grouping_text
from fishproj.estimators.marks._two_samples import ENOUGH_FOR_NORMAL, warn_of_estimate, warn_of_recaptures

_MOST_OUTSIDE = 0.05


def warn_of_fish(
    found: Findings, every: TwoEventFish, kept: TwoEventFish, strata: Sequence[LengthStratum]
) -> None:
    still_counted = any(not stratum.fish.measured.all() for stratum in strata)
    parts = "the length tests and classes" if still_counted else "the estimate, which goes by length"
    warn_of_unmeasured(found, every, parts)
    if strata[0].moves.releases and (unplaced := int((~kept.placed).sum())):
        message = f"For want of a section, {unplaced:,} of the fish count only where sections are pooled."
        found.warn("rows-dropped", {}, message)
    lengths, matched = kept.length[kept.measured], kept.lengths(kept.matched)
    if len(matched):
        outside = ((lengths < matched.min()) | (lengths > matched.max())).mean()
        if outside > _MOST_OUTSIDE:
            message = (
                f"{outside:.0%} of the fish are shorter or longer than every recaptured one, so the "
                f"estimate says little about their sizes. Consider length limits of {matched.min():g} and "
                f"{matched.max():g} mm."
            )
            found.warn("outside-recaptured-range", {}, message)


def warn_of_total(
    found: Findings, strata: Sequence[LengthStratum], precision: float, target: float | None, open_: bool
) -> None:
    if len(strata) > 1:
        message = (
            f"The fish were split into {len(strata)} length strata, which were estimated apart and added up."
        )
        found.warn("length-stratified", {}, message)
    if target is not None and precision > target:
        message = f"The margin of error is {precision:.0%} of the estimate, and the target was {target:.0%}."
        found.warn("target-missed", {}, message)
    if open_:
        message = (
            "Fish were judged both to have entered and to have left between the events, so the estimate is "
            "too high."
        )
        found.warn("open-population", {}, message)


def warn_of_stratum(found: Findings, stratum: LengthStratum) -> None:
    group, answer, counts = stratum.group, stratum.answer, stratum.fish.counts
    if answer.obstacle:
        found.warn(answer.obstacle.code, group, answer.obstacle.message)
        return
    warn_of_recaptures(found, group, counts.recaptured)
    warn_of_estimate(found, group, answer.figure[0], math.sqrt(answer.figure[1]), counts.handled)
    if stratum.selectivity.needs_strata:
        message = (
            f"Within these lengths, {CASES[stratum.selectivity.case or 4]}. The estimate may be too low: "
            "consider other length breaks or limits."
        )
        found.warn("size-selectivity-unresolved", group, message)
    if stratum.unresolved:
        message = (
            "The tests speak against pooling the sections, yet they are pooled. The estimate may be too low."
        )
        found.warn("section-bias-unresolved", group, message)
    if not answer.pooled:
        message = f"The sections were not pooled, but estimated as {', '.join(grouping_text(answer.groups))}."
        found.warn("section-stratified", group, message)
    elif (matched := int(stratum.fish.matched.sum())) < ENOUGH_FOR_NORMAL:
        message = (
            f"With only {matched} of the recaptures matched to a tag, the tests can miss real bias, and the "
            "interval may be too narrow."
        )
        found.warn("small-sample", group, message)
