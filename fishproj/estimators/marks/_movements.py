"""Where marked fish were released and found again, and the tests of whether sections may be pooled."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.core import (
    Axis,
    Chart,
    Column,
    Findings,
    Floats,
    Group,
    Layer,
    Option,
    Quantity,
    Rows,
    Table,
)
from fishproj.estimators.core.hypothesis import ChiSquare, chi_square_table, report_chi_square
from fishproj.estimators.core.two_samples import MarkRecaptureCounts
from fishproj.estimators.marks._two_samples import MOST_FISH

UNKNOWN = "unknown"
MOST_SECTIONS = 100
Grouping = Sequence[Sequence[str]]

MOVEMENTS = Rows(
    "Counts of fish by where they were marked and where they were examined. A section may be a week or a "
    "gear.",
    Column(
        "release_section", "text", 'Where marked. Empty: unmarked fish. "unknown": lost tags.', blank="keep"
    ),
    Column("recapture_section", "text", "Where examined. Empty: marked and not seen again.", blank="keep"),
    Column("count", "count", "The number of such fish.", maximum=MOST_FISH),
)
EXAMPLE: dict[str, list[Any]] = {
    "release_section": ["Lower", "Lower", "Upper", "Upper", "Lower", "Upper", "", ""],
    "recapture_section": ["Lower", "Upper", "Lower", "Upper", "", "", "Lower", "Upper"],
    "count": [22, 5, 4, 61, 270, 240, 290, 210],
}
TEST_FORMULAS = (
    "Three Pearson χ² tests, without continuity correction. Mixing: does where a fish is found depend on "
    "where it was marked? First event: is the marked share of the catch equal in all sections? Second event: "
    "are fish from all sections recaptured at one rate? Pooling is supported unless all three reject.",
)
TEST_QUANTITIES = (
    Quantity("pooling_supported", "Sections may be pooled (1 for yes)"),
    Quantity("chi_square", "χ²"),
    Quantity("df", "Degrees of freedom"),
    Quantity("monte_carlo_p_value", "Monte Carlo P"),
)
Shuffles = Annotated[
    int, Option("Random tables for each Monte Carlo P; 0 for none.", minimum=0, maximum=20_000)
]


@dataclass(frozen=True)
class RecaptureMatrix:
    """`matched` has a row for each release section and a column for each recapture section.

    Fish that lost their tags are in `lost` where they were found, and are also still among the `unseen`.
    """

    releases: tuple[str, ...]
    recaptures: tuple[str, ...]
    matched: Floats
    unseen: Floats
    unmarked: Floats
    lost: Floats

    @classmethod
    def of(
        cls,
        releases: Sequence[str],
        recaptures: Sequence[str],
        cells: Iterable[tuple[str | None, str, float]],
    ) -> "RecaptureMatrix":
        """From the release section (None for a lost tag), recapture section and count of each cell."""
        if (sections := max(len(releases), len(recaptures))) > MOST_SECTIONS:
            raise InputError(
                f"There are {sections} sections, and at most {MOST_SECTIONS} are allowed. Join some."
            )
        row = {name: index for index, name in enumerate([*releases, "", None])}
        column = {name: index for index, name in enumerate([*recaptures, ""])}
        counts = np.zeros((len(row), len(column)))
        for release, recapture, count in cells:
            counts[row[release], column[recapture]] += count
        parts = counts[:-2, :-1], counts[:-2, -1], counts[-2, :-1], counts[-1, :-1]
        return cls(tuple(releases), tuple(recaptures), *parts)

    @property
    def marked(self) -> Floats:
        return np.asarray(self.matched.sum(axis=1) + self.unseen)

    @property
    def recaptured(self) -> Floats:
        return np.asarray(self.matched.sum(axis=0) + self.lost)

    @property
    def examined(self) -> Floats:
        return self.recaptured + self.unmarked

    @property
    def counts(self) -> MarkRecaptureCounts:
        return MarkRecaptureCounts(
            float(self.marked.sum()), float(self.examined.sum()), float(self.recaptured.sum())
        )

    def pooled(self, releases: Grouping, recaptures: Grouping) -> "RecaptureMatrix":
        """With the sections of each group added up, and named like "A+B". Other sections stay."""
        rows, across = _adder(self.releases, releases)
        columns, down = _adder(self.recaptures, recaptures)
        sums = across @ self.matched @ down.T, across @ self.unseen, down @ self.unmarked, down @ self.lost
        return RecaptureMatrix(rows, columns, *sums)

    def with_lost_shared(self) -> "RecaptureMatrix":
        """With lost tags given to the release sections as the matched fish found with them were."""
        shared = np.nan_to_num(self.matched * self.lost / self.matched.sum(axis=0))
        left = np.where(self.matched.any(axis=0), 0, self.lost)
        return replace(
            self, matched=self.matched + shared, unseen=self.unseen - shared.sum(axis=1), lost=left
        )

    def swapped(self) -> "RecaptureMatrix":
        """With the two events exchanged. Lost tags must be shared out first."""
        none = np.zeros(len(self.releases))
        return RecaptureMatrix(
            self.recaptures, self.releases, self.matched.T, self.unmarked, self.unseen, none
        )


def read_movements(table: Table, found: Findings) -> RecaptureMatrix:
    cells: list[tuple[str | None, str, float]] = []
    columns = table.text("release_section"), table.text("recapture_section"), table.numbers("count").tolist()
    for index, (release, recapture, count) in enumerate(zip(*columns, strict=True)):
        lost = release.casefold() == UNKNOWN
        if lost and not recapture:
            table.refuse(
                index, "recapture_section", "fish that lost their tags need the section they were found in."
            )
        if not release and not recapture:
            found.warn(
                "rows-dropped", {}, f"Row {table.row_numbers[index]} names no section, and was left out."
            )
        elif count:
            cells.append((None if lost else release, recapture, count))
    releases = in_natural_order(release for release, _, _ in cells if release)
    return RecaptureMatrix.of(
        releases, in_natural_order(recapture for _, recapture, _ in cells if recapture), cells
    )


def in_natural_order(names: Iterable[str]) -> list[str]:
    """Each name once, with "Reach 2" before "Reach 10"."""

    def key(name: str) -> list[tuple[int, str]]:
        parts = re.split(r"0*([0-9]+)", name.casefold())
        return [(len(part) if place % 2 else 0, part) for place, part in enumerate(parts)]

    return sorted(sorted(set(names)), key=key)


def parse_grouping(option: str, texts: Sequence[str], sections: Sequence[str]) -> Grouping:
    """Groups typed like A+B, checked against the sections that there are."""
    groups = [[text] if text in sections else [name.strip() for name in text.split("+")] for text in texts]
    named = [name for group in groups for name in group]
    for name in named:
        if name not in sections:
            known = ", ".join(sections) or "none"
            raise InputError(
                f'Option {option}, value "{name}": there is no such section. There are: {known}.'
            )
        if named.count(name) > 1:
            raise InputError(f'Option {option}, value "{name}": this section is named twice.')
    return groups


def _adder(sections: Sequence[str], groups: Grouping) -> tuple[tuple[str, ...], Floats]:
    label = {name: "+".join(group) for group in groups for name in group}
    joined = [label.get(name, name) for name in sections]
    labels = tuple(dict.fromkeys(joined))
    adder = np.array([[own == name for own in joined] for name in labels], dtype=float)
    return labels, adder.reshape(len(labels), len(sections))


@dataclass(frozen=True)
class ConsistencyTests:
    """A test that cannot be made is None, and counts as not rejecting."""

    tests: dict[str, ChiSquare | None]
    alpha: float

    @classmethod
    def of(cls, moves: RecaptureMatrix, alpha: float) -> "ConsistencyTests":
        tests = {
            "mixing": chi_square_table(np.column_stack([moves.matched, moves.unseen])),
            "first-event": chi_square_table([moves.recaptured, moves.unmarked]),
            "second-event": chi_square_table([moves.matched.sum(axis=1), moves.unseen]),
        }
        return cls(tests, alpha)

    def rejects(self, name: str) -> bool:
        test = self.tests[name]
        return test is not None and test.p_value < self.alpha

    @property
    def supports_pooling(self) -> bool:
        return not all(map(self.rejects, self.tests))

    def report(self, found: Findings, group: Group, replicates: int, seed: int) -> None:
        found.add("pooling_supported", group, self.supports_pooling)
        for name, test in self.tests.items():
            report_chi_square(found, {**group, "test": name}, test, replicates, seed)


def rates_chart(moves: RecaptureMatrix, group: Group) -> Chart:
    layers = (
        Layer(
            "bars", "Marked share of the second catch", moves.recaptures, moves.recaptured / moves.examined
        ),
        Layer("bars", "Share of its marked fish seen again", moves.releases, 1 - moves.unseen / moves.marked),
    )
    return Chart(
        "Marks by section", Axis("Section", "category"), Axis("Share", from_zero=True), layers, group
    )
