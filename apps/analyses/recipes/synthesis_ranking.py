"""The variants of a stock synthesis, ranked by AIC and shown together, with the fit of the best."""

from dataclasses import asdict, replace
from itertools import permutations
from typing import Any

from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs, Step
from apps.analyses.inputs import InputsForm, several
from apps.analyses.models import Analysis, Run
from apps.analyses.recipes import Bench, Recipe, Route
from apps.analyses.tables import as_columns, as_rows
from apps.analyses.variants import CHOICES, METHOD, PART, variant_of
from apps.pages.figures import Figure
from fishproj.errors import InputError
from fishproj.estimators import Diagnostic, Estimate, Result
from fishproj.estimators.core import Axis, Chart, Findings, Layer

# The figures that are set side by side, with their headings.
_SHOWN: tuple[tuple[str, dict[str, str], str], ...] = (
    ("fry_per_redd", {}, "Fry per redd"),
    ("base_mortality", {"habitat": "low"}, "Mortality, low shore"),
    ("base_mortality", {"habitat": "high"}, "Mortality, high shore"),
    ("max_movement", {}, "Movement a week"),
)
_CAUTIONS = {
    "multiple-optima": "reached once",
    "boundary-estimate": "on a bound",
    "confounded-parameters": "confounded",
}
# Pairs of choices of which the first is a special case of the second.
_WITHIN = {("constant", wider) for wider in ("early-loss", "habitat", "time", "habitat-time", "length")} | {
    ("habitat", "habitat-time"),
    ("time", "habitat-time"),
    ("none", "constant"),
    ("none", "length"),
}
_CHARTED, _WORSE = 8, 0.5


class RankingForm(InputsForm):
    variants = several(Analysis, "Variants to rank", "")

    def prepare(self) -> None:
        parts = Analysis.objects.filter(recipe=PART)
        if self.analysis.version:
            ranked = parts.filter(id__in=self.analysis.dependencies.values("on"))
            parts = parts.filter(dependencies__on__in=ranked.values("dependencies__on"))
        self.fields["variants"].queryset, self.fields["variants"].required = parts, True  # type: ignore[attr-defined]


def gather(ask: Ask) -> Inputs:
    runs: dict[str, Run] = {}
    if len({part.inputs["base"] for part in ask.settings["variants"]}) > 1:
        raise InputError(
            "These are variants of different analyses. Only fits to the same data can be ranked."
        )
    for part in ask.settings["variants"]:
        try:
            run = ask.run_of(part)
        except InputError:
            ask.note(
                "not-fitted", f"Not ranked. {part.answers.get(scope=ask.scope).failure}", variant=part.name
            )
            continue
        if run.steps:
            runs[variant_of(run)] = run
    if not runs and ask.notes:
        raise InputError("No variant has a fit. Look at the analysis that they are variants of.")
    models: list[dict[str, Any]] = []
    figures = []
    for name, run in runs.items():
        result = run.outcome.result
        fit = {quantity: result.get(quantity).value for quantity in ("log_likelihood", "parameters", "aic")}
        cautions = ", ".join(words for code, words in _CAUTIONS.items() if code in result.codes())
        choices = {option: run.steps[-1].options[option] for option in CHOICES}
        models.append({"model": name, **choices, **fit, "cautions": cautions})
        shown = (e for e in result.estimates if any((e.quantity, e.group) == one[:2] for one in _SHOWN))
        figures += [replace(e, group={"model": name, **e.group}).to_dict() for e in shown]
    options: dict[str, Any] = {"figures": figures}
    if fitted := [row for row in models if row["aic"] is not None]:
        best = runs[min(fitted, key=lambda row: row["aic"])["model"]]
        charts = [chart.to_dict() for chart in best.outcome.result.charts]
        options["best"] = {**best.outcome.result.to_dict(), "charts": charts, "step": asdict(best.steps[-1])}
    return ask.inputs({"models": as_columns(models)}, options=options)


