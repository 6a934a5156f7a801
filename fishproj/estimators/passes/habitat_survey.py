"""`habitat-survey`: the fish in each habitat type, from dives and electrofishing in sampled units."""

import math
from collections.abc import Sequence
from typing import Annotated, Literal

from fishproj.errors import InputError
from fishproj.estimators.core import (
    About,
    Column,
    Confidence,
    Example,
    Findings,
    Group,
    Obstacle,
    Option,
    Quantity,
    Result,
    Rows,
    Table,
    method,
)
from fishproj.estimators.core.drawing import MOST_CHARTS
from fishproj.estimators.core.reading import refuse_repeats
from fishproj.estimators.core.table import column_key
from fishproj.estimators.passes._catches import ALL_SIZES
from fishproj.estimators.passes._dives import ALL_VISIBLE, MaxCount
from fishproj.estimators.passes._habitat_classes import split_classes, sum_of_classes
from fishproj.estimators.passes._habitat_report import HabitatReport
from fishproj.estimators.passes._habitat_totals import (
    HabitatStratum,
    HabitatTotal,
    electrofished,
    two_phase,
)
from fishproj.estimators.passes._habitat_units import COUNTS, HabitatUnit, read_units

ABOUT = About(
    question="How many fish are in each habitat type?",
    use_when="The stream was split into habitat units. A sample of them was dived once and some of those "
    "counted more closely, by repeat dives or electrofishing; or a sample was electrofished only.",
    quantities=(
        Quantity("abundance", "Abundance", "fish"),
        Quantity("density_per_m2", "Density", "fish per m²"),
        Quantity("mean_unit_abundance", "Mean abundance in a unit", "fish"),
        Quantity("sample_density_per_m2", "Density in the units counted closely", "fish per m²"),
        Quantity("area_correlation", "Correlation of abundance with area"),
        Quantity("mean_first_count", "Mean count on the first dive (an index)", "fish"),
        Quantity("count_per_m2", "Count on the first dive (an index)", "fish per m²"),
        Quantity("catch", "Fish seen or caught", "fish"),
        Quantity("apparent_survival", "Apparent survival"),
        Quantity("area_fraction", "Share of the area"),
    ),
    assumptions=(
        "Units were chosen by chance at both stages, and the diver did not know which would be checked.",
        ALL_VISIBLE,
        "The closer counts are taken as exact, so the interval is somewhat too narrow.",
        "The total is of the habitat types counted in it, and says nothing of water that cannot be sampled.",
        "Apparent survival counts fish that left as dead, and fish that came in as survivors.",
    ),
    formulas=(
        "A type has N units of mean area z̄ᵤ. n₁ are dived, with first count x, and n₂ of those have a "
        "closer count y: an estimate given, else the jackknife of the passes, else bounded counts. k = "
        "x̄₁/x̄₂.",
        "Without area, t = N·ȳ·k. With it, t = N·ȳ·(k + (z̄ᵤ − z̄₁)/z̄₂).",
        "Its variance is N²(1 − n₁/N)·S₁/n₁ + N²(1 − n₂/n₁)·k²·S₂/n₂. S₂ is the variance of y − x·ȳ/x̄₂. "
        "S₁ is that of y, or with area (z̄ᵤ/z̄₁)² times that of y − z·ȳ/z̄₂.",
        "With electrofishing only, y is the adjusted jackknife, and t = N·ȳ, or with area N·z̄ᵤ·Σy/Σz. The "
        "variance is N²(1 − n/N)·S/n + (N/n)·Σ m(m−1)Cₘ, for m passes with a last catch of Cₘ.",
        "Apparent survival is the ratio of two totals. Its error allows for units counted in both surveys.",
    ),
    citations=("Brakensiek (2002)",),
    checked_against="The Prairie Creek totals printed by Brakensiek (2002), and an independent calculation.",
    example=Example(
        {
            "counts": {
                "survey": ["July"] * 12,
                "habitat": ["pool"] * 12,
                "unit": ["3", "3", "3", "8", "14", "14", "14", "19", "25", "25", "25", "31"],
                "area_m2": [60, 60, 60, 45, 90, 90, 90, 120, 40, 40, 40, 75],
                "method": ["dive"] * 12,
                "pass": [1, 2, 3, 1] * 3,
                "count": [9, 11, 10, 6, 15, 14, 17, 19, 5, 6, 6, 12],
            },
            "strata": {"habitat": ["pool"], "units": [14], "area_m2": [980]},
        }
    ),
)

STRATA = Rows(
    "One row for each habitat type, with all of its units, sampled or not.",
    Column("habitat", "text", "The habitat type.", blank="refuse"),
    Column("units", "count", "How many units it has.", blank="refuse", minimum=1),
    Column("area_m2", "number", "Their whole area.", optional=True, above=0),
    Column(
        "in_total", "count", "0 to leave the type out of the total; 1 if empty.", optional=True, maximum=1
    ),
)


