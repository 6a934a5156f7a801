"""Tags that show numbers and charts."""

from typing import Any

from django import template

from apps.pages.charts import draw
from apps.pages.figures import Figure
from apps.pages.units import units_of
from fishproj.estimators.core import Chart
from fishproj.estimators.core.cells import as_text

register = template.Library()


@register.inclusion_tag("chart.html")
def chart(chart: Chart) -> dict[str, Any]:
    has_links = any(layer.links for layer in chart.layers)
    return {"title": chart.title, "drawing": draw(chart), "role": "group" if has_links else "img"}


@register.inclusion_tag("figure.html")
def figure(
    figure: Figure | None, missing: str = "no estimate", expects_interval: bool = True
) -> dict[str, Any]:
    return {"figure": figure, "missing": missing, "expects_interval": expects_interval}


@register.filter
def number(value: float | None) -> str:
    """A recorded number as it was entered, or nothing."""
    return "" if value is None else f"{value:,.8g}"


@register.filter
def cell(value: Any) -> str:
    """A cell of an input table. Years and codes get no thousands marks."""
    return f"{value:.6g}" if isinstance(value, float) and not value.is_integer() else as_text(value)


@register.simple_tag(takes_context=True)
def measure(context: template.Context, value: float | None, metric: str, missing: str = "") -> str:
    """A measurement with its unit, in the project's units."""
    return units_of(context["project"]).text(value, metric) or missing
