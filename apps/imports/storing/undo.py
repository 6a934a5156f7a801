"""Taking an import back."""

from collections.abc import Iterator

from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from apps.accounts.access import require_role
from apps.accounts.models import InProjectQuerySet, Role
from apps.imports.matching.plan import Progress
from apps.imports.models import Import
from apps.imports.storing.records import parents_first
from apps.records import write
from apps.records.models import Record, Source
from apps.surveys.models import FieldRecord, Stratum, Survey

REASON = "The import was undone."
RECORDS_AT_ONCE = 5000


def records_of(upload: Import) -> dict[type[Record], InProjectQuerySet[Record]]:
    """Its live records, with parts before their wholes."""
    sources = list(Source.objects.filter(files__upload=upload))
    kinds = parents_first(model for model in apps.get_models() if issubclass(model, Record))
    return {model: model.objects.filter(source__in=sources) for model in reversed(kinds)}


@transaction.atomic
def undo(upload: Import, progress: Progress) -> None:
    """Delete its records. A site, survey or species that other records have come to use stays."""
    by, imported = upload.acting_user, records_of(upload)
    role = require_role(by, upload.project_id, Role.TECHNICIAN)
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
        if not role.includes(model.WRITE_ROLE):
            continue
        ids = list((records.exclude(in_use) if in_use else records).order_by().values_list("id", flat=True))
        for start in range(0, len(ids), RECORDS_AT_ONCE):
            write.delete_imported(model, ids[start : start + RECORDS_AT_ONCE], by=by, reason=REASON)
            done += len(ids[start : start + RECORDS_AT_ONCE])
            progress(done / total, f"Deleted {done:,} of {total:,} records")
    for label, record_id in upload.replaced:
        write.restore(apps.get_model(label).with_deleted.get(id=record_id), by=by, reason=REASON)
    for label, record_id, version in upload.edited:
        # One that has been changed again since stays as it is.
        if record := apps.get_model(label).objects.filter(id=record_id, version=version).first():
            earlier = write.as_of(record, version - 1)
            earlier.version = version
            write.save(earlier, by=by, reason=REASON)
    upload.status, upload.undone_at = Import.Status.UNDONE, timezone.now()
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
