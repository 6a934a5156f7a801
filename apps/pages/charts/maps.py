"""A map of sections and points, drawn from their own positions, so that it needs no tiles."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape

from django.utils.safestring import SafeString, mark_safe

from apps.pages.charts.marks import INK, MUTED, Pen, plain, tip

WIDTH = 420
_TALLEST, _LOWEST, _MARGIN = 340, 110, 26
_METRES_PER_DEGREE = 111_195
_CROWD = 12
_LETTER_WIDTH, _LINE_HEIGHT = 7, 15
# From light to dark, so that the order survives any colour blindness, and a photocopier.
SHADES = ("#a9d3e4", "#62aacb", "#2b7bab", "#0b3c5d")
_WATER, _NO_FIGURE = "#62aacb", "#b9c2c5"


@dataclass(frozen=True)
class Reach:
    """`line` is [longitude, latitude] pairs. `shade` indexes SHADES."""

    name: str
    line: Sequence[Sequence[float]]
    link: str = ""
    shade: int | None = None


@dataclass(frozen=True)
class Spot:
    """Spots of one `series` share a symbol."""

    name: str
    longitude: float
    latitude: float
    link: str = ""
    series: str = ""


@dataclass(frozen=True)
class Map:
    """`shades` says what each of SHADES stands for, if the reaches are shaded."""

    title: str
    reaches: Sequence[Reach] = ()
    spots: Sequence[Spot] = ()
    shades: Sequence[str] = ()

    def positions(self) -> list[Sequence[float]]:
        on_lines = [point for reach in self.reaches for point in reach.line]
        return [*on_lines, *((spot.longitude, spot.latitude) for spot in self.spots)]


@dataclass(frozen=True)
class MapDrawing:
    """The inside of an `<svg>` whose view box is WIDTH by `height`."""

    body: SafeString
    height: int
    legend: list[tuple[SafeString, str]]


class _Sheet:
    """North is up, and a metre is as long across as down."""

    def __init__(self, positions: Sequence[Sequence[float]]) -> None:
        xs, ys = zip(*positions, strict=True)
        self.middle = (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2
        self.squeeze = max(math.cos(math.radians(self.middle[1])), 0.01)
        wide, tall = max((max(xs) - min(xs)) * self.squeeze, 1e-4), max(max(ys) - min(ys), 1e-4)
        self.scale = min((WIDTH - 2 * _MARGIN) / wide, (_TALLEST - 2 * _MARGIN) / tall)
        self.height = round(max(tall * self.scale + 2 * _MARGIN, _LOWEST)) + _MARGIN

    def place(self, longitude: float, latitude: float) -> tuple[float, float]:
        across = (longitude - self.middle[0]) * self.squeeze * self.scale
        return WIDTH / 2 + across, (self.height - _MARGIN) / 2 - (latitude - self.middle[1]) * self.scale

    def scale_bar(self) -> str:
        most = WIDTH / 4 / self.scale * _METRES_PER_DEGREE
        unit = 10 ** math.floor(math.log10(most))
        metres = max(step * unit for step in (1, 2, 5) if step * unit <= most)
        end, y = 6 + metres / _METRES_PER_DEGREE * self.scale, self.height - 8
        words = f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
        bar = f'<path d="M6 {y - 5}v5H{end:.1f}v-5" fill="none" stroke="{MUTED}"/>'
        return bar + _text(end + 5, y, words, "start", MUTED) + _text(WIDTH - 6, y, "↑ N", "end", MUTED)


def draw_map(chart: Map) -> MapDrawing | None:
    """None where nothing has a position."""
    if not chart.positions():
        return None
    sheet = _Sheet(chart.positions())
    reaches = [
        (reach, [sheet.place(*point) for point in reach.line]) for reach in chart.reaches if reach.line
    ]
    parts = [_reach(reach, points, _NO_FIGURE if chart.shades else _WATER) for reach, points in reaches]
    pens = {
        series: Pen(index + 1) for index, series in enumerate(dict.fromkeys(s.series for s in chart.spots))
    }
    for spot in chart.spots:
        x, y = sheet.place(spot.longitude, spot.latitude)
        parts.append(
            pens[spot.series].point(x / WIDTH, y, spot.name, spot.link, small=len(chart.spots) > _CROWD)
        )
    parts += [*_names(reaches), sheet.scale_bar()]
    legend = [(_swatch(colour), label) for colour, label in zip(SHADES, chart.shades, strict=False)]
    if chart.shades and any(reach.shade is None for reach, _ in reaches):
        legend.append((_swatch(_NO_FIGURE), "no estimate"))
    legend += [(pen.sample("points"), series) for series, pen in pens.items() if series]
    # Safe: every text has been escaped.
    return MapDrawing(mark_safe("".join(parts)), sheet.height, [(mark_safe(a), b) for a, b in legend])


def _reach(reach: Reach, points: list[tuple[float, float]], usual: str) -> str:
    colour = usual if reach.shade is None else SHADES[reach.shade]
    listed = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    line = (
        f'<polyline points="{listed}" fill="none" stroke="{colour}" stroke-width="9" stroke-linejoin="round">'
    )
    ends = (
        f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3.5" fill="#fff" stroke="{INK}"/>'
        for x, y in (points[0], points[-1])
    )
    mark = f"{line}{tip(reach.name)}</polyline>{''.join(ends)}"
    return (
        f'<a href="{escape(reach.link)}" aria-label="{plain(reach.name)}">{mark}</a>' if reach.link else mark
    )


def _names(reaches: list[tuple[Reach, list[tuple[float, float]]]]) -> Iterator[str]:
    """Each name above or below its reach's middle. One that would cover another is left out."""
    taken: list[tuple[float, float, float]] = []
    for reach, points in reaches:
        (x, middle), half = points[len(points) // 2], len(reach.name) * _LETTER_WIDTH / 2
        x = min(max(x, half), WIDTH - half)
        near = [y for across, y in points if abs(across - x) < half] or [middle]
        for y in (max(min(near), middle - 30) - 9, min(max(near), middle + 30) + 19):
            if all(abs(x - a) > half + b or abs(y - c) > _LINE_HEIGHT for a, b, c in taken):
                taken.append((x, half, y))
                yield _text(x, y, reach.name, "middle", INK)
                break


def _text(x: float, y: float, words: str, anchor: str, colour: str) -> str:
    look = f'text-anchor="{anchor}" fill="{colour}" font-size="12"'
    look += ' stroke="#f3f6f6" stroke-width="3" stroke-linejoin="round" paint-order="stroke"'
    return f'<text x="{x:.1f}" y="{y:.1f}" {look}>{plain(words)}</text>'


def _swatch(colour: str) -> str:
    patch = f'<rect y="2" width="20" height="9" fill="{colour}"/>'
    return f'<svg width="20" height="12" aria-hidden="true">{patch}</svg>'
