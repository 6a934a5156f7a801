"""`movement`: the chances that a fish stays in its section, or goes to another."""

import math
from collections.abc import Callable
from typing import Annotated

import numpy as np

from fishproj.estimators.core import (
    About,
    Axis,
    Chart,
    Confidence,
    Example,
    Findings,
    Floats,
    Layer,
    Option,
    Quantity,
    Result,
    Table,
    intervals,
    method,
)
from fishproj.estimators.core.drawing import estimates_chart
from fishproj.estimators.core.likelihood import LikelihoodFit, maximize
from fishproj.estimators.core.progress import report_progress
from fishproj.estimators.survival._transfers import RECAPTURES, RELEASES, Model, MovementModel, read_transfers

ABOUT = About(
    question="What share of fish stays in its section, and what share moves?",
    use_when="Fish were marked by section and sought in several, and each section's capture rate is known.",
    quantities=(
        Quantity("movement_probability", "Chance of surviving and going this way"),
        Quantity("loss", "Share that died or left the study"),
        Quantity("expected_recaptures", "Recaptures expected", "fish"),
    ),
    assumptions=(
        "Capture rates are exact: their error is not in the intervals. A rate is the catch over the "
        "section's total.",
        "Marks are kept and noticed, and marked fish move and survive like the others.",
        "Fish go only the ways that are listed. List a way with 0 recaptures if it was possible.",
    ),
    formulas=(
        "N holds the marked fish by where they were marked and where they are, T those newly released and P "
        "the chances. The recaptures R expected after each interval are μ = N × capture rate.",
        "Markov: N ← (N + diag T)·P, and Σ(R·ln μ − μ) is maximised.",
        "Mitro, there to match that study: N(i,j) ← (N(i,j) + T(i))·P(i,j), and Σ((R + 1)·ln(μ + 1) − μ) is "
        "maximised. It moves fish from their origin again, and overstates rare movements.",
        "Chances are not capped at 1. Errors are from the observed information, and bounds from the profile "
        "likelihood. Loss is 1 − ΣP. The fish that move are the chance times the section's total.",
    ),
    citations=("Hilborn (1990)", "Mitro (1999)"),
    checked_against=(
        "The Henrys Fork estimates of Mitro (1999), and an independent calculation of the Markov model."
    ),
    example=Example(
        {
            "recaptures": {
                "interval": ["1"] * 4,
                "release_section": ["Upper", "Upper", "Lower", "Lower"],
                "recapture_section": ["Upper", "Lower", "Upper", "Lower"],
                "recaptured": [48, 9, 2, 35],
                "parameter": ["stay", "downstream", "upstream", "stay"],
            },
            "releases": {
                "interval": ["1", "1"],
                "section": ["Upper", "Lower"],
                "released": [400, 350],
                "capture_rate": [0.2, 0.15],
            },
        }
    ),
)

Surface = Callable[[Floats], tuple[float, Floats]]
_MOST_WAYS_DRAWN = 40


@method(ABOUT)
def movement(
    recaptures: Annotated[Table, RECAPTURES],
    releases: Annotated[Table, RELEASES],
    *,
    model: Annotated[Model, Option("Markov follows each fish from where it is.")] = "markov",
    confidence: Confidence = 0.95,
) -> Result:
    """Fit the chances of staying and moving to the recaptures, by maximum likelihood."""
    found, transfers = Findings(), read_transfers(recaptures, releases, model)
    scale = transfers.rough_values()

    def surface(scaled: Floats) -> tuple[float, Floats]:
        value, gradient = transfers.log_likelihood(scaled * scale)
        return value, gradient * scale

    fit = None
    if transfers.recaptured.any():
        starts = [np.full(len(scale), start) for start in (1.0, 0.3, 2.0)]
        fit = maximize(surface, starts, bounds=[(0, None)] * len(scale), with_gradient=True)
    if fit is None or not fit.converged:
        _add_nulls(found, transfers, fitted=fit is not None)
        return found.result()
    for index, name in enumerate(transfers.parameters):
        group, value, se = {"parameter": name}, fit.parameters[index], fit.se[index]
        if np.isnan(se) and not fit.on_bound[index]:
            found.add("movement_probability", group, None)
            message = f'The chance "{name}" cannot be told from the others. Let more ways share a name.'
            found.warn("confounded-parameters", group, message)
            continue
        bounds = (_profile_bound(surface, fit, index, side, confidence) * scale[index] for side in (-1, 1))
        found.add("movement_probability", group, value * scale[index], se * scale[index], *bounds)
        if fit.on_bound[index]:
            message = f'The chance "{name}" is put at 0, as no recapture calls for it. Quote its upper bound.'
            found.warn("boundary-estimate", group, message)
        report_progress(index + 1, len(scale))
    found.draw(estimates_chart("Chances of staying and moving", "Chance", found.estimates, "parameter"))
    _add_losses(found, transfers, fit, scale, confidence)
    _add_expected(found, transfers, transfers.expected(fit.parameters * scale))
    return found.result()


