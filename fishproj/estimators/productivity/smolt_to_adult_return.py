"""`smolt-to-adult-return`: the share of each year's smolts that comes back."""

import math
from typing import Annotated

import numpy as np

from fishproj.estimators.core import (
    About,
    Axis,
    Chart,
    Column,
    Confidence,
    Example,
    Findings,
    Group,
    Layer,
    Option,
    Quantity,
    Result,
    Rows,
    Table,
    method,
)
from fishproj.estimators.core.intervals import log_interval
from fishproj.estimators.core.reporting import add_nulls, add_share, label
from fishproj.estimators.core.wording import listed

_YOUNGEST = {"sar_percent": 1, "sar_without_jacks_percent": 2}

ABOUT = About(
    question="What share of smolts returns?",
    use_when="You have the smolts that left each year, and the adults that came back by ocean age. "
    "A cohort's migration year is its return year less its ocean age.",
    quantities=(
        Quantity("sar_percent", "Smolt-to-adult return", "%"),
        Quantity("sar_without_jacks_percent", "Return without jacks", "%"),
        Quantity("adults", "Adults returned", "fish"),
        Quantity("smolts", "Smolts", "fish"),
    ),
    assumptions=(
        "Smolts and adults are of one stock, counted at the same place. Unclipped hatchery smolts counted as "
        "wild make the rate too low.",
        "The errors of the smolt count and of the adults of each age are independent.",
    ),
    formulas=(
        "s = adults of ocean ages 1 (or 2, without jacks) to the oldest, over S smolts.",
        "If only the oldest ages have not come back yet, it is the sum so far. A gap below an age that has "
        "come back gives no estimate.",
        "Var s = s(1 − s)/S + (Σ Var adults + s²·Var S)/S², with an interval on the log scale. Without "
        "standard errors, the interval is Wilson's.",
    ),
    citations=("Copeland et al. (2005)",),
    checked_against="Table 4 of Copeland et al. (2005); the intervals against an independent calculation.",
    example=Example(
        {
            "returns": {
                "migration_year": [2018, 2018, 2018, 2019, 2019],
                "ocean_age": [1, 2, 3, 1, 2],
                "adults": [110, 940, 260, 75, 610],
                "smolts": [64000, 64000, 64000, 51000, 51000],
            }
        },
        {"max-ocean-age": 3},
    ),
)

RETURNS = Rows(
    "One row for each ocean age of each cohort. Leave out what was not observed; 0 means that none came "
    "back.",
    Column("migration_year", "integer", "The year in which the smolts left.", minimum=0, maximum=9999),
    Column("ocean_age", "count", "Winters at sea; a jack has 1."),
    Column("adults", "number", "The adults of that age that came back.", minimum=0),
    Column("smolts", "number", "That year's smolts, repeated on each of its rows.", minimum=0),
    Column("adults_se", "number", "The adults' standard error.", optional=True, minimum=0),
    Column("smolts_se", "number", "The smolts' standard error.", optional=True, minimum=0),
)


@method(ABOUT)
def smolt_to_adult_return(
    returns: Annotated[Table, RETURNS],
    *,
    max_ocean_age: Annotated[
        int,
        Option("The oldest ocean age at which adults come back.", "Oldest ocean age", minimum=1, maximum=20),
    ] = 4,
    confidence: Confidence = 0.95,
) -> Result:
    """Add up each cohort's adults, and divide by its smolts."""
    found, years = Findings(), returns.numbers("migration_year")
    for year in np.unique(years):
        group, cohort = {"migration_year": label(year)}, returns.take(np.flatnonzero(years == year))
        ages = cohort.numbers("ocean_age")
        _check(cohort)
        for quantity, youngest in _YOUNGEST.items():
            _report_rate(found, quantity, group, cohort, range(youngest, max_ocean_age + 1), confidence)
        found.add("smolts", group, cohort.numbers("smolts")[0], np.fmax.reduce(cohort.numbers("smolts_se")))
        for age, adults, se in sorted(
            zip(ages, cohort.numbers("adults"), cohort.numbers("adults_se"), strict=True)
        ):
            if 1 <= age <= max_ocean_age:
                found.add("adults", group | {"ocean_age": label(age)}, adults, se)
            elif adults:
                message = (
                    f"Left out: {adults:,.0f} adults of ocean age {age:.0f}, as only ages 1 to "
                    f"{max_ocean_age} count."
                )
                found.warn("rows-dropped", group, message)
        if absent := [age for age in range(1, max_ocean_age + 1) if age not in ages]:
            message = (
                f"Adults of ocean age {listed(absent)} have not been counted. A rate that lacks them is too "
                "low."
            )
            found.warn("incomplete-cohort", group, message)
    _draw(found)
    return found.result()


