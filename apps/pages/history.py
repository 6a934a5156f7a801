"""A record's changes, in words."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.db import models
from django.utils.text import capfirst

from apps.accounts.models import InProject
from apps.custom_fields.models import CustomField
from apps.custom_fields.parsing import as_text
from apps.pages.units import METRIC, Units, each
from apps.records.custom_values import itemized, key_of
from apps.records.models import Record

EMPTY: tuple[Any, ...] = (None, "", [], {})
_LONGEST_LIST = 30


@dataclass(frozen=True)
class Difference:
    label: str
    before: str
    after: str


def differences(
    model: type[Record],
    project_id: UUID,
    before: Mapping[str, Any] | None,
    after: Mapping[str, Any] | None,
    units: Units = METRIC,
) -> list[Difference]:
    """It names hidden own fields too, so give it none for a page that agency staff may see."""
    found, before, after = [], itemized(before or {}), itemized(after or {})
    for field in model.content_fields():
        old, new = before.get(field.name), after.get(field.name)
        if old == new or (old in EMPTY and new in EMPTY):
            continue
        label = capfirst(str(field.verbose_name))
        if metric := units.of_field(field.name):
            label, old, new = (
                units.label(label, metric),
                each(units[metric].shown, old),
                each(units[metric].shown, new),
            )
        found.append(Difference(label, _words(field, old, project_id), _words(field, new, project_id)))
    return found + _custom_differences(project_id, before, after)


def _custom_differences(
    project_id: UUID, before: Mapping[str, Any], after: Mapping[str, Any]
) -> list[Difference]:
    changed = {
        key: (as_text(before.get(name)) or "empty", as_text(after.get(name)) or "empty")
        for name in {**before, **after}
        if (key := key_of(name)) is not None and before.get(name) != after.get(name)
    }
    if not changed:
        return []
    names = {field.key: field.name for field in CustomField.with_deleted.filter(project=project_id)}
    in_order = (key for key in names | changed if key in changed)
    return [Difference(names.get(key, "An unknown field"), *changed[key]) for key in in_order]


def _words(field: "models.Field[Any, Any]", value: Any, project_id: UUID) -> str:
    if value in EMPTY:
        return "empty"
    if issubclass(field.model, Record) and (
        words := field.model.value_in_words(field.name, value, project_id)
    ):
        return words
    if linked := field.related_model or _listed_model(field):
        records = linked._base_manager.filter(pk__in=value if isinstance(value, list) else [value])
        if issubclass(linked, InProject):
            # A history that came in an archive may hold any id.
            records = records.filter(project=project_id)
        return ", ".join(map(str, records))
    if isinstance(field, models.DateTimeField):
        return f"{value[:10]} {value[11:16]} UTC"
    if isinstance(value, list) and len(value) > _LONGEST_LIST:
        return f"{len(value):,} entries"
    return _plain(dict(field.flatchoices).get(value, value) if field.choices else value)


def _listed_model(field: "models.Field[Any, Any]") -> Any:
    return getattr(field.model, "ID_LISTS", {}).get(field.name)


def _plain(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return "; ".join(f"{key.replace('_', ' ')}: {_plain(item)}" for key, item in value.items())
    if isinstance(value, list):
        return ", ".join(map(_plain, value))
    return f"{value:.12g}" if isinstance(value, float) else str(value)
