"""Finding records by their values. The database lists the spellings, and `CustomField` reads each once."""

from collections.abc import Callable
from typing import Any

from django.db.models import Count, Func, QuerySet, TextField, Value
from django.db.models.fields.json import KeyTextTransform
from django.db.models.functions import Cast, Coalesce

from apps.custom_fields.models import CustomField
from apps.records.custom_values import CUSTOM_VALUES


def spellings(field: CustomField, records: QuerySet[Any]) -> dict[str, int]:
    """How many of the records hold each value, as text. Those with none are under the empty text."""
    return dict(records.order_by().annotate(spelt=_spelt(field)).values_list("spelt").annotate(Count("id")))


def having(field: CustomField, records: QuerySet[Any], test: Callable[[str], bool]) -> QuerySet[Any]:
    """The records whose value, as text, passes the test."""
    every = spellings(field, records)
    passing = {text for text in every if test(text)}
    named: QuerySet[Any] = records.order_by().alias(spelt=_spelt(field))
    # The shorter list, as a field of serial numbers has a spelling for each record.
    if 2 * len(passing) > len(every):
        return named.exclude(spelt__in=every.keys() - passing)
    return named.filter(spelt__in=passing)


def misfits(field: CustomField) -> dict[str, int]:
    """The values that do not fit the field as it is now, each with its number of records."""
    held = spellings(field, field.model.objects.filter(project=field.project_id))
    return {text: number for text, number in held.items() if not field.fits(text)}


def _spelt(field: CustomField) -> Func:
    text = Cast(KeyTextTransform(field.key, CUSTOM_VALUES), TextField())
    return Coalesce(text, Value(""), output_field=TextField())
