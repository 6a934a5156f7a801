"""The tables of one variant of a stock synthesis, and of the ranking of them all."""

from dataclasses import asdict, replace
from typing import Any

from apps.analyses.contents import Inputs
from apps.analyses.models import Run
from apps.analyses.selection import Selection
from apps.analyses.tidy import as_columns
from apps.studies.early_life.tables.columns import CHOICES, RANKED_FIGURES, SYNTHESIS, variant_name
from fishproj.errors import InputError

_CAUTIONS = {
    "multiple-optima": "reached once",
    "boundary-estimate": "on a bound",
    "confounded-parameters": "confounded",
}


def variant_of(run: Run) -> str:
    return variant_name(run.steps[-1].options)


def gather_synthesis_ranking(selection: Selection) -> Inputs:
    runs: dict[str, Run] = {}
    if len({part.inputs["base"] for part in selection.settings["variants"]}) > 1:
        raise InputError(
            "These are variants of different analyses. Only fits to the same data can be ranked."
        )
    for part in selection.settings["variants"]:
        try:
            run = selection.run_of(part)
        except InputError:
            selection.note(
                "not-fitted",
                f"Not ranked. {part.answers.get(scope=selection.scope).failure}",
                variant=part.name,
            )
            continue
        if run.steps:
            runs[variant_of(run)] = run
    if not runs and selection.notes:
        raise InputError("No variant has a fit. Look at the analysis that they are variants of.")
    models: list[dict[str, Any]] = []
    figures = []
    for name, run in runs.items():
        result = run.outcome.result
        fit = {quantity: result.get(quantity).value for quantity in ("log_likelihood", "parameters", "aic")}
        cautions = ", ".join(words for code, words in _CAUTIONS.items() if code in result.codes())
        choices = {option: run.steps[-1].options[option] for option in CHOICES}
        models.append({"model": name, **choices, **fit, "cautions": cautions})
        shown = (
            e for e in result.estimates if any((e.quantity, e.group) == one[:2] for one in RANKED_FIGURES)
        )
        figures += [replace(e, group={"model": name, **e.group}).to_dict() for e in shown]
    options: dict[str, Any] = {"figures": figures}
    if fitted := [row for row in models if row["aic"] is not None]:
        best = runs[min(fitted, key=lambda row: row["aic"])["model"]]
        charts = [chart.to_dict() for chart in best.outcome.result.charts]
        options["best"] = {**best.outcome.result.to_dict(), "charts": charts, "step": asdict(best.steps[-1])}
    return selection.inputs({"models": as_columns(models)}, options=options)


def gather_synthesis_variant(selection: Selection) -> Inputs:
    steps = selection.run_of(selection.settings["base"]).steps
    if not steps:
        return selection.inputs({})
    tables, chosen = steps[-1].tables, selection.analysis.options.get(SYNTHESIS, {})
    if chosen.get("recruitment") == "forced" and "incubation_mortality" not in tables["incubations"]:
        raise InputError("The loggers' losses take an analysis of incubation.")
    return selection.inputs(tables, options=steps[-1].options)
