"""Information criteria, and the ranking of models by them. NaN stands for a model that has no figure."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from fishproj.estimators.core.result import Findings
from fishproj.estimators.core.table import Floats

_CLEAR_LEAD = 2


def aic(log_likelihood: float, parameters: float, c_hat: float = 1) -> float:
    return -2 * log_likelihood / c_hat + 2 * parameters


def aicc(log_likelihood: float, parameters: float, sample_size: float, c_hat: float = 1) -> float:
    """AICc, or QAICc when ĉ is not 1. NaN unless the sample exceeds the parameters by more than one."""
    spare = sample_size - parameters - 1
    if not spare > 0:
        return math.nan
    return aic(log_likelihood, parameters, c_hat) + 2 * parameters * (parameters + 1) / spare


def deltas_and_weights(scores: ArrayLike) -> tuple[Floats, Floats]:
    """Each score's distance from the lowest, and its Akaike weight."""
    values = np.asarray(scores, float)
    values = np.where(np.isfinite(values), values, np.nan)
    if np.isnan(values).all():
        return values, values.copy()
    deltas = values - np.nanmin(values)
    support = np.exp(-deltas / 2)
    return deltas, support / np.nansum(support)


def report_ranking(
    found: Findings, scores: Mapping[str, float], criterion: str = "aicc", *, weigh: bool = True
) -> None:
    """Add `aicc`, `delta_aicc` and `weight` by {model}, and warn when no model clearly wins.

    A model whose score is NaN gets nulls, and the caller warns why. `weigh=False` adds the first two only.
    """
    deltas, weights = deltas_and_weights(list(scores.values()))
    for (model, score), delta, weight in zip(scores.items(), deltas, weights, strict=True):
        figures = {criterion: score, f"delta_{criterion}": delta} | ({"weight": weight} if weigh else {})
        for quantity, figure in figures.items():
            found.add(quantity, {"model": model}, None if math.isnan(delta) else figure)
    order, names = np.argsort(deltas, kind="stable"), [name.replace("_", " ") for name in scores]
    if weigh and len(order) > 1 and deltas[order[1]] < _CLEAR_LEAD:
        found.warn(
            "model-uncertainty",
            {},
            f'No model clearly wins: "{names[order[1]]}" is only {deltas[order[1]]:.1f} behind '
            f'"{names[order[0]]}". Prefer the simpler, and check that both lead to the same conclusion.',
        )
