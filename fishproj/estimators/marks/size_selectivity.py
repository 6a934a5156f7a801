"""`size-selectivity`: whether either event of a mark-recapture study favoured a size of fish."""

from typing import Annotated

from fishproj.estimators.core import About, Alpha, Example, Findings, Quantity, Result, Rows, Table, method
from fishproj.estimators.core.decisions import Decision
from fishproj.estimators.marks._example_fish import example_fish
from fishproj.estimators.marks._fish import (
    FISH_COLUMNS,
    FISH_HELP,
    GrowthBetweenEvents,
    GrowthOption,
    Longest,
    Shortest,
    read_fish,
    warn_of_unmeasured,
)
from fishproj.estimators.marks._selectivity import (
    CASES,
    FORMULAS,
    SamplesOption,
    SelectivityTests,
    length_curves,
)

ABOUT = About(
    question="Did capture favour a size of fish?",
    use_when="Tagged fish were measured at marking and at recapture, and you want to know whether the "
    "estimate needs length strata, and which event's lengths describe the population.",
    quantities=(
        Quantity("case", "Size-selectivity case, 1 to 4"),
        Quantity("d_statistic", "Largest gap between the length curves"),
        Quantity("p_value", "P"),
    ),
    assumptions=(
        "A recaptured fish goes by its first length at both events, so growth cannot pass for selectivity.",
        "A test that passes has detected no difference. With few recaptures it can miss a real one.",
    ),
    formulas=FORMULAS,
    citations=("Schwanke and Taras (2009)",),
    checked_against="An independent calculation on simulated fish, which agrees with R's ks.test.",
    example=Example({"fish": example_fish()}),
)


@method(ABOUT)
def size_selectivity(
    fish: Annotated[Table, Rows(FISH_HELP, *FISH_COLUMNS)],
    *,
    min_length_mm: Shortest = None,
    max_length_mm: Longest = None,
    growth: GrowthOption = "auto",
    samples: SamplesOption = "disjoint",
    alpha: Alpha = 0.05,
) -> Result:
    """Compare the lengths of marked, examined and recaptured fish by Kolmogorov-Smirnov tests."""
    found = Findings()
    caught = read_fish(fish, found)
    warn_of_unmeasured(found, caught, "the tests")
    grown = GrowthBetweenEvents.of(caught)
    grown.warn(found, growth, alpha)
    if grown.applies(growth, alpha):
        caught = grown.taken_off(caught)
    caught = caught.within(min_length_mm, max_length_mm)
    tests = SelectivityTests.of(caught, samples, alpha)
    tests.report(found, {})
    if tests.case:
        found.decisions.append(_decision(tests))
        if tests.needs_strata:
            message = (
                f"Case {tests.case}: {CASES[tests.case]}. One estimate for all sizes may be too low, so "
                "estimate length strata apart and add them."
            )
            found.warn("size-selective", {}, message)
    found.draw(length_curves(caught, {}))
    return found.result()


def _decision(tests: SelectivityTests) -> Decision:
    abundance = "by length stratum" if tests.needs_strata else "for all sizes together"
    events = "both events" if tests.case in (1, 3) else "the second event"
    choice = f"Estimate abundance {abundance}, and take the length composition from {events}."
    return Decision("length", {}, ABOUT.question, tests.evidence, choice, "rule", figures=tests.figures)
