"""Tags for the frame of a page."""

from dataclasses import dataclass
from typing import Any

from django import template
from django.templatetags.static import static
from django.urls import NoReverseMatch, reverse
from django.utils.html import format_html

from apps.accounts.access import role_in
from apps.accounts.models import Project, Role
from apps.records.models import Record

register = template.Library()


@dataclass(frozen=True)
class Abilities:
    """Decides which links a page shows. The views behind them check for themselves."""

    enter: bool = False
    review: bool = False
    manage: bool = False


@register.simple_tag(takes_context=True)
def abilities(context: template.Context, project: Project | None) -> Abilities:
    role = role_in(project.id, context["user"]) if project and context["user"].is_authenticated else None
    if role is None:
        return Abilities()
    return Abilities(*map(role.includes, (Role.TECHNICIAN, Role.BIOLOGIST, Role.MANAGER)))


@register.simple_tag(takes_context=True)
def tab(context: template.Context, url_name: str, label: str, area: str) -> str:
    """A link in the project's navigation. It is the current one on every path that holds `/area/`."""
    try:
        url = reverse(url_name, args=[context["project"].id])
    except NoReverseMatch:
        return ""
    path = context["request"].path
    return _link(url, label, current=path == url or f"/{area}/" in path)


@register.simple_tag(takes_context=True)
def subtab(context: template.Context, url_name: str, label: str, *arguments: object) -> str:
    url = reverse(url_name, args=arguments)
    return _link(url, label, current=context["request"].path == url)


@register.simple_tag
def record_url(url_name: str, record: Record) -> str:
    return reverse(url_name, args=[record._meta.label_lower, record.id])


@register.simple_tag
def htmx_url() -> str:
    return static("django_htmx/htmx-2.min.js")


def _link(url: str, label: str, *, current: bool) -> str:
    return format_html(
        '<a href="{}" aria-current="page">{}</a>' if current else '<a href="{}">{}</a>', url, label
    )


@register.simple_tag(takes_context=True)
def include_with(context: template.Context, name: str, values: dict[str, Any]) -> str:
    """Like `include`, with a dictionary's items added to the context."""
    assert context.template is not None
    with context.push(values):
        return context.template.engine.get_template(name).render(context)
