"""Carrying out one entry, through the one write path."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from uuid import UUID

from django.core.exceptions import NON_FIELD_ERRORS, PermissionDenied, ValidationError
from django.db import models, transaction
from django.db.models import Value
from django.db.models.functions import Lower
from django.utils.text import capfirst

from apps.accounts.access import role_in
from apps.accounts.models import Role, User
from apps.field.entries import Entry, Intent, Refusal
from apps.field.kinds import MODELS, NAMED, SUBMISSION, editable_fields
from apps.field.models import HeldEntry, SyncStatus
from apps.field.values import Links, assign
from apps.records import write
from apps.records.models import Record
from apps.surveys import review
from apps.surveys.models import FieldRecord, Visit


@dataclass(frozen=True)
class Done:
    """`version` is the one that the device's next step builds on, and `record` is as it now stands."""

    outcome: str
    version: int
    record: Record | None
    message: str = ""


@dataclass(frozen=True)
class Applier:
    """Writes as `by`: the `author` who entered the records, or a biologist who accepts them."""

    links: Links
    author: User
    by: User
    reason: str = ""

    def apply(self, entry: Entry) -> Done:
        """Call it in a transaction, which a `Refusal` must roll back."""
        intent = entry.intent()
        try:
            if entry.type == SUBMISSION:
                return self._submit(intent)
            return self._with_reason_of(entry)._write(MODELS[entry.type], entry, intent)
        except PermissionDenied as error:
            raise self._forbidden(entry, str(error)) from None
        except ValidationError as error:
            if getattr(error, "code", None) == "reason-needed":
                raise self._forbidden(entry, "") from None
            raise Refusal("invalid", _in_words(error, MODELS.get(entry.type))) from None

    def add_all(self, entries: Sequence[Entry]) -> list[Done]:
        """New records of one type together, at a fraction of the cost. A fault with any fails them all."""
        model, values = MODELS[entries[0].type], [entry.intent().values for entry in entries]
        self.links.fetch_parents(model, [one.get(model.PARENT) for one in values])
        records = [_new(model, entry) for entry in entries]
        for record, own in zip(records, values, strict=True):
            assign(record, own, self.links)
        write.create_many(records, by=self.by, with_history=True)
        return [Done(SyncStatus.STORED, record.version, record) for record in records]

    def _with_reason_of(self, entry: Entry) -> "Applier":
        """Only a biologist's reason counts, and only for a visit's records."""
        if self.reason or not entry.reason or MODELS[entry.type] in NAMED:
            return self
        role = role_in(entry.project, self.by)
        return replace(self, reason=entry.reason) if role and role.includes(Role.BIOLOGIST) else self

    def _write(self, model: type[Record], entry: Entry, intent: Intent) -> Done:
        rows = model.with_deleted.filter(project=entry.project, id=entry.id).order_by("id")
        stored = rows.select_for_update(no_key=True).first()
        if stored is None:
            return self._add(model, entry, intent)
        if intent == Intent():
            return Done(SyncStatus.STORED, entry.version, stored)
        edit = write.as_of(stored, entry.version) if entry.version else _new(model, entry)
        # Submitting or approving a visit makes a new version, but changes nothing that a crew entered.
        if entry.version and all(
            getattr(edit, field.attname) == getattr(stored, field.attname)
            for field in editable_fields(model).values()
        ):
            edit = write.as_of(stored, stored.version)
        if intent.deleted:
            return self._delete(edit, stored, intent)
        if intent.deleted is False and stored.deleted_at:
            was_current = edit.version == stored.version
            stored = write.restore(stored, by=self.by, reason=self.reason)
            edit = write.as_of(stored, stored.version if was_current else edit.version)
            if not intent.values:
                return Done(SyncStatus.STORED, edit.version, stored)
        assign(edit, intent.values, self.links)
        return self._save(edit)

    def _add(self, model: type[Record], entry: Entry, intent: Intent) -> Done:
        if intent.deleted or intent == Intent():
            return Done(SyncStatus.STORED, 0, None)
        if entry.version:
            raise Refusal("invalid", f"The server has no such {model._meta.verbose_name} to change.")
        if intent.same_as is not None and model in NAMED:
            return Done(SyncStatus.MERGED, 0, self.links.find(model, intent.same_as))
        record = _new(model, entry)
        assign(record, intent.values, self.links)
        if namesake := _namesake(record):
            if self.reason:
                return Done(SyncStatus.MERGED, 0, namesake)
            kind = model._meta.verbose_name
            raise Refusal("name-taken", f"A {kind} called {namesake} has been added already.", namesake.id)
        return self._save(record)

    def _save(self, record: Record) -> Done:
        replaced = record.version
        try:
            saved = write.save(record, by=self.by, reason=self.reason)
        except write.StaleEdit as stale:
            stale.keep(by=self.author)
            message = f"{stale} Your version is kept too, and a biologist will choose between them."
            return Done(SyncStatus.CONFLICT, replaced, stale.stored, message)
        # Where someone made the same edit and then others, the device has not seen those.
        return Done(SyncStatus.STORED, min(saved.version, replaced + 1), saved)

    def _delete(self, seen: Record, stored: Record, intent: Intent) -> Done:
        """A deletion never takes away what its author has not seen: a device deletes each part by itself."""
        if stored.deleted_at:
            return Done(SyncStatus.STORED, stored.version, stored)
        if isinstance(stored, FieldRecord) and not self.reason and stored.owning_visit.is_approved_now():
            raise PermissionDenied
        obstacle = "someone else has changed it" if seen.version != stored.version else _parts_left(stored)
        if obstacle:
            message = f"It was not removed, as {obstacle}. Look at it, and at the visit's removed rows."
            return Done(SyncStatus.DECLINED, seen.version, stored, message)
        # So that it comes back as it was last seen. A bad value is no reason to keep it, though.
        with suppress(ValidationError, Refusal), transaction.atomic():
            assign(seen, intent.values, self.links)
            stored = write.save(seen, by=self.by, reason=self.reason)
        write.delete(stored, by=self.by, reason=self.reason)
        stored = type(stored).with_deleted.get(id=stored.id)
        return Done(SyncStatus.STORED, stored.version, stored)

    def _submit(self, intent: Intent) -> Done:
        if intent.deleted or intent == Intent():
            return Done(SyncStatus.STORED, 0, None)
        visit = self.links.find(Visit, intent.values.get("visit"))
        assert isinstance(visit, Visit)
        held = HeldEntry.objects.filter(project=visit.project_id, visit_id=visit.id, set_aside_by=None)
        if held.filter(made_by=self.author).exclude(entry__type=SUBMISSION).exists():
            raise Refusal("waiting", "The visit will be submitted once all of its records are in.")
        return Done(SyncStatus.STORED, 0, review.submit(visit, by=self.author))

    def _forbidden(self, entry: Entry, message: str) -> Refusal:
        if not Visit.objects.filter(project=entry.project, id__in=[entry.visit], status="approved").exists():
            return Refusal("forbidden", message or "Its visit is approved, so a biologist must accept it.")
        return Refusal("approved", "The visit was approved before this arrived. A biologist can accept it.")


def _new(model: type[Record], entry: Entry) -> Record:
    return model(id=entry.id, project_id=entry.project)


def _namesake(record: Record) -> Record | None:
    model = type(record)
    if model not in NAMED:
        return None
    parent: UUID | None = getattr(record, f"{model.PARENT}_id")
    siblings = model.objects.filter(project=record.project_id).filter(**{model.PARENT: parent})
    return siblings.alias(key=Lower("name")).filter(key=Lower(Value(str(record)))).first()


def _parts_left(record: Record) -> str:
    for on_delete in (models.CASCADE, models.RESTRICT):
        for part, link in write.dependents(type(record), on_delete):
            if part.objects.filter(**{link: record.id}).exists():
                return f"it has {part._meta.verbose_name_plural} from elsewhere"
    return ""


def _in_words(error: ValidationError, model: type[Record] | None) -> str:
    by_field = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
    fields = editable_fields(model) if model else {}
    return " ".join(
        f"{capfirst(str(fields[name].verbose_name))}: {text}" if name in fields else text
        for name, texts in by_field.items()
        for text in texts
    )
