"""Section totals from removal passes: the analysis that every removal survey has."""

from dataclasses import replace

from django import forms

from apps.analyses.asking import Ask
from apps.analyses.chains import single_passes
from apps.analyses.chains.capture_check import add_capture_check
from apps.analyses.chains.totals import add_new, add_totals, site_estimates
from apps.analyses.contents import Columns, Inputs
from apps.analyses.dashboard.marks import marks_context
from apps.analyses.inputs import InputsForm
from apps.analyses.models import Analysis
from apps.analyses.recipes import Bench, Recipe, Route
from apps.analyses.recipes.pass_calibration import STORED_OPTIONS
from apps.analyses.tables import as_columns, as_rows
from apps.analyses.tables.calibrations import lengths_and_curves, stored_passes, stored_sites
from apps.analyses.tables.marking.capture_check import check_tables, marked_removal_studies
from apps.analyses.tables.removal import removal_tables
from apps.analyses.tables.site_keys import BY_CLASS
from apps.surveys.models import Design, Survey
from fishproj.errors import InputError
from fishproj.estimators import Result
from fishproj.estimators.core import Findings

_CALIBRATED = ("single-pass", "catch-expansion")


class PoolingForm(InputsForm):
    SHOWN_WHEN = {
        "pooling": "method=section-removal",
        "pass_calibration": "method=section-removal single-pass",
        "mark_calibration": "method=catch-expansion",
    }

    pooling = forms.ChoiceField(
        label="Sites share capture probability",
        choices={"stratum": "Within a section's stratum", "survey": "Across all sections"},
        initial="stratum",
        help_text="Joining sections misleads where one is harder to fish. Gears always stay apart.",
    )
    pass_calibration = forms.ModelChoiceField(
        Analysis.objects.filter(recipe="pass-calibration"),
        label="Calibration",
        required=False,
        empty_label="This survey's own sites",
        help_text='One is stored by the analysis "A calibration for single passes". It serves all sections.',
    )
    mark_calibration = forms.ModelChoiceField(
        Analysis.objects.filter(method="capture-by-length"),
        label="Capture curve",
        required=False,
        empty_label="Choose a calibration",
        help_text="An analysis of how capture varies with length, made from marked fish.",
    )


def gather(ask: Ask) -> Inputs:
    method, settings = ask.analysis.method, ask.settings
    chosen = settings["mark_calibration" if method == "catch-expansion" else "pass_calibration"]
    chosen = None if method == "section-total" else chosen
    made = removal_tables(
        ask.surveys[0],
        ask.visits,
        ask.analysis.exclusions.all(),
        join_sections=settings["pooling"] == "survey",
        calibrated=method in _CALIBRATED or bool(chosen),
    )
    ask.notes += made.notes
    tables, subjects = dict(made.tables), made.subjects

    def note(code: str, message: str) -> None:
        for section in subjects.sections:
            ask.note(code, message, section=section.name)

    measured, repeated = tables.pop("measured", {}), max(tables.get("passes", {}).get("pass", [0])) > 1
    if method == "catch-expansion" and not chosen:
        raise InputError("Choose a capture curve: an analysis of how capture varies with length.")
    if chosen and tables.get("passes"):
        run = ask.run_of(chosen)
        subjects = replace(subjects, on_provisional_run=run.provisional)
        note("calibration", f'Single passes are calibrated by "{chosen}", and its error is in the intervals.')
        if method == "single-pass":
            tables["calibrations"] = stored_sites(run)
        elif method == "section-removal":
            tables["calibration-passes"] = stored_passes(run, ask.surveys[0].name)
        else:
            passes = as_columns([*as_rows(tables["passes"]), *as_rows(tables.get("repeat-passes", {}))])
            tables |= lengths_and_curves(ask, run, passes, measured)
            if repeated:
                note("first-passes-only", "Only each site's first pass counts: the curve is for one pass.")
    elif tables.get("passes") and not repeated:
        note(
            "single-passes-only",
            "Every site has one pass, which cannot show how many fish were missed. A biologist can choose a "
            "stored calibration under Change method.",
        )
    return ask.inputs(tables | check_tables(marked_removal_studies(ask)), subjects)


