"""Section totals by habitat type from dives: the analysis that every snorkel survey has."""

from dataclasses import replace

from apps.analyses.asking import Ask
from apps.analyses.contents import Columns, Inputs
from apps.analyses.recipes import Bench, Recipe, Route
from apps.analyses.tables import as_columns, as_rows
from apps.analyses.tables.dives import UnitsForm
from apps.analyses.tables.snorkel import SnorkelTables, choose_auxiliary
from apps.surveys.models import Design, Survey
from fishproj.estimators import Result
from fishproj.estimators.core import Findings, Group

_AS_PLACES = {"habitat": "stratum", "unit": "site"}


def gather(ask: Ask) -> Inputs:
    made = SnorkelTables(ask, ask.surveys[0])
    auxiliary = choose_auxiliary(made.counts, made.strata, ask.notes)
    tables = {"counts": as_columns(made.counts), "strata": as_columns(made.strata)}
    return ask.inputs(
        tables, made.subjects, options={"auxiliary": auxiliary, "estimator": "jackknife-adjusted"}
    )


def compute(inputs: Inputs, bench: Bench) -> Result:
    found, options = Findings(), {**inputs.options, "classes": "size_class"}
    if not inputs.tables["counts"]:
        return found.result("habitat-survey")
    sections = bench.run("habitat-survey", inputs.tables, ("species", "section"), **options)
    found.estimates += [replace(e, group=_place(e.group)) for e in sections.estimates]
    # The correlation with area is not on the dashboard, and neither is the reason for its absence.
    found.warnings += [
        replace(w, group=_place(w.group)) for w in sections.warnings if w.code != "insufficient-data"
    ]
    found.charts += [replace(chart, group=_place(chart.group)) for chart in sections.charts]
    joined = {name: _as_one_section(table) for name, table in inputs.tables.items()}
    whole = bench.run("habitat-survey", joined, ("species",), **options)
    found.estimates += [
        replace(e, group=_place(e.group)) for e in whole.estimates if "habitat" not in e.group
    ]
    return found.result("habitat-survey")


def _place(group: Group) -> dict[str, str]:
    return {_AS_PLACES.get(key, key): value for key, value in group.items() if key != "survey"}


def _as_one_section(table: Columns) -> Columns:
    """Each section's habitats stay apart, but are added up into one total."""
    return as_columns(row | {"habitat": f"{row['section']}: {row['habitat']}"} for row in as_rows(table))


def _applies(survey: Survey) -> bool:
    """A survey of another design keeps its own totals, which then leave its snorkel strata out."""
    designs = survey.designs
    has_totals = designs & {Design.REMOVAL, Design.MARK_RECAPTURE}
    return survey.design == Design.SNORKEL or (Design.SNORKEL in designs and not has_totals)


RECIPE = Recipe(
    title="Fish in each section, from dives",
    automatic_for=_applies,
    by_section=True,
    methods={
        "habitat-survey": Route(
            "Dive counts by habitat type, calibrated by repeat dives or electrofishing",
            ("habitat-survey",),
            "The calibrating counts are taken as exact, so the intervals are somewhat too narrow, and repeat "
            "dives cannot find fish that never show themselves. An uncalibrated count is only an index.",
            ("habitat-survey:from", "habitat-survey:to", "habitat-survey:classes"),
        )
    },
    form=UnitsForm,
    gather=gather,
    compute=compute,
)
