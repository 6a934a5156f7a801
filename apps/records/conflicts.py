"""Settling an edit that clashed with another."""

from collections.abc import Collection

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from apps.accounts.access import require_role
from apps.accounts.models import User
from apps.records import write
from apps.records.custom_values import CUSTOM_VALUES, itemized, key_of, merged
from apps.records.models import Conflict, Record, record_model


def record_of(conflict: Conflict) -> Record:
    records = record_model(conflict.record_type).with_deleted
    return records.get(id=conflict.record_id, project=conflict.project_id)


def disputed(conflict: Conflict, record: Record) -> dict[str, bool]:
    """The fields in which the kept edit differs from the record, and whether its author changed each."""
    stored, seen = itemized(record.content()), itemized(write.as_of(record, conflict.replaces).content())
    proposed = itemized(conflict.proposed)
    names = [field.name for field in record.content_fields() if field.editable and field.name in proposed]
    if CUSTOM_VALUES in conflict.proposed:
        names += [name for name in stored | proposed if key_of(name) is not None]
    return {
        name: proposed.get(name) != seen.get(name) for name in names if proposed.get(name) != stored.get(name)
    }


@transaction.atomic
def settle(
    conflict: Conflict, take: Collection[str], *, version: int, by: User | None, reason: str = ""
) -> Record:
    """Give the record the kept edit's values in the fields of `take`; with none, leave it as it is.

    `version` is the record's when the person chose. The conflict stays in the store, with both versions.
    """
    record = record_of(conflict)
    require_role(by, conflict.project_id, record.WRITE_ROLE)
    if not Conflict.objects.filter(id=conflict.id, settled_at=None).update(
        settled_by=by, settled_at=timezone.now()
    ):
        raise ValidationError("Someone has settled this already.")
    if record.version != version:
        raise ValidationError("The record has changed again. Look at it once more before you choose.")
    differing = disputed(conflict, record).keys()
    if CUSTOM_VALUES in take and (values := {name for name in differing if key_of(name) is not None}):
        take = {*take, *values} - {CUSTOM_VALUES}
    if unknown := set(take) - differing:
        raise ValidationError(f"The two versions do not differ in: {', '.join(sorted(unknown))}.")
    if not take:
        return record
    record = write.restore(record, by=by, reason=reason)
    for field in record.content_fields():
        if field.name in take:
            setattr(record, field.attname, field.to_python(conflict.proposed[field.name]))
    if keys := [key for key in map(key_of, take) if key is not None]:
        taken = {key: conflict.proposed[CUSTOM_VALUES].get(key) for key in keys}
        setattr(record, CUSTOM_VALUES, merged(getattr(record, CUSTOM_VALUES), taken))
    return write.save(record, by=by, reason=reason)
