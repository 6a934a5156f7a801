"""Aged carcasses and run sizes, as the tables that share each year's run among ocean ages."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date
from uuid import UUID

from apps.analyses.account import Reason
from apps.analyses.ledger import CARCASSES
from apps.analyses.selection import Selection
from apps.analyses.tidy import Columns, Row, as_columns
from apps.studies.ages.tables.specimens import (
    Specimen,
    aged,
    chosen_carcasses,
    kind_name,
    leave_out,
    measured,
    read_specimens,
)
from apps.studies.returns.tables.yearly_figures import RETURN_YEAR, YearlyFigure, column_among
from apps.studies.shared.tables.visits import CLIPPED
from fishproj.estimators import Table
from fishproj.estimators.core import Column, Findings
from fishproj.estimators.core.reading import usable_rows
from fishproj.estimators.core.wording import listed

_CLIPPED = Reason("clipped", "are clipped, and so taken for hatchery fish")
_NO_RUN = Reason("no-run-size", "are of a year with no run size")
_OTHER_KIND = Reason("mixed-lengths", "have another kind of length than the run's fish")
# A longer pause than this lies between two runs, and no run lasts longer than that.
_PAUSE_DAYS, _LONGEST_RUN_DAYS = 120, 270


def age_tables(selection: Selection, runs: Mapping[int, YearlyFigure]) -> dict[str, Columns]:
    """`aged` and `lengths` for the years whose run was measured, and `classes` for the others."""
    carcasses = read_specimens(selection, carcasses=chosen_carcasses(selection))
    fish, lengths = _aged_carcasses(selection, carcasses), _run_lengths(selection)
    run_years = _run_years(carcasses)

    def run_of(one: Specimen) -> int:
        return run_years[one.id]

    years = set(map(run_of, fish))
    if unsized := sorted(years - runs.keys()):
        selection.note(
            "no-run-size", f"Carcasses were aged in {listed(unsized)}, but there is no run size to share out."
        )
    if unaged := sorted(year for year, run in runs.items() if run.value and year not in years):
        selection.note(
            "no-ages",
            f"No carcass was aged in {listed(unaged)}, so those runs are in no cohort: missing, not zero.",
        )
    selection.ledger.leave_out((one for one in fish if run_of(one) not in runs), _NO_RUN)
    fish = [one for one in fish if run_of(one) in runs]
    if len(rivers := sorted({one.visit.section.river.name for one in fish})) > 1:
        message = (
            f"The carcasses of {' and '.join(rivers)} are pooled. If the run sizes are of one "
            "river, choose its sections."
        )
        selection.note("rivers-pooled", message)
    with_lengths = {row["return_year"] for row in lengths}
    usable = _fit_for_a_key(selection, [one for one in fish if run_of(one) in with_lengths])
    keyed_years = set(map(run_of, usable))
    keyed = measured(selection, [one for one in fish if run_of(one) in keyed_years])
    others = (one for one in keyed if one.length_kind != usable[0].length_kind)
    wanted = kind_name(selection.settings["length_kind"])
    leave_out(selection, _OTHER_KIND, f"Not in a key, having no {wanted} as the run's fish do", others)
    if unkeyed := sorted(with_lengths & set(map(run_of, fish)) - keyed_years):
        message = f"No aged carcass of {listed(unkeyed)} has a {wanted}, so those runs' lengths are not used."
        selection.note(_OTHER_KIND.code, message)
    unkeyed_fish = [one for one in fish if run_of(one) not in keyed_years]
    direct = Counter((run_of(one), _ocean_age(one)) for one in unkeyed_fish)
    selection.ledger.count([*usable, *unkeyed_fish])
    selection.ledger.in_tables(CARCASSES, len(usable) + direct.total())
    if direct:
        message = (
            "With no lengths of the run to correct them by, the carcasses of "
            f"{listed(sorted({year for year, _ in direct}))} "
            "were taken as a fair sample. Small fish are found less often, so jacks are likely too few."
        )
        selection.note("carcasses-as-sample", message)
    return {
        "aged": as_columns(
            {"return_year": run_of(one), "length_mm": one.length_mm, "age": _ocean_age(one)} for one in usable
        ),
        "lengths": as_columns(row for row in lengths if row["return_year"] in keyed_years),
        "classes": as_columns(
            {"stratum": year, "category": age, "count": count}
            for (year, age), count in sorted(direct.items())
        ),
    }


def _ocean_age(fish: Specimen) -> int:
    return fish.age_in("ocean_years")


def _run_years(carcasses: Sequence[Specimen]) -> dict[UUID, int]:
    """A run is of the year in which it began, whichever surveys its carcasses are in."""
    runs: list[list[Specimen]] = []
    last = date.min
    for one in sorted(carcasses, key=lambda one: one.visit.date):
        if not runs or (one.visit.date - last).days > _PAUSE_DAYS:
            runs.append([])
        runs[-1].append(one)
        last = one.visit.date
    years: dict[UUID, int] = {}
    for run in runs:
        is_one_run = (run[-1].visit.date - run[0].visit.date).days <= _LONGEST_RUN_DAYS
        years |= {one.id: (run[0] if is_one_run else one).year for one in run}
    return years


def _aged_carcasses(selection: Selection, carcasses: Sequence[Specimen]) -> list[Specimen]:
    fish = aged(selection, carcasses, "ocean_years")
    if selection.settings["with_clipped"]:
        return fish
    clipped = (one for one in fish if one.adipose_fin in CLIPPED)
    leave_out(selection, _CLIPPED, "Left out as hatchery fish, being clipped", clipped)
    return [one for one in fish if one.adipose_fin not in CLIPPED]


def _fit_for_a_key(selection: Selection, fish: Sequence[Specimen]) -> list[Specimen]:
    """Those with the run's kind of length."""
    kind, with_length = kind_name(selection.settings["length_kind"]), [one for one in fish if one.length_mm]
    if {one.length_kind for one in with_length} == {kind_name("")}:
        selection.note(
            "length-kind-assumed", f"The carcasses' lengths are of no stated kind, and were taken as {kind}."
        )
        return with_length
    return [one for one in with_length if one.length_kind == kind]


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
