"""`composition`: the fish in each length or age class."""

import math
from collections.abc import Iterable
from typing import Annotated

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.core import (
    About,
    Column,
    Confidence,
    Example,
    Findings,
    Floats,
    Group,
    Quantity,
    Result,
    Rows,
    Table,
    intervals,
    method,
)
from fishproj.estimators.core.drawing import estimates_chart
from fishproj.estimators.core.reading import refuse_repeats
from fishproj.estimators.core.shares import Shares

_MOST_CELLS = 50_000

ABOUT = About(
    question="How many fish are in each length or age class?",
    use_when="You have an abundance for each stratum, and a sample of its fish sorted into classes.",
    quantities=(Quantity("abundance", "Abundance", "fish"), Quantity("proportion", "Share of the fish")),
    assumptions=(
        "Within a stratum, every class was as likely to be sampled.",
        "The samples and the abundances are independent of each other.",
    ),
    formulas=(
        "In a stratum: p = n_class/n, with variance p(1 − p)/(n − 1). The class holds p·N fish, with "
        "variance V(p)N² + V(N)p² − V(p)V(N).",
        "Over strata, a class's fish and their variances add. Its share P has the variance "
        "Σ[N²V(p) + (p − P)²V(N)]/(ΣN)².",
        "The total's variance is ΣV(N), not the sum over classes. Intervals are normal.",
    ),
    citations=("Goodman (1960)", "Schwanke and Taras (2009)"),
    checked_against="Table 15 of Schwanke and Taras (2009), and an independent calculation of its totals.",
    example=Example(
        {
            "classes": {
                "stratum": ["Small", "Small", "Large", "Large"],
                "category": ["Age 2", "Age 3", "Age 3", "Age 4"],
                "count": [84, 31, 40, 26],
            },
            "abundances": {"stratum": ["Small", "Large"], "abundance": [3100, 1250], "se": [420, 160]},
        }
    ),
)

STRATUM = Column("stratum", "text", "A part of the population that has its own abundance.")
CLASSES = Rows(
    "One row for each class in each stratum.",
    STRATUM,
    Column("category", "text", "The length or age class. It may span strata."),
    Column("count", "count", "The sampled fish in it."),
)
ABUNDANCES = Rows(
    "One row for each stratum.",
    STRATUM,
    Column("abundance", "number", "Its number of fish.", blank="refuse", minimum=0),
    Column("se", "number", "That number's standard error; 0 for a full count.", optional=True, minimum=0),
)


@method(ABOUT)
def composition(
    classes: Annotated[Table, CLASSES],
    abundances: Annotated[Table, ABUNDANCES],
    *,
    confidence: Confidence = 0.95,
) -> Result:
    """Share each stratum's abundance among the classes in its sample."""
    found = Findings()
    strata, categories, counts = _read(classes, abundances)
    sizes, variances = abundances.numbers("abundance"), abundances.numbers("se") ** 2
    shares = Shares(counts, sizes, variances)

    def add(quantity: str, groups: Iterable[Group], figures: tuple[Floats, Floats]) -> None:
        for group, value, variance in zip(groups, figures[0].flat, figures[1].flat, strict=True):
            se = float(np.sqrt(np.maximum(variance, 0)))
            bounds = np.array(intervals.symmetric(float(value), se, confidence))
            if quantity == "proportion":
                bounds = bounds.clip(0, 1)
            elif bounds[0] < 0:
                message = (
                    "So few fish were sampled that the interval reaches below zero. Join this class to "
                    "another."
                )
                found.warn("uninformative-interval", group, message)
            found.add_or_null(quantity, group, value, se, *bounds)

    overall = [{"category": category} for category in categories]
    within = [{"stratum": stratum} | group for stratum in strata for group in overall]
    add("abundance", [{}], (sizes.sum(keepdims=True), variances.sum(keepdims=True)))
    add("abundance", overall, shares.abundances())
    add("proportion", overall, shares.proportions())
    add("abundance", within, shares.abundances_within())
    add("proportion", within, shares.proportions_within())
    for stratum, sampled, variance in zip(strata, counts.sum(axis=1), variances, strict=True):
        _warn_of_stratum(found, {"stratum": stratum}, sampled, variance)
    if not sizes.any():
        found.warn("not-estimable", {}, "Every abundance is 0, so the classes have no share of the whole.")
    by_class = found.of("abundance", "category")
    found.draw(estimates_chart("Fish in each class", "Fish", by_class, "category"))
    return found.result()


def _read(classes: Table, abundances: Table) -> tuple[list[str], list[str], Floats]:
    refuse_repeats(abundances, "stratum")
    strata = {name: row for row, name in enumerate(abundances.text("stratum"))}
    categories = {name: column for column, (name,) in enumerate(classes.groups("category"))}
    if len(strata) * len(categories) > _MOST_CELLS:
        raise InputError(
            f"{len(strata):,} strata by {len(categories):,} classes is too many. Join some classes."
        )
    counts, given = np.zeros((len(strata), len(categories))), classes.numbers("count")
    for (stratum, category), rows in classes.groups("stratum", "category").items():
        if stratum not in strata:
            classes.refuse(rows[0], "stratum", "this stratum is not in the table of abundances.")
        counts[strata[stratum], categories[category]] = given[rows].sum()
    return list(strata), list(categories), counts


def _warn_of_stratum(found: Findings, group: Group, sampled: float, variance: float) -> None:
    if sampled == 0:
        message = (
            "No fish of this stratum was sampled, so no class has a total. Sample it, or join it to another."
        )
        found.warn("unsampled-stratum", group, message)
    elif sampled == 1:
        found.warn("no-standard-error", group, "One fish was sampled here, which gives no standard errors.")
    if math.isnan(variance):
        message = (
            "This stratum's abundance has no standard error, so nor has what rests on it. Give 0 for a "
            "full count."
        )
        found.warn("no-standard-error", group, message)
