from django import template

from apps.accounts.models import Project
from apps.field import holding

register = template.Library()


@register.inclusion_tag("field/held_notice.html")
def held_notice(project: Project) -> dict[str, object]:
    """Says that records from the field are missing from the figures, if any are."""
    return {"project": project, "count": holding.waiting(project.id).count()}
