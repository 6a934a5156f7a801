import math
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Self

from django.db import connection, models
from django.db.models import Q

from apps.accounts.models import InProject
from apps.jobs import notes


class Cancelled(BaseException):
    """Ends a job's handler. Like KeyboardInterrupt, it passes through `except Exception`."""


class Job(InProject):
    """One piece of background work: a kind of thing to do, and the record to do it for."""

    class Lane(models.TextChoices):
        QUICK = "quick", "Quick"
        LONG = "long", "Long"

    class State(models.TextChoices):
        QUEUED = "queued", "Waiting"
        RUNNING = "running", "Running"
        DONE = "done", "Done"
        FAILED = "failed", "Failed"
        CANCELLED = "cancelled", "Cancelled"

    kind = models.CharField(max_length=60)
    subject = models.UUIDField()
    lane = models.CharField(max_length=10, choices=Lane, default=Lane.QUICK)
    backlog = models.BooleanField(
        default=False, help_text="One of many. It lets the others in its lane go first."
    )
    state = models.CharField(max_length=10, choices=State, default=State.QUEUED)
    progress = models.FloatField(default=0)
    message = models.TextField(blank=True, help_text="What it is doing, or why it failed.")
    attempts = models.PositiveSmallIntegerField(default=0)
    cancel_requested = models.BooleanField(default=False)
    created_at = models.DateTimeField(auto_now_add=True)
    started_at = models.DateTimeField(null=True)
    heartbeat_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)

    # False when the job was claimed inside a transaction, so that no other connection can see the claim.
    claim_is_committed = True

    class Meta:
        ordering = ["created_at"]
        indexes = [
            models.Index(fields=["state", "lane", "created_at"]),
            models.Index(fields=["subject", "kind", "state"]),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["kind", "subject"], condition=Q(state="running"), name="one_running_job_per_subject"
            )
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.subject}"

    @classmethod
    def from_db(
        cls, db: str | None, field_names: Collection[str], values: Collection[Any], **more: Any
    ) -> Self:
        job = super().from_db(db, field_names, values, **more)
        running = "state" in field_names and job.state == cls.State.RUNNING
        if running and notes.in_use() and (noted := notes.read_progress(job.id)):
            job.progress, job.message = noted
        return job

    @property
    def is_finished(self) -> bool:
        return self.state not in (self.State.QUEUED, self.State.RUNNING)

    def this_attempt(self) -> "models.QuerySet[Job]":
        """The job's row, unless it has ended or been handed to another worker since this copy was read."""
        same = {"attempts": self.attempts, "started_at": self.started_at}
        return Job.objects.filter(id=self.id, state=self.State.RUNNING, **same)

    def must_stop(self) -> bool:
        if notes.in_use() and notes.age(self.id, "cancel") is not None:
            return True
        return not self.this_attempt().filter(cancel_requested=False).exists()

    def report(self, fraction: float, message: str = "") -> None:
        """Show progress, also from inside a transaction. Raises Cancelled if the job is to stop."""
        if self.must_stop():
            raise Cancelled
        fraction = min(max(float(fraction), 0.0), 1.0) if math.isfinite(fraction) else self.progress
        message = storable(message)
        if message == self.message and abs(fraction - self.progress) < 0.005:
            return
        self.progress, self.message = fraction, message
        if notes.in_use():
            notes.write(self.id, "progress", [fraction, message])
        elif connection.in_atomic_block and self.claim_is_committed:
            # Another thread has another connection, whose writes do not wait for this one's commit.
            with ThreadPoolExecutor(1) as outside:
                outside.submit(self._store_progress)
                outside.submit(lambda: connection.close())
        else:
            self._store_progress()

    def _store_progress(self) -> None:
        self.this_attempt().update(progress=self.progress, message=self.message)


def storable(message: str) -> str:
    """A message may quote a user's file, and with it characters that a database refuses."""
    return message.replace("\0", "").encode(errors="replace").decode()[:2000]
