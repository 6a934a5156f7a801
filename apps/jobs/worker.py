"""A worker: takes the jobs of one lane, one at a time, and watches each until it ends."""

import logging
import threading
import time
from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.db import Error, close_old_connections, connection

from apps.jobs import lifecycle
from apps.jobs.lifecycle import JobEnd
from apps.jobs.models import Job
from apps.jobs.process import JobProcess

PRUNE_EVERY = 3600.0
WATCH_EVERY = 0.25
# How long a cancelled handler has to notice, before its process is killed.
CANCEL_GRACE = 1.0

log = logging.getLogger(__name__)


class Worker:
    def __init__(self, lane: Job.Lane, alive_file: Path | None = None) -> None:
        self.lane = lane
        self._alive_file = alive_file
        self.stopping = threading.Event()
        self._busy = threading.Lock()
        self._process: JobProcess | None = None

    def start(self) -> None:
        """Begin to look for work on a timer, which finds all that no message has announced."""
        if self.lane == Job.Lane.QUICK:
            self._ready_process()
        threading.Thread(target=self._patrol, name="patrol", daemon=True).start()

    def stop(self) -> None:
        """Hand back the job in hand, if there is one."""
        self.stopping.set()
        with self._busy:
            self._end_process()

    def drain(self) -> None:
        """Run the lane's jobs until none can start."""
        with self._busy:
            try:
                close_old_connections()
                lifecycle.sweep()
                self._show_alive()
                while not self.stopping.is_set() and (
                    job := lifecycle.claim(Job.objects.filter(lane=self.lane))
                ):
                    self._run(job)
            except Error as error:
                log.warning("The database is busy or away; will try again: %s", error)
                connection.close()

    def _patrol(self) -> None:
        prune_at = 0.0
        while not self.stopping.is_set():
            try:
                self.drain()
                if time.monotonic() > prune_at:
                    prune_at = time.monotonic() + PRUNE_EVERY
                    lifecycle.prune()
            except Exception:
                log.exception("The %s worker's round failed.", self.lane)
            self.stopping.wait(settings.JOB_POLL_INTERVAL)

    def _run(self, job: Job) -> None:
        with lifecycle.heartbeat(job):
            outcome = self._watch(job)
            # Quick jobs share a process, to spare each the start-up. A long one returns its memory.
            if self.lane == Job.Lane.LONG:
                self._end_process()
            if outcome is None:
                lifecycle.hand_back(job)
            else:
                self._store(job, outcome)

    def _watch(self, job: Job) -> JobEnd | None:
        """Run the job to its outcome. None means that the worker is stopping."""
        limit = settings.JOB_TIME_LIMITS[self.lane]
        deadline = time.monotonic() + limit
        verdict: JobEnd | None = None
        try:
            process = self._ready_process()
            process.begin(job)
            while verdict is None and not self.stopping.is_set():
                self._show_alive()
                if outcome := process.outcome(WATCH_EVERY):
                    return outcome
                if time.monotonic() > deadline:
                    verdict = JobEnd(
                        Job.State.FAILED, f"This was stopped at its time limit of {_span(limit)}."
                    )
                elif _must_stop(job):
                    verdict = process.outcome(CANCEL_GRACE) or lifecycle.CANCELLED
        except (EOFError, OSError):
            log.error("The process that ran %s died.", job)
            verdict = lifecycle.INTERRUPTED
        self._end_process()
        return verdict

    def _store(self, job: Job, outcome: JobEnd) -> None:
        """Outlast a busy or restarting database, or else finished work would be done again."""
        while True:
            try:
                return lifecycle.finish(job, outcome)
            except Error as error:
                log.warning("Could not yet store the end of %s: %s", job, error)
                connection.close()
                if self.stopping.wait(1):
                    raise

    def _show_alive(self) -> None:
        if self._alive_file:
            with suppress(OSError):
                self._alive_file.touch()

    def _ready_process(self) -> JobProcess:
        if self._process is None or not self._process.is_alive():
            self._end_process()
            self._process = JobProcess()
        return self._process

    def _end_process(self) -> None:
        if self._process:
            self._process.kill()
            self._process = None


def _must_stop(job: Job) -> bool:
    with suppress(Error):
        return job.must_stop()
    connection.close()
    return False


def _span(seconds: float) -> str:
    return f"{seconds / 60:.0f} minutes" if seconds >= 120 else f"{seconds:g} s"
