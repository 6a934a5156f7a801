"""The two-event procedure: length strata, then groups of sections within each, then their sum."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from fishproj.estimators.core import Obstacle
from fishproj.estimators.core.two_samples import Estimator, MarkRecaptureCounts
from fishproj.estimators.marks._fish import TwoEventFish
from fishproj.estimators.marks._movements import ConsistencyTests, Grouping, RecaptureMatrix
from fishproj.estimators.marks._selectivity import Samples, SelectivityTests
from fishproj.estimators.marks._stratified import DarrochFit, ValueAndVariance, estimate_stratified, groupings

Pooling = Literal["auto", "yes", "no"]

NO_FIGURE = math.nan, math.nan
_FEWEST_EACH_SIDE = 10
_NO_RECAPTURES = Obstacle(
    "no-recaptures", "No marked fish was caught again here, so there is no estimate for it or for the total."
)
_TOO_MANY_RECAPTURES = Obstacle(
    "not-estimable", "There are more recaptures than marked fish here. Check the lost and unknown tags."
)


@dataclass(frozen=True)
class StratificationOptions:
    """The choices. `breaks` of None leaves the length strata to the rule; `groups` go by stratum name."""

    estimator: Estimator
    samples: Samples
    alpha: float
    sections: Sequence[str]
    breaks: Sequence[float] | None
    pooling: Pooling
    groups: Mapping[str, Grouping]


@dataclass(frozen=True)
class StratumEstimate:
    """A stratum's abundance and variance, and those of its groups of sections if they were kept apart."""

    figure: ValueAndVariance
    groups: Grouping
    by_group: Mapping[str, ValueAndVariance]
    formula: str
    obstacle: Obstacle | None = None

    @property
    def pooled(self) -> bool:
        return len(self.groups) < 2


@dataclass(frozen=True)
class LengthStratum:
    """The fish from one length up to, but not at, another. Either may be infinite."""

    name: str
    lengths: tuple[float, float]
    fish: TwoEventFish
    selectivity: SelectivityTests
    moves: RecaptureMatrix
    consistency: ConsistencyTests
    answer: StratumEstimate
    unresolved: bool

    @property
    def group(self) -> dict[str, str]:
        return {"stratum": self.name}


def analyse(fish: TwoEventFish, plan: StratificationOptions) -> list[LengthStratum]:
    breaks = _find_breaks(fish, plan) if plan.breaks is None else plan.breaks
    strata = []
    for number, (low, high) in enumerate(pairwise([-math.inf, *breaks, math.inf]), 1):
        within = fish.where((fish.length >= low) & (fish.length < high)) if breaks else fish
        moves = _movements(within, plan.sections)
        tests = ConsistencyTests.of(moves, plan.alpha)
        given = plan.groups.get(str(number))
        apart = plan.pooling == "no" or (plan.pooling == "auto" and not tests.supports_pooling)
        if given is None:
            found = stratify(moves, plan.estimator) if apart else None
        else:
            found = _by_groups(moves, given, plan.estimator) if len(given) > 1 else None
        answer = found or pool(within.counts, plan)
        unresolved = answer.pooled and not tests.supports_pooling
        selectivity = SelectivityTests.of(within, plan.samples, plan.alpha)
        strata.append(
            LengthStratum(str(number), (low, high), within, selectivity, moves, tests, answer, unresolved)
        )
    return strata


def total_of(strata: Sequence[LengthStratum]) -> ValueAndVariance:
    return sum(s.answer.figure[0] for s in strata), sum(s.answer.figure[1] for s in strata)


def allow_for_hidden_differences(
    fish: TwoEventFish, strata: Sequence[LengthStratum], plan: StratificationOptions
) -> list[LengthStratum]:
    """The same strata, with variances that take in what finer ones would add to the total.

    The tests often miss uneven capture, which makes an estimate low. So each length stratum is split once
    more, and then the sections are kept apart; the square of each rise counts as variance. So does what is
    hidden by joining sections that are known to differ.
    """
    breaks = [stratum.lengths[0] for stratum in strata[1:]]
    further = [length for stratum in strata if (length := best_break(stratum.fish)) is not None]
    finer = (
        replace(plan, breaks=sorted(breaks + further), groups={} if further else plan.groups),
        replace(plan, breaks=breaks, pooling="no", groups={}),
    )
    value, variance = total_of(strata)
    rises = [rise for other in finer if (rise := total_of(analyse(fish, other))[0] - value) > 0]
    hidden = sum(rise**2 for rise in rises) + sum(map(_hidden_by_joining, strata))
    factor = 1 + hidden / variance if variance > 0 else 1

    def widened(answer: StratumEstimate) -> StratumEstimate:
        by_group = {name: (number, own * factor) for name, (number, own) in answer.by_group.items()}
        return replace(answer, figure=(answer.figure[0], answer.figure[1] * factor), by_group=by_group)

    return [replace(stratum, answer=widened(stratum.answer)) for stratum in strata]