def _profile_bound(surface: Surface, fit: LikelihoodFit, index: int, side: int, confidence: float) -> float:
    """Where the likelihood, at its best over the other parameters, has fallen by z²/2; NaN if never."""
    from scipy.optimize import brentq

    z, centre = intervals.critical_value(confidence), float(fit.parameters[index])
    # A little above 0, so that no start makes a recapture impossible.
    others = np.maximum(np.delete(fit.parameters, index), 1e-3)

    def excess(value: float) -> float:
        def rest(point: Floats) -> tuple[float, Floats]:
            height, gradient = surface(np.insert(point, index, value))
            return height, np.delete(gradient, index)

        best = maximize(
            rest, [others], bounds=[(0, None)] * len(others), with_gradient=True, covariance=False
        )
        # The root of the fall is nearly straight in the parameter, so the search ends in a few steps.
        return min(math.sqrt(2 * max(fit.log_likelihood - best.log_likelihood, 0)), 1e3) - z

    near, reach = centre, z * (1.0 if np.isnan(fit.se[index]) else float(fit.se[index]))
    for _ in range(30):
        far = max(centre + side * reach, 0)
        if excess(far) > 0:
            return (
                near
                if excess(near) > 0
                else float(brentq(excess, near, far, xtol=1e-9, rtol=1e-7, disp=False))
            )
        if far == 0:
            return 0
        near, reach = far, 2 * reach
    return math.nan


def _add_losses(
    found: Findings, transfers: MovementModel, fit: LikelihoodFit, scale: Floats, confidence: float
) -> None:
    for step, origin in np.ndindex(transfers.released.shape):
        ways = transfers.ways[step, origin]
        gradient = np.bincount(ways[ways >= 0], minlength=len(scale)) * scale
        interval, section = transfers.intervals[step], transfers.sections[origin]
        group, loss = {"interval": interval, "section": section}, 1 - float(gradient @ fit.parameters)
        se = float(fit.se_along(gradient))
        if math.isnan(se):
            found.add("loss", group, None)
            message = (
                f"The loss from {section} in interval {interval} rests on a chance that has no estimate."
            )
            found.warn("confounded-parameters", group, message)
            continue
        lower, upper = intervals.symmetric(loss, se, confidence)
        found.add("loss", group, loss, *((se, lower, min(upper, 1)) if se else ()))
        if loss < 0:
            message = (
                f"The chances from {section} in interval {interval} add up to {1 - loss:.2f}, which is more "
                "than all its fish. Few were lost, or the capture rates are too low."
            )
            found.warn("survival-above-one", group, message)


def _way(transfers: MovementModel, step: int, origin: int, arrival: int) -> dict[str, str]:
    return {
        "interval": transfers.intervals[step],
        "release_section": transfers.sections[origin],
        "recapture_section": transfers.sections[arrival],
    }


def _add_expected(found: Findings, transfers: MovementModel, expected: Floats) -> None:
    listed = (transfers.ways >= 0) | (expected > 0)
    groups = [_way(transfers, *way) for way in np.argwhere(listed).tolist()]
    for group, number in zip(groups, expected[listed], strict=True):
        found.add("expected_recaptures", group, number)
    shown = np.sort(
        np.argsort(-expected[listed] - transfers.recaptured[listed], kind="stable")[:_MOST_WAYS_DRAWN]
    )
    pattern = "{release_section} to {recapture_section}" + ", interval {interval}" * (
        len(transfers.intervals) > 1
    )
    names = [pattern.format_map(groups[index]) for index in shown]
    layers = tuple(
        Layer("bars", label, counts[listed][shown], names)
        for label, counts in (("Caught", transfers.recaptured), ("Expected", expected))
    )
    found.draw(Chart("Recaptures, caught and expected", Axis("Fish"), Axis("", "category"), layers))


def _add_nulls(found: Findings, transfers: MovementModel, *, fitted: bool) -> None:
    for name in transfers.parameters:
        found.add("movement_probability", {"parameter": name}, None)
    for step, origin in np.ndindex(transfers.released.shape):
        found.add(
            "loss", {"interval": transfers.intervals[step], "section": transfers.sections[origin]}, None
        )
    for way in np.argwhere(transfers.ways >= 0).tolist():
        found.add("expected_recaptures", _way(transfers, *way), None)
    if fitted:
        found.warn("no-convergence", {}, "The model could not be fitted. Let more ways share a name.")
    else:
        found.warn("no-recaptures", {}, "No marked fish was caught again, so nothing is known of movement.")
