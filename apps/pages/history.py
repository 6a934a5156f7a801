"""A record's changes, in words."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.db import models
from django.utils.text import capfirst

from apps.accounts.models import InProject
from apps.pages.units import METRIC, Units, each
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
    found = []
    for field in model.content_fields():
        old, new = ((content or {}).get(field.name) for content in (before, after))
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
    return found


def _words(field: "models.Field[Any, Any]", value: Any, project_id: UUID) -> str:
    if value in EMPTY:
        return "empty"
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
