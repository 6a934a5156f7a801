"""The types of record that a device may write, and how they are described to it."""

from functools import cache
from typing import Any

from django.db import models

from apps.ages.models import Sample
from apps.field.models import UnitDraw
from apps.marks.models import Mark
from apps.photographs.models import Photograph
from apps.records.custom_values import CUSTOM_VALUES
from apps.records.models import Record
from apps.rivers.models import Site, Species
from apps.spawning.models import Carcass, CarcassSighting, Redd, ReddSighting
from apps.surveys.models import Catch, Pass, Visit

Json = dict[str, Any]
Field = models.Field[Any, Any]

# Each after all that it can link to, with the path from it to its visit.
VISIT_PATHS: dict[type[Record], str] = {
    Visit: "id",
    UnitDraw: "visit",
    Pass: "visit",
    Catch: "fishing_pass__visit",
    Mark: "catch__fishing_pass__visit",
    Redd: "visit",
    ReddSighting: "visit",
    Carcass: "visit",
    CarcassSighting: "visit",
    Sample: "visit",
    Photograph: "visit",
}
# Two crews may each add one of these under the same name.
NAMED: tuple[type[Record], ...] = (Species, Site)
MODELS = {model._meta.label_lower: model for model in (*NAMED, *VISIT_PATHS)}
# Not a record: the crew's word that a visit is ready for review.
SUBMISSION = "submission"
ORDER = [*MODELS, SUBMISSION]

_KINDS = [
    (models.ForeignKey, "link"),
    (models.BooleanField, "boolean"),
    (models.FloatField, "number"),
    (models.IntegerField, "integer"),
    (models.DateField, "date"),
    (models.TimeField, "time"),
    (models.JSONField, "list"),
    (models.TextField, "paragraph"),
]


@cache
def editable_fields(model: type[Record]) -> dict[str, Field]:
    return {field.name: field for field in model.content_fields() if field.editable}


def kind_of(field: Field) -> str:
    return next((kind for field_class, kind in _KINDS if isinstance(field, field_class)), "text")


def describe_types() -> list[Json]:
    """What the screen builds its forms from, in the order in which records are sent."""
    return [
        {
            "type": label,
            "name": str(model._meta.verbose_name),
            "parent": model.PARENT,
            # A project's own fields are described in its surveys' packs.
            "fields": {
                name: _describe(field)
                for name, field in editable_fields(model).items()
                if name != CUSTOM_VALUES
            },
        }
        for label, model in MODELS.items()
    ]


def _describe(field: Field) -> Json:
    limits = {getattr(one, "code", ""): getattr(one, "limit_value", None) for one in field.validators}
    return {
        "kind": kind_of(field),
        "label": str(field.verbose_name),
        "help": str(field.help_text),
        "choices": [[value, str(label)] for value, label in field.flatchoices],
        "required": not field.blank,
        "nullable": field.null,
        "default": field.get_default(),
        "longest": field.max_length,
        "least": limits.get("min_value"),
        "most": limits.get("max_value"),
    }


def as_row(record: Record) -> Json:
    """A record as devices hold it."""
    values = {field.name: getattr(record, field.attname) for field in record.content_fields()}
    return {
        "type": record._meta.label_lower,
        "id": record.id,
        "version": record.version,
        "created_at": record.created_at,
        "deleted_at": record.deleted_at,
        "values": values,
    }
