"""`habitat-survey`: the fish in each habitat type, from dives and electrofishing in sampled units."""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Literal

import numpy as np

from fishproj.errors import InputError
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
    intervals,
    method,
)
from fishproj.estimators.core.drawing import MOST_CHARTS, estimates_chart, spaced
from fishproj.estimators.core.likelihood import log_interval
from fishproj.estimators.core.wording import counted
from fishproj.estimators.passes._dives import ALL_VISIBLE, MaxCount
from fishproj.estimators.passes._habitat_totals import (
    Habitat,
    HabitatTotal,
    by_repeat_dives,
    electrofished,
    two_phase,
)
from fishproj.estimators.passes._habitat_units import COUNTS, Unit, read_units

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
        "A type has N units of mean area z̄ᵤ. n₁ are dived, with first count x, and n₂ of those have a closer "
        "count y: an estimate given, else the jackknife of the passes, else bounded counts. k = x̄₁/x̄₂.",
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
    from_: Annotated[str | None, Option("For survival: the earlier survey.")] = None,
    to: Annotated[str | None, Option("For survival: the later survey.")] = None,
    max_count: MaxCount = 20,
    confidence: Confidence = 0.95,
) -> Result:
    """Estimate each survey's abundance by habitat type and in all, and survival between two surveys."""
    by_area = auxiliary == "area"
    habitats, sampled = _read_habitats(strata, counts, by_area), read_units(counts)
    totals: dict[str, dict[str, HabitatTotal]] = {survey: {} for survey, _ in sampled}
    if (from_ or to) and (from_ == to or not {from_, to} <= totals.keys()):
        raise InputError(f"The options from and to must name two of the surveys: {', '.join(totals)}.")
    found, included = Findings(), [name for name, habitat in habitats.items() if habitat.in_total]
    for survey, of_survey in totals.items():
        for name, habitat in habitats.items():
            group = {"survey": survey, "habitat": name}
            total = of_survey[name] = _estimate(
                found, group, sampled.get((survey, name), []), habitat, by_area
            )
            _report_total(found, group, [total], habitat.area, confidence)
            _report_units(found, group, total)
            _warn(found, group, total, max_count)
        area = sum(habitats[name].area for name in included)
        _report_total(found, {"survey": survey}, [of_survey[name] for name in included], area, confidence)
    if from_ and to:
        for group, names in (*(({"habitat": name}, [name]) for name in habitats), ({}, included)):
            _report_survival(found, group, [(totals[from_][n], totals[to][n]) for n in names], confidence)
    if (whole := sum(habitat.area for habitat in habitats.values())) > 0:
        for name, habitat in habitats.items():
            found.add("area_fraction", {"habitat": name}, habitat.area / whole)
    drawn = [
        e for e in found.estimates if e.quantity == "abundance" and e.group.keys() == {"survey", "habitat"}
    ]
    found.charts.insert(0, estimates_chart("Abundance by habitat type", "Fish", drawn, "survey", "habitat"))
    return found.result()


def _read_habitats(strata: Table, counts: Table, by_area: bool) -> dict[str, Habitat]:
    units, areas, in_total = map(strata.numbers, ("units", "area_m2", "in_total"))
    habitats = {}
    for (name,), (row, *repeats) in strata.groups("habitat").items():
        if repeats:
            strata.refuse(repeats[0], "habitat", f"this habitat is already in row {strata.row_numbers[row]}.")
        if by_area and math.isnan(areas[row]) and name in counts.text("habitat"):
            strata.refuse(row, "area_m2", "an area is needed here, unless the option auxiliary is none.")
        habitats[name] = Habitat(units[row], areas[row], bool(in_total[row] != 0))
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
    found: Findings, group: Group, units: Sequence[Unit], habitat: Habitat, by_area: bool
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
        return HabitatTotal(obstacle=("unsampled-stratum", message))
    return (two_phase if dived else electrofished)(usable, habitat, by_area)


def _sum(parts: Sequence[HabitatTotal]) -> tuple[float, float]:
    """The value and variance. A type with no fish adds no variance, even if its own is not known."""
    value = sum(part.value for part in parts) if parts else math.nan
    return value, sum(part.variance for part in ([part for part in parts if part.value] or parts))


