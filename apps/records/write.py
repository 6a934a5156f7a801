"""The one way to write records. Pages, the API, sync and imports all come through here.

Each function checks the role, validates, keeps the history and announces the change, in one
transaction. They raise `PermissionDenied`, `ValidationError` or `StaleEdit`. `by=None` is the
command line or Fishproj itself.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import copy
from datetime import datetime
from typing import Any, TypeVar, cast
from uuid import UUID

from django.core.exceptions import ObjectDoesNotExist, ValidationError
from django.db import IntegrityError, models, transaction
from django.dispatch import Signal
from django.utils import timezone

from apps.accounts.access import require_role
from apps.accounts.models import Role, User
from apps.records import bulk
from apps.records.models import Change, Conflict, Record, Writer
from apps.records.validation import check_link, clean_values, validate

R = TypeVar("R", bound=Record)

# Sent inside the transaction, with `records`: all of the sender's type, as they were and as they are.
records_changed = Signal()
# Sent after that when one record was edited, with `before`, `after` and the `writer`.
record_edited = Signal()

_AT_ONCE = 5000


class StaleEdit(Exception):
    """The edit was made to a version that someone has replaced since."""

    def __init__(self, edit: Record, stored: Record) -> None:
        self.edit = edit
        self.stored = stored
        done = "deleted" if stored.deleted_at else "changed"
        super().__init__(f"Someone else has {done} this {stored._meta.verbose_name} meanwhile.")

    def keep(self, *, by: User | None) -> Conflict:
        """Store the edit for a person to settle. Call it outside the transaction that failed."""
        conflict: dict[str, Any] = {
            "project_id": self.stored.project_id,
            "record_type": self.stored._meta.label_lower,
            "record_id": self.stored.id,
            "replaces": self.edit.version,
            "proposed": self.edit.content(),
            "made_by": by,
        }
        # Not get_or_create, which would fail for good once two retries at one moment had each made one.
        return Conflict.objects.filter(**conflict).first() or Conflict.objects.create(**conflict)


def save(record: R, *, by: User | None, reason: str = "") -> R:
    """Store a new record or an edit, and return the record as it now stands. A repeat changes nothing."""
    try:
        return _save(record, by, reason)
    except IntegrityError:
        # The same id or name was stored at the same moment. This time the checks will see it.
        return _save(record, by, reason)


@transaction.atomic
def create_many(records: Sequence[R], *, by: User | None, with_history: bool = False) -> None:
    """Store new records of one type and project in bulk, under the same rules as `save`.

    Their `source` stands for their history, unless they are stored `with_history`. The caller sees to it
    that their names are unique. Assign parents as objects, not ids, or each costs a query.
    """
    if not records:
        return
    model, now = type(records[0]), timezone.now()
    _take_project(records[0])
    writer = _writer(records[0], by, "", model.CREATE_ROLE or model.WRITE_ROLE)
    for record in records:
        record.project_id = records[0].project_id
    clean_values(*records)
    for record in records:
        record.complete(None)
        record.clean()
        record.check_write(None, writer)
        record.version, record.created_by_id, record.updated_at = 1, by.id if by else None, now
    bulk.insert(records)
    if with_history:
        created = Change.Action.CREATED
        bulk.insert([_change(one, created, None, one.content(), writer) for one in records])
    records_changed.send(model, records=records)


@transaction.atomic
def delete(record: Record, *, by: User | None, reason: str = "") -> None:
    """Delete a record and its parts. They stay in the store, so `restore` can undo it."""
    writer = _writer(record, by, reason, record.WRITE_ROLE)
    stored = _lock(record)
    if stored is None or stored.deleted_at:
        return
    if record.version != stored.version:
        raise StaleEdit(record, stored)
    stored.check_delete(writer)
    _announce(list(_move_with_parts([stored], None, timezone.now(), writer)))


@transaction.atomic
def follow(record: Record, reason: str, *, by: User | None, **values: Any) -> None:
    """Change what follows from the edit of another record. The history keeps it, but the version stays,
    so that no edit which is on its way from a program or a device becomes stale.
    """
    stored = _lock(record)
    assert stored
    changed = copy(stored)
    for name, value in values.items():
        setattr(changed, name, value)
    if changed.content() != stored.content():
        changed.updated_at = timezone.now()
        changed.save(update_fields=[*values, "updated_at"])
        writer = Writer(by, record.WRITE_ROLE, reason.strip())
        _change(changed, Change.Action.EDITED, stored.content(), changed.content(), writer).save()
        records_changed.send(type(record), records=[stored, changed])


@transaction.atomic
def delete_imported(
    model: type[Record], ids: Sequence[UUID], *, by: User | None, reason: str, at: datetime
) -> None:
    """Delete records of one import in bulk. For those never edited, the import stands for the history.

    All of an import go `at` one moment, so that each can be restored with what belongs to it.
    """
    path, parent = [], model
    while parent.PARENT != "project":
        path.append(parent.PARENT)
        parent = cast(type[Record], parent._meta.get_field(parent.PARENT).related_model)
    rows = model.objects.select_for_update(no_key=True).filter(id__in=ids).order_by()
    if records := list(rows.prefetch_related("__".join(path)) if path else rows):
        writer = _writer(records[0], by, reason, model.WRITE_ROLE)
        for record in records:
            record.check_delete(writer)
        _announce(list(_move_with_parts(records, None, at, writer, undoing_import=True)))


@transaction.atomic
def restore(record: R, *, by: User | None, reason: str = "") -> R:
    """Undo a deletion, with the parts that were deleted along with the record, and what those need."""
    writer = _writer(record, by, reason, record.WRITE_ROLE)
    stored = _lock(record)
    if stored is None or not stored.deleted_at:
        return stored or record
    for field in stored.content_fields():
        if field.remote_field and field.remote_field.on_delete is models.CASCADE:
            check_link(stored, field)
    _announce(_bring_back(stored, writer))
    return stored


def as_of(record: R, version: int) -> R:
    """A copy of the record with the content that it had at this version, where the history knows that."""
    past = copy(record)
    past.version = version
    if version != record.version:
        replaced = Change.objects.filter(project=record.project_id, record_id=record.id, version=version + 1)
        content = replaced.order_by("made_at").values_list("before", flat=True).first() or {}
        for field in record.content_fields():
            if field.name in content:
                setattr(past, field.attname, field.to_python(content[field.name]))
            elif content and field.has_default():
                # The column is newer than that version.
                setattr(past, field.attname, field.get_default())
    return past


@transaction.atomic
def _save(record: R, by: User | None, reason: str) -> R:
    _take_project(record)
    stored = _lock(record)
    is_edit = record.version > 0
    writer = _writer(
        record, by, reason, record.WRITE_ROLE if is_edit else record.CREATE_ROLE or record.WRITE_ROLE
    )
    if stored and stored.project_id != record.project_id:
        raise ValidationError(
            "This identifier is taken. A record cannot move to another project.", "id-taken"
        )
    if stored and (record.version != stored.version or stored.deleted_at):
        # Both a repeat and a stale edit are answered with the stored record.
        if by and not type(record).with_deleted.visible_to(by).filter(id=record.id).exists():
            raise ValidationError("This identifier is taken. Send the record with a new one.", "id-taken")
        clean_values(record)
        if _was_applied(record, stored) or _was_applied(_completed(record, stored), stored):
            return stored
        raise StaleEdit(record, stored)
    validate(record, stored)
    if stored and record.content() == stored.content():
        return stored
    record._state.adding = stored is None
    record.validate_constraints()
    record.check_write(stored, writer)
    unsaved_version = record.version
    record.version, record.updated_at = (stored.version if stored else 0) + 1, timezone.now()
    record.created_by_id = stored.created_by_id if stored else by.id if by else None
    try:
        record.save(force_insert=stored is None)
    except IntegrityError:
        record.version = unsaved_version
        raise
    action = Change.Action.EDITED if stored else Change.Action.CREATED
    _change(record, action, stored.content() if stored else None, record.content(), writer).save()
    records_changed.send(type(record), records=[stored, record] if stored else [record])
    if stored:
        record_edited.send(type(record), before=stored, after=record, writer=writer)
    return record


def _writer(record: Record, by: User | None, reason: str, needed: Role) -> Writer:
    return Writer(by, require_role(by, record.project_id, needed), reason.strip())


def _lock(record: R) -> R | None:
    return (
        type(record).with_deleted.select_for_update(no_key=True).filter(id=record.id).order_by("id").first()
    )


def _take_project(record: Record) -> None:
    if record.project_id is None:
        try:
            record.project_id = getattr(record, record.PARENT).project_id
        except ObjectDoesNotExist:
            raise ValidationError({record.PARENT: "This is needed."}) from None


def _was_applied(edit: Record, stored: Record) -> bool:
    """Whether this edit is stored already, as when a device never got the reply."""
    content = edit.content()
    # A link that is left empty is one that `complete` filled in.
    sent = {
        field.name: content[field.name]
        for field in edit.content_fields()
        if field.editable and not (field.is_relation and content[field.name] is None and not edit.version)
    }
    applied = Change.objects.filter(record_id=stored.id, version=edit.version + 1, after__isnull=False)
    known = [change.after for change in applied] + ([] if stored.deleted_at else [stored.content()])
    # A version that is older than a column had its default.
    defaults = {field.name: field.get_default() for field in edit.content_fields() if field.has_default()}
    return any(sent.items() <= (defaults | (version or {})).items() for version in known)


def _completed(edit: R, stored: R) -> R:
    """The edit as it would have been stored, had it come in time."""
    completed = copy(edit)
    with suppress(ValidationError):
        completed.complete(as_of(stored, edit.version) if edit.version else None)
    return completed


def _change(record: Record, action: Change.Action, before: Any, after: Any, writer: Writer) -> Change:
    return Change(
        project_id=record.project_id,
        record_type=record._meta.label_lower,
        record_id=record.id,
        version=record.version,
        action=action,
        before=before,
        after=after,
        reason=writer.reason,
        made_by=writer.user,
    )


def _bring_back(record: Record, writer: Writer) -> list[list[Record]]:
    """Undoing an import deletes a survey with its visits, and a visit with its site and its species."""
    moment, batches = record.deleted_at, list[list[Record]]()

    def take(records: list[Record]) -> None:
        for one in records:
            one.check_write(one, writer)
        if records:
            require_role(writer.user, record.project_id, records[0].WRITE_ROLE)
            batches.extend(_move_with_parts(records, moment, None, writer))

    take([record])
    for batch in batches:
        for held, link in dependents(type(batch[0]), models.RESTRICT):
            if link == held.PARENT:
                take(list(held.with_deleted.filter(deleted_at=moment, **{f"{link}__in": batch})))
    for batch in batches:
        for field in batch[0].content_fields():
            if isinstance(needed := field.related_model, type) and issubclass(needed, Record):
                ids = {getattr(one, field.attname) for one in batch}
                take(list(needed.with_deleted.filter(deleted_at=moment, id__in=ids)))
    return batches


def _announce(batches: list[list[Record]]) -> None:
    """Parts may refer to one another, so none is checked until all have gone or come back."""
    for batch in batches:
        model, gone = type(batch[0]), batch[0].deleted_at
        for dependent, link in dependents(model, models.RESTRICT) if gone else ():
            if dependent.objects.filter(**{f"{link}__in": batch}).exists():
                name, others = model._meta.verbose_name, dependent._meta.verbose_name_plural
                raise ValidationError(f"This {name} still has {others}. Move or delete those first.")
        for record in () if gone else batch:
            record._state.fields_cache.clear()
            clean_values(record)
        records_changed.send(model, records=batch)


def _move_with_parts(
    records: list[Record],
    was: datetime | None,
    to: datetime | None,
    writer: Writer,
    undoing_import: bool = False,
) -> Iterator[list[Record]]:
    """Delete or restore records with all their parts. The time of deletion ties them together."""
    if len(records) > _AT_ONCE:
        for start in range(0, len(records), _AT_ONCE):
            yield from _move_with_parts(records[start : start + _AT_ONCE], was, to, writer, undoing_import)
        return
    model, ids, now = type(records[0]), [record.id for record in records], timezone.now()
    changes = []
    for record in records:
        record.deleted_at, record.version, record.updated_at = to, record.version + 1, now
        if undoing_import and record.version == 2:
            continue
        if to:
            changes.append(_change(record, Change.Action.DELETED, record.content(), None, writer))
        else:
            record.validate_constraints()
            changes.append(_change(record, Change.Action.RESTORED, None, record.content(), writer))
    rows = model.with_deleted.filter(id__in=ids)
    rows.update(deleted_at=to, version=models.F("version") + 1, updated_at=now)
    Change.objects.bulk_create(changes)
    yield records
    for dependent, link in dependents(model, models.CASCADE):
        if parts := list(dependent.with_deleted.filter(deleted_at=was, **{f"{link}__in": ids})):
            yield from _move_with_parts(parts, was, to, writer)
    if parts := list(model.unlinked_parts(ids).filter(deleted_at=was)):
        yield from _move_with_parts(parts, was, to, writer)


def dependents(model: type[Record], on_delete: Any) -> Iterator[tuple[type[Record], str]]:
    for relation in model._meta.get_fields(include_hidden=True):
        if isinstance(relation, models.ManyToOneRel) and relation.on_delete is on_delete:
            dependent = relation.related_model
            if isinstance(dependent, type) and issubclass(dependent, Record):
                yield dependent, relation.field.name
