"""From the tables of a redd survey to redds by week, redd life, spawn timing and spawners."""

from collections import Counter
from dataclasses import replace
from typing import Any

from apps.analyses.calculation import Calculation
from apps.analyses.contents import Inputs
from apps.analyses.tidy import Columns, as_columns, as_rows, rows_with
from apps.studies.spawning.compute.sections import added, sites_as_sections
from apps.studies.spawning.tables.columns import by_week
from fishproj.errors import InputError
from fishproj.estimators import Estimate, Result
from fishproj.estimators.core import Axis, Chart, Findings, Group, Layer

TIMING_INTERVAL = "quasi-poisson"
_OPEN_END = 0.1
# `distance` names its figures as it would for fish.
_OF_REDDS = {"abundance": "transect_redds", "density_per_m2": "redds_per_m2"}
_OF_TRANSECTS = ("effective_strip_width_m", "detection_probability", "detections", "effort_m")
_OF_TIMING = {"total_redds": "fitted_redds", "peak_day": "peak_day"}


def compute_redd_survey(inputs: Inputs, calculation: Calculation) -> Result:
    found = Findings()
    for species, plan in inputs.options.items():
        group = {"species": species}
        tables = {name: rows_with(table, species=species) for name, table in inputs.tables.items()}
        _add_counts(found, group, tables["visits"])
        parts: dict[str, list[Estimate]] = {section: [] for section in tables["visits"]["section"]}
        for row in as_rows(tables["reaches"]):
            parts[row["section"]].append(_exactly(row["new_redds"]))
        _warn_of_open_end(found, group, tables["reaches"])
        for stratum in plan["strata"]:
            parts[stratum["section"]].append(
                _from_transects(found, calculation, group, stratum, tables.get("transects", {}))
            )
        _add_spawners(found, calculation, group, parts, plan["per_redd"])
        _add_timing(found, calculation, group, tables, plan["season"])
    return found.result("redd-expansion")


def _add_counts(found: Findings, group: Group, visits: Columns) -> None:
    weekly = by_week(as_rows(visits))
    for section, new in weekly.items():
        place, so_far = {**group, "section": section} if section else group, 0
        found.add("redds_found", place, new.total())
        for week in sorted(new):
            so_far += new[week]
            found.add("new_redds", {**place, "week": week}, new[week])
            found.add("redds_to_date", {**place, "week": week}, so_far)
    layers = tuple(
        Layer("stacked", name, sorted(new), [new[week] for week in sorted(new)])
        for name, new in weekly.items()
        if name
    )
    found.draw(
        Chart(
            "New redds by week", Axis("Week beginning", "date"), Axis("Redds", from_zero=True), layers, group
        )
    )


def _warn_of_open_end(found: Findings, group: Group, reaches: Columns) -> None:
    rows = as_rows(reaches)
    last = {row["site"]: row["new_redds"] for row in sorted(rows, key=lambda row: row["date"])}
    late, total = sum(last.values()), sum(row["new_redds"] for row in rows)
    if late > _OPEN_END * total:
        message = (
            f"{late:,} of the {total:,} redds were new on a reach's last visit, so spawning may not be over. "
            "Redds dug since are not in the total."
        )
        found.warn("season-not-covered", group, message)


def _exactly(redds: float) -> Estimate:
    return Estimate("", {}, redds, 0, redds, redds)


def _from_transects(
    found: Findings, calculation: Calculation, group: Group, stratum: dict[str, Any], transects: Columns
) -> Estimate:
    """Add the stratum's figures, and return its redds of the whole season."""
    place = {**group, "section": stratum["section"], "stratum": stratum["stratum"]}
    table = rows_with(transects, **place)
    if not table:
        return Estimate("", place, None)
    by_round = any(table["date"])
    by = [key for key in (*place, *["date"] * by_round) if any(table[key])]
    result = calculation.run("distance", {"redds": table}, by, area_m2=stratum["area_m2"])
    kept = [
        replace(estimate, quantity=_OF_REDDS.get(estimate.quantity, estimate.quantity))
        for estimate in result.estimates
        if estimate.quantity in (*_OF_REDDS, *_OF_TRANSECTS)
    ]
    found.include(replace(result, estimates=tuple(kept)))
    totals = [estimate for estimate in kept if estimate.quantity == "transect_redds" and not by_round]
    return totals[0] if totals else Estimate("", place, None)


def _add_spawners(
    found: Findings,
    calculation: Calculation,
    group: Group,
    parts: dict[str, list[Estimate]],
    per_redd: dict[str, float],
) -> None:
    rows, unknown = [], []
    found.add("total_redds", group, *added([one for own in parts.values() for one in own]))
    for section, own in parts.items():
        found.add("total_redds", {**group, "section": section}, *added(own))
        redds = found.estimates[-1]
        if redds.value is None:
            unknown.append({**group, "section": section})
        else:
            rows.append({**group, "site": section, "new_redds": redds.value, "new_redds_se": redds.se})
    if rows:
        result = sites_as_sections(
            calculation.run("redd-expansion", {"redds": as_columns(rows)}, list(group), **per_redd)
        )
        found.warnings += [w for w in result.warnings if w.code != "zero-catch"]
        found.estimates += [
            estimate
            for estimate in result.estimates
            if estimate.quantity == "fish_per_redd"
            or (estimate.quantity == "escapement" and ("section" in estimate.group or not unknown))
        ]
    for place in unknown:
        found.add("escapement", place, None)
        message = (
            "The transects give no total of the season's redds, so there is none for this section "
            "or for all together."
        )
        found.warn("insufficient-data", place, message)
    if unknown:
        found.add("escapement", group, None)


def _add_timing(
    found: Findings,
    calculation: Calculation,
    group: Group,
    tables: dict[str, Columns],
    season: dict[str, Any],
) -> None:
    if not tables["sightings"]:
        return
    lives = calculation.run("redd-life", {"redds": tables["sightings"]}, list(group))
    found.estimates += [estimate for estimate in lives.estimates if estimate.quantity == "survey_life_weeks"]
    found.warnings += [warning for warning in lives.warnings if warning.code != "no-standard-error"]
    life, settings = lives.get("survey_life_weeks", **group), dict(season)
    if "survey-life-days" not in season:
        redds: Counter[str] = Counter()
        for estimate in lives.estimates:
            redds[estimate.quantity] += round(estimate.value or 0)
        if not life.value or 2 * redds["faded_redds"] < redds["new_redds"]:
            message = "There is no spawning curve until half the redds have faded, or a redd life is given."
            found.warn("insufficient-data", group, message)
            return
        settings |= {
            "survey-life-days": round(7 * life.value, 2),
            "survey-life-days-se": life.se and round(7 * life.se, 2),
        }
    try:
        timing = calculation.run(
            "spawn-timing", {"counts": tables["counts"]}, list(group), interval=TIMING_INTERVAL, **settings
        )
    except InputError as error:
        found.warn("not-estimable", group, f"There is no spawning curve. {error}")
        return
    found.estimates += [
        replace(e, quantity=_OF_TIMING[e.quantity]) for e in timing.estimates if e.quantity in _OF_TIMING
    ]
    found.warnings += [
        replace(warning, message=f"The spawning curve: {warning.message}") for warning in timing.warnings
    ]
    found.charts += timing.charts[:1]
