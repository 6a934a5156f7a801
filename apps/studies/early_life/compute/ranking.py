"""The variants of a stock synthesis, ranked by AIC, with the fit of the best."""

from dataclasses import replace
from itertools import permutations
from typing import Any

from apps.analyses.calculation import Calculation
from apps.analyses.contents import Inputs, Step
from apps.analyses.tidy import as_rows
from apps.studies.early_life.tables.columns import CHOICES
from fishproj.estimators import Diagnostic, Estimate, Result
from fishproj.estimators.core import Axis, Chart, Findings, Layer

# Pairs of choices of which the first is a special case of the second.
_WITHIN = {("constant", wider) for wider in ("early-loss", "habitat", "time", "habitat-time", "length")} | {
    ("habitat", "habitat-time"),
    ("time", "habitat-time"),
    ("none", "constant"),
    ("none", "length"),
}
_CHARTED, _WORSE = 8, 0.5


def compute_synthesis_ranking(inputs: Inputs, calculation: Calculation) -> Result:
    found = Findings()
    if not inputs.tables["models"]:
        return found.result("model-weights")
    if best := inputs.options.get("best"):
        # The best fit is not made again, but is a step, so that the run's download repeats it.
        calculation.steps.append(Step(**best["step"]))
        found.estimates += [Estimate(**estimate) for estimate in best["estimates"]]
        found.warnings += [
            Diagnostic(**w | {"message": f"The best variant: {w['message']}"}) for w in best["warnings"]
        ]
        found.charts += map(Chart.from_dict, best["charts"])
    ranking = calculation.run("model-weights", inputs.tables)
    found.include(replace(ranking, charts=()))
    figures = [Estimate(**estimate) for estimate in inputs.options["figures"]]
    found.estimates += figures
    _warn_of_missed_optima(found, as_rows(inputs.tables["models"]))
    if best:
        found.draw(_mortality_chart(best_first(ranking)[:_CHARTED], Result(tuple(figures))))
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


def best_first(result: Result) -> list[str]:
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
