"""What every record must satisfy before it is written."""

from contextlib import suppress
from typing import Any, TypeVar
from uuid import UUID

from django.core.exceptions import ObjectDoesNotExist, ValidationError
from django.db import models

from apps.accounts.models import InProject
from apps.records import bulk
from apps.records.models import Record

R = TypeVar("R", bound=Record)


def validate(record: R, stored: R | None) -> None:
    clean_values(record)
    record.complete(stored)
    record.clean()


def clean_values(*records: Record) -> None:
    """Each field by itself. Links must lead to live records of the same project."""
    first = records[0]
    plain = [field for field in first.content_fields() if field.editable and not field.is_relation]
    if len(records) == 1:
        # A form wants to hear of every field at once.
        first.clean_fields(exclude={field.name for field in first._meta.fields if field not in plain})
    else:
        for field in plain:
            bulk.clean_column(records, field)
    for field in first.content_fields():
        if isinstance(field, models.JSONField) and field.has_default():
            for record in records:
                # Django does not validate empty values, so "" or {} could stand where a list belongs.
                setattr(record, field.name, getattr(record, field.name) or field.get_default())
        if field.is_relation:
            for record in {getattr(record, field.attname): record for record in records}.values():
                check_link(record, field)
    for name, model in first.ID_LISTS.items():
        for record in records:
            setattr(record, name, _clean_ids(record, name, model))


def _clean_ids(record: Record, name: str, model: type[Record]) -> list[str]:
    """The listed ids in one order and spelling, if all are of the record's project."""
    with suppress(ValueError):
        ids = {UUID(text) for text in getattr(record, name)}
        if not ids or model.with_deleted.filter(project=record.project_id, id__in=ids).count() == len(ids):
            return sorted(map(str, ids))
    raise ValidationError({name: f"Choose among this project's {model._meta.verbose_name_plural}."})


def check_link(record: Record, field: "models.Field[Any, Any]") -> None:
    if getattr(record, field.attname) is None:
        if not field.blank and field.editable:
            raise ValidationError({field.name: "This is needed."})
        return
    try:
        target = getattr(record, field.name)
    except ObjectDoesNotExist:
        target = None
    if target is None or (isinstance(target, InProject) and target.project_id != record.project_id):
        raise ValidationError({field.name: f"There is no such {field.verbose_name} in this project."})
    if isinstance(target, Record) and target.deleted_at:
        raise ValidationError({field.name: f"The {field.verbose_name} has been deleted. Restore it first."})
