from typing import Any

from django import template

from apps.photographs.models import Photograph
from apps.surveys.models import Visit

register = template.Library()


@register.inclusion_tag("photographs/gallery.html", takes_context=True)
def gallery(context: template.Context, visit: Visit, may_edit: bool) -> dict[str, Any]:
    """Those of a visit's photographs that the reader may see."""
    visible = Photograph.objects.visible_to(context["user"]).filter(visit=visit)
    listed = Photograph.noting_pictures(visible.select_related("catch__species", "redd", "carcass"))
    return {"photographs": listed, "may_edit": may_edit}
