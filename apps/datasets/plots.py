"""A series or a rating as a chart, whose size does not grow with the number of readings."""

import numpy as np

from apps.datasets.models import Rating, Series, Trace
from apps.datasets.spells import Mask, before_gaps
from apps.pages.units import Units
from fishproj.estimators.core import Axis, Chart, Floats, Layer

MOST_POINTS = 500
_WIDTHS = (
    (3600, "hour"),
    (6 * 3600, "six hours"),
    (86400, "day"),
    (3 * 86400, "three days"),
    (7 * 86400, "week"),
    (14 * 86400, "fortnight"),
    (30 * 86400, "30 days"),
    (365 * 86400, "365 days"),
)


def in_units(values: Floats, metric: str, units: Units) -> Floats:
    return np.round(values / units[metric].size + units[metric].zero, 4)


def series_chart(series: Series, trace: Trace, dry: Mask, units: Units) -> Chart:
    """Every reading; or, of too many, each period's mean within a band from its least to its greatest."""
    seconds, values = trace.times.astype(np.int64), in_units(trace.values, series.unit, units)
    thinned = len(seconds) > MOST_POINTS
    width, period = (
        next((pair for pair in _WIDTHS if np.ptp(seconds) / pair[0] < MOST_POINTS), _WIDTHS[-1])
        if thinned
        else (1, "")
    )
    periods, firsts, counts = np.unique(seconds // width, return_index=True, return_counts=True)
    times = np.datetime_as_string(trace.times[firsts], "D" if width >= 86400 else "m").astype(object)
    least, most = np.minimum.reduceat(values, firsts), np.maximum.reduceat(values, firsts)
    means = np.round(np.add.reduceat(values, firsts) / counts, 4)
    # A missing value breaks the line.
    breaks = np.flatnonzero(before_gaps(trace.times)[firsts[1:] - 1] & (np.diff(periods) > 1)) + 1
    figures = [np.insert(row, breaks, np.nan) for row in ((means, least, most) if thinned else (means,))]
    label = f"Mean of each {period}, and its range" if thinned else "Readings"
    layers = [Layer("line", label, np.insert(times, breaks, times[breaks]), *figures)]
    if (flagged := np.logical_or.reduceat(dry, firsts)).any():
        low, high = (end.reduceat(np.where(dry, values, np.nan), firsts) for end in (np.fmin, np.fmax))
        middle = np.median(values)
        extreme = np.where(high - middle > middle - low, high, low)
        layers.append(Layer("points", "Out of the water", times[flagged], extreme[flagged]))
    if (
        alone := np.isin(np.arange(len(times)), np.intersect1d([0, *breaks], [*breaks - 1, len(times) - 1]))
    ).any():
        layers.append(Layer("points", label, times[alone], means[alone]))
    y = Axis(units.label(series.get_quantity_display(), series.unit), from_zero=series.unit == "m³/s")
    return Chart(label if thinned else "Every reading", Axis("Date", "date"), y, tuple(layers))


def rating_chart(rating: Rating, units: Units) -> Chart:
    flows = in_units(np.array(rating.discharges_m3_s), "m³/s", units)
    levels = in_units(np.array(rating.stages_m), "m", units)
    return Chart(
        "Water level against discharge",
        Axis(units.label("Discharge (m³/s)", "m³/s"), from_zero=True),
        Axis(units.label("Elevation of the water (m)", "m")),
        (Layer("line", "Rating", flows, levels), Layer("points", "Rating", flows, levels)),
    )
