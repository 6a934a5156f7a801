"""The table of tagged fish at two events: matching the tags, and the lengths that the analysis uses."""

import math
from dataclasses import dataclass, fields, replace
from typing import Annotated, Literal

import numpy as np
from numpy.typing import NDArray

from fishproj.errors import InputError
from fishproj.estimators.core import Column, Findings, Floats, Option, Table
from fishproj.estimators.core.hypothesis import t_two_sided
from fishproj.estimators.core.least_squares import Line, fit_line
from fishproj.estimators.core.reading import read_tags
from fishproj.estimators.core.two_samples import MarkRecaptureCounts
from fishproj.estimators.core.wording import counted

Mask = NDArray[np.bool_]
GrowthRule = Literal["auto", "none", "regression"]
GrowthOption = Annotated[
    GrowthRule,
    Option("Whether to take growth off the second event's lengths. Auto does if recaptured fish grew."),
]
Shortest = Annotated[
    float | None, Option("Leave out fish shorter than this.", "Least length (mm)", minimum=0)
]
Longest = Annotated[float | None, Option("Leave out fish longer than this.", "Greatest length (mm)", above=0)]

LOST = "lost"
FISH_HELP = "One row for each fish at each event."
FISH_COLUMNS = (
    Column(
        "tag", "text", 'Its tag. At event 2, empty if unmarked, and "lost" if it shed its tag.', blank="keep"
    ),
    Column("event", "integer", "1 for marking, 2 for recapture.", minimum=1, maximum=2),
    Column("length_mm", "number", "Its length.", blank="keep", above=0, maximum=10_000),
    Column(
        "was_marked",
        "text",
        '"no" for a tag first given at event 2, or left from another year.',
        optional=True,
        choices=("yes", "no"),
    ),
)
_FEWEST_FOR_GROWTH = 10


@dataclass(frozen=True)
class TwoEventFish:
    """An element for each different fish. A lost tag makes two: the one released, and the one found.

    A matched fish is both `marked` and `examined`. `length` is what the analysis goes by.
    """

    marked: Mask
    examined: Mask
    lost: Mask
    first_length: Floats
    second_length: Floats
    length: Floats
    released_in: NDArray[np.str_]
    examined_in: NDArray[np.str_]

    @property
    def matched(self) -> Mask:
        return self.marked & self.examined

    @property
    def unmarked(self) -> Mask:
        return ~self.marked & ~self.lost

    @property
    def measured(self) -> Mask:
        return ~np.isnan(self.length)

    @property
    def placed(self) -> Mask:
        """The fish whose section is known at every capture."""
        return np.asarray(
            (self.marked == (self.released_in != "")) & (self.examined == (self.examined_in != ""))
        )

    @property
    def counts(self) -> MarkRecaptureCounts:
        return MarkRecaptureCounts(
            *(float(mask.sum()) for mask in (self.marked, self.examined, self.matched | self.lost))
        )

    def lengths(self, mask: Mask) -> Floats:
        return self.length[mask & self.measured]

    def where(self, mask: Mask) -> "TwoEventFish":
        return TwoEventFish(*(getattr(self, field.name)[mask] for field in fields(self)))

    def within(self, shortest: float | None, longest: float | None) -> "TwoEventFish":
        """The fish from one length to the other, both included; all of them if there is no limit."""
        if shortest is None and longest is None:
            return self
        if longest is not None and (shortest or 0) > longest:
            raise InputError(
                f'Option min-length-mm, value "{shortest:g}": this is above the greatest length.'
            )
        return self.where((self.length >= (shortest or 0)) & (self.length <= (longest or math.inf)))


