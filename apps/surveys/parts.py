"""The records that other apps hang on a visit or a fish, found without this app knowing of them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeGuard
from uuid import UUID

from django.db import models
from django.db.models import Count, Sum

from apps.pages.history import Difference, differences
from apps.pages.units import units_of
from apps.records import write
from apps.records.custom_values import CUSTOM_VALUES
from apps.records.models import Record
from apps.surveys.models import Catch, FieldRecord, Pass, Visit
from fishproj.estimators.core.wording import counted

MOST_LISTED = 200


@dataclass(frozen=True)
class Listing:
    title: str
    size: int
    rows: list[tuple[FieldRecord, list[Difference]]]


def _is_listed(model: type[Record]) -> TypeGuard[type[FieldRecord]]:
    return issubclass(model, FieldRecord) and not model.IS_ATTACHMENT


def attach_parts(catches: Iterable[Any]) -> None:
    """Give each fish `parts`: its marks and samples."""
    listed, parts = list(catches), defaultdict(list)
    for model, link in write.dependents(Catch, models.CASCADE):
        for part in model.objects.filter(**{f"{link}__in": listed}) if _is_listed(model) else ():
            parts[getattr(part, f"{link}_id")].append(part)
    for catch in listed:
        catch.parts = parts[catch.id]


def parts_table(visit: Visit) -> list[Listing]:
    """The visit's redds, carcasses and the like, each with what was recorded of it."""
    listings = []
    for model, link in write.dependents(Visit, models.CASCADE):
        if model is Pass or not _is_listed(model):
            continue
        records = model.objects.filter(**{link: visit})
        if size := records.count():
            links = [field.name for field in model.content_fields() if field.is_relation]
            shown = records.prefetch_related(*links)[:MOST_LISTED]
            rows = [(record, _recorded(record, links, visit)) for record in shown]
            listings.append(Listing(str(model._meta.verbose_name_plural), size, rows))
    return listings


def _recorded(record: FieldRecord, links: list[str], visit: Visit) -> list[Difference]:
    defaults = {field.name: field.get_default() for field in record.content_fields()}
    content = {
        name: value
        for name, value in record.content().items()
        if name not in (*links, CUSTOM_VALUES) and value != defaults[name]
    }
    species = [Difference("Species", "", str(found))] if (found := getattr(record, "species", None)) else []
    return species + differences(type(record), visit.project_id, None, content, units_of(visit.project))


def spawning_found(visits: Sequence[Visit]) -> dict[UUID, str]:
    """What each visit added to the redds and carcasses, in words. Revisits are on its own page."""
    rows = Visit.objects.filter(id__in=[visit.id for visit in visits]).order_by()
    redds = dict(rows.filter(redds__deleted_at=None).values_list("id").annotate(Count("redds")))
    dead = dict(rows.filter(carcasses__deleted_at=None).values_list("id").annotate(Sum("carcasses__count")))
    found = {}
    for visit in visits:
        kinds = [
            (redds.get(visit.id), "new redd", "new redds"),
            (dead.get(visit.id), "new carcass", "new carcasses"),
        ]
        listed = ", ".join(counted(number, one, many) for number, one, many in kinds if number)
        found[visit.id] = listed or ("cancelled" if visit.cancelled_because else "nothing new")
    return found