def compute(inputs: Inputs, bench: Bench) -> Result:
    found = Findings()
    if not inputs.tables["models"]:
        return found.result("model-weights")
    if best := inputs.options.get("best"):
        # The best fit is not made again, but is a step, so that the run's download repeats it.
        bench.steps.append(Step(**best["step"]))
        found.estimates += [Estimate(**estimate) for estimate in best["estimates"]]
        found.warnings += [
            Diagnostic(**w | {"message": f"The best variant: {w['message']}"}) for w in best["warnings"]
        ]
        found.charts += map(Chart.from_dict, best["charts"])
    ranking = bench.run("model-weights", inputs.tables)
    found.include(replace(ranking, charts=()))
    figures = [Estimate(**estimate) for estimate in inputs.options["figures"]]
    found.estimates += figures
    _warn_of_missed_optima(found, as_rows(inputs.tables["models"]))
    if best:
        found.draw(_mortality_chart(_in_order(ranking)[:_CHARTED], Result(tuple(figures))))
    return found.result("model-weights")


def _warn_of_missed_optima(found: Findings, models: list[dict[str, Any]]) -> None:
    """A variant can fit no worse than one that is a special case of it."""
    for simple, wide in permutations((row for row in models if row["aic"] is not None), 2):
        nested = all(simple[name] == wide[name] or (simple[name], wide[name]) in _WITHIN for name in CHOICES)
        if nested and wide["log_likelihood"] < simple["log_likelihood"] - _WORSE:
            message = (
                "It fits worse than a special case of itself, so its best fit was missed. Use more starts."
            )
            found.warn("multiple-optima", {"model": wide["model"]}, message)


def _in_order(result: Result) -> list[str]:
    deltas = [estimate for estimate in result.estimates if estimate.quantity == "delta_aic"]
    return [e.group["model"] for e in sorted(deltas, key=lambda e: (e.value is None, e.value or 0))]


def _mortality_chart(models: list[str], figures: Result) -> Chart:
    layers, ranks = [], [f"Rank {rank}" for rank in range(1, len(models) + 1)]
    for habitat in ("low", "high"):
        own = [figures.get("base_mortality", model=model, habitat=habitat) for model in models]
        values, lowers, uppers = zip(*((e.value, e.lower, e.upper) for e in own), strict=True)
        layers.append(Layer("points", f"{habitat.capitalize()} habitat", values, ranks, lowers, uppers))
    x = Axis("Weekly mortality at the reference length", from_zero=True)
    return Chart("Mortality in the leading variants", x, Axis("", "category"), tuple(layers))


def sentence(run: Run) -> str:
    result, order = run.outcome.result, _in_order(run.outcome.result)
    deltas = [result.get("delta_aic", model=model).value for model in order]
    if deltas[0] is None:
        return "No variant could be fitted."
    close = sum(delta is not None and delta < 2 for delta in deltas[1:])
    rivals = f"{close} more {'is' if close == 1 else 'are'} about as good" if close else "no other is close"
    return (
        f"The best of {sum(d is not None for d in deltas)} variants is: {order[0].lower()}. By AIC, {rivals}."
    )


def context(run: Run) -> dict[str, Any]:
    result, links = run.outcome.result, dict(run.outcome.subjects.origins)
    models = {row["model"]: row for row in as_rows(run.steps[-1].tables["models"])}
    figures = {
        (e.quantity, e.group["model"], e.group.get("habitat")): e
        for e in result.estimates
        if "model" in e.group
    }
    rows = [
        models[name]
        | {"url": links.get(name), "parameters": round(models[name]["parameters"])}
        | {quantity: figures[quantity, name, None].value for quantity in ("delta_aic", "weight")}
        | {
            "figures": [
                Figure.of(estimate, may_be_wide=True)
                if (estimate := figures.get((quantity, name, group.get("habitat"))))
                else None
                for quantity, group, _ in _SHOWN
            ]
        }
        for name in _in_order(result)
    ]
    return {
        "ranked": rows,
        "headings": [heading for *_, heading in _SHOWN],
        "template_last": True,
        "tables_folded": True,
    }


RECIPE = Recipe(
    title="The variants of a stock synthesis, ranked",
    about="The data and options are those of the stock synthesis behind these variants. Change them there.",
    methods={
        METHOD: Route(
            "Ranked by AIC",
            ("model-weights",),
            "The charts are of the best variant. Which habitat has the higher mortality can change when "
            "movement is allowed: trust only what the leading variants agree on.",
            ("model-weights:null-model",),
        )
    },
    form=RankingForm,
    gather=gather,
    compute=compute,
    sentence=sentence,
    template="analyses/synthesis_ranking.html",
    context=context,
)
