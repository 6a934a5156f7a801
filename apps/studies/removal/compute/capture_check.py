"""One pass's capture probability as the passes give it, beside what marked fish show."""

from collections.abc import Mapping
from dataclasses import replace

from apps.analyses.calculation import Calculation
from apps.analyses.tidy import Columns
from apps.studies.removal.tables.columns import SITE_SUFFIX
from fishproj.estimators.core import Findings

_BY = ("species", "size_class", "section")


def add_capture_check(found: Findings, calculation: Calculation, tables: Mapping[str, Columns]) -> None:
    """Add `capture_probability` by site and `basis`, and the `marked` fish behind it."""
    if not (marks := tables.get("check-marks")):
        return
    for estimate in calculation.run("removal", {"passes": tables["check-passes"]}, _BY).estimates:
        if estimate.quantity == "capture_probability" and "site" in estimate.group:
            site = estimate.group["site"].removesuffix(SITE_SUFFIX)
            found.estimates.append(
                replace(estimate, group={**estimate.group, "site": site, "basis": "passes"})
            )
    marked = dict(
        zip(zip(*(marks[name] for name in (*_BY, "category")), strict=True), marks["total"], strict=True)
    )
    for estimate in calculation.run("proportion", {"counts": marks}, _BY).estimates:
        group = {name: estimate.group[name] for name in _BY} | {
            "site": estimate.group["category"],
            "basis": "marks",
        }
        found.estimates.append(replace(estimate, quantity="capture_probability", group=group))
        found.add("marked", group, marked.get(tuple(estimate.group.values())))
