"""A table for each kind of record, and the catch table that joins passes to their fish."""

import json
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple
from uuid import UUID

from django.db import models
from django.db.models import FilteredRelation, Q
from django.utils.text import capfirst

from apps.accounts.models import User
from apps.records.custom_values import CUSTOM_VALUES
from apps.records.models import Record
from apps.reports.exports.custom_columns import CustomColumns
from apps.reports.exports.extent import CHUNK, Extent, Sheet, path_to_visit
from apps.rivers.models import River, Section, Site, Species
from apps.studies.shared.tables.size_classes import Classes
from apps.surveys.models import Catch, Pass, SizeClass, Stratum, Survey, Visit

# Links to these are given by name. Others are given by id, to join tables on.
_NAMED = (River, Section, Site, Species, Stratum, Survey)


class _Column(NamedTuple):
    lookup: str
    meaning: str


def _of_visit(path: str) -> dict[str, _Column]:
    return {
        "survey": _Column(f"{path}survey__name", "The survey's name."),
        "river": _Column(f"{path}section__river__name", "The river's name."),
        "section": _Column(f"{path}section__name", "The section's name."),
        "site": _Column(f"{path}site__name", "The site's name."),
        "date": _Column(f"{path}date", "The day of the visit."),
        "visit_status": _Column(f"{path}status", "Draft, submitted or approved."),
    }


def _meaning(field: "models.Field[Any, Any]") -> str:
    values = [
        str(value) if str(label).lower() == str(value) else f"{value} ({label})"
        for value, label in field.flatchoices
    ]
    choices = f"One of: {', '.join(values)}." if values else ""
    return " ".join(filter(None, [f"{capfirst(field.verbose_name)}.", str(field.help_text), choices]))


def _columns(model: type[Record]) -> dict[str, _Column]:
    path = path_to_visit(model)
    columns = {"id": _Column("id", "The record's id."), **({} if path is None else _of_visit(path))}
    if model is Visit:
        del columns["visit_status"]
    if model is Site:
        columns["river"] = _Column("section__river__name", "The river's name.")
    if model is Catch:
        columns["pass"] = _Column("fishing_pass__number", "The number of the pass, dive or set.")
    for field in model.content_fields():
        other: Any = field.related_model
        if other in _NAMED:
            columns.setdefault(field.name, _Column(f"{field.name}__name", f"The {field.name}'s name."))
        elif other is User:
            columns[field.name] = _Column(f"{field.name}__username", _meaning(field))
        elif other:
            columns[field.attname] = _Column(field.attname, f"The id of its {other._meta.verbose_name}.")
        elif field.name != CUSTOM_VALUES:
            columns.setdefault(field.name, _Column(field.name, _meaning(field)))
    return columns


def record_sheet(model: type[Record], extent: Extent, *, custom_fields: bool = True) -> Sheet:
    """One row for each record, with where and when it was made."""
    columns, rows = _columns(model), extent.records(model)
    if (path := path_to_visit(model)) is not None:
        within = [columns[name].lookup for name in ("number", "pass") if name in columns]
        rows = rows.order_by(f"{path}date", f"{path}site__name", f"{path}id", *within, "created_at", "id")
    custom = CustomColumns(extent, {model: ""} if custom_fields else {})
    values = rows.values_list(*(column.lookup for column in columns.values()), *custom.lookups).iterator(
        CHUNK
    )
    if custom.lookups:
        values = ((*row[: len(columns)], *custom.cells(row)) for row in values)
    if any(isinstance(field, models.JSONField) and field.name in columns for field in model.content_fields()):
        names = {str(pk): name for pk, name in extent.records(Species).values_list("id", "name")}
        values = (tuple(_flat(value, names) for value in row) for row in values)
    return Sheet({name: column.meaning for name, column in columns.items()} | custom.meanings, values)


def _flat(value: Any, species_names: dict[str, str]) -> Any:
    if isinstance(value, list):
        return "; ".join(species_names.get(str(item), str(item)) for item in value)
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict) else value


def catch_sheet(extent: Extent) -> Sheet:
    """One row for each catch record. A completed pass with no fish has a row too, with a count of 0."""
    of_pass, of_fish = _columns(Pass), _columns(Catch)
    columns = {
        **{name: of_pass[name] for name in ("survey", "river", "section", "site", "date")},
        "status": of_pass["visit_status"],
        "pass": of_pass["number"],
        "pass_status": of_pass["status"],
        **{name: of_pass[name] for name in ("gear", "seconds")},
        "species": _Column("fish__species__name", "The species' name."),
        "scientific_name": _Column("fish__species__scientific_name", "Its scientific name."),
        **{
            name: _Column(f"fish__{name}", of_fish[name].meaning)
            for name in ("size_class", "count", "length_mm", "length_kind", "weight_g", "fate")
        },
    }
    sizes = {"site_length_m": "The length fished (m).", "site_area_m2": "The area fished (m²)."}
    own_class = (
        "The size class in estimates: by length where the species has a rule, else as recorded. "
        "If empty, estimates may class the fish by weight, or share a count among classes."
    )
    meanings = {name: column.meaning for name, column in columns.items()}
    custom = CustomColumns(extent, {Site: "visit__site__", Visit: "visit__", Pass: "", Catch: "fish__"})
    meanings |= sizes | {"own_class": own_class} | custom.meanings
    return Sheet(meanings, _catch_rows(extent, columns, custom))


def _catch_rows(extent: Extent, columns: dict[str, _Column], custom: CustomColumns) -> Iterator[list[Any]]:
    visits = extent.records(Visit).select_related("site")
    sizes = {visit.id: (visit.fished_length_m, visit.fished_area_m2) for visit in visits.iterator(CHUNK)}
    fish = FilteredRelation("catches", condition=Q(catches__deleted_at=None))
    in_order = (
        extent.records(Pass)
        .annotate(fish=fish)
        .order_by("visit__date", "visit__site__name", "visit__id", "number", "id", "fish__created_at")
    )
    lookups = [column.lookup for column in columns.values()]
    defined: dict[tuple[UUID, UUID | None], list[SizeClass]] = defaultdict(list)
    for one in extent.records(SizeClass):
        defined[one.species_id, one.survey_id].append(one)
    classes = cache(lambda species, survey: Classes(defined[species, survey] or defined[species, None]))
    rows = in_order.values_list("visit", "fish__species", "visit__survey", *lookups, *custom.lookups)
    for visit_id, species_id, survey_id, *values in rows.iterator(CHUNK):
        row = dict(zip(columns, values, strict=False))
        if row["count"] is None and row["pass_status"] == Pass.Status.COMPLETED:
            row["count"] = 0
        own_class = classes(species_id, survey_id).of(row["length_mm"], row["size_class"] or "")
        yield [*row.values(), *sizes.get(visit_id, (None, None)), own_class, *custom.cells(values)]