def compute(inputs: Inputs, bench: Bench) -> Result:
    found, tables = Findings(), dict(inputs.tables)
    if tables.get("passes"):
        found.include(_estimate(bench, tables, ""))
    if tables.get("repeat-passes"):
        repeats = _estimate(bench, tables, "repeat-")
        found.estimates += [estimate for estimate in repeats.estimates if "site" in estimate.group]
        found.warnings += [warning for warning in repeats.warnings if {"site", "pool"} & warning.group.keys()]
    add_capture_check(found, bench, tables)
    return found.result(bench.analysis.method)


def _estimate(bench: Bench, tables: dict[str, Columns], prefix: str) -> Result:
    """A calibration made from the survey's own sites is left in `tables`, for the repeat visits."""
    found, method = Findings(), bench.analysis.method
    passes, frame, fish = (
        tables[f"{prefix}passes"],
        tables.get(f"{prefix}sections"),
        tables.get(f"{prefix}fish"),
    )
    if method == "section-removal" and "calibration-passes" not in tables:
        found.include(bench.run(method, {"passes": passes, "sections": frame}, BY_CLASS))
        stock = {"sites": site_estimates(passes, found.result()), "sections": frame, "fish": fish}
        add_new(found, bench.run("standing-stock", stock, ("species",)))
        return found.result()
    if method == "section-total":
        found.include(bench.run("removal", {"passes": passes}, (*BY_CLASS, "section", "stratum")))
        sites = site_estimates(passes, found.result())
    elif method == "section-removal":
        sites = single_passes.pooled(found, bench, passes, tables["calibration-passes"])
    elif method == "single-pass":
        repeated, own = single_passes.estimate_repeated(bench, passes)
        sites = single_passes.from_passes(
            found, bench, passes, repeated, tables.setdefault("calibrations", own)
        )
    else:
        sites = single_passes.from_marks(found, bench, passes, tables["lengths"], tables["habitats"])
    # Where a calibration is lacking, only the sites with fish fail; dropping those would leave the zeros.
    add_totals(found, bench, sites, frame, fish, "drop" if method == "section-total" else "void")
    return found.result()


def _applies(survey: Survey) -> bool:
    """In a snorkel survey, or beside marked strata, removal strata are estimated along with the rest."""
    designs = survey.designs
    return (
        Design.REMOVAL in designs and Design.MARK_RECAPTURE not in designs and survey.design != Design.SNORKEL
    )


_FAILED_SITES = "section-total:failed-sites"
_FALLING_CAPTURE = (
    "The figures assume that fish are as easy to catch on later passes as on the first. If capture falls "
    "by a fifth with each pass, they are about 15% too low and the intervals miss; three passes can seldom "
    "show that. A calibration from marked fish is the check."
)

RECIPE = Recipe(
    title="Fish in each section",
    automatic_for=_applies,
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
            (_FAILED_SITES,),
        ),
        "single-pass": Route(
            "Single passes by mean capture probability or regression: to continue an old series",
            ("removal", "single-pass", "section-total"),
            "Sites with several passes keep their own estimates. The calibration must be of like water and "
            "gear. Totals run low, by up to a quarter where catches are small; section removal does not.",
            (*STORED_OPTIONS, _FAILED_SITES),
        ),
        "catch-expansion": Route(
            "Single passes, calibrated by marked fish of each length",
            ("section-total",),
            "Fish must be as easy to catch as when the curve was made: same gear, flow and time of day. "
            "Fish that are too small to be caught at all are not in the total.",
            (_FAILED_SITES,),
        ),
    },
    form=PoolingForm,
    gather=gather,
    compute=compute,
    template="analyses/marks.html",
    context=marks_context,
)
