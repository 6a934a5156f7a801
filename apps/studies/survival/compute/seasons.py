"""Survival from one survey's totals to the next, and its relation to flow or temperature."""

from collections.abc import Iterator
from dataclasses import replace

from apps.analyses.calculation import Calculation
from apps.analyses.contents import Inputs
from apps.analyses.tidy import as_columns, as_rows
from fishproj.estimators import Estimate, Result
from fishproj.estimators.core import Chart, Findings
from fishproj.estimators.core.drawing import estimates_chart


def ratios_by_section(result: Result) -> dict[str, list[Estimate]]:
    by_section: dict[str, list[Estimate]] = {}
    for estimate in result.estimates:
        if estimate.quantity == "apparent_survival":
            by_section.setdefault(estimate.group["section"], []).append(estimate)
    return by_section


def _survival_charts(result: Result) -> Iterator[Chart]:
    for section, ratios in ratios_by_section(result).items():
        chart = estimates_chart("Survival after each survey", "Share still there", ratios, "from")
        yield replace(chart, group={"section": section})


def _not_below_zero(chart: Chart) -> Chart:
    """A straight line's band can reach below 0, where no survival or total can be."""
    layers = (
        replace(layer, lower=[bound and max(bound, 0) for bound in layer.lower]) for layer in chart.layers
    )
    return replace(chart, layers=tuple(layers))


def compute_season_survival(inputs: Inputs, calculation: Calculation) -> Result:
    found, tables = Findings(), inputs.tables
    if not tables:
        return found.result("apparent-survival")
    ratios = calculation.run("apparent-survival", {"totals": tables["totals"]}, ("species", "section"))
    found.include(replace(ratios, charts=tuple(_survival_charts(ratios))))
    if "windows" in tables:
        survival = {
            (e.group["section"], e.group["cohort"]): e.value
            for e in ratios.estimates
            if e.quantity == "apparent_survival"
        }
        later = as_rows(tables["totals"])[1::2]
        pairs = [
            row | {"survival": survival[row["section"], row["cohort"]], "later_total": total["abundance"]}
            for row, total in zip(as_rows(tables["windows"]), later, strict=True)
        ]
        lines = calculation.run("regression", {"pairs": as_columns(pairs)}, ("section",), **inputs.options)
        found.include(replace(lines, charts=tuple(map(_not_below_zero, lines.charts))))
        # Each section's line goes beside its survivals.
        sections = list(dict.fromkeys(tables["totals"]["section"]))
        found.charts.sort(key=lambda chart: sections.index(chart.group["section"]))
    return found.result("apparent-survival")
