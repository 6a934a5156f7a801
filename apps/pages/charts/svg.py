"""Lays a chart out: upright, or in rows when its y axis is categories."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, zip_longest
from typing import Any, NamedTuple

from django.utils.safestring import SafeString, mark_safe

from apps.pages.charts.marks import INK, MUTED, Pen, line, text
from apps.pages.charts.scales import Scale, scale_for
from apps.pages.figures import Figure
from fishproj.estimators.core import Chart, Layer

_TOP, _PLOT_HEIGHT, _AXIS_HEIGHT = 28, 170, 40
_ROW_LABEL, _ROW_LINE = 20, 15
_CROWD = 80
_LARGEST_BUBBLE = 10
_BAR_KINDS = ("bars", "stacked")


@dataclass(frozen=True)
class Drawing:
    """The inside of an `<svg>` of this height. An upright one needs a margin for its labels on the left."""

    body: SafeString
    height: int
    upright: bool
    legend: list[tuple[SafeString, str]]


class _Datum(NamedTuple):
    """`value` is what was estimated, and `at` is where: x in an upright chart, y in rows."""

    at: Any
    value: Any
    lower: Any
    upper: Any
    link: str | None

    def tip(self, label: str) -> str:
        is_count = self.lower is None and float(self.value).is_integer()
        figure = Figure(self.value, self.lower, self.upper, whole=is_count)
        place = self.at if isinstance(self.at, str) else f"{self.at:g}"
        return f"{place}, {label}: {figure.text}" + (f" ({figure.interval})" if figure.interval else "")


def draw(chart: Chart, width: int = 1000) -> Drawing:
    """`width` matters only to a renderer that stretches strokes; give it the plot's true width."""
    upright = chart.y.scale != "category"
    labels = list(dict.fromkeys(layer.label for layer in chart.layers))
    pens = {label: Pen(index) for index, label in enumerate(labels)}
    parts, height = _upright(chart, pens, width) if upright else _rows(chart, pens)
    kinds = {layer.label: layer.kind for layer in reversed(chart.layers)}
    # Safe: `marks` escapes every text.
    legend = [(mark_safe(pens[label].sample(kinds[label])), label) for label in labels if label]
    return Drawing(mark_safe("".join(parts)), height, upright, legend if len(labels) > 1 else [])


def _data(layer: Layer, *, upright: bool = True) -> list[_Datum]:
    at, values = (layer.x, layer.y) if upright else (layer.y, layer.x)
    data = (_Datum(*row) for row in zip_longest(at, values, layer.lower, layer.upper, layer.links))
    return [datum for datum in data if datum.at is not None]


def _extent(data: list[_Datum]) -> list[Any]:
    return [number for datum in data for number in (datum.value, datum.lower, datum.upper)]


def _x_axis(chart: Chart, scale: Scale, bottom: float) -> Iterator[str]:
    yield line(0, bottom, 1, bottom, MUTED)
    for place, label in scale.ticks:
        yield line(place, bottom, place, bottom + 4, MUTED)
        yield text(place, bottom + 17, label)
    yield text(0.5, bottom + 35, chart.x.label)


def _rows(chart: Chart, pens: dict[str, Pen]) -> tuple[list[str], int]:
    rows: dict[Any, list[tuple[Layer, _Datum]]] = defaultdict(list)
    for layer in chart.layers:
        for datum in _data(layer, upright=False):
            rows[datum.at].append((layer, datum))
    bars = [0.0] if any(layer.kind in _BAR_KINDS for layer in chart.layers) else []
    scale = scale_for(chart.x, _extent([datum for row in rows.values() for _, datum in row]) + bars)
    parts, y = [], 0
    for name, row in rows.items():
        parts.append(text(0, y + 15, str(name), "start", strong=True))
        y += _ROW_LABEL
        parts += [line(place, y, place, y + _ROW_LINE * len(row)) for place, _ in scale.ticks]
        for layer, datum in row:
            parts += _row_marks(layer, datum, pens[layer.label], scale, y + _ROW_LINE / 2)
            y += _ROW_LINE
    return [*parts, *_x_axis(chart, scale, y + 4)], y + 4 + _AXIS_HEIGHT


def _row_marks(layer: Layer, datum: _Datum, pen: Pen, scale: Scale, y: float) -> Iterator[str]:
    if datum.value is None:
        yield text(0, y + 4, f"{layer.label}: no estimate" if layer.label else "No estimate", "start", dx=4)
        return
    is_bar = layer.kind in _BAR_KINDS
    if is_bar:
        yield pen.bar(scale.place(0), scale.place(datum.value), y - 6, y + 6, datum.tip(layer.label))
    if datum.lower is not None and datum.upper is not None:
        yield line(scale.place(datum.lower), y, scale.place(datum.upper), y, INK if is_bar else pen.colour, 2)
    if not is_bar:
        yield pen.point(scale.place(datum.value), y, datum.tip(layer.label), datum.link or "")


