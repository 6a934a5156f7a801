"""Taking in a batch of entries. Each stands or falls alone, and none is ever carried out twice."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, groupby
from typing import Any
from uuid import UUID

from django.db import InterfaceError, OperationalError, transaction

from apps.accounts.access import role_in
from apps.accounts.models import Project, Role, User
from apps.field.applying import Applier, Done
from apps.field.entries import Entry, Refusal
from apps.field.kinds import MODELS, SUBMISSION, Json, as_row
from apps.field.models import HeldEntry, Receipt, SyncStatus
from apps.field.values import Links
from apps.marks.models import Mark
from apps.records import bulk
from apps.surveys.models import Catch, Visit

log = logging.getLogger(__name__)

# A batch is one transaction, and on SQLite every other writer waits for it.
LARGEST_BATCH = 100
# Writing one of these changes no record that `Links` may have kept.
_LEAVES = (Catch._meta.label_lower, Mark._meta.label_lower)


def receive(batch: Sequence[Any], author: User) -> list[Json]:
    """A result for each item of the batch, in its order."""
    results: dict[int, Json] = {}
    by_project: dict[UUID, dict[int, Entry]] = defaultdict(dict)
    for index, data in enumerate(batch):
        try:
            entry = Entry.read(data)
        except Refusal as refusal:
            results[index] = _refused(refusal, held=False)
        else:
            by_project[entry.project][index] = entry
    for project_id, entries in by_project.items():
        role = role_in(project_id, author)
        if role and role.includes(Role.TECHNICIAN):
            results |= zip(entries, take_in(list(entries.values()), author), strict=True)
        else:
            advice = "You may no longer enter records in this project. Ask its manager to add you again."
            results |= dict.fromkeys(entries, _refused(Refusal("forbidden", advice), held=False))
    return [results[index] for index in range(len(batch))]


@transaction.atomic
def take_in(
    entries: Sequence[Entry], author: User, *, by: User | None = None, reason: str = ""
) -> list[Json]:
    """Entries of one project. `by` and `reason` are those of a biologist who accepts them."""
    take_turn(entries[0].project)
    intake = _Intake(entries, Applier(Links(entries[0].project), author, by or author, reason))
    in_line = sorted(enumerate(entries), key=lambda pair: pair[1].place_in_line())
    results: dict[int, Json] = {}
    for together, pairs in groupby(in_line, lambda pair: intake.is_plain_addition(pair[1]) and pair[1].type):
        indexes, run = zip(*pairs, strict=True)
        answers = (together and intake.results_together(run)) or map(intake.result_of, run)
        results |= zip(indexes, answers, strict=True)
    return [results[index] for index in range(len(entries))]


def take_turn(project_id: UUID) -> None:
    """One batch at a time, so that a retry finds the first try's receipts and no two deadlock."""
    Project.objects.select_for_update(no_key=True).get(id=project_id)


