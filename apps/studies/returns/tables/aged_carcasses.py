"""Aged carcasses and run sizes, as the tables that share each year's run among ocean ages."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

from apps.analyses.selection import Selection
from apps.analyses.tidy import Columns, Row, as_columns
from apps.studies.ages.tables.specimens import (
    Specimen,
    aged,
    chosen_carcasses,
    kind_name,
    measured,
    note_left_out,
    read_specimens,
)
from apps.studies.returns.tables.yearly_figures import RETURN_YEAR, YearlyFigure, column_among
from apps.studies.shared.tables.visits import CLIPPED
from fishproj.estimators import Table
from fishproj.estimators.core import Column, Findings
from fishproj.estimators.core.reading import usable_rows
from fishproj.estimators.core.wording import listed


def age_tables(selection: Selection, runs: Mapping[int, YearlyFigure]) -> dict[str, Columns]:
    """`aged` and `lengths` for the years whose run was measured, and `classes` for the others."""
    fish, lengths = _aged_carcasses(selection), _run_lengths(selection)
    years = {one.year for one in fish}
    if unsized := sorted(years - runs.keys()):
        selection.note(
            "no-run-size", f"Carcasses were aged in {listed(unsized)}, but there is no run size to share out."
        )
    if unaged := sorted(year for year, run in runs.items() if run.value and year not in years):
        selection.note(
            "no-ages",
            f"No carcass was aged in {listed(unaged)}, so those runs are in no cohort: missing, not zero.",
        )
    fish = [one for one in fish if one.year in runs]
    keyed_years = {row["return_year"] for row in lengths}
    keyed = _of_the_run_kind(selection, measured(selection, [one for one in fish if one.year in keyed_years]))
    keyed_years = {one.year for one in keyed}
    direct = Counter((one.year, _ocean_age(one)) for one in fish if one.year not in keyed_years)
    if direct:
        message = (
            "With no lengths of the run to correct them by, the carcasses of "
            f"{listed(sorted({year for year, _ in direct}))} "
            "were taken as a fair sample. Small fish are found less often, so jacks are likely too few."
        )
        selection.note("carcasses-as-sample", message)
    return {
        "aged": as_columns(
            {"return_year": one.year, "length_mm": one.length_mm, "age": _ocean_age(one)} for one in keyed
        ),
        "lengths": as_columns(row for row in lengths if row["return_year"] in keyed_years),
        "classes": as_columns(
            {"stratum": year, "category": age, "count": count}
            for (year, age), count in sorted(direct.items())
        ),
    }


def _ocean_age(fish: Specimen) -> int:
    return fish.age_in("ocean_years")


def _aged_carcasses(selection: Selection) -> list[Specimen]:
    fish = aged(selection, read_specimens(selection, carcasses=chosen_carcasses(selection)), "ocean_years")
    if selection.settings["with_clipped"]:
        return fish
    note_left_out(
        selection,
        "clipped",
        "Left out as hatchery fish, being clipped",
        (one for one in fish if one.adipose_fin in CLIPPED),
    )
    return [one for one in fish if one.adipose_fin not in CLIPPED]


def _of_the_run_kind(selection: Selection, fish: Sequence[Specimen]) -> list[Specimen]:
    wanted = kind_name(selection.settings["length_kind"])
    usable = {wanted}
    if {one.length_kind for one in fish} == {kind_name("")}:
        usable.add(kind_name(""))
        selection.note(
            "length-kind-assumed",
            f"The carcasses' lengths are of no stated kind, and were taken as {wanted}.",
        )
    others = (one for one in fish if one.length_kind not in usable)
    note_left_out(
        selection, "mixed-lengths", f"Not in a key, having no {wanted} as the run's fish do", others
    )
    return [one for one in fish if one.length_kind in usable]


def _run_lengths(selection: Selection) -> list[Row]:
    if not (dataset := selection.settings["run_lengths"]):
        return []
    table, found = Table(selection.table_of(dataset), source=dataset.name), Findings()
    year = column_among(table, RETURN_YEAR)
    columns = (
        Column(year, "count", ""),
        Column("length_mm", "number", "", above=0),
        Column("count", "count", "", optional=True),
    )
    table = usable_rows(table, found, *columns)
    selection.notes += found.warnings
    return [
        {"return_year": named, "length_mm": length, "count": 1 if math.isnan(count) else int(count)}
        for named, length, count in zip(
            table.integers(year).tolist(),
            table.numbers("length_mm").tolist(),
            table.numbers("count").tolist(),
            strict=True,
        )
    ]
