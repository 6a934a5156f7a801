from collections import defaultdict
from typing import Any

from django import template

from apps.custom_fields.models import CustomField
from apps.records.custom_values import CUSTOM_VALUES

register = template.Library()


@register.simple_tag(takes_context=True)
def custom_values(context: template.Context, record: Any) -> list[tuple[str, str]]:
    """The names and values of a record's own fields, as far as the reader may see them."""
    if not (held := getattr(record, CUSTOM_VALUES, None)):
        return []
    # Asked for once, however many records the page lists.
    known = vars(context["request"]).setdefault("custom_fields", defaultdict(dict))[record.project_id]
    if type(record) not in known:
        known[type(record)] = CustomField.of(type(record), record.project_id, context["request"].user)
    return [
        (field.name, field.as_text(held[field.key])) for field in known[type(record)] if field.key in held
    ]
