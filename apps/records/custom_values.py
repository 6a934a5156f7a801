"""The column in which a record holds its values for the project's own fields."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from apps.records.fields import is_reading

CUSTOM_VALUES = "custom_values"
Value = str | int | float | bool


class CustomValuesField(models.JSONField):
    """Values by their field's id. Assign a new dict to change them: copies of a record share the old one.

    Any text, number or truth is stored, whether or not it fits its field, which may change later.
    """

    def clean(self, value: Any, model_instance: models.Model | None) -> dict[str, Value]:
        given = merged({}, value) if isinstance(value, dict) else None
        if given is None or not all(_is_text(key) and is_value(one) for key, one in given.items()):
            raise ValidationError("Give a text, a number, true or false for each field, under its id.")
        return given

    # Most records have no values, and are spared the work of JSON.
    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Any:
        return {} if value == "{}" else super().from_db_value(value, expression, connection)

    def get_db_prep_save(self, value: Any, connection: Any) -> Any:
        return "{}" if value == {} else super().get_db_prep_save(value, connection)


def custom_values() -> CustomValuesField:
    return CustomValuesField("own fields", default=dict, blank=True)


def is_value(value: Any) -> bool:
    return isinstance(value, bool) or is_reading(value) or _is_text(value)


def _is_text(value: Any) -> bool:
    """PostgreSQL stores neither a NUL nor half of a surrogate pair."""
    return isinstance(value, str) and "\0" not in value and value.encode(errors="replace").decode() == value


def merged(held: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """None or an empty text clears a value. One that is not named stays."""
    return {key: value for key, value in {**held, **changes}.items() if value is not None and value != ""}


def itemized(content: Mapping[str, Any]) -> dict[str, Any]:
    """A record's content with each value apart, as `custom_values.ID`, so that each can be compared."""
    items = dict(content)
    values = items.pop(CUSTOM_VALUES, None)
    if isinstance(values, dict):
        items |= {f"{CUSTOM_VALUES}.{key}": value for key, value in values.items()}
    return items


def key_of(item: str) -> str | None:
    """The field's id in a name from `itemized`, unless that names an ordinary field."""
    column, dot, key = item.partition(".")
    return key if dot and column == CUSTOM_VALUES else None
