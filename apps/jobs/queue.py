"""What other apps use: declare a kind of job, ask for one, cancel it, or run what is waiting.

A handler may be stopped at any moment and run again, so it stores its result in one transaction.
"""

import time
from collections.abc import Callable
from functools import partial
from uuid import UUID

from django.db import transaction
from django.db.models import Q
from django.db.models.functions import Now

from apps.jobs import lifecycle, notes
from apps.jobs.handlers import HANDLERS, Handler, run_handler
from apps.jobs.models import Job
from apps.jobs.waking import wake


def job(kind: str) -> Callable[[Handler], Handler]:
    """Register a kind of job. Each app's `jobs.py` is imported at start."""

    def register(handler: Handler) -> Handler:
        if HANDLERS.setdefault(kind, handler) is not handler:
            raise ValueError(f'Two handlers are registered for "{kind}".')
        return handler

    return register


def enqueue(
    kind: str, subject: UUID, *, project_id: UUID, lane: Job.Lane = Job.Lane.QUICK, backlog: bool = False
) -> Job:
    """Ask for a job, inside the transaction that writes its data. A twin that is still queued serves."""
    if kind not in HANDLERS:
        raise LookupError(f'No handler is registered for "{kind}".')
    with transaction.atomic(savepoint=False):
        # The lock keeps workers off the twin until this writer commits. A twin that another writer holds is
        # passed over, so that writers never wait for each other here; the worker merges the two.
        twins = Job.objects.filter(kind=kind, subject=subject, state=Job.State.QUEUED)
        queued = twins.select_for_update(skip_locked=True).first()
        if queued is None:
            queued = Job.objects.create(
                kind=kind, subject=subject, project_id=project_id, lane=lane, backlog=backlog
            )
        elif (queued.lane, queued.backlog) != (lane, backlog):
            queued.lane, queued.backlog = lane, backlog
            queued.save(update_fields=["lane", "backlog"])
        transaction.on_commit(partial(wake, lane))
    return queued


def cancel(job: Job) -> None:
    """A queued job ends at once, and a running one within seconds. A finished one is left as it is."""
    row = Job.objects.filter(id=job.id)
    queued, running = row.filter(state=Job.State.QUEUED), row.filter(state=Job.State.RUNNING)
    if queued.exists():
        queued.update(state=Job.State.CANCELLED, message=lifecycle.CANCELLED.message, finished_at=Now())
    if not notes.in_use():
        running.update(cancel_requested=True)
    elif running.exists():
        notes.write(job.id, "cancel")
    job.refresh_from_db()


def run_pending(project_id: UUID | None = None) -> None:
    """Run queued jobs in this process until none is left, with no time limit.

    Quick jobs that a live worker has taken are waited for, so their results too are there on return.
    """
    jobs = Job.objects.filter(project=project_id) if project_id else Job.objects.all()
    awaited = jobs.filter(Q(state=Job.State.QUEUED) | Q(state=Job.State.RUNNING, lane=Job.Lane.QUICK))
    lifecycle.sweep()
    while awaited.exists():
        if claimed := lifecycle.claim(jobs):
            _run_here(claimed)
        else:
            time.sleep(0.1)
            lifecycle.sweep()


def _run_here(claimed: Job) -> None:
    with lifecycle.heartbeat(claimed):
        try:
            outcome = run_handler(claimed)
        except KeyboardInterrupt:
            lifecycle.hand_back(claimed)
            raise
        lifecycle.finish(claimed, outcome)