def _check(cohort: Table) -> None:
    ages = cohort.numbers("ocean_age")
    repeated = ~np.isin(np.arange(len(ages)), np.unique(ages, return_index=True)[1])
    cohort.refuse_where(repeated, "ocean_age", "this age is given twice for this migration year.")
    for name in ("smolts", "smolts_se"):
        given = cohort.numbers(name)
        first = given[np.isnan(given).argmin()]
        cohort.refuse_where(
            np.abs(given - first) > 0, name, "this differs from an earlier row of the same migration year."
        )


def _report_rate(
    found: Findings, quantity: str, group: Group, cohort: Table, needed: range, confidence: float
) -> None:
    ages, smolts = cohort.numbers("ocean_age"), float(cohort.numbers("smolts")[0])
    used = np.isin(ages, needed)
    adults = float(cohort.numbers("adults")[used].sum())
    if not used.any() or ages[used].max() != needed[used.sum() - 1]:
        rate = "rate" if needed.start == 1 else "rate without jacks"
        message = f"There is no {rate}, as the adults of its first ages are not all known."
        add_nulls(found, group, [quantity], "insufficient-data", message)
        return
    if smolts < 1 or adults > smolts:
        add_nulls(
            found,
            group,
            [quantity],
            "not-estimable",
            "There are no smolts, or fewer than adults. Check both counts.",
        )
        return
    adults_se, smolts_se = cohort.numbers("adults_se")[used], np.fmax.reduce(cohort.numbers("smolts_se"))
    unknown = np.isnan([*adults_se, smolts_se])
    if unknown.any():
        message = "Counts without a standard error are taken as exact, so the intervals are too narrow."
        found.warn("partial-variance", {}, message)
    share = adults / smolts
    if unknown.all():
        add_share(found, quantity, group, adults, smolts, confidence, 100)
        return
    se = math.sqrt(
        share * (1 - share) / smolts + np.nansum(np.square([*adults_se, share * smolts_se])) / smolts**2
    )
    found.add(quantity, group, 100 * share, 100 * se, *log_interval(100 * share, 100 * se, confidence))
    if not adults:
        found.warn(
            "zero-catch", group, "No adults were counted. The rate is 0, but a few may have been missed."
        )


def _draw(found: Findings) -> None:
    partial = {
        warning.group["migration_year"] for warning in found.warnings if warning.code == "incomplete-cohort"
    }
    rates = []
    for name, is_partial in (("All ages are back", False), ("So far", True)):
        points = [
            (int(e.group["migration_year"]), e.value, e.lower, e.upper)
            for e in found.estimates
            if e.quantity == "sar_percent"
            and e.value is not None
            and (e.group["migration_year"] in partial) == is_partial
        ]
        if points:
            rates.append(Layer("points", name, *zip(*points, strict=True)))
    years = Axis("Year in which the smolts left")
    if rates:
        found.draw(Chart("Smolt-to-adult return", years, Axis("Returned (%)", from_zero=True), tuple(rates)))
    by_age: dict[int, list[tuple[int, float | None]]] = {}
    for e in found.estimates:
        if e.quantity == "adults":
            by_age.setdefault(int(e.group["ocean_age"]), []).append((int(e.group["migration_year"]), e.value))
    if by_age:
        stacks = tuple(
            Layer("stacked", f"Ocean age {age}", *zip(*by_age[age], strict=True)) for age in sorted(by_age)
        )
        found.draw(Chart("Adults of each cohort", years, Axis("Adults", from_zero=True), stacks))
