"""The fish that passed each trap or dam."""

from collections import defaultdict
from dataclasses import replace

from apps.analyses.calculation import Calculation
from apps.analyses.contents import Inputs
from apps.studies.traps.tables.columns import KINDS
from apps.surveys.size_names import ALL_SIZES
from fishproj.estimators import Estimate, Result
from fishproj.estimators.core import Findings, Group


def compute_trap_passage(inputs: Inputs, calculation: Calculation) -> Result:
    found = Findings()
    if days := inputs.tables["days"]:
        found.include(calculation.run("passage", {"days": days}, KINDS, efficiency_varies=True))
    if days := inputs.tables["uncalibrated-days"]:
        _include_as_index(found, calculation.run("passage", {"days": days}, KINDS))
    # A plain count has no interval, and a note has said why.
    found.estimates = [replace(e, lower=None, upper=None) if e.se == 0 else e for e in found.estimates]
    found.warnings = [w for w in found.warnings if w.code != "zero-variance"]
    classes = defaultdict(set)
    for estimate in found.estimates:
        classes[trap(estimate.group)].add(estimate.group["size_class"])
    caught = {kind(e.group) for e in found.estimates if e.quantity == "catch" and e.value}
    found.charts = [
        chart
        for chart in found.charts
        if kind(chart.group) in caught
        and (chart.group["size_class"] != ALL_SIZES or len(classes[trap(chart.group)]) == 1)
    ]
    return found.result("passage")


def _include_as_index(found: Findings, result: Result) -> None:
    """The catch and its timing stand. It is not the number that passed."""
    for estimate in result.estimates:
        is_total = estimate.quantity == "abundance"
        found.estimates.append(Estimate("abundance", estimate.group, None) if is_total else estimate)
        if is_total:
            message = (
                "Nothing shows what share of these fish the trap catches, so the count is an index, not the "
                "number that passed. Release marked fish above it; or under Change method, choose a stored "
                "table of trials or give an efficiency."
            )
            found.warn("no-calibration", estimate.group, message)
    found.warnings += result.warnings
    found.charts += [replace(chart, title=f"{chart.title}, by catch alone") for chart in result.charts]


def kind(group: Group) -> tuple[str, ...]:
    return tuple(group[key] for key in KINDS)


def trap(group: Group) -> tuple[str, ...]:
    return kind(group)[:-1]
