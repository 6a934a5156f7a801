"""Survival and recapture by period, and survival against a covariate."""

from collections.abc import Iterator, Sequence

import numpy as np

from fishproj.estimators.core import Axis, Chart, Layer
from fishproj.estimators.core.cjs_wording import group_words, value_words
from fishproj.estimators.core.wording import capitalised, split_unit
from fishproj.estimators.survival._cells import SURVIVAL, ReleaseCells
from fishproj.estimators.survival._inference import CjsInference, ParameterEstimate

_MOST_SERIES = 8
_MOST_CURVE_CHARTS = 12
_CURVE_POINTS = 21


def by_period(
    inference: CjsInference, cells: ReleaseCells, part: int, *, per_unit: bool, last_is_weak: bool
) -> Chart:
    series: dict[str, dict[str, ParameterEstimate]] = {}
    for group, (cell, *_) in cells.groups(part):
        figure = inference.product(cells.chance(part, cell))
        period = _span(group["interval"]) if part == SURVIVAL else f"Occasion {group['occasion']}"
        if last_is_weak and cells.interval[cell] == cells.model.intervals - 1:
            period += ", nearly confounded"
        series.setdefault(group_words(group), {})[period] = figure
    layers = tuple(
        Layer(
            "points",
            capitalised(label),
            [f.value for f in figures.values()],
            figures,
            *_bounds([*figures.values()]),
        )
        for label, figures in list(series.items())[:_MOST_SERIES]
    )
    label = _survival_label(per_unit) if part == SURVIVAL else "Recapture probability"
    title = f"{label} by {'period' if part == SURVIVAL else 'occasion'}{_held(cells, part)}"
    if len(series) > _MOST_SERIES:
        title += f" (the first {_MOST_SERIES} groups)"
    return Chart(title, Axis(label, from_zero=True), Axis("", "category"), layers)


def by_covariate(
    inference: CjsInference, cells: ReleaseCells, name: str, *, per_unit: bool, last_is_weak: bool
) -> Iterator[Chart]:
    """A chart for each interval, over the range of the fish released; one for all that share their curves."""
    mean, sd = inference.model.scales[name]
    released = np.asarray(inference.model.kinds.covariates[name])
    values = mean + sd * np.linspace(released.min(), released.max(), _CURVE_POINTS)
    along = [ReleaseCells(inference.model, {name: value}) for value in values]
    curves: dict[str, dict[str, int]] = {}
    for group, (cell, *_) in cells.groups(SURVIVAL):
        if not last_is_weak or cells.interval[cell] < cells.model.intervals - 1:
            curves.setdefault(group["interval"], {})[group_words(group)] = cell
    alike: dict[tuple[tuple[str, bytes], ...], list[str]] = {}
    for interval, members in curves.items():
        rows = tuple(
            (label, along[0].chance(SURVIVAL, cell).row.tobytes()) for label, cell in members.items()
        )
        alike.setdefault(rows, []).append(interval)
    words, unit = split_unit(name)
    across = Axis(f"{capitalised(words)} at tagging" + (f" ({unit})" if unit else ""))
    for intervals in list(alike.values())[:_MOST_CURVE_CHARTS]:
        layers = []
        for label, cell in list(curves[intervals[0]].items())[:_MOST_SERIES]:
            figures = [inference.product(point.chance(SURVIVAL, cell)) for point in along]
            if any(figure.state == "estimated" for figure in figures):
                layers.append(
                    Layer("line", capitalised(label), values, [f.value for f in figures], *_bounds(figures))
                )
        when = (
            "every period"
            if len(intervals) == cells.model.intervals
            else ", ".join(_span(each).lower() for each in intervals)
        )
        if layers:
            title = f"Survival by {words}: {when}{_held(cells, SURVIVAL, but=name)}"
            yield Chart(title, across, Axis(_survival_label(per_unit), from_zero=True), tuple(layers))


def _bounds(figures: Sequence[ParameterEstimate]) -> tuple[list[float | None], list[float | None]]:
    return [figure.lower for figure in figures], [figure.upper for figure in figures]


def _held(cells: ReleaseCells, part: int, but: str = "") -> str:
    held = [value_words(name, cells.model.scales[name][0]) for name in cells.numeric(part) if name != but]
    return f", at {' and '.join(held)}" if held else ""


def _span(interval: str) -> str:
    return f"Occasion {interval} to {int(interval) + 1}"


def _survival_label(per_unit: bool) -> str:
    return "Survival per unit of time" if per_unit else "Survival"
