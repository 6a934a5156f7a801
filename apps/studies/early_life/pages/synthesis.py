"""The pages of a stock synthesis, and of its ranked variants."""

from typing import Any

from apps.analyses.models import Run
from apps.analyses.tidy import as_rows
from apps.pages.figures import Figure
from apps.studies.early_life.compute.ranking import best_first
from apps.studies.early_life.pages.variants import ranking_of
from apps.studies.early_life.tables.columns import RANKED_FIGURES
from apps.studies.early_life.tables.variants import variant_of


def stock_synthesis_context(run: Run) -> dict[str, Any]:
    return {"variant": variant_of(run), "ranking": ranking_of(run.analysis)}


def synthesis_ranking_sentence(run: Run) -> str:
    result, order = run.outcome.result, best_first(run.outcome.result)
    deltas = [result.get("delta_aic", model=model).value for model in order]
    if deltas[0] is None:
        return "No variant could be fitted."
    close = sum(delta is not None and delta < 2 for delta in deltas[1:])
    rivals = f"{close} more {'is' if close == 1 else 'are'} about as good" if close else "no other is close"
    return (
        f"The best of {sum(d is not None for d in deltas)} variants is: {order[0].lower()}. By AIC, {rivals}."
    )


def synthesis_ranking_context(run: Run) -> dict[str, Any]:
    result, links = run.outcome.result, dict(run.outcome.sampling.origins)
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
                for quantity, group, _ in RANKED_FIGURES
            ]
        }
        for name in best_first(result)
    ]
    return {
        "ranked": rows,
        "headings": [heading for *_, heading in RANKED_FIGURES],
        "template_last": True,
        "tables_folded": True,
    }
