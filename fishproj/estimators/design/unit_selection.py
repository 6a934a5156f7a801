"""`unit-selection`: which habitat units to sample, decided while walking upstream."""

from typing import Annotated

import numpy as np

from fishproj.estimators.core import (
    About,
    Column,
    Example,
    Findings,
    Option,
    Quantity,
    Result,
    Rows,
    Seed,
    Table,
    method,
)
from fishproj.estimators.core.reading import refuse_repeats

_UNITS_BEFORE_ADAPTING = 4

ABOUT = About(
    question="Which habitat units should be sampled?",
    use_when="Units are met one by one, with no list beforehand. The chance of selection leans against the "
    "run of luck so far, so the sample's size varies less than with coin flips.",
    quantities=(Quantity("selected", "Selected"), Quantity("selection_probability", "Chance of selection")),
    assumptions=(
        "One table is one habitat type and one phase, in walking order.",
        "The crew learns whether a unit is selected only after classifying it.",
    ),
    formulas=(
        "With a the chance aimed at and b of the first i − 1 units selected, unit i has the chance a for i "
        "≤ 4, and otherwise 2a − b/(i − 1), kept between a/2 and min(1, 1.5a). It is selected if its draw "
        "is below that.",
    ),
    citations=("Brakensiek (2002)",),
    checked_against="The two worked examples of Brakensiek (2002), and an independent calculation.",
    example=Example(
        {"units": {"unit": [str(number) for number in range(1, 13)]}}, {"selection-probability": 0.4}
    ),
)

UNITS = Rows(
    "One row for each unit, in walking order.",
    Column("unit", "text", "Its number or name.", blank="refuse"),
    Column(
        "draw",
        "number",
        "A random number from 0 up to 1. By default the seed gives them.",
        optional=True,
        minimum=0,
        maximum=1,
    ),
)


@method(ABOUT)
def unit_selection(
    units: Annotated[Table, UNITS],
    *,
    selection_probability: Annotated[float, Option("The share of units to aim at.", above=0, maximum=1)],
    seed: Seed = 0,
) -> Result:
    """Adaptive sequential independent sampling."""
    refuse_repeats(units, "unit")
    draws = units.numbers("draw") if "draw" in units else np.random.default_rng(seed).random(len(units))
    units.refuse_where(np.isnan(draws), "draw", "give a draw for every unit, or leave the column out.")
    found, aim, selected = Findings(), selection_probability, 0
    for before, (unit, draw) in enumerate(zip(units.text("unit"), draws.tolist(), strict=True)):
        chance = aim
        if before >= _UNITS_BEFORE_ADAPTING:
            chance = min(max(2 * aim - selected / before, aim / 2), 1, 1.5 * aim)
        found.add("selection_probability", {"unit": unit}, chance)
        found.add("selected", {"unit": unit}, draw < chance)
        selected += draw < chance
    found.add("selected", {}, selected)
    return found.result()
