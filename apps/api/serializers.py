"""Serializer bases. They check a body's form; the rules about records are the write path's."""

from functools import cache
from typing import Any, cast

from django.db import models
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from apps.accounts.models import Project
from apps.api.custom_values import CustomValues
from apps.records import fields as record_fields
from apps.records.custom_values import CUSTOM_VALUES
from apps.records.models import Record

LARGEST_VERSION = 2**30
BOOKKEEPING = ["version", "created_at", "created_by", "updated_at", "deleted_at"]

Field = serializers.Field[Any, Any, Any, Any]


class Number(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        if isinstance(data, bool):
            self.fail("invalid")
        return super().to_internal_value(data)


class Id(serializers.UUIDField):
    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, str):
            self.fail("invalid")
        return super().to_internal_value(data)


class ListedId(Id):
    """An id inside a JSON field, where it is stored as text."""

    def to_internal_value(self, data: Any) -> Any:
        return str(super().to_internal_value(data))


class Link(serializers.PrimaryKeyRelatedField[Any]):
    """Another record, by its id. One that the user may not see is refused just as one that does not exist."""

    default_error_messages = {"does_not_exist": "There is no such record in this project."}

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(pk_field=Id(), **kwargs)

    def get_queryset(self) -> Any:
        assert self.queryset is not None
        model = self.queryset.model
        # The write path says of a deleted one that it must be restored first.
        return getattr(model, "with_deleted", model.objects).visible_to(self.context["request"].user)


@extend_schema_field({"type": "string", "nullable": True})
class Username(serializers.SlugRelatedField[Any]):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(slug_field="username", read_only=True, help_text="A username.", **kwargs)


def version_field(required: bool = True) -> serializers.IntegerField:
    help_text = "The version that you last saw."
    return serializers.IntegerField(
        min_value=1, max_value=LARGEST_VERSION, required=required, help_text=help_text
    )


def reason_field() -> serializers.CharField:
    help_text = "Kept in the history. Needed to change approved data."
    return serializers.CharField(
        max_length=500, required=False, allow_blank=True, write_only=True, help_text=help_text
    )


class Strict(serializers.Serializer[Any]):
    """Refuses a name that it does not know, as a misspelt one would lose its value without a word.

    Read-only fields are passed over, so that a record can be sent back as it was read.
    """

    def to_internal_value(self, data: Any) -> Any:
        if unknown := [name for name in data if name not in self.fields]:
            known = ", ".join(name for name, field in self.fields.items() if not field.read_only)
            problem = f"This name is not known here. Use: {known}." if known else "Leave this out."
            raise serializers.ValidationError({name: [problem] for name in unknown[:5]})
        return super().to_internal_value(data)


class RowSerializer(Strict, serializers.ModelSerializer[Any]):
    serializer_related_field = Link
    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        models.FloatField: Number,
    }

    def build_relational_field(self, field_name: str, relation_info: Any) -> Any:
        if relation_info.related_model._meta.label == "accounts.User":
            return Username, {}
        return super().build_relational_field(field_name, relation_info)

    def build_standard_field(self, field_name: str, model_field: Any) -> Any:
        if field_name == CUSTOM_VALUES:
            return CustomValues, {}
        kind, kwargs = super().build_standard_field(field_name, model_field)
        if item := _list_item(model_field):
            return serializers.ListField, {
                "child": item,
                "required": False,
                "help_text": model_field.help_text,
            }
        return kind, kwargs

    # Uniqueness is checked when writing, inside the transaction.
    def get_validators(self) -> list[Any]:
        return []

    def get_uniqueness_extra_kwargs(self, field_names: Any, declared_fields: Any, extra_kwargs: Any) -> Any:
        return extra_kwargs, {}


def _list_item(field: Any) -> Field | None:
    if field.name in getattr(field.model, "ID_LISTS", {}):
        return ListedId()
    if record_fields.validate_texts in field.validators:
        return serializers.CharField()
    return Number() if record_fields.validate_readings in field.validators else None


class RecordSerializer(RowSerializer):
    """Takes its fields from the model, so a subclass need only name that."""

    id = Id(required=False, help_text="Make it yourself, and sending the record twice adds nothing.")
    reason = reason_field()

    def get_field_names(self, declared_fields: Any, info: Any) -> list[str]:
        model = cast(type[Record], self.Meta.model)
        content = [field.name for field in model.content_fields()]
        return list(dict.fromkeys(["id", "project", *content, *BOOKKEEPING, *declared_fields]))

    def get_extra_kwargs(self) -> dict[str, Any]:
        parent = cast(type[Record], self.Meta.model).PARENT
        common = {
            "project": {"read_only": parent != Project._meta.model_name},
            "version": {"help_text": "Rises with each change. An edit names the one that it replaces."},
        }
        return {**common, **super().get_extra_kwargs()}


@cache
def for_editing(serializer: type[RecordSerializer]) -> type[RecordSerializer]:
    """The same fields, with the version that the edit replaces."""
    name = serializer.__name__.replace("Serializer", "EditSerializer")
    fixed = {"id": Id(read_only=True), "project": Link(read_only=True)}
    return type(name, (serializer,), {"version": version_field(), **fixed})


class ReasonSerializer(Strict):
    reason = reason_field()
