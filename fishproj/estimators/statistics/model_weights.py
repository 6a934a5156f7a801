"""`model-weights`: the ranking of models by AIC or AICc."""

import math
from typing import Annotated

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.core import (
    About,
    Column,
    Example,
    Findings,
    Floats,
    Option,
    Quantity,
    Result,
    Rows,
    Table,
    method,
)
from fishproj.estimators.core.drawing import estimates_chart
from fishproj.estimators.core.hypothesis import chi_square_tail
from fishproj.estimators.core.information import aic, aicc, report_ranking
from fishproj.estimators.core.reading import refuse_repeats

ABOUT = About(
    question="How do these models rank?",
    use_when="Several models were fitted to the same data, here or in another program.",
    quantities=(
        Quantity("weight", "Model weight"),
        Quantity("aic", "AIC"),
        Quantity("delta_aic", "ΔAIC"),
        Quantity("aicc", "AICc"),
        Quantity("delta_aicc", "ΔAICc"),
        Quantity("p_value", "P against the null model"),
    ),
    assumptions=(
        "Every model was fitted to exactly the same data, on the same scale.",
        "Weights only compare the models listed: the best of them may still fit badly.",
        "A likelihood-ratio P holds only if the null model is a special case of the other.",
    ),
    formulas=(
        "With k parameters and sample size n, AIC = 2k − 2·LL and AICc = AIC + 2k(k+1)/(n−k−1).",
        "Δ is the distance from the lowest, and weight = exp(−Δ/2)/Σexp(−Δ/2), on AICc where there is one. "
        "A Δ of 0 to 2 is strong support, 4 to 7 moderate, and over 10 none.",
        "Against the null model, 2·ΔLL is χ² on as many degrees of freedom as there are extra parameters.",
    ),
    citations=("Korman (2009)", "Brakensiek (2002)"),
    checked_against="Eight tables of models printed by Korman (2009) and Brakensiek (2002).",
    example=Example(
        {
            "models": {
                "model": ["constant", "by habitat", "by site"],
                "log_likelihood": [-121.4, -116.2, -112.9],
                "parameters": [9, 10, 16],
                "sample_size": [570] * 3,
            }
        }
    ),
)

MODELS = Rows(
    "One row for each model: its log-likelihood and parameters, or else just its AICc.",
    Column("model", "text", "The model's name."),
    Column("log_likelihood", "number", "Its log-likelihood at the best fit.", optional=True),
    Column("parameters", "count", "How many parameters were estimated.", optional=True),
    Column("sample_size", "number", "The sample size, for AICc.", optional=True, minimum=0),
    Column("aicc", "number", "Its AICc, if the log-likelihood is not at hand.", optional=True),
)


@method(ABOUT)
def model_weights(
    models: Annotated[Table, MODELS],
    *,
    null_model: Annotated[
        str | None, Option("The simplest model's name, to test the others against it.")
    ] = None,
) -> Result:
    """Rank models by their information criterion, and give each its Akaike weight."""
    refuse_repeats(models, "model")
    found, names = Findings(), models.text("model")
    fits, parameters, sizes = map(models.numbers, ("log_likelihood", "parameters", "sample_size"))
    if "aicc" in models and np.isnan(fits + parameters).all():
        criteria = {"aicc": models.numbers("aicc").tolist()}
    else:
        models.require("log_likelihood", "parameters")
        criteria = {"aic": list(map(aic, fits, parameters))}
        if not np.isnan(sizes).all():
            criteria["aicc"] = list(map(aicc, fits, parameters, sizes))
    deciding = list(criteria)[-1]
    for criterion, scores in criteria.items():
        report_ranking(found, dict(zip(names, scores, strict=True)), criterion, weigh=criterion == deciding)
    for name, score in zip(names, criteria[deciding], strict=True):
        if math.isnan(score):
            message = (
                "This model lacks a figure, or has too many parameters for its sample, so it is not ranked."
            )
            found.warn("insufficient-data", {"model": name}, message)
    if np.fmax.reduce(sizes) > np.fmin.reduce(sizes):
        message = "The sample sizes differ. Models fitted to different data cannot be ranked: check them."
        found.warn("unequal-samples", {}, message)
    if null_model:
        if null_model not in names or "aic" not in criteria:
            raise InputError(
                f'Option null-model, value "{null_model}": name a model that has a log-likelihood.'
            )
        _test_against(found, names, fits, parameters, names.index(null_model))
    weights = sorted(found.of("weight"), key=lambda e: -(e.value or 0))
    found.draw(estimates_chart("Support for each model", "Weight", weights, "model"))
    return found.result()


def _test_against(found: Findings, names: list[str], fits: Floats, parameters: Floats, null: int) -> None:
    for name, gain, extra in zip(names, fits - fits[null], parameters - parameters[null], strict=True):
        testable = extra > 0 and not math.isnan(gain)
        found.add("p_value", {"model": name}, chi_square_tail(2 * gain, extra) if testable else None)
        if not testable:
            message = "Only a fitted model with more parameters than the null model can be tested against it."
            found.warn("not-estimable", {"model": name}, message)
