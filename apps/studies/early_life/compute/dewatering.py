"""For how long redds were out of the water, by the flow that it takes to cover each."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from apps.analyses.calculation import Calculation
from apps.analyses.tidy import Columns
from apps.studies.early_life.tables.columns import FLOW_DAYS
from fishproj.estimators import Result
from fishproj.estimators.core import Findings

_MOST_LEVELS = 5


def add_dewatering(
    found: Findings, calculation: Calculation, tables: dict[str, Columns], band_edges: Sequence[float]
) -> None:
    """The hours below the flows that the redds need, from least to most, and below these edges."""
    needed = np.array(tables["elevations"]["covered_at_m3s"], dtype=float)
    levels = np.unique(needed)
    if len(levels) > _MOST_LEVELS:
        levels = np.quantile(needed, np.linspace(0, 1, _MOST_LEVELS), method="inverted_cdf")
    thresholds = sorted({float(f"{level:.4g}") for level in levels}.union(band_edges))
    dewatering = calculation.run("dewatering", {"flows": tables["flows"]}, thresholds_m3s=thresholds)
    _add_dry_redds(found, tables, within_days="coarse-readings" not in dewatering.codes())
    _add_season_hours(found, dewatering)
    found.include(dewatering)


def _add_dry_redds(found: Findings, tables: dict[str, Columns], *, within_days: bool) -> None:
    """The redds that were ever dry in the weeks after they were dug, and their mean hours a day."""
    times = np.array(tables["flows"]["time"], dtype="datetime64[s]")
    flows, redds, hours = np.array(tables["flows"]["discharge_m3s"]), tables["elevations"], []
    for dug, needed in zip(
        np.array(redds["dug_about"], "datetime64[D]"), redds["covered_at_m3s"], strict=True
    ):
        if len(own := flows[slice(*np.searchsorted(times, [dug, dug + FLOW_DAYS]))]):
            hours.append(24 * np.mean(own < needed))
    dry = [one for one in hours if one]
    found.add("redds_with_flows", {}, len(hours))
    found.add("dewatered_redds", {}, len(dry))
    found.add("dewatered_hours_per_day", {}, float(np.mean(dry or [0])) if within_days and hours else None)


def _add_season_hours(found: Findings, dewatering: Result) -> None:
    periods = defaultdict(list)
    for estimate in dewatering.estimates:
        if estimate.quantity == "dewatered_hours_per_day":
            group = dict(estimate.group)
            discharge = group.pop("discharge_m3s")
            periods[discharge].append((estimate.value, dewatering.get("days", **group).value))
    for discharge, listed in periods.items():
        hours, days = np.array(listed).T
        found.add("dewatered_hours_per_day", {"discharge_m3s": discharge}, np.average(hours, weights=days))
