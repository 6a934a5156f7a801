"""What a biologist does with the entries that the server refused and holds."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils.text import capfirst

from apps.accounts.access import require_role
from apps.accounts.models import Role, User
from apps.field import sync
from apps.field.applying import Done
from apps.field.entries import Entry
from apps.field.kinds import MODELS, SUBMISSION, editable_fields
from apps.field.models import HeldEntry, Receipt, SyncStatus
from apps.pages.history import differences
from apps.records.custom_values import CUSTOM_VALUES
from apps.surveys.models import Visit


def waiting(project_id: UUID) -> QuerySet[HeldEntry]:
    return HeldEntry.objects.filter(project=project_id, set_aside_by=None).select_related("made_by")


@transaction.atomic
def accept(held: Sequence[HeldEntry], *, by: User, reason: str) -> None:
    """Store one person's entries on a biologist's word. A namesake is taken to be the site or species that
    is there already. What is still invalid stays held."""
    project_id, author = held[0].project_id, held[0].made_by
    require_role(by, project_id, Role.BIOLOGIST)
    why = f"Entered in the field by {author}, and accepted: {reason}"
    sync.take_in([Entry.read(one.entry) for one in held], author, by=by, reason=why)
    if followers := waiting(project_id).filter(made_by=author, code="waiting"):
        sync.take_in([Entry.read(one.entry) for one in followers], author)


@transaction.atomic
def set_aside(held: Sequence[HeldEntry], *, by: User, reason: str) -> None:
    """They stay readable, count in nothing, and leave the queue of the device that sent them."""
    require_role(by, held[0].project_id, Role.BIOLOGIST)
    sync.take_turn(held[0].project_id)
    for one in waiting(held[0].project_id).filter(id__in=[one.id for one in held]):
        entry = Entry.read(one.entry)
        signed = set(Receipt.objects.filter(id__in=[step.id for step in entry.steps]).values_list("id"))
        entry = replace(entry, steps=tuple(step for step in entry.steps if (step.id,) not in signed))
        done = Done(SyncStatus.SET_ASIDE, entry.version, None, f"{by} set this aside: {reason}")
        Receipt.objects.bulk_create(sync.receipts_for(entry, done))
        one.set_aside_by, one.set_aside_because = by, reason
        one.save()


@dataclass(frozen=True)
class Bundle:
    """One person's held entries of one visit, or one site or species."""

    title: str
    visit: Visit | None
    held: list[HeldEntry]

    @property
    def causes(self) -> list[str]:
        own = [one for one in self.held if one.code != "waiting"] or self.held
        return list(dict.fromkeys(one.message for one in own))

    @property
    def rows(self) -> list[tuple[str, str]]:
        return [_in_words(Entry.read(one.entry)) for one in self.held]


def bundles(held: QuerySet[HeldEntry]) -> list[Bundle]:
    groups: dict[tuple[Any, ...], list[HeldEntry]] = defaultdict(list)
    for one in held:
        groups[one.made_by_id, one.visit_id or one.record_id, one.set_aside_because].append(one)
    found = []
    for group in groups.values():
        first = group[0]
        visit = Visit.objects.filter(project=first.project_id, id__in=[first.visit_id]).first()
        title = str(visit or ("A new visit" if first.visit_id else _in_words(Entry.read(first.entry))[0]))
        found.append(Bundle(title, visit, group))
    return found


def _in_words(entry: Entry) -> tuple[str, str]:
    """What the entry does, and its values."""
    if entry.type == SUBMISSION:
        return "Submit the visit", ""
    model, intent = MODELS[entry.type], entry.intent()
    stored = model.with_deleted.filter(project=entry.project, id=entry.id).first()
    doing = "delete" if intent.deleted else "change" if stored else "new"
    shown = []
    for name, field in editable_fields(model).items():
        if name not in intent.values or (not stored and intent.values[name] == field.get_default()):
            continue
        value = intent.values[name]
        if name == CUSTOM_VALUES:
            custom = differences(model, entry.project, None, {name: value})
            shown += [f"{one.label}: {one.after}" for one in custom]
            continue
        if (field.is_relation or name in model.ID_LISTS) and not _in_project(field, value, entry.project):
            continue
        try:
            words = next(
                (one.after for one in differences(model, entry.project, None, {name: value})), "empty"
            )
        except TypeError:
            words = str(value)
        shown.append(f"{field.verbose_name}: {words}")
    return capfirst(f"{doing} {stored or model._meta.verbose_name}"), "; ".join(shown)


def _in_project(field: Any, value: Any, project_id: UUID) -> bool:
    """A refused link may lead anywhere, and another project's names must not be shown."""
    ids = value if isinstance(value, list) else [value]
    linked = field.related_model or field.model.ID_LISTS[field.name]
    try:
        return bool(linked.with_deleted.filter(project=project_id, id__in=ids).count() == len(ids))
    except (ValidationError, TypeError):
        return False
