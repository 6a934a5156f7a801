"""The three tests of whether capture favoured a size, and the case that they add up to."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from fishproj.estimators.core import Axis, Chart, Findings, Group, Layer, Option
from fishproj.estimators.core.hypothesis import cumulative_share, kolmogorov_smirnov, p_text
from fishproj.estimators.core.wording import counted
from fishproj.estimators.marks._fish import TwoEventFish

Samples = Literal["disjoint", "nested"]
SamplesOption = Annotated[
    Samples,
    Option("Disjoint compares separate sets of fish, as the test assumes. Nested matches older reports."),
]

CASES = {
    1: "no size selectivity was detected at either event",
    2: "size selectivity was detected at the first event, but not at the second",
    3: "both events selected by size, in much the same way",
    4: "the second event selected by size, and the first may have too",
}
FORMULAS = (
    "D is the largest gap between two samples' cumulative length curves, and P = Q(D·√(nm/(n+m))), with Q "
    "the tail of the Kolmogorov distribution.",
    "Marked against recaptured fish tests the second event, and marked against examined whether the events "
    "differ. Case 1: neither rejects. Case 2: only the second does. Case 3: only the first. Case 4: both. "
    "Cases 3 and 4 call for length strata.",
)
_MARGINAL = 0.1
_FEW_MATCHED = 30
_CURVE_POINTS = 200


@dataclass(frozen=True)
class SelectivityTests:
    """Each test's D and P. The case is None if a test that it rests on could not be made."""

    tests: dict[str, tuple[float, float]]
    alpha: float
    matched: int

    @classmethod
    def of(cls, fish: TwoEventFish, samples: Samples, alpha: float) -> "SelectivityTests":
        first = fish.lengths(fish.marked if samples == "nested" else fish.marked & ~fish.examined)
        second = fish.lengths(fish.examined if samples == "nested" else fish.unmarked)
        matched = fish.lengths(fish.matched)
        tests = {
            "marked-recaptured": kolmogorov_smirnov(first, matched),
            "captured-recaptured": kolmogorov_smirnov(second, matched),
            "marked-captured": kolmogorov_smirnov(first, second),
        }
        return cls(tests, alpha, len(matched))

    def p_value(self, test: str) -> float:
        return self.tests[test][1]

    @property
    def case(self) -> int | None:
        second_selects, events_differ = self.p_value("marked-recaptured"), self.p_value("marked-captured")
        if math.isnan(second_selects + events_differ):
            return None
        return 1 + 2 * (second_selects < self.alpha) + (events_differ < self.alpha)

    @property
    def needs_strata(self) -> bool:
        return self.case in (3, 4)

    @property
    def evidence(self) -> str:
        if self.case is None:
            return "There were too few measured fish to test this."
        second, both = self.p_value("marked-recaptured"), self.p_value("marked-captured")
        return (
            f"{'A' if second < self.alpha else 'No'} difference in length was detected between marked and "
            f"recaptured fish ({p_text(second)}), and {'one was' if both < self.alpha else 'none'} between "
            f"the two events' catches ({p_text(both)}). That is case {self.case}: {CASES[self.case]}."
        )

    @property
    def figures(self) -> dict[str, float | None]:
        tested = {test: p_value for test, (_, p_value) in self.tests.items() if not math.isnan(p_value)}
        p_values = {f"p_{test.replace('-', '_')}": p_value for test, p_value in tested.items()}
        return {"case": self.case, "matched": self.matched, **p_values}

    def report(self, found: Findings, group: Group, few_matched: int = _FEW_MATCHED) -> None:
        found.add("case", group, self.case)
        for test, (gap, p_value) in self.tests.items():
            found.add_or_null("d_statistic", {**group, "test": test}, gap)
            found.add_or_null("p_value", {**group, "test": test}, p_value)
            if self.alpha <= p_value < _MARGINAL:
                message = (
                    f"The {test.replace('-', ' against ')} test only just passes ({p_text(p_value)}). See "
                    "whether length strata change the estimate."
                )
                found.warn("marginal-test", {**group, "test": test}, message)
        if not self.matched:
            message = "No measured fish was caught at both events, so size selectivity cannot be tested."
            found.warn("no-recaptures", group, message)
        elif any(math.isnan(gap) for gap, _ in self.tests.values()):
            message = "One of the samples of lengths is empty, so some of the tests could not be made."
            found.warn("insufficient-data", group, message)
        if 0 < self.matched < few_matched:
            message = (
                f"With only {counted(self.matched, 'recaptured fish', 'recaptured fish')}, the tests can "
                "miss real size selectivity. Look at the length curves too."
            )
            found.warn("small-sample", group, message)


def length_curves(fish: TwoEventFish, group: Group) -> Chart:
    steps = np.unique(fish.length[fish.measured])
    if len(steps) > _CURVE_POINTS:
        steps = np.linspace(steps[0], steps[-1], _CURVE_POINTS)
    samples = {"Marked": fish.marked, "Examined": fish.examined, "Recaptured": fish.matched}
    layers = tuple(
        Layer("line", label, steps, cumulative_share(fish.lengths(mask), steps))
        for label, mask in samples.items()
        if len(fish.lengths(mask))
    )
    axes = Axis("Length (mm)"), Axis("Share of fish up to this length", from_zero=True)
    return Chart("Lengths at the two events", *axes, layers, group)
