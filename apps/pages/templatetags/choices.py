"""A widget's choices. Django renders a template for each, which takes a second for 2,000 sites."""

from typing import Any

from django import template
from django.forms.utils import flatatt
from django.utils.html import format_html_join

register = template.Library()


@register.filter
def as_options(choices: list[dict[str, Any]]) -> str:
    cells = ((one["value"], flatatt(one["attrs"]), one["label"]) for one in choices)
    return format_html_join("", '<option value="{}"{}>{}</option>', cells)


@register.filter
def as_checkboxes(choices: list[dict[str, Any]]) -> str:
    cells = ((one["name"], one["value"], flatatt(one["attrs"]), one["label"]) for one in choices)
    return format_html_join(
        "", '<div><label><input type="checkbox" name="{}" value="{}"{}> {}</label></div>', cells
    )
