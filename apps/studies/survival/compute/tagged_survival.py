"""Survival of tagged fish: the test of fit, a ranked set of models, and the one that is chosen."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from apps.analyses.calculation import Calculation
from apps.analyses.contents import Inputs
from apps.analyses.tidy import Columns, as_rows
from apps.studies.survival.tables.model_set import TERMS, CjsModel
from fishproj.estimators import Estimate, Result
from fishproj.estimators.core import Chart, Findings
from fishproj.estimators.core.formulas import parse_formula

_CLOSE = 2
_SURVIVALS = ("survival", "interval_survival", "cumulative_survival", "survival_times_recapture")


def _with_names(chart: Chart, names: Mapping[int, str]) -> Chart:
    """The chart with the occasions' names in place of their numbers."""

    def span(match: re.Match[str]) -> str:
        return " to ".join(names[int(number)] for number in match.groups() if number)

    def named(text: Any) -> Any:
        return re.sub(r"[Oo]ccasion (\d+)(?: to (\d+))?", span, text) if isinstance(text, str) else text

    layers = tuple(replace(layer, y=map(named, layer.y)) for layer in chart.layers)
    return replace(chart, title=named(chart.title), layers=layers)


def compute_tagged_survival(inputs: Inputs, calculation: Calculation) -> Result:
    found, tables, settings = Findings(), inputs.tables, inputs.options
    if not tables:
        return found.result("cjs")
    histories, models = (
        {"histories": tables["histories"]},
        [CjsModel(**row) for row in as_rows(tables["models"])],
    )
    found.include(
        calculation.run("capture-histories", {name: tables[name] for name in ("events", "occasions")})
    )
    found.include(tests := calculation.run("cjs-goodness-of-fit", histories))
    shared = {
        "c_hat": settings["c_hat"] or _c_hat(tests, models),
        "fix_recapture": settings["known_recapture"],
        "durations": settings.get("durations"),
    }
    found.include(
        ranking := calculation.run("cjs-compare", {**histories, "models": tables["models"]}, **shared)
    )
    chosen = _choose(ranking, models, simplest=settings["reported"] == "simplest")
    at = (
        _lengths(tables["histories"], settings["at_lengths_mm"])
        if TERMS["length"] in chosen.variables
        else None
    )
    fitted = calculation.run(
        "cjs", histories, survival=chosen.survival, recapture=chosen.recapture, at=at, **shared
    )
    found.estimates = [
        *_naming_means(fitted, chosen),
        *(e for e in found.estimates if e.quantity != "sample_size"),
    ]
    found.warnings += fitted.warnings
    names = dict(zip(tables["occasions"]["occasion"], tables["occasions"]["name"], strict=True))
    charts = (*fitted.charts, *(chart for chart in found.charts if chart not in ranking.charts))
    found.charts = [_with_names(chart, names) for chart in charts]
    whole = Findings()
    whole.include(found.result(), {"species": tables["histories"]["species"][0]})
    return whole.result("cjs")


def _naming_means(fitted: Result, model: CjsModel) -> Iterator[Estimate]:
    """Each chance gains keys like `mean_length_mm`, so that it names its fish wherever it goes."""
    means = {
        e.group["covariate"]: f"{e.value:.1f}" for e in fitted.estimates if e.quantity == "covariate_mean"
    }
    used = dict.fromkeys(_SURVIVALS, parse_formula(model.survival).variables)
    used["recapture_probability"] = parse_formula(model.recapture).variables
    for estimate in fitted.estimates:
        held = (
            name for name in used.get(estimate.quantity, ()) if name in means and name not in estimate.group
        )
        yield replace(estimate, group={**estimate.group, **{f"mean_{name}": means[name] for name in held}})


def _c_hat(tests: Result, models: list[CjsModel]) -> float:
    """What test 3.SR finds is no overdispersion when the models can explain it by a tagging effect."""
    explained = any(TERMS["tagging"] in parse_formula(model.survival).variables for model in models)
    return round(max(tests.get("c_hat_without_3sr" if explained else "c_hat").value or 1, 1), 3)


def _choose(ranking: Result, models: list[CjsModel], *, simplest: bool) -> CjsModel:
    """With nothing ranked, the first model, whose own warnings then say why."""

    def figure(quantity: str, model: CjsModel) -> float:
        value = ranking.get(quantity, model=model.model).value
        return np.inf if value is None else value

    close = [model for model in models if figure("delta_aicc", model) < _CLOSE] or models[:1]
    return min(
        close, key=lambda model: (figure("parameters", model) if simplest else 0, figure("delta_aicc", model))
    )


def _lengths(histories: Columns, wanted: list[float]) -> dict[str, list[float]]:
    return {"length_mm": wanted or np.percentile(histories["length_mm"], [10, 90]).round().tolist()}
