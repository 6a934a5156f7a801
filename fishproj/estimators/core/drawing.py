"""Charts that many methods draw, kept to a size that a page can show."""

from collections.abc import Iterable

import numpy as np

from fishproj.estimators.core.charts import Axis, Chart, Layer
from fishproj.estimators.core.result import Estimate
from fishproj.estimators.core.table import Integers

MOST_CHARTS = 20
_MOST_POINTS = 1500
_MOST_ROWS = 60


def spaced(length: int, most: int = _MOST_POINTS) -> Integers:
    """The indices of all the points, or of `most` evenly spaced ones if there are more."""
    return np.linspace(0, length - 1, min(length, most)).round().astype(np.int64)


def estimates_chart(title: str, label: str, estimates: Iterable[Estimate], *keys: str) -> Chart:
    """A row for each estimate with its interval, named by these keys of its group."""
    listed = list(estimates)
    shown = listed[:_MOST_ROWS]
    if len(shown) < len(listed):
        title += f" (the first {len(shown)} of {len(listed):,})"
    points = Layer(
        "points",
        "Estimate",
        [estimate.value for estimate in shown],
        [", ".join(estimate.group[key] for key in keys) for estimate in shown],
        [estimate.lower for estimate in shown],
        [estimate.upper for estimate in shown],
    )
    return Chart(title, Axis(label, from_zero=True), Axis("", "category"), (points,))