def read_fish(table: Table, found: Findings) -> TwoEventFish:
    """Match the tags, and warn of each rule that acted."""
    tags, was_marked = read_tags(table), [text.casefold() for text in table.text("was_marked")]
    rows: list[list[int]] = []  # each fish's row at event 1 and at event 2, or −1
    by_tag: dict[str, list[int]] = {}
    untagged, repeats = [], []
    for row, (tag, event) in enumerate(zip(tags, table.integers("event").tolist(), strict=True)):
        if tag.casefold() in ("", LOST):
            if event == 1:
                untagged.append(row)
            else:
                rows.append([-1, row])
            continue
        if tag not in by_tag:
            by_tag[tag] = [-1, -1]
            rows.append(by_tag[tag])
        if by_tag[tag][event - 1] < 0:
            by_tag[tag][event - 1] = row
        else:
            repeats.append(row)
    unknown = [second for first, second in by_tag.values() if first < 0 and was_marked[second] != "no"]
    shed = [
        second
        for first, second in rows
        if first < 0
        and (tags[second].casefold() == LOST or (not tags[second] and was_marked[second] == "yes"))
    ]
    _warn_of_rows(found, table, untagged, repeats, unknown, len(shed) + len(unknown))

    first, second = np.array(rows, dtype=np.int64).reshape(-1, 2).T
    # The element added to each column is what a row of −1 reads.
    lengths, sections = np.append(table.numbers("length_mm"), np.nan), np.array([*table.text("section"), ""])
    return TwoEventFish(
        marked=first >= 0,
        examined=second >= 0,
        lost=np.isin(second, unknown + shed),
        first_length=lengths[first],
        second_length=lengths[second],
        length=np.where(np.isnan(lengths[first]), lengths[second], lengths[first]),
        released_in=sections[first],
        examined_in=sections[second],
    )


def _warn_of_rows(
    found: Findings, table: Table, untagged: list[int], repeats: list[int], unknown: list[int], lost: int
) -> None:
    if untagged:
        message = (
            f"Fish with no tag at the first event are left out as unmarked: {table.name_rows(untagged)}."
        )
        found.warn("rows-dropped", {}, message)
    if repeats:
        message = (
            "A tag read again within one event counts once, as first recorded. "
            f"Left out: {table.name_rows(repeats)}."
        )
        found.warn("duplicate-tag", {}, message)
    if unknown:
        message = (
            "Tags that were read at the second event but never released count as recaptures: "
            f"{table.name_rows(unknown)}. Check them for misreading, and say so if they were not "
            "marked at the first event."
        )
        found.warn("unknown-tag", {}, message)
    if lost:
        message = (
            f"{counted(lost, 'marked fish', 'marked fish')} could not be matched to a tag. Such fish count "
            "as recaptures, but not in the tests of length and mixing."
        )
        found.warn("tag-loss", {}, message)


def warn_of_unmeasured(found: Findings, fish: TwoEventFish, left_out_of: str) -> None:
    if missing := int((~fish.measured).sum()):
        message = f"For want of a length, {missing:,} of the fish took no part in {left_out_of}."
        found.warn("rows-dropped", {}, message)


@dataclass(frozen=True)
class GrowthBetweenEvents:
    """How the fish that were measured at both events grew. `line` gives the first length from the second."""

    measured: int
    mean: float
    p_value: float
    line: Line | None

    @classmethod
    def of(cls, fish: TwoEventFish) -> "GrowthBetweenEvents":
        both = ~np.isnan(fish.first_length + fish.second_length)
        first, second = fish.first_length[both], fish.second_length[both]
        gain = second - first
        mean = float(gain.mean()) if len(gain) else math.nan
        p_value = math.nan
        if len(gain) > 1 and np.ptp(gain) > 1e-9:
            p_value = t_two_sided(mean / gain.std(ddof=1) * math.sqrt(len(gain)), len(gain) - 1)
        return cls(len(gain), mean, p_value, fit_line(second, first))

    def applies(self, rule: GrowthRule, alpha: float) -> bool:
        shown = self.measured >= _FEWEST_FOR_GROWTH and self.mean > 0 and self.p_value < alpha
        return self.line is not None and (rule == "regression" or (rule == "auto" and shown))

    def taken_off(self, fish: TwoEventFish) -> TwoEventFish:
        """The fish, with those seen only at the second event at the lengths that they had at the first."""
        if self.line is None:
            return fish
        # Rounding keeps arithmetic noise from moving a fish across a limit that it sits on.
        earlier = np.maximum(self.line.at(fish.length).round(9), 0)
        return replace(fish, length=np.where(fish.marked, fish.length, earlier))

    def warn(self, found: Findings, rule: GrowthRule, alpha: float) -> None:
        if self.applies(rule, alpha):
            message = (
                f"Recaptured fish had grown {self.mean:.1f} mm on average, so lengths at the second event "
                "were taken back to the first."
            )
            found.warn("growth-corrected", {}, message)
        elif rule == "regression":
            message = (
                "Lengths are as measured: correcting them for growth needs at least three recaptured fish of "
                "different lengths, measured at both events."
            )
            found.warn("growth-not-corrected", {}, message)