@method(ABOUT)
def habitat_survey(
    counts: Annotated[Table, COUNTS],
    strata: Annotated[Table, STRATA],
    *,
    auxiliary: Annotated[
        Literal["area", "none"], Option("Whether to allow for the areas of the units.", "Adjust by")
    ] = "area",
    estimator: Annotated[
        Literal["jackknife", "jackknife-adjusted"],
        Option(
            "For dived units that were electrofished. The plain jackknife runs high when a pass catches "
            "most fish; the adjusted one takes one capture probability for the habitat type.",
            "Electrofishing estimator",
        ),
    ] = "jackknife",
    from_: Annotated[str | None, Option("For survival: the earlier survey.")] = None,
    to: Annotated[str | None, Option("For survival: the later survey.")] = None,
    classes: Annotated[
        str | None, Option("A column of size classes, to estimate apart and then add up as all sizes.")
    ] = None,
    max_count: MaxCount = 20,
    confidence: Confidence = 0.95,
) -> Result:
    """Estimate each survey's abundance by habitat type and in all, and survival between two surveys."""
    by_area, found = auxiliary == "area", Findings()
    habitats, surveys = _read_habitats(strata, counts, by_area), list(dict.fromkeys(counts.text("survey")))
    if (from_ or to) and (from_ == to or not {from_, to} <= set(surveys)):
        raise InputError(f"The options from and to must name two of the surveys: {', '.join(surveys)}.")
    report = HabitatReport(habitats, surveys, (from_, to) if from_ and to else None, max_count, confidence)

    def estimate(table: Table, own: Findings) -> dict[tuple[str, str], HabitatTotal]:
        sampled = read_units(table)
        return {
            (survey, name): _estimate(
                own,
                {"survey": survey, "habitat": name},
                sampled.get((survey, name), []),
                habitat,
                by_area,
                estimator,
            )
            for survey in surveys
            for name, habitat in habitats.items()
        }

    if classes:
        tables, summed = split_classes(counts, classes)
        findings = {name: Findings() for name in tables}
        totals = {name: estimate(table, findings[name]) for name, table in tables.items()}
        if len(tables) > 1:
            own = findings[ALL_SIZES] = Findings()
            totals[ALL_SIZES] = {
                key: _all_sizes(own, key, [totals[name][key] for name in tables], together)
                for key, together in estimate(summed, own).items()
            }
        for name, own in findings.items():
            report.add(own, totals[name])
            found.include(own.result(), {column_key(classes): name})
        del found.charts[MOST_CHARTS:]
    else:
        report.add(found, estimate(counts, found))
    if (whole := sum(habitat.area for habitat in habitats.values())) > 0:
        for name, habitat in habitats.items():
            found.add("area_fraction", {"habitat": name}, habitat.area / whole)
    return found.result()


def _all_sizes(
    found: Findings, key: tuple[str, str], classes: Sequence[HabitatTotal], together: HabitatTotal
) -> HabitatTotal:
    if not any(total.obstacle for total in classes):
        return sum_of_classes(classes, together)
    if not together.obstacle:
        message = "A size class has no estimate, so all sizes were estimated as one, not added up."
        found.warn("classes-pooled", {"survey": key[0], "habitat": key[1]}, message)
    return together


def _read_habitats(strata: Table, counts: Table, by_area: bool) -> dict[str, HabitatStratum]:
    units, areas, in_total = map(strata.numbers, ("units", "area_m2", "in_total"))
    habitats = {}
    refuse_repeats(strata, "habitat")
    for row, name in enumerate(strata.text("habitat")):
        if by_area and math.isnan(areas[row]) and name in counts.text("habitat"):
            strata.refuse(row, "area_m2", "an area is needed here, unless the option auxiliary is none.")
        habitats[name] = HabitatStratum(units[row], areas[row], bool(in_total[row] != 0))
    if by_area:
        counts.require("area_m2")
    names = counts.text("unit")
    for (_, name), rows in counts.groups("survey", "habitat").items():
        if name not in habitats:
            counts.refuse(rows[0], "habitat", "the table of strata has no row for this habitat.")
        if (sampled := len({names[row] for row in rows})) > habitats[name].units:
            problem = (
                f"{sampled} units were sampled, but this habitat is said to have {habitats[name].units:.0f}."
            )
            counts.refuse(rows[-1], "habitat", problem)
    return habitats


def _estimate(
    found: Findings,
    group: Group,
    units: Sequence[HabitatUnit],
    habitat: HabitatStratum,
    by_area: bool,
    estimator: str,
) -> HabitatTotal:
    dived, usable = any(unit.dives for unit in units), []
    for unit in units:
        where = {**group, "unit": unit.name}
        if by_area and math.isnan(unit.area):
            found.warn("rows-dropped", where, "This unit has no area, and was left out.")
        elif dived and not unit.dives:
            found.warn(
                "site-dropped",
                where,
                "This unit was not dived like the others of its type, and was left out.",
            )
        elif not dived and unit.estimate is None and len(unit.catches) < 2:
            found.warn("site-dropped", where, "This unit had only one pass, and was left out.")
        else:
            usable.append(unit)
    if not usable:
        message = "No unit of this type has a usable count, so neither it nor a total that holds it is known."
        return HabitatTotal(obstacle=Obstacle("unsampled-stratum", message))
    if dived:
        return two_phase(usable, habitat, by_area, adjusted=estimator == "jackknife-adjusted")
    return electrofished(usable, habitat, by_area)
