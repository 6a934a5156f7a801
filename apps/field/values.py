"""Putting a device's JSON values into a record."""

import json
from typing import Any, cast
from uuid import UUID

from django.core.exceptions import ValidationError

from apps.field.entries import Refusal, by_field
from apps.field.kinds import NAMED, VISIT_PATHS, Field, Json, editable_fields, kind_of
from apps.field.models import Receipt
from apps.records.custom_values import CUSTOM_VALUES, is_value, merged
from apps.records.models import Record

_JSON_TYPES = {"boolean": (bool,), "number": (int, float), "integer": (int,), "list": (list,)}


class Links:
    """Finds the records of one project that entries link to, by the ids that the device knows them by."""

    def __init__(self, project_id: UUID) -> None:
        self.project_id = project_id
        self._found: dict[tuple[type[Record], UUID], Record | None] = {}

    def find(self, model: type[Record], text: Any) -> Record:
        try:
            key = model, UUID(text)
        except (ValueError, TypeError, AttributeError):
            raise ValidationError(f"This does not name a {model._meta.verbose_name}.") from None
        if key not in self._found:
            self._found[key] = self._fetch(*key)
        if (found := self._found[key]) is None:
            raise Refusal("waiting", f"Its {model._meta.verbose_name} is not on the server yet.")
        return found

    def fetch_parents(self, model: type[Record], ids: list[Any]) -> None:
        """In one query, with all that lies between them and their visit."""
        parent = cast(type[Record], model._meta.get_field(model.PARENT).related_model)
        records = parent.with_deleted.filter(id__in=ids).select_related(VISIT_PATHS[parent]).order_by()
        self._found |= {(parent, one.id): one for one in records if one.project_id == self.project_id}

    def forget(self) -> None:
        self._found.clear()

    def _fetch(self, model: type[Record], record_id: UUID) -> Record | None:
        records = model.with_deleted.filter(project=self.project_id).order_by("id")
        found = records.filter(id=record_id).first()
        if found is None and model in NAMED:
            merges = Receipt.objects.filter(project=self.project_id, record_id=record_id)
            return records.filter(id__in=merges.values("same_as")).first()
        return found


def assign(record: Record, values: Json, links: Links) -> None:
    fields = editable_fields(type(record))
    for name, value in values.items():
        if name not in fields:
            raise Refusal("unreadable", f"This server's {record._meta.verbose_name} has no field “{name}”.")
        try:
            setattr(record, name, _converted(record, fields[name], value, links))
        except ValidationError as error:
            raise ValidationError({name: error.messages}) from None


def _storable(value: Any) -> Any:
    """No value of an own field is a reason to refuse a fish. Review shows those that do not fit."""
    return value if value is None or is_value(value) else json.dumps(value)


def _converted(record: Record, field: Field, value: Any, links: Links) -> Any:
    if field.name == CUSTOM_VALUES:
        sent = {_storable(key): _storable(one) for key, one in by_field(value).items()}
        return merged(getattr(record, CUSTOM_VALUES), sent)
    if value is None and (field.null or field.is_relation):
        return None
    if isinstance(field.related_model, type) and issubclass(field.related_model, Record):
        return links.find(field.related_model, value)
    if type(value) not in _JSON_TYPES.get(kind_of(field), (str,)):
        raise ValidationError("This is needed." if value is None else "This is the wrong kind of value.")
    if field.name in record.ID_LISTS:
        return [str(links.find(record.ID_LISTS[field.name], one).id) for one in value]
    try:
        return field.to_python(value)
    except OverflowError:
        raise ValidationError("Enter an ordinary number.") from None
