"""A chart's numbers, for those who cannot see it or want to work with them."""

from itertools import zip_longest
from typing import Any

from fishproj.estimators.core import Chart


def chart_table(chart: Chart) -> tuple[list[str], list[list[Any]]]:
    """The column names and the rows. What was estimated comes after where it was estimated."""
    in_rows = chart.y.scale == "category"
    at, value = (chart.y, chart.x) if in_rows else (chart.x, chart.y)
    several = len(chart.layers) > 1
    bounded = any(bound is not None for layer in chart.layers for bound in layer.lower)
    sized = any(layer.kind == "bubbles" for layer in chart.layers)
    labels = [layer.label for layer in chart.layers]
    rows = []
    for layer in chart.layers:
        label = f"{layer.label} ({layer.kind})" if labels.count(layer.label) > 1 else layer.label
        places, values = (layer.y, layer.x) if in_rows else (layer.x, layer.y)
        for place, number, size, *bounds in zip_longest(
            places, values, layer.sizes, layer.lower, layer.upper
        ):
            rows.append([*[label] * several, place, number, *bounds * bounded, *[size] * sized])
    more = [*["Lower", "Upper"] * bounded, *["Number"] * sized]
    return [*["Series"] * several, at.label or "Of", value.label, *more], rows