def _upright(chart: Chart, pens: dict[str, Pen], width: int) -> tuple[list[str], int]:
    layers = [(layer, _data(layer)) for layer in chart.layers]
    floors = _stack_floors(layers)
    has_bars = any(layer.kind in _BAR_KINDS for layer in chart.layers)
    bars_at = [datum.at for layer, data in layers if layer.kind in _BAR_KINDS for datum in data]
    heights = _extent([datum for _, data in layers for datum in data])
    plot = _Plot(
        scale_for(chart.x, [datum.at for _, data in layers for datum in data], bars=bars_at),
        scale_for(chart.y, [*heights, *floors[-1].values(), *([0.0] if has_bars else [])]),
        width,
    )
    parts = [text(0, 14, chart.y.label, "start", dx=-54)]
    for place, label in plot.y.ticks:
        y = _TOP + _PLOT_HEIGHT * (1 - place)
        parts += [line(0, y, 1, y), text(0, y + 4, label, "end", dx=-6)]
    for (layer, data), floor in zip(layers, floors, strict=False):
        peers = [other for other in chart.layers if other.kind == layer.kind != "stacked"] or [layer]
        slot = (peers.index(layer) + 0.5) / len(peers) - 0.5
        pen, known = pens[layer.label], [datum for datum in data if datum.value is not None]
        if layer.kind == "line":
            parts += plot.curves(data, pen)
        elif layer.kind == "bubbles":
            largest = max((size or 0 for other in peers for size in other.sizes), default=0)
            parts += plot.bubbles(layer, pen, largest or 1)
        elif layer.kind == "points":
            parts += plot.points(known, pen, layer.label, slot / 2 if layer.lower else 0)
        else:
            parts += plot.bars(
                known, pen, layer.label, slot, len(peers), floor if layer.kind == "stacked" else {}
            )
    return [*parts, *_x_axis(chart, plot.x, _TOP + _PLOT_HEIGHT)], _TOP + _PLOT_HEIGHT + _AXIS_HEIGHT


def _stack_floors(layers: list[tuple[Layer, list[_Datum]]]) -> list[dict[Any, float]]:
    """How high the stacks stand before each layer, and after the last."""
    floors: list[dict[Any, float]] = [{}]
    for layer, data in layers:
        floors.append(dict(floors[-1]))
        for datum in data if layer.kind == "stacked" else ():
            floors[-1][datum.at] = floors[-1].get(datum.at, 0) + (datum.value or 0)
    return floors


@dataclass(frozen=True)
class _Plot:
    x: Scale
    y: Scale
    width: int

    def down(self, value: float) -> float:
        return _TOP + _PLOT_HEIGHT * (1 - self.y.place(value))

    def whisker(self, datum: _Datum, x: float, colour: str) -> str:
        if datum.lower is None or datum.upper is None:
            return ""
        return line(x, self.down(datum.lower), x, self.down(datum.upper), colour, 2)

    def curves(self, data: list[_Datum], pen: Pen) -> Iterator[str]:
        """A missing value breaks the line."""
        for missing, stretch in groupby(data, lambda datum: datum.value is None):
            if missing:
                continue
            run = list(stretch)
            bounded = [datum for datum in run if datum.lower is not None and datum.upper is not None]
            outline = [(d.at, d.upper) for d in bounded] + [(d.at, d.lower) for d in reversed(bounded)]
            if outline:
                yield pen.band(
                    [(self.x.place(x), self.down(y)) for x, y in outline], self.width, _PLOT_HEIGHT
                )
            yield pen.curve([(self.x.place(d.at), self.down(d.value)) for d in run], self.width, _PLOT_HEIGHT)

    def points(self, data: list[_Datum], pen: Pen, label: str, slot: float) -> Iterator[str]:
        for datum in data:
            x = self.x.place(datum.at) + slot * self.x.band
            yield self.whisker(datum, x, pen.colour)
            small = len(data) > _CROWD
            yield pen.point(x, self.down(datum.value), datum.tip(label), datum.link or "", small=small)

    def bubbles(self, layer: Layer, pen: Pen, largest: float) -> Iterator[str]:
        for x, y, size in zip(layer.x, layer.y, layer.sizes, strict=True):
            if size:
                radius = _LARGEST_BUBBLE * (size / largest) ** 0.5
                yield pen.bubble(
                    self.x.place(x), self.down(y), radius, f"{x}, {y:g}, {layer.label}: {size:,.0f}"
                )

    def bars(
        self, data: list[_Datum], pen: Pen, label: str, slot: float, slots: int, floor: dict[Any, float]
    ) -> Iterator[str]:
        room = 0.8 * min(self.x.band, 0.25)
        for datum in data:
            x, base, half = self.x.place(datum.at) + slot * room, floor.get(datum.at, 0), room / slots / 2
            yield pen.bar(
                x - half, x + half, self.down(base + datum.value), self.down(base), datum.tip(label)
            )
            yield self.whisker(datum, x, INK)
