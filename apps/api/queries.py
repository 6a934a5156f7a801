"""A list's parameters. A parameter that is unknown or wrong is refused, never passed over."""

from collections.abc import Iterable
from typing import Any

from django.db import models
from django.http import QueryDict
from rest_framework import serializers

from apps.api import paging
from apps.api.serializers import Field, Id, Strict

LOOKUPS = {"gte": "This or later.", "lte": "This or earlier.", "iexact": "In any letter case."}


def read_query(serializer: type[Strict], params: QueryDict) -> dict[str, Any]:
    problems = {name: ["Give this only once."] for name, values in params.lists() if len(values) > 1}
    # As a plain dict, since DRF takes an empty value in a QueryDict as one that was left out.
    query = serializer(data=params.dict())
    if not query.is_valid() or problems:
        raise serializers.ValidationError({**query.errors, **problems})
    return dict(query.validated_data)


def listing(model: type[models.Model], filters: dict[str, str], orderings: Iterable[str]) -> dict[str, Field]:
    """The parameters of a list. `filters` gives each filter's lookup, like `visit__date__gte`."""
    keys = [sign + name for name in orderings for sign in ("", "-")]
    fields: dict[str, Field] = {name: _filter_field(model, lookup) for name, lookup in filters.items()}
    if keys:
        fields["ordering"] = serializers.ChoiceField(keys, required=False, help_text="A minus reverses it.")
    return fields | paging.fields()


def _filter_field(model: Any, lookup: str) -> Field:
    *path, last = lookup.split("__")
    if last == "isnull":
        return serializers.BooleanField(required=False)
    for name in path if last in LOOKUPS else [*path, last]:
        field = model._meta.get_field(name)
        model = field.related_model
    common: dict[str, Any] = {"required": False, "help_text": LOOKUPS.get(last)}
    if field.is_relation or isinstance(field, models.UUIDField):
        # Only its form is checked, so that the reply cannot tell whether another project has this id.
        return Id(**common)
    if field.choices:
        return serializers.ChoiceField(field.choices, **common)
    if isinstance(field, models.CharField):
        return serializers.CharField(allow_blank=field.blank, **common)
    kind = serializers.ModelSerializer.serializer_field_mapping[type(field)]
    return kind(**common)
