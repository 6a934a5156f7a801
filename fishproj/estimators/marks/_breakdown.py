"""Shares a two-event estimate out among length classes and among sections."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.core import Axis, Chart, Findings, Floats, Group, Layer, intervals
from fishproj.estimators.core.intervals import Bounds
from fishproj.estimators.core.shares import Shares
from fishproj.estimators.marks._procedure import NO_FIGURE, LengthStratum
from fishproj.estimators.marks._stratified import ValueAndVariance
from fishproj.estimators.marks._two_samples import normal_bounds

Events = Literal["auto", "1", "2", "both"]

_MOST_CLASSES = 500


def events_for(stratum: LengthStratum, asked: Events) -> Events:
    """The events whose lengths stand for the stratum."""
    if asked != "auto":
        return asked
    return "2" if stratum.selectivity.case in (2, 4) else "both"


def report_classes(
    found: Findings,
    strata: Sequence[LengthStratum],
    asked: Events,
    width: int,
    shortest: float | None,
    confidence: float,
) -> None:
    samples = [_lengths(stratum, events_for(stratum, asked)) // width for stratum in strata]
    classes = np.unique(np.concatenate(samples))
    if not len(classes):
        return
    if len(classes) > _MOST_CLASSES:
        raise InputError(
            f'Option class-mm, value "{width}": this gives over {_MOST_CLASSES} classes. Widen them.'
        )
    counts = np.array(
        [np.bincount(np.searchsorted(classes, s), minlength=len(classes)) for s in samples], float
    )
    _warn_of_thin_samples(found, strata, counts)
    shares = Shares(counts, *np.array([stratum.answer.figure for stratum in strata]).T)
    drawn = {}
    for number, sampled, *figures in zip(
        classes, counts.sum(axis=0), *shares.abundances(), *shares.proportions(), strict=True
    ):
        group = {"category": f"{max(number * width, shortest or 0):g}-{(number + 1) * width - 1:g}"}
        value, variance, share, share_variance = figures
        drawn[group["category"]] = value, *_add(found, group, (value, variance), confidence)
        se = float(np.sqrt(share_variance))
        found.add_or_null(
            "proportion", group, share, se, *np.clip(intervals.symmetric(share, se, confidence), 0, 1)
        )
        found.add("fish_measured", group, sampled)
    _draw(found, "Abundance by length", "Length class (mm)", drawn)


def _lengths(stratum: LengthStratum, events: Events) -> Floats:
    fish = stratum.fish
    return fish.lengths({"1": fish.marked, "2": fish.examined}.get(events, fish.marked | fish.unmarked))


def _warn_of_thin_samples(found: Findings, strata: Sequence[LengthStratum], counts: Floats) -> None:
    for stratum, sampled in zip(strata, counts.sum(axis=1), strict=True):
        if not sampled:
            message = (
                "No fish of this stratum was measured at the chosen event, so the length classes have no "
                "figures."
            )
            found.warn("unsampled-stratum", stratum.group, message)
        elif sampled == 1:
            message = "Only one fish of this stratum was measured, so the length classes have no intervals."
            found.warn("no-standard-error", stratum.group, message)


@dataclass(frozen=True)
class SectionAbundances:
    """Where a stratum's fish were at one event. The event is None if that cannot be told."""

    event: int | None
    figures: dict[str, ValueAndVariance]

    @classmethod
    def of(cls, stratum: LengthStratum) -> "SectionAbundances":
        answer, moves, tests = stratum.answer, stratum.moves, stratum.consistency
        if not answer.pooled:
            return cls(1, dict(answer.by_group))
        if len(moves.releases) == 1:
            return cls(1, {moves.releases[0]: answer.figure})
        for event, test, counts in ((1, "first-event", moves.marked), (2, "second-event", moves.examined)):
            # A test that could not be made gives no ground for saying that the catch mirrors the fish.
            if tests.tests[test] is not None and not tests.rejects(test):
                shares = Shares(counts[None, :], *np.array([answer.figure]).T)
                return cls(
                    event, dict(zip(moves.releases, zip(*shares.abundances(), strict=True), strict=True))
                )
        return cls(None, dict.fromkeys(moves.releases, NO_FIGURE))

    @classmethod
    def added(cls, parts: Sequence["SectionAbundances"], sections: Sequence[str]) -> "SectionAbundances":
        first = parts[0]
        if any(part.event != first.event or part.figures.keys() != first.figures.keys() for part in parts):
            return cls(None, dict.fromkeys(sections, NO_FIGURE))
        sums = {name: np.sum([part.figures[name] for part in parts], axis=0) for name in first.figures}
        return cls(first.event, {name: (value, variance) for name, (value, variance) in sums.items()})


def report_sections(
    found: Findings, strata: Sequence[LengthStratum], sections: Sequence[str], confidence: float
) -> SectionAbundances:
    parts = [SectionAbundances.of(stratum) for stratum in strata]
    for stratum, part in zip(strata, parts, strict=True):
        _add_sections(found, stratum.group, part, confidence)
        if part.event is None:
            message = (
                "Capture was not shown to be equal in all sections at either event, so these fish cannot "
                "be shared among them."
            )
            found.warn("no-section-estimate", stratum.group, message)
    whole = SectionAbundances.added(parts, sections)
    drawn = _add_sections(found, {}, whole, confidence)
    if whole.event is None:
        message = (
            "The total cannot be shared among the sections, as no one event and grouping holds for all "
            "sizes of fish. To get figures by section, choose the groups of sections yourself."
        )
        found.warn("no-section-estimate", {}, message)
    elif len(drawn) > 1:
        _draw(
            found,
            f"Abundance by section at the {('first', 'second')[whole.event - 1]} event",
            "Section",
            drawn,
        )
    return whole


def _add_sections(
    found: Findings, group: Group, part: SectionAbundances, confidence: float
) -> dict[str, tuple[float, float, float]]:
    found.add("section_event", group, part.event)
    return {
        name: (figure[0], *_add(found, {**group, "section": name}, figure, confidence))
        for name, figure in part.figures.items()
    }


def _add(found: Findings, group: Group, figure: ValueAndVariance, confidence: float) -> Bounds:
    value, se = figure[0], float(np.sqrt(figure[1]))
    bounds = normal_bounds(value, se, 0, confidence)
    found.add_or_null("abundance", group, value, se, *bounds)
    return bounds


def _draw(found: Findings, title: str, across: str, figures: dict[str, tuple[float, float, float]]) -> None:
    if not all(math.isnan(value) for value, _, _ in figures.values()):
        bars = Layer("bars", "Estimate", figures, *zip(*figures.values(), strict=True))
        found.draw(Chart(title, Axis(across, "category"), Axis("Fish", from_zero=True), (bars,)))
