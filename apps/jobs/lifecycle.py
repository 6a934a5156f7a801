"""How a job moves between its states. Each move is a conditional UPDATE, so any number of workers agree."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings
from django.db import Error, IntegrityError, connection, transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.db.models.functions import Greatest, Now
from django.utils import timezone

from apps.jobs import notes
from apps.jobs.models import Job, storable

MAX_ATTEMPTS = 3
KEEP_FINISHED = timedelta(days=30)

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class JobEnd:
    state: Job.State
    message: str = ""


INTERRUPTED = JobEnd(Job.State.QUEUED, "Interrupted; waiting to start again.")
GIVEN_UP = JobEnd(
    Job.State.FAILED,
    f"This was interrupted {MAX_ATTEMPTS} times and has been given up. The server may be short of memory.",
)
CANCELLED = JobEnd(Job.State.CANCELLED, "Cancelled.")


def claim(among: QuerySet[Job]) -> Job | None:
    """Take the oldest of these jobs that can start now; from the backlog only if there is no other."""
    running_twin = Job.objects.filter(
        kind=OuterRef("kind"), subject=OuterRef("subject"), state=Job.State.RUNNING
    )
    ready = among.filter(~Exists(running_twin), state=Job.State.QUEUED)
    # Look first, so that an idle worker never takes SQLite's write lock.
    while ready.exists():
        try:
            job = _claim_first(ready)
        except IntegrityError:  # another worker started its twin at the same moment
            continue
        if job:
            job.claim_is_committed = not connection.in_atomic_block
        return job
    return None


@transaction.atomic
def _claim_first(ready: QuerySet[Job]) -> Job | None:
    # A locked job has been joined by a writer who has yet to commit the data that it must read.
    job = ready.order_by("backlog", "created_at").select_for_update(skip_locked=True).first()
    if job is None:
        return None
    queued = Job.objects.filter(kind=job.kind, subject=job.subject, state=Job.State.QUEUED)
    if not queued.filter(id=job.id).update(
        state=Job.State.RUNNING,
        attempts=F("attempts") + 1,
        progress=0,
        message="",
        # It tells this attempt from all others, so it must read back exactly.
        started_at=timezone.now(),
        heartbeat_at=Now(),
    ):
        return None
    # Writers who overlapped have each left a job. This run will see the data of all who have committed.
    twins = list(queued.select_for_update(skip_locked=True).values_list("id", flat=True))
    Job.objects.filter(id__in=twins).delete()
    job.refresh_from_db()
    return job


def finish(job: Job, outcome: JobEnd) -> None:
    """End this attempt, unless the job has been taken from it. An interrupted job is queued again."""
    if outcome.state == Job.State.QUEUED:
        if job.must_stop():
            outcome = CANCELLED
        elif job.attempts >= MAX_ATTEMPTS:
            outcome = GIVEN_UP
    with transaction.atomic():
        if job.this_attempt().update(
            state=outcome.state,
            message=storable(outcome.message),
            progress=1 if outcome.state == Job.State.DONE else 0,
            finished_at=None if outcome.state == Job.State.QUEUED else Now(),
        ):
            notes.discard(job.id)


def hand_back(job: Job) -> None:
    """Queue again a job whose worker is shutting down. That is no fault of the job, so costs no attempt."""
    if job.must_stop():
        finish(job, CANCELLED)
        return
    with transaction.atomic():
        if _requeue(job.this_attempt()):
            notes.discard(job.id)


def requeue_running() -> None:
    """In a store just restored, no worker is at the jobs that were running when the backup was made."""
    _requeue(Job.objects.filter(state=Job.State.RUNNING))


def _requeue(jobs: QuerySet[Job]) -> int:
    attempts = Greatest(F("attempts") - 1, 0)
    return jobs.update(state=Job.State.QUEUED, message=INTERRUPTED.message, progress=0, attempts=attempts)


@contextmanager
def heartbeat(job: Job) -> Iterator[None]:
    """Keep showing that the job's worker is alive."""
    ended = threading.Event()

    def beat() -> None:
        while not ended.wait(settings.JOB_SILENCE_LIMIT / 8):
            try:
                if notes.in_use():
                    notes.write(job.id, "heartbeat")
                else:
                    job.this_attempt().update(heartbeat_at=Now())
            except (Error, OSError) as error:
                log.warning("Could not store the heartbeat of %s: %s", job, error)
            finally:
                connection.close()

    thread = threading.Thread(target=beat, name="heartbeat", daemon=True)
    if job.claim_is_committed:
        thread.start()
    try:
        yield
    finally:
        ended.set()


def sweep() -> None:
    """Take back the jobs of workers that have died. The database's clock decides, as hosts may disagree."""
    limit = settings.JOB_SILENCE_LIMIT
    silent = Q(heartbeat_at__lt=Now() - timedelta(seconds=limit)) | Q(heartbeat_at=None)
    for job in Job.objects.filter(silent, state=Job.State.RUNNING):
        noted = notes.age(job.id, "heartbeat")
        if noted is None or noted > limit:
            log.warning("The worker that ran %s has gone silent.", job)
            finish(job, INTERRUPTED)


def prune() -> None:
    """Forget old jobs, but for a subject's last one if it failed: that tells why a result is missing."""
    later = Job.objects.filter(
        kind=OuterRef("kind"), subject=OuterRef("subject"), created_at__gt=OuterRef("created_at")
    )
    old = Job.objects.filter(finished_at__lt=Now() - KEEP_FINISHED)
    old.filter(~Q(state=Job.State.FAILED) | Exists(later)).delete()
    notes.prune()
