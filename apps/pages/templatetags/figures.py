"""Tags that show numbers and charts."""

from typing import Any
from urllib.parse import quote

from django import template
from django.utils.html import format_html

from apps.pages.charts import draw
from apps.pages.charts.maps import WIDTH, Map, draw_map
from apps.pages.charts.table import chart_table
from apps.pages.figures import Figure
from apps.pages.labels import value_label
from apps.pages.units import units_of
from fishproj.estimators.core import Chart
from fishproj.estimators.core.cells import as_text
from fishproj.tables.writing import csv_lines

register = template.Library()

_ROWS_SHOWN = 60


@register.inclusion_tag("chart.html")
def chart(chart: Chart) -> dict[str, Any]:
    has_links = any(layer.links for layer in chart.layers)
    columns, rows = chart_table(chart)
    # In the address itself, so that the file is of exactly the figures shown.
    download = "data:text/csv;charset=utf-8," + quote("".join(csv_lines(columns, rows)), safe=",")
    return {
        "title": chart.title,
        "drawing": draw(chart),
        "role": "group" if has_links else "img",
        "table": {"name": chart.title, "columns": columns, "rows": rows[:_ROWS_SHOWN], "size": len(rows)},
        "download": download,
    }


@register.inclusion_tag("map.html")
def river_map(chart: Map) -> dict[str, Any]:
    return {"title": chart.title, "drawing": draw_map(chart), "width": WIDTH}


@register.simple_tag
def figure(figure: Figure | None, missing: str = "no estimate", expects_interval: bool = True) -> str:
    """With no template of its own, as a dashboard shows hundreds."""
    if not figure:
        return "" if figure is None else format_html('<span class="muted">{}</span>', missing)
    value = format_html('<span class="value">{}</span>', figure.text)
    if figure.corrected:
        value = format_html('{} <span class="badge caution">Corrected</span>', value)
    if figure.too_wide:
        return format_html("{} <small>interval too wide to use</small>", value)
    if interval := figure.interval:
        return format_html('{} <small class="nowrap">{}</small>', value, interval)
    return format_html("{} <small>no interval</small>", value) if figure.value and expects_interval else value


@register.filter
def class_label(size_class: str) -> str:
    return value_label("size_class", size_class)


@register.filter
def number(value: float | None) -> str:
    """A recorded number as it was entered, or nothing."""
    return "" if value is None else f"{value:,.8g}"


@register.filter
def cell(value: Any) -> str:
    """A cell of an input table. Years and codes get no thousands marks."""
    return (
        f"{value:.{6 if abs(value) < 1e5 else 12}g}"
        if isinstance(value, float) and not value.is_integer()
        else as_text(value)
    )


@register.simple_tag(takes_context=True)
def measure(context: template.Context, value: float | None, metric: str, missing: str = "") -> str:
    """A measurement with its unit, in the project's units."""
    return units_of(context["project"]).text(value, metric) or missing