class _Intake:
    def __init__(self, entries: Sequence[Entry], applier: Applier) -> None:
        self.applier = applier
        # The project is checked here. Named in the query, it can lead the database to read all its receipts.
        project_id, ids = entries[0].project, [entry.id for entry in entries]
        self.receipts = {
            one.id: one for one in Receipt.objects.filter(record_id__in=ids) if one.project_id == project_id
        }
        self.merges = {receipt.record_id: receipt for receipt in self.receipts.values() if receipt.same_as}
        held = HeldEntry.objects.filter(
            project=project_id, record_id__in=ids, made_by=applier.author, set_aside_by=None
        )
        self.held = {one.record_id: one for one in held}

    def is_plain_addition(self, entry: Entry) -> bool:
        """A new fish or mark with no past here, as nearly every entry is."""
        steps_are_new = all(step.action == "save" and step.id not in self.receipts for step in entry.steps)
        is_plain = entry.type in _LEAVES and not entry.version and not entry.reason
        return is_plain and steps_are_new and entry.id not in self.held

    def results_together(self, entries: Sequence[Entry]) -> list[Json]:
        """Empty, with nothing stored, if any is at fault. Taking them one by one then finds which and why."""
        try:
            with transaction.atomic():
                done = self.applier.add_all(entries)
                receipts = list(chain.from_iterable(map(receipts_for, entries, done)))
                bulk.insert(receipts)
        except (OperationalError, InterfaceError):
            raise
        except Exception:
            return []
        self.receipts |= {receipt.id: receipt for receipt in receipts}
        return [_confirmed(one, repeat=False) for one in done]

    def result_of(self, entry: Entry) -> Json:
        earlier = [self.receipts[step.id] for step in entry.steps if step.id in self.receipts]
        fresh = tuple(step for step in entry.steps if step.id not in self.receipts)
        if earlier:
            entry = replace(entry, version=earlier[-1].version)
        if not fresh or entry.id in self.merges:
            return _confirmed(_recalled(entry, self.merges.get(entry.id) or earlier[-1]), repeat=True)
        entry = replace(entry, steps=fresh)
        try:
            with transaction.atomic():
                done = self.applier.apply(entry)
                self._sign_for(entry, done)
        except Refusal as refusal:
            return self._hold(entry, refusal)
        except (OperationalError, InterfaceError):
            # The database is at fault, not this entry. The device sends the batch again.
            raise
        except Exception:
            log.exception("An entry from a device could not be stored")
            return self._hold(
                entry, Refusal("server-error", "The server met a fault. It will be tried again.")
            )
        finally:
            if entry.type not in _LEAVES or entry.version:
                self.applier.links.forget()
        return _confirmed(done, repeat=False)

    def _sign_for(self, entry: Entry, done: Done) -> None:
        receipts = Receipt.objects.bulk_create(receipts_for(entry, done))
        self.receipts |= {receipt.id: receipt for receipt in receipts}
        held = self.held.get(entry.id)
        if held and all(step.id in self.receipts for step in Entry.read(held.entry).steps):
            self.held.pop(entry.id).delete()

    def _hold(self, entry: Entry, refusal: Refusal) -> Json:
        held = self.held.get(entry.id)
        if held is None:
            held = HeldEntry(project_id=entry.project, record_id=entry.id, made_by=self.applier.author)
            self.held[entry.id] = held
        else:
            entry = entry.joined_to(Entry.read(held.entry))
        now = entry.as_json(), refusal.code, str(refusal)
        if now != (held.entry, held.code, held.message):
            held.entry, held.code, held.message = now
            held.visit_id = entry.visit
            held.save()
        return _refused(refusal, held=True)


def receipts_for(entry: Entry, done: Done) -> list[Receipt]:
    same_as = done.record.id if done.record and done.outcome == SyncStatus.MERGED else None
    return [
        Receipt(
            id=step.id,
            project_id=entry.project,
            record_id=entry.id,
            outcome=done.outcome,
            version=done.version,
            message=done.message,
            same_as=same_as,
        )
        for step in entry.steps
    ]


def _recalled(entry: Entry, receipt: Receipt) -> Done:
    model, record_id = (Visit, entry.visit) if entry.type == SUBMISSION else (MODELS[entry.type], entry.id)
    records = model.with_deleted.filter(project=entry.project, id__in=[receipt.same_as or record_id])
    return Done(receipt.outcome, receipt.version, records.first(), receipt.message)


def _confirmed(done: Done, *, repeat: bool) -> Json:
    record = done.record and as_row(done.record)
    return {
        "outcome": done.outcome,
        "message": done.message,
        "version": done.version,
        "record": record,
        "repeat": repeat,
    }


def _refused(refusal: Refusal, *, held: bool) -> Json:
    return {
        "outcome": SyncStatus.REFUSED,
        "message": str(refusal),
        "code": refusal.code,
        "existing": refusal.existing,
        "held": held,
    }
