"""Section totals by habitat type, from dives."""

from dataclasses import replace

from apps.analyses.calculation import Calculation
from apps.analyses.contents import Inputs
from apps.analyses.tidy import Columns, as_columns, as_rows
from apps.studies.shared.compute import add_sum_of_one_class
from fishproj.estimators import Result
from fishproj.estimators.core import Findings, Group

_AS_PLACES = {"habitat": "stratum", "unit": "site"}


def compute_snorkel_survey(inputs: Inputs, calculation: Calculation) -> Result:
    found, options = Findings(), {**inputs.options, "classes": "size_class"}
    if not inputs.tables["counts"]:
        return found.result("habitat-survey")
    sections = calculation.run("habitat-survey", inputs.tables, ("species", "section"), **options)
    found.estimates += [replace(e, group=_place(e.group)) for e in sections.estimates]
    # The correlation with area is not on the dashboard, and neither is the reason for its absence.
    found.warnings += [
        replace(w, group=_place(w.group)) for w in sections.warnings if w.code != "insufficient-data"
    ]
    found.charts += [replace(chart, group=_place(chart.group)) for chart in sections.charts]
    joined = {name: _as_one_section(table) for name, table in inputs.tables.items()}
    whole = calculation.run("habitat-survey", joined, ("species",), **options)
    found.estimates += [
        replace(e, group=_place(e.group)) for e in whole.estimates if "habitat" not in e.group
    ]
    add_sum_of_one_class(found)
    return found.result("habitat-survey")


def _place(group: Group) -> dict[str, str]:
    return {_AS_PLACES.get(key, key): value for key, value in group.items() if key != "survey"}


def _as_one_section(table: Columns) -> Columns:
    """Each section's habitats stay apart, but are added up into one total."""
    return as_columns(row | {"habitat": f"{row['section']}: {row['habitat']}"} for row in as_rows(table))