def _hidden_by_joining(stratum: LengthStratum) -> float:
    """How much less sure, and how much higher, the sum of Chapman's estimates for single sections is."""
    if stratum.consistency.supports_pooling:
        return 0
    moves = stratum.moves.with_lost_shared()
    # Written out, since a section with no recaptures must count too.
    m, c = moves.marked + 1, moves.examined + 1
    r = np.minimum((moves.matched.sum(axis=0) + moves.matched.sum(axis=1)) / 2 + 1, np.minimum(m, c))
    alone = np.sum([m * c / r - 1, m * c * (m - r) * (c - r) / (r**2 * (r + 1))], axis=1)
    rise, more_variance = np.maximum(alone - stratum.answer.figure, 0)
    return float(rise**2 + more_variance)


def best_break(fish: TwoEventFish) -> float | None:
    """The length at which marked and recaptured fish differ most, with enough recaptures on each side."""
    marked, matched = np.sort(fish.lengths(fish.marked)), np.sort(fish.lengths(fish.matched))
    lengths = np.unique(marked)
    marked_below, matched_below = np.searchsorted(marked, lengths), np.searchsorted(matched, lengths)
    allowed = np.minimum(matched_below, len(matched) - matched_below) >= _FEWEST_EACH_SIDE
    gaps = np.abs(marked_below * len(matched) - matched_below * len(marked))
    return float(lengths[allowed][gaps[allowed].argmax()]) if allowed.any() else None


def pool(counts: MarkRecaptureCounts, plan: StratificationOptions) -> StratumEstimate:
    obstacle = _obstacle(counts, plan.estimator)
    figure = NO_FIGURE if obstacle else counts.estimate(plan.estimator)
    return StratumEstimate(figure, [plan.sections], {}, plan.estimator, obstacle)


def stratify(moves: RecaptureMatrix, estimator: Estimator) -> StratumEstimate | None:
    """The estimate from the finest groups of sections that give one."""
    answers = (_by_groups(moves, groups, estimator) for groups in groupings(moves))
    return next((answer for answer in answers if not answer.obstacle), None)


def _find_breaks(fish: TwoEventFish, plan: StratificationOptions, splits: int = 2) -> list[float]:
    if not splits or not SelectivityTests.of(fish, plan.samples, plan.alpha).needs_strata:
        return []
    if (length := best_break(fish)) is None:
        return []
    shorter, longer = fish.where(fish.length < length), fish.where(fish.length >= length)
    return [*_find_breaks(shorter, plan, splits - 1), length, *_find_breaks(longer, plan, splits - 1)]


def _movements(fish: TwoEventFish, sections: Sequence[str]) -> RecaptureMatrix:
    placed = fish.where(fish.placed)
    releases = [
        None if lost else name for lost, name in zip(placed.lost, placed.released_in.tolist(), strict=True)
    ]
    cells = Counter(zip(releases, placed.examined_in.tolist(), strict=True))
    return RecaptureMatrix.of(sections, sections, ((*cell, count) for cell, count in cells.items()))


def _obstacle(counts: MarkRecaptureCounts, estimator: Estimator) -> Obstacle | None:
    if not counts.recaptured:
        return _NO_RECAPTURES
    too_many = counts.recaptured > counts.marked and (estimator != "bailey" or not counts.marked)
    return _TOO_MANY_RECAPTURES if too_many else None


def _by_groups(moves: RecaptureMatrix, groups: Grouping, estimator: Estimator) -> StratumEstimate:
    joined = moves.pooled(groups, groups)
    if np.count_nonzero(joined.matched) == np.count_nonzero(joined.matched.diagonal()):
        # No fish changed group, so each is a study of its own.
        parts = [
            MarkRecaptureCounts(*counts)
            for counts in zip(joined.marked, joined.examined, joined.recaptured, strict=True)
        ]
        obstacle = next(filter(None, (_obstacle(counts, estimator) for counts in parts)), None)
        figures = [
            NO_FIGURE if _obstacle(counts, estimator) else counts.estimate(estimator) for counts in parts
        ]
        value, variance = np.sum(figures, axis=0).tolist()
        return StratumEstimate(
            (value, variance), groups, dict(zip(joined.releases, figures, strict=True)), estimator, obstacle
        )
    fitted = estimate_stratified(joined)
    if isinstance(fitted, DarrochFit):
        return StratumEstimate(fitted.total, groups, fitted.by_release, "darroch")
    obstacle = Obstacle(fitted.code, f"{fitted.message} Join more sections, or leave the groups to the rule.")
    return StratumEstimate(NO_FIGURE, groups, dict.fromkeys(joined.releases, NO_FIGURE), "darroch", obstacle)
