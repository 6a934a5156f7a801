"""The tables of a removal survey's own analysis, with any calibration that it uses."""

from dataclasses import replace

from apps.analyses.account import Reason
from apps.analyses.contents import Inputs
from apps.analyses.ledger import FISH
from apps.analyses.selection import Selection
from apps.analyses.tidy import as_columns, as_rows
from apps.studies.removal.tables.calibrations import Lengths, lengths_and_curves, stored_passes, stored_sites
from apps.studies.removal.tables.capture_check import check_tables, marked_removal_experiments
from apps.studies.removal.tables.columns import FROM_MARKS, fish_in
from apps.studies.removal.tables.marking_runs import read_marking_runs
from apps.studies.removal.tables.passes import Use, removal_tables
from apps.studies.removal.tables.ratios import note_mixed_gears, stored_ratios
from apps.surveys.models import Pass
from fishproj.errors import InputError

_CALIBRATED = ("single-pass", "catch-expansion")
_FISHED_ONCE = Reason(
    "fished-once", "are of a site fished once, which has no estimate and is only in the catch"
)
_LATER_PASS = Reason("least-held", "are of later passes, which only set the least that their site held")
_USES = {"section-total": Use(rule=lambda _, passes: _FISHED_ONCE if len(passes) == 1 else None)}


def gather_removal_survey(selection: Selection) -> Inputs:
    method, settings = selection.analysis.method, selection.settings
    chosen = settings["mark_calibration" if method == "catch-expansion" else "pass_calibration"]
    chosen = None if method == "section-total" else chosen
    from_marks = (
        chosen if chosen and chosen.recipe == "pass-calibration" and chosen.method == FROM_MARKS else None
    )
    if from_marks and method != "section-removal":
        raise InputError(f'"{chosen}" is a calibration of later passes, which only section removal can use.')
    chosen = None if from_marks else chosen
    experiments, use = marked_removal_experiments(selection), _USES.get(method)
    if method == "section-removal" and not settings["ignore_marks"]:
        use = Use(marks=read_marking_runs(selection, experiments))
    made = removal_tables(
        selection,
        selection.surveys[0],
        join_sections=settings["pooling"] == "survey",
        calibrated=method in _CALIBRATED or bool(chosen),
        use=use,
    )
    selection.accounts_for(FISH)
    selection.ledger.in_tables(FISH, fish_in(made.tables))
    tables, sampling = dict(made.tables), made.sampling

    def note(code: str, message: str) -> None:
        for section in sampling.sections:
            selection.note(code, message, section=section.name)

    measured, repeated = tables.pop("measured", {}), max(tables.get("passes", {}).get("pass", [0])) > 1
    unlike, gears = tables.pop("unlike", {}), tables.pop("gears", {})
    if tables.get("marks"):
        note_mixed_gears(selection, tables, gears)
    if from_marks and tables.get("passes"):
        run = selection.run_of(from_marks)
        sampling = replace(sampling, on_provisional_run=run.provisional)
        tables["ratios"] = stored_ratios(selection, run, tables, gears)
    if method == "catch-expansion" and not chosen:
        raise InputError("Choose a capture curve: an analysis of how capture varies with length.")
    if chosen and tables.get("passes"):
        run = selection.run_of(chosen)
        sampling = replace(sampling, on_provisional_run=run.provisional)
        note("calibration", f'Single passes are calibrated by "{chosen}", and its error is in the intervals.')
        if method == "single-pass":
            tables["calibrations"] = stored_sites(run)
        elif method == "section-removal":
            tables["calibration-passes"] = stored_passes(run, selection.surveys[0].name)
        else:
            passes = as_columns([*as_rows(tables["passes"]), *as_rows(tables.get("repeat-passes", {}))])
            tables |= lengths_and_curves(selection, run, passes, Lengths(as_rows(measured), as_rows(unlike)))
            later = Pass.objects.filter(visit__in=selection.visits.order_by(), number__gt=1)
            selection.ledger.by_rule(later.only("id"), _LATER_PASS)
            if repeated:
                note("first-passes-only", "The curve is for one pass, so later ones only set a site's least.")
    elif tables.get("passes") and not (repeated or tables.get("marks")):
        note(
            "single-passes-only",
            "Every site has one pass, which cannot show how many fish were missed. A biologist can choose a "
            "stored calibration under Change method.",
        )
    if tables.get("marks") and selection.provisional:
        # All sections share what the marks show, so a visit in any of them can move the rest.
        sampling = replace(sampling, on_provisional_run=True)
    return selection.inputs(tables | check_tables(experiments), sampling)
