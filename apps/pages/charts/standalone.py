"""A chart or map as a whole SVG file, with its legend, for documents."""

from collections.abc import Sequence

from apps.pages.charts import maps
from apps.pages.charts.marks import INK, plain
from apps.pages.charts.svg import draw
from fishproj.estimators.core import Chart

WIDTH = 620
_FONT = "Libertinus Serif"
_LETTER_WIDTH, _LEGEND_LINE = 6, 18


def chart_picture(chart: Chart) -> str:
    left, right = (58, 14) if chart.y.scale != "category" else (8, 22)
    drawing = draw(chart, WIDTH - left - right)
    plot = f'<svg x="{left}" width="{WIDTH - left - right}" height="{drawing.height}" overflow="visible">'
    return _with_legend(f"{plot}{drawing.body}</svg>", drawing.height, drawing.legend)


def map_picture(chart: maps.Map) -> str:
    """Empty where nothing has a position."""
    drawing = maps.draw_map(chart)
    if drawing is None:
        return ""
    left = (WIDTH - maps.WIDTH) / 2
    frame = f'<svg x="{left}" width="{maps.WIDTH}" height="{drawing.height}" overflow="visible">'
    return _with_legend(f"{frame}{drawing.body}</svg>", drawing.height, drawing.legend)


def _with_legend(body: str, height: int, legend: Sequence[tuple[str, str]]) -> str:
    parts, x, y = [body], 8, height + 2
    for sample, label in legend:
        room = 38 + _LETTER_WIDTH * len(label)
        if x > 8 and x + room > WIDTH:
            x, y = 8, y + _LEGEND_LINE
        words = f'<text x="23" y="10" font-size="12" fill="{INK}">{plain(label)}</text>'
        parts.append(f'<g transform="translate({x} {y})">{sample}{words}</g>')
        x += room
    size = f'width="{WIDTH}" height="{y + _LEGEND_LINE * bool(legend)}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="{_FONT}">{"".join(parts)}</svg>'
