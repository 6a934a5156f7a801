"""`consistency`: whether the sections of a mark-recapture study may be pooled."""

from typing import Annotated

from fishproj.estimators.core import About, Alpha, Example, Findings, Quantity, Result, Seed, Table, method
from fishproj.estimators.marks._movements import (
    EXAMPLE,
    MOVEMENTS,
    TEST_FORMULAS,
    TEST_QUANTITIES,
    ConsistencyTests,
    Shuffles,
    rates_chart,
    read_movements,
)

ABOUT = About(
    question="May the sections of a mark-recapture study be pooled?",
    use_when="Fish were marked and examined in several sections, weeks or gears, and you want to know "
    "whether one Petersen estimate for them all would be biased.",
    quantities=(*TEST_QUANTITIES, Quantity("p_value", "P")),
    assumptions=(
        "Fish move and are caught independently of each other.",
        "A test that passes has detected no difference. With few recaptures it can miss a real one.",
    ),
    formulas=(
        *TEST_FORMULAS,
        "The Monte Carlo P is the share of random tables with the same totals whose χ² is at least as large.",
    ),
    citations=("Seber (1982)", "Schwanke and Taras (2009)"),
    checked_against="The Gulkana River tests printed by Schwanke and Taras (2009), and recapr 0.4.4.900.",
    example=Example({"movements": EXAMPLE}),
)


@method(ABOUT)
def consistency(
    movements: Annotated[Table, MOVEMENTS],
    *,
    alpha: Alpha = 0.05,
    replicates: Shuffles = 2000,
    seed: Seed = 0,
) -> Result:
    """Test for full mixing, and for equal capture at either event: any one of them permits pooling."""
    found = Findings()
    moves = read_movements(movements, found)
    tests = ConsistencyTests.of(moves, alpha)
    tests.report(found, {}, replicates, seed)
    if not tests.supports_pooling:
        message = (
            "Marked fish did not mix fully, and capture differed among sections at both events, so a pooled "
            "estimate is likely to be biased. Use Darroch's estimate."
        )
        found.warn("pooling-rejected", {}, message)
    found.draw(rates_chart(moves, {}))
    return found.result()
