"""Section totals from removal passes: the analysis that every removal survey has."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django import forms

from apps.analyses.asking import Ask
from apps.analyses.contents import Columns, Inputs
from apps.analyses.inputs import InputsForm
from apps.analyses.recipes import Bench, Recipe, Route
from apps.analyses.tables import as_columns, as_rows
from apps.analyses.tables.removal import removal_tables
from apps.surveys.models import Design
from fishproj.estimators import Result
from fishproj.estimators.core import Findings

BY_CLASS = ("species", "size_class")
_SITE = (*BY_CLASS, "section", "stratum", "site")


class PoolingForm(InputsForm):
    SHOWN_WHEN = {"pooling": "method=section-removal"}

    pooling = forms.ChoiceField(
        label="Sites share capture probability",
        choices={"stratum": "Within a section's stratum", "survey": "Across all sections"},
        initial="stratum",
        help_text="Joining sections misleads where one is harder to fish. Gears always stay apart.",
    )


def gather(ask: Ask) -> Inputs:
    join_sections = ask.settings["pooling"] == "survey"
    made = removal_tables(
        ask.surveys[0], ask.visits, ask.analysis.exclusions.all(), join_sections=join_sections
    )
    ask.notes += made.notes
    return ask.inputs(made.tables, made.subjects)


def compute(inputs: Inputs, bench: Bench) -> Result:
    found, tables = Findings(), inputs.tables
    if tables.get("passes"):
        found.include(_estimate(bench, tables["passes"], tables["sections"], tables.get("fish")))
    if tables.get("repeat-passes"):
        repeats = _estimate(bench, tables["repeat-passes"], None, tables.get("repeat-fish"))
        found.estimates += [estimate for estimate in repeats.estimates if "site" in estimate.group]
        found.warnings += [warning for warning in repeats.warnings if {"site", "pool"} & warning.group.keys()]
    return found.result(bench.analysis.method)


def _estimate(bench: Bench, passes: Columns, frame: Columns | None, fish: Columns | None) -> Result:
    found = Findings()
    if bench.analysis.method == "section-removal":
        found.include(bench.run("section-removal", {"passes": passes, "sections": frame}, BY_CLASS))
        sites, settings = _site_estimates(passes, found.result()), {}
    else:
        found.include(bench.run("removal", {"passes": passes}, (*BY_CLASS, "section", "stratum")))
        sites = _site_estimates(passes, found.result())
        _add_new(found, bench.run("section-total", {"sites": sites, "sections": frame}, BY_CLASS))
        settings = {**bench.analysis.options.get("section-total", {}), "failed_sites": "drop"}
    tables = {"sites": sites, "sections": frame, "fish": fish}
    _add_new(found, bench.run("standing-stock", tables, ("species",), **settings))
    return found.result()


def _site_estimates(passes: Columns, result: Result) -> Columns:
    """One row for each site and class: its size and catch from `passes`, and its figures from `result`."""
    figures = {(e.quantity, _key(e.group)): e for e in result.estimates if "site" in e.group}
    catches: Counter[tuple[str, ...]] = Counter()
    sites: dict[tuple[str, ...], dict[str, Any]] = {}
    for row in as_rows(passes):
        catches[_key(row)] += row["catch"]
        sites.setdefault(_key(row), row)
    rows = []
    for key, row in sites.items():
        abundance, shared = figures["abundance", key], figures.get(("calibration_se", key))
        if abundance.se is None:
            # Without its error a figure cannot go into a total, unless it is a plain zero.
            nothing = 0 if abundance.value == 0 else None
            abundance = replace(abundance, value=nothing, se=nothing)
        shares_error = shared is not None and bool(shared.value)
        rows.append(
            {name: row[name] for name in (*_SITE, "length_m", "area_m2")}
            | {"catch": catches[key], "abundance": abundance.value, "se": abundance.se}
            | {"lower": abundance.lower, "upper": abundance.upper}
            | {"calibration": f"{row['size_class']} / {row['pool']}" if shares_error else None}
            | {"calibration_se": shared.value if shared and shares_error else None}
        )
    return as_columns(rows)


def _add_new(found: Findings, later: Result) -> None:
    """Add a later step's findings. What an earlier step has said stands."""
    said = {(e.quantity, frozenset(e.group.items())) for e in found.estimates}
    found.estimates += [e for e in later.estimates if (e.quantity, frozenset(e.group.items())) not in said]
    warned = {(w.code, frozenset(w.group.items())) for w in found.warnings}
    found.warnings += [w for w in later.warnings if (w.code, frozenset(w.group.items())) not in warned]


def _key(group: Mapping[str, Any]) -> tuple[str, ...]:
    return tuple(group[name].strip() for name in _SITE)


_FALLING_CAPTURE = (
    "The figures assume that fish are as easy to catch on later passes as on the first. If capture falls "
    "by a fifth with each pass, they are about 15% too low and the intervals miss; three passes can seldom "
    "show that. A calibration from marked fish is the check."
)

RECIPE = Recipe(
    title="Fish in each section",
    automatic_for=lambda survey: Design.REMOVAL in survey.designs,
    by_section=True,
    methods={
        "section-removal": Route(
            "Section removal: sites share what they show about capture probability",
            ("section-removal",),
            _FALLING_CAPTURE,
        ),
        "section-total": Route(
            "Site by site, then added up: to continue an old series",
            ("removal", "section-total"),
            f"With small catches, these totals run low and their intervals too narrow. {_FALLING_CAPTURE}",
        ),
    },
    form=PoolingForm,
    gather=gather,
    compute=compute,
)
