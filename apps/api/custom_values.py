"""A record's values for the project's own fields, as they are read and sent."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from apps.custom_fields.models import CustomField
from apps.records.custom_values import CUSTOM_VALUES, merged

_VALUE = {"oneOf": [{"type": kind} for kind in ("string", "number", "boolean")], "nullable": True}


@extend_schema_field({"type": "object", "additionalProperties": _VALUE})
class CustomValues(serializers.DictField):
    """Gives only the values whose fields the caller may see."""

    def __init__(self) -> None:
        help_text = (
            "By the id of each of `custom-fields`. An edit changes those that it names; null clears one."
        )
        super().__init__(required=False, help_text=help_text)

    def to_representation(self, value: Any) -> dict[str, Any]:
        return {key: self._visible[key].read(one) for key, one in value.items() if key in self._visible}

    @cached_property
    def _visible(self) -> dict[str, CustomField]:
        return {field.key: field for field in CustomField.objects.visible_to(self.context["request"].user)}


def with_changes(record: Any, project_id: UUID, sent: Mapping[str, Any]) -> dict[str, Any]:
    """The record's values with those sent. One that is sent back as it was read stays as it is stored."""
    fields = {field.key: field for field in CustomField.of(type(record), project_id)}
    held, changes, problems = record.custom_values, {}, []
    for key, given in sent.items():
        if key not in fields:
            problems.append(f"“{key[:40]}” is not the id of one of this project's fields for such records.")
        elif key not in held or given != fields[key].read(held[key]):
            try:
                changes[key] = fields[key].parse(given)
            except ValidationError as error:
                problems.append(f"{fields[key]}: {error.messages[0]}")
    if problems:
        raise ValidationError({CUSTOM_VALUES: problems[:10]})
    return merged(held, changes)
