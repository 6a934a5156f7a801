"""`cjs-compare`: a set of survival models, ranked."""

import math
from typing import Annotated

from fishproj.errors import InputError
from fishproj.estimators.core import (
    About,
    At,
    Axis,
    Chart,
    Column,
    Example,
    Findings,
    Layer,
    Quantity,
    Result,
    Rows,
    Table,
    method,
)
from fishproj.estimators.core.formulas import Formula, parse_formula
from fishproj.estimators.core.information import deltas_and_weights, report_ranking
from fishproj.estimators.core.progress import report_progress
from fishproj.estimators.core.reading import refuse_repeats
from fishproj.estimators.survival import _study as shared
from fishproj.estimators.survival._study import HISTORIES, CHat, CjsData, Durations, FixRecapture

ABOUT = About(
    question="Which survival model is best?",
    use_when="You have several ideas of what survival and recapture depend on, and have tested the fit.",
    quantities=(
        Quantity("weight", "Weight of evidence"),
        Quantity("delta_aicc", "Distance from the best model (ΔAICc)"),
        *shared.FIT_QUANTITIES,
    ),
    assumptions=(
        "The ranking is only among the models given: the best of a poor set is still poor.",
        "All models share one ĉ, from the test of fit.",
        *shared.ASSUMPTIONS,
    ),
    formulas=(
        shared.FORMULA_TERMS,
        shared.AICC,
        "Δ is the distance from the lowest AICc, and the weight is exp(−Δ/2) as a share of its sum. Within 2 "
        "of the best is strong support, 4 to 7 is moderate, and over 10 is none.",
    ),
    citations=("Burnham and Anderson (2002)", "Brakensiek (2002)"),
    checked_against="An independent calculation on the Prairie Creek histories of Brakensiek (2002).",
    example=Example(
        {
            "histories": shared.EXAMPLE,
            "models": {
                "model": ["constant", "by period", "tagging effect"],
                "survival": ["~1", "~time", "~just_tagged"],
                "recapture": ["~1", "~1", "~1"],
            },
        }
    ),
    slow=True,
)

MODELS = Rows(
    "One row for each model, and at most 200.",
    Column("model", "text", "Its name.", blank="refuse"),
    Column("survival", "text", "The formula for survival, such as ~time + length_mm.", blank="refuse"),
    Column("recapture", "text", "The formula for recapture probability.", blank="refuse"),
)
MOST_MODELS = 200
_MOST_DRAWN = 20


@method(ABOUT)
def cjs_compare(
    histories: Annotated[Table, HISTORIES],
    models: Annotated[Table, MODELS],
    *,
    c_hat: CHat = 1,
    at: At = None,
    fix_recapture: FixRecapture = None,
    durations: Durations = None,
) -> Result:
    """Fit each model and rank them by AICc, best first. `at` is taken as in `cjs`, and changes nothing."""
    found, study = Findings(), CjsData(histories, c_hat, fix_recapture, durations)
    formulas, scores = _read_models(models), {}
    for done, (name, pair) in enumerate(formulas.items(), 1):
        model = study.model(*pair)
        scores[name] = study.score(model, study.fit(model, found, {"model": name}))
        report_progress(done, len(formulas))
    ranked = dict(sorted(scores.items(), key=lambda item: math.inf if math.isnan(item[1]) else item[1]))
    report_ranking(found, ranked)
    places = {name: place for place, name in enumerate(ranked)}
    found.estimates.sort(key=lambda estimate: places[estimate.group["model"]])
    found.add("sample_size", {}, study.releases)
    study.warn_of_recaptures(found)
    if study.any_recaptured:
        weights = deltas_and_weights(list(ranked.values()))[1]
        bars = Layer("bars", "Weight", weights[:_MOST_DRAWN], list(ranked)[:_MOST_DRAWN])
        found.draw(Chart("Support for each model", Axis("Weight of evidence"), Axis("", "category"), (bars,)))
    return found.result()


def _read_models(models: Table) -> dict[str, tuple[Formula, Formula]]:
    if not 1 <= len(models) <= MOST_MODELS:
        raise InputError(f"give from 1 to {MOST_MODELS} models.", source=models.source or "models")
    found = {}
    texts = {column: models.text(column) for column in ("survival", "recapture")}

    def parsed(row: int, column: str) -> Formula:
        try:
            return parse_formula(texts[column][row])
        except InputError as error:
            models.refuse(row, column, error.problem)

    refuse_repeats(models, "model")
    for row, name in enumerate(models.text("model")):
        found[name] = parsed(row, "survival"), parsed(row, "recapture")
    return found
