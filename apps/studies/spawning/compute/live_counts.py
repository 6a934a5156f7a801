"""Spawners from counts of live fish."""

from dataclasses import replace
from typing import Any

from apps.analyses.calculation import Calculation
from apps.analyses.contents import Inputs
from apps.analyses.tidy import Columns, as_columns, as_rows
from fishproj.estimators import Result
from fishproj.estimators.core import Axis, Chart, Findings, Group, Layer

LIVE_METHOD = "area-under-curve"


def compute_live_counts(inputs: Inputs, calculation: Calculation) -> Result:
    found = Findings()
    for row in as_rows(inputs.tables.get("seen", {})):
        found.add("fish_seen", {key: row[key] for key in ("species", "section") if row[key]}, row["fish"])
    for species, figures in inputs.options.items():
        rows = [row for row in as_rows(inputs.tables["counts"]) if row["species"] == species]
        whole = as_columns(
            {key: row[key] for key in ("species", "date", "count")} for row in rows if not row["section"]
        )
        sections = [row for row in rows if row["section"]]
        if "residence-days" in figures:
            found.include(calculation.run(LIVE_METHOD, {"counts": whole}, ["species"], **figures))
            by_section = calculation.run(
                LIVE_METHOD, {"counts": as_columns(sections)}, ["species", "section"], **figures
            )
            found.include(replace(by_section, charts=()))
        else:
            _without_residence_time(found, {"species": species}, whole, sections)
        if len(names := dict.fromkeys(row["section"] for row in sections)) > 1:
            own = ((name, as_columns(row for row in sections if row["section"] == name)) for name in names)
            lines = (Layer("line", name, counts["date"], counts["count"]) for name, counts in own)
            found.draw(_chart("Live fish in each section", {"species": species}, *lines))
    return found.result(LIVE_METHOD)


def _without_residence_time(
    found: Findings, group: Group, whole: Columns, sections: list[dict[str, Any]]
) -> None:
    peaks: list[tuple[Group, int]] = [(group, max(whole["count"]))]
    for name in dict.fromkeys(row["section"] for row in sections):
        peaks.append(
            ({**group, "section": name}, max(row["count"] for row in sections if row["section"] == name))
        )
    for place, peak in peaks:
        found.add("escapement", place, None)
        found.add("peak_count", place, peak)
    message = "Live counts become spawners only with a residence time. A biologist can give one."
    found.warn("no-calibration", group, message)
    found.draw(
        _chart("Live fish through the run", group, Layer("points", "Counted", whole["date"], whole["count"]))
    )


def _chart(title: str, group: Group, *layers: Layer) -> Chart:
    return Chart(title, Axis("Date", "date"), Axis("Fish", from_zero=True), layers, group)