def _report_total(
    found: Findings, group: Group, parts: Sequence[HabitatTotal], area: float, confidence: float
) -> None:
    value, variance = _sum(parts)
    se = math.sqrt(variance)
    bounds = np.maximum(intervals.symmetric(value, se, confidence), 0) if value else ()
    for quantity, size in (("abundance", 1), ("density_per_m2", area)):
        if size > 0:
            figure = [None] if math.isnan(value) else [number / size for number in (value, se, *bounds)]
            found.add(quantity, group, *figure)
    if value == 0:
        found.warn("zero-catch", group, "No fish were found. The estimate is 0, but a few may be present.")
    elif se == 0:
        message = "The counts show no error at all, so the standard error is 0. Do not read it as certainty."
        found.warn("zero-variance", group, message)
    if not parts:
        found.warn("insufficient-data", group, "No habitat type is counted in the total.")
    elif "habitat" not in group:
        for code in dict.fromkeys(part.obstacle[0] for part in parts if part.obstacle):
            found.warn(code, group, "A habitat type has no estimate, so there is no total.")
        if value > 0 and math.isnan(se):
            found.warn("no-standard-error", group, "A habitat type has no interval, so the total has none.")


def _report_units(found: Findings, group: Group, total: HabitatTotal) -> None:
    if first_counts := [unit.dives[0] for unit in total.units if unit.dives]:
        found.add("mean_first_count", group, np.mean(first_counts))
    for unit, abundance in total.known.items():
        found.add("abundance", {**group, "unit": unit}, abundance)
    y = np.array(list(total.known.values()))
    z = np.array([unit.area for unit in total.units if unit.name in total.known])
    found.add("mean_unit_abundance", group, y.mean() if y.size else None)
    if np.isnan(z).any():
        return
    found.add("sample_density_per_m2", group, y.sum() / z.sum() if y.size else None)
    varies = y.size and np.ptp(y) and np.ptp(z)
    found.add("area_correlation", group, np.corrcoef(y, z)[0, 1] if varies else None)
    if y.any() and not varies:
        message = "The units counted closely are too few or too alike to correlate abundance with area."
        found.warn("insufficient-data", group, message)
    if varies and len(found.charts) < MOST_CHARTS - 1:
        points = Layer("points", "Units", z[spaced(len(z))], y[spaced(len(y))])
        axes = Axis("Area of the unit (m²)", from_zero=True), Axis("Fish", from_zero=True)
        found.draw(Chart("Abundance against area", *axes, (points,), group))


def _warn(found: Findings, group: Group, total: HabitatTotal, max_count: int) -> None:
    if crowded := sum(by_repeat_dives(unit) and unit.dives[0] > max_count for unit in total.units):
        message = (
            f"Repeat dives calibrated {counted(crowded, 'unit')} with over {max_count:,} fish, where divers "
            "lose track. Electrofish units as full as that."
        )
        found.warn("count-too-high", group, message)
    if total.obstacle:
        found.warn(total.obstacle[0], group, total.obstacle[1])
        return
    known: Mapping[str, float] = total.known
    fullest = max(known, key=known.__getitem__)
    if len(known) == 1:
        message = "Only one unit was counted closely, so there is no interval. Count at least two that way."
        found.warn("no-standard-error", group, message)
    elif 2 * known[fullest] > sum(known.values()):
        message = f"Unit {fullest} holds over half the fish counted closely, so the total leans on it."
        found.warn("influential-unit", group, message)
    if total.value < (seen := sum(unit.counted for unit in total.units)) and not math.isclose(
        total.value, seen
    ):
        message = f"The estimate is under the {seen:,.0f} fish that were counted. Take that as the least."
        found.warn("below-count", group, message)


def _report_survival(
    found: Findings, group: Group, pairs: Sequence[tuple[HabitatTotal, HabitatTotal]], confidence: float
) -> None:
    (before, variance_before), (after, variance_after) = (
        _sum([pair[end] for pair in pairs]) for end in (0, 1)
    )
    if not before > 0 or math.isnan(after):
        found.add("apparent_survival", group, None)
        found.warn(
            "not-estimable", group, "Survival needs an estimate from both surveys, and fish in the first."
        )
        return
    survival = after / before
    covariance = sum(
        a.covariance(b) for old, new in pairs for a, b in zip(old.terms, new.terms, strict=False)
    )
    se = (
        float(
            np.sqrt(np.maximum(variance_after + survival**2 * variance_before - 2 * survival * covariance, 0))
        )
        / before
    )
    found.add(
        "apparent_survival",
        group,
        survival,
        se,
        *(log_interval(survival, se, confidence) if survival else ()),
    )
    if survival > 1:
        message = "There were more fish in the later survey: some moved in, or the difference is chance."
        found.warn("survival-above-one", group, message)
