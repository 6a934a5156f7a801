"""Taking an import back."""

from collections.abc import Iterator
from typing import Any
from uuid import UUID

from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.db.models import Exists, OuterRef, Q
from django.dispatch import receiver
from django.utils import timezone

from apps.accounts.access import require_role
from apps.accounts.models import InProjectQuerySet, Role
from apps.custom_fields.models import CustomField
from apps.imports.matching.plan import Progress
from apps.imports.models import Import
from apps.imports.storing.own_values import delete_unused
from apps.imports.storing.records import parents_first
from apps.records import upgrades, write
from apps.records.models import Change, Record, Source
from apps.rivers.models import Section
from apps.surveys.models import FieldRecord, Stratum, Survey, Visit

REASON = "The import was undone."
RECORDS_AT_ONCE = 5000
_OF_REVIEW = {"status", "review_comment", "approved_by", "approved_at"}


def records_of(upload: Import) -> dict[type[Record], InProjectQuerySet[Record]]:
    """Its live records, with parts before their wholes."""
    sources = list(Source.objects.filter(files__upload=upload))
    kinds = parents_first(model for model in apps.get_models() if issubclass(model, Record))
    return {model: model.objects.filter(source__in=sources) for model in reversed(kinds)}


def edits_since(upload: Import) -> list[Change]:
    """The latest edit of each of its records that has one. A step of review, such as approval, is none."""
    found = {}
    for records in records_of(upload).values():
        edited = records.filter(version__gt=1).values("id")
        changes = Change.objects.filter(record_id__in=edited, action=Change.Action.EDITED)
        for change in changes.select_related("made_by").order_by("version"):
            before, after = change.before or {}, change.after or {}
            names = after.keys() - (_OF_REVIEW if records.model is Visit else set())
            if any(after[name] != before.get(name, after[name]) for name in names):
                found[change.record_id] = change
    return list(found.values())


@transaction.atomic
def undo(upload: Import, progress: Progress) -> None:
    """Delete its records. A site, survey or species that other records have come to use stays."""
    by, imported = upload.acting_user, records_of(upload)
    role = require_role(by, upload.project_id, Role.TECHNICIAN)
    now = timezone.now()
    total, done = sum(records.count() for records in imported.values()), 0
    for model, records in imported.items():
        in_use = Q()
        for dependent, link in _holders(model):
            in_use |= Q(Exists(dependent.objects.filter(**{link: OuterRef("id")})))
        if in_use and issubclass(model, FieldRecord) and (held := records.filter(in_use).first()):
            raise ValidationError(
                f"Records have been added to {held.owning_visit} since, "  # type: ignore[attr-defined]
                "and would be left as a part of its catch. Undo or delete those first."
            )
        if model is CustomField or not role.includes(model.WRITE_ROLE):
            continue
        ids = list((records.exclude(in_use) if in_use else records).order_by().values_list("id", flat=True))
        for start in range(0, len(ids), RECORDS_AT_ONCE):
            write.delete_imported(model, ids[start : start + RECORDS_AT_ONCE], by=by, reason=REASON, at=now)
            done += len(ids[start : start + RECORDS_AT_ONCE])
            progress(done / total, f"Deleted {done:,} of {total:,} records")
    for label, record_id in upload.replaced:
        write.restore(apps.get_model(label).with_deleted.get(id=record_id), by=by, reason=REASON)
    for label, record_id, version in upload.edited:
        # One that has been changed again since stays as it is.
        if record := apps.get_model(label).objects.filter(id=record_id, version=version).first():
            earlier = write.as_of(record, version - 1)
            earlier.version = version
            if isinstance(earlier, Section):
                earlier.size_change = Section.SizeChange.CORRECTION
            write.save(earlier, by=by, reason=REASON)
    delete_unused(CustomField.objects.filter(source__files__upload=upload), REASON)
    upload.status, upload.undone_at = Import.Status.UNDONE, now
    upload.save()


def _holders(model: type[Record]) -> Iterator[tuple[type[Record], str]]:
    """The records whose use of one keeps it. A survey's analyses and empty strata go with it instead."""
    for relation in model._meta.get_fields(include_hidden=True):
        dependent = relation.related_model if isinstance(relation, models.ManyToOneRel) else None
        if (
            isinstance(dependent, type)
            and issubclass(dependent, Record)
            and isinstance(relation, models.ManyToOneRel)
        ):
            follows = dependent._meta.app_label == "analyses" or (model, dependent) == (Survey, Stratum)
            if not (follows and relation.on_delete is models.CASCADE):
                yield dependent, relation.field.name


@receiver(upgrades.from_first_release)
def tie_undone_records(project_id: UUID, **_: Any) -> None:
    """That release deleted each kind of record at a moment of its own, so a visit came back empty."""
    deletions = Change.objects.filter(
        record_id=OuterRef("id"), version=OuterRef("version"), action=Change.Action.DELETED
    )
    for upload in Import.objects.filter(project=project_id, status=Import.Status.UNDONE):
        sources, kinds = Source.objects.filter(files__upload=upload), list(records_of(upload))
        undone = {
            model: model.with_deleted.filter(source__in=sources, deleted_at__isnull=False)
            .exclude(Exists(deletions.exclude(reason=REASON)))
            .order_by()
            for model in kinds
        }
        moments = {
            at
            for rows in undone.values()
            for at in rows.values_list("deleted_at", flat=True).distinct()
            if at
        }
        for model in kinds if len(moments) > 1 else ():
            model.with_deleted.filter(project=project_id, deleted_at__in=moments).update(
                deleted_at=max(moments)
            )
            if issubclass(model, FieldRecord) and model.PARENT != "survey":
                left_behind = undone[model].filter(
                    ~Exists(deletions), **{f"{model.PARENT}__deleted_at": None}
                )
                Change.objects.bulk_create(_deletion(record, upload) for record in left_behind)


def _deletion(record: Record, upload: Import) -> Change:
    """Lists under Deleted records a part whose whole was brought back without it."""
    return Change(
        project_id=record.project_id,
        record_type=record._meta.label_lower,
        record_id=record.id,
        version=record.version,
        action=Change.Action.DELETED,
        before=record.content(),
        reason=REASON,
        made_by=upload.acting_user,
        made_at=record.updated_at,
    )
