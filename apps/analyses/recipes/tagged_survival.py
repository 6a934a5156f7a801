"""Survival of tagged fish: histories, the test of fit, a ranked set of models, and the one that is chosen."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from django import forms

from apps.analyses.asking import Ask
from apps.analyses.contents import Columns, Inputs
from apps.analyses.recipes import Bench, Recipe, Route
from apps.analyses.tables import as_columns, as_rows
from apps.analyses.tables.histories import Occasions, history_tables
from apps.analyses.tables.model_set import TERMS, Model, model_set
from apps.analyses.tables.tagged_fish import no_tags, read_tagged_fish
from apps.analyses.tagging_forms import HistoriesForm
from apps.analyses.workbench import tagged_survival as page
from apps.pages.forms import NumberListField
from apps.pages.options import option_field
from fishproj import estimators
from fishproj.errors import InputError
from fishproj.estimators import Estimate, Result
from fishproj.estimators.core import Findings
from fishproj.estimators.core.formulas import parse_formula

_EFFECTS = {
    "time": "Time",
    "tagging": "Having just been tagged",
    "length": "Length at tagging",
    "group": "Group",
}
_MOST_MODELS = 200
_MOST_LENGTHS = 6
_CLOSE = 2
_UNEQUAL = 1.5
_SURVIVALS = ("survival", "interval_survival", "cumulative_survival", "survival_times_recapture")
DAYS_PER_UNIT = 30


def _effects(label: str, initial: list[str], help_text: str = "") -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(
        label=label,
        choices=_EFFECTS,
        initial=initial,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=help_text,
    )


class SurvivalForm(HistoriesForm):
    survival_effects = _effects("Survival may depend on", ["time", "tagging", "length"])
    recapture_effects = _effects(
        "The chance of recapture may depend on",
        ["time"],
        "Every combination of what is ticked is fitted and ranked.",
    )
    by_period = forms.BooleanField(
        label="Also try effects on survival that differ from period to period", required=False
    )
    formulas = forms.CharField(
        label="Models by formula",
        required=False,
        max_length=10_000,
        widget=forms.Textarea({"placeholder": "~time*just_tagged*length_mm; ~time", "spellcheck": "false"}),
        help_text=(
            "One a line: survival, a semicolon, then recapture. They may use time, just_tagged, cohort, "
            "length_mm, weight_g, group, section, sex and gear. Untick everything above to fit only these."
        ),
    )
    per_30_days = forms.BooleanField(
        label="Allow for unequal times between occasions",
        required=False,
        help_text="Survival is then per 30 days. Leave this off if the occasions are traps or dams.",
    )
    reported = forms.ChoiceField(
        label="Model to report",
        choices={"simplest": "Simplest of the best", "best": "Lowest AICc"},
        initial="simplest",
        help_text="The best are those within 2 of the lowest AICc.",
    )
    at_lengths_mm = NumberListField(
        label="Also report at lengths (mm)",
        required=False,
        help_text="Like 70 110. By default, a short and a long fish.",
    )
    c_hat = forms.FloatField(
        label="Overdispersion (ĉ)",
        required=False,
        min_value=1,
        max_value=1000,
        help_text="By default from the test of fit.",
    )

    def prepare(self) -> None:
        self.fields["known_recapture"] = option_field(estimators.load("cjs").options["fix-recapture"])
        super().prepare()
        self.fields["species"].empty_label = "The only one tagged"  # type: ignore[attr-defined]

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if self.errors:
            return data
        if len(data["at_lengths_mm"]) > _MOST_LENGTHS or min(data["at_lengths_mm"], default=1) <= 0:
            self.add_error("at_lengths_mm", f"Give up to {_MOST_LENGTHS} lengths above 0.")
        try:
            models = _models(data)
        except InputError as error:
            self.add_error("formulas", str(error))
            return data
        if len(models) > _MOST_MODELS:
            self.add_error(
                "recapture_effects",
                f"That makes {len(models)} models, but at most {_MOST_MODELS} are ranked.",
            )
        if not data["group"] and any("group" in model.variables for model in models):
            self.add_error("group", "Some models depend on the group, so say what the groups are.")
        return data


def _models(settings: dict[str, Any], *, always_time: bool = False) -> list[Model]:
    ticked = settings["survival_effects"], settings["recapture_effects"]
    return model_set(
        *ticked, by_period=settings["by_period"], always_time=always_time, typed=settings["formulas"]
    )


def gather(ask: Ask) -> Inputs:
    fish, settings = read_tagged_fish(ask), ask.settings
    if not fish:
        return ask.inputs({})
    if len(species := sorted({one.species for one in fish})) > 1:
        raise InputError(f"Several species were tagged. Choose one of: {', '.join(species)}.")
    if not any(one.tagging.length_mm for one in fish):
        ask.note("no-length", "No fish was measured at tagging, so length is not tried as an effect.")
        ticks = ("survival_effects", "recapture_effects")
        settings = settings | {name: [e for e in settings[name] if e != "length"] for name in ticks}
    occasions = Occasions.chosen(ask, fish)
    days = [later - earlier for earlier, later in pairwise(occasions.mean_days(fish))]
    models = _models(settings, always_time=_needs_time(ask, days))
    tables = history_tables(ask, fish, occasions, {name for model in models for name in model.variables})
    options = {name: settings[name] for name in ("reported", "at_lengths_mm", "c_hat", "known_recapture")}
    if settings["per_30_days"]:
        options["durations"] = [round(span / DAYS_PER_UNIT, 3) for span in days]
        if min(options["durations"]) <= 0:
            raise InputError(
                "To allow for unequal times, each occasion must come later than the one before it."
            )
    return ask.inputs({**tables, "models": as_columns(model._asdict() for model in models)}, options=options)


def _needs_time(ask: Ask, days: list[float]) -> bool:
    """One survival for a week and for a winter can rank well on thin data, and is wrong for both."""
    if ask.settings["per_30_days"] or len(days) < 2 or max(days) <= _UNEQUAL * min(days):
        return False
    spans = f"The periods run from {max(min(days), 0):,.0f} to {max(days):,.0f} days"
    if "time" in ask.settings["survival_effects"]:
        ask.note("time-kept", f"{spans}, so every ticked model lets survival differ between them.")
        return True
    if any("time" not in parse_formula(model.survival).variables for model in _models(ask.settings)):
        message = (
            f"{spans}, yet some models give them all one survival. Tick time, or allow for unequal times."
        )
        ask.note("unequal-periods", message)
    return False


def compute(inputs: Inputs, bench: Bench) -> Result:
    found, tables, settings = Findings(), inputs.tables, inputs.options
    if not tables:
        return found.result("cjs")
    histories, models = (
        {"histories": tables["histories"]},
        [Model(**row) for row in as_rows(tables["models"])],
    )
    found.include(bench.run("capture-histories", {name: tables[name] for name in ("events", "occasions")}))
    found.include(tests := bench.run("cjs-goodness-of-fit", histories))
    shared = {
        "c_hat": settings["c_hat"] or _c_hat(tests, models),
        "fix_recapture": settings["known_recapture"],
        "durations": settings.get("durations"),
    }
    found.include(ranking := bench.run("cjs-compare", {**histories, "models": tables["models"]}, **shared))
    chosen = _choose(ranking, models, simplest=settings["reported"] == "simplest")
    at = (
        _lengths(tables["histories"], settings["at_lengths_mm"])
        if TERMS["length"] in chosen.variables
        else None
    )
    fitted = bench.run(
        "cjs", histories, survival=chosen.survival, recapture=chosen.recapture, at=at, **shared
    )
    found.estimates = [
        *_naming_means(fitted, chosen),
        *(e for e in found.estimates if e.quantity != "sample_size"),
    ]
    found.warnings += fitted.warnings
    names = dict(zip(tables["occasions"]["occasion"], tables["occasions"]["name"], strict=True))
    charts = (*fitted.charts, *(chart for chart in found.charts if chart not in ranking.charts))
    found.charts = [page.with_names(chart, names) for chart in charts]
    whole = Findings()
    whole.include(found.result(), {"species": tables["histories"]["species"][0]})
    return whole.result("cjs")


def _naming_means(fitted: Result, model: Model) -> Iterator[Estimate]:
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


def _c_hat(tests: Result, models: list[Model]) -> float:
    """What test 3.SR finds is no overdispersion when the models can explain it by a tagging effect."""
    explained = any(TERMS["tagging"] in parse_formula(model.survival).variables for model in models)
    return round(max(tests.get("c_hat_without_3sr" if explained else "c_hat").value or 1, 1), 3)


def _choose(ranking: Result, models: list[Model], *, simplest: bool) -> Model:
    """With nothing ranked, the first model, whose own warnings then say why."""

    def figure(quantity: str, model: Model) -> float:
        value = ranking.get(quantity, model=model.model).value
        return np.inf if value is None else value

    close = [model for model in models if figure("delta_aicc", model) < _CLOSE] or models[:1]
    return min(
        close, key=lambda model: (figure("parameters", model) if simplest else 0, figure("delta_aicc", model))
    )


def _lengths(histories: Columns, wanted: list[float]) -> dict[str, list[float]]:
    return {"length_mm": wanted or np.percentile(histories["length_mm"], [10, 90]).round().tolist()}


_SETTLED = ("survival", "recapture", "c-hat", "at", "fix-recapture", "durations")

RECIPE = Recipe(
    title="Survival of tagged fish",
    topic="survival",
    about="From tags to survival by period, group and length. It makes the capture histories, tests the fit, "
    "and ranks the models that you tick or type.",
    obstacle=no_tags,
    methods={
        "cjs": Route(
            "Cormack-Jolly-Seber",
            ("capture-histories", "cjs-goodness-of-fit", "cjs-compare", "cjs"),
            "This is apparent survival: a fish that left the water fished, or lost its tag, counts as dead. "
            "The intervals take the chosen model as given.",
            (
                "cjs-goodness-of-fit:alpha",
                *(f"{step}:{name}" for step in ("cjs", "cjs-compare") for name in _SETTLED),
            ),
        )
    },
    form=SurvivalForm,
    gather=gather,
    compute=compute,
    sentence=page.sentence,
    template="analyses/tagging/survival.html",
    context=page.context,
    printed_tables=page.printed_tables,
)
