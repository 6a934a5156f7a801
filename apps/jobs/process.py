"""The process in which a worker runs handlers. Being apart, it can be killed, and can crash, alone."""

import multiprocessing
import os
import signal
import threading
from typing import TYPE_CHECKING, Any

import django
from django.db import close_old_connections

# The child imports this module before Django is set up.
if TYPE_CHECKING:
    from apps.jobs.lifecycle import JobEnd
    from apps.jobs.models import Job


class JobProcess:
    def __init__(self) -> None:
        # Not fork: Windows has none, and the worker has threads and open connections.
        context = multiprocessing.get_context("spawn")
        self._pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end,), name="job")
        self._process.start()
        far_end.close()

    def is_alive(self) -> bool:
        return self._process.is_alive()

    def begin(self, job: "Job") -> None:
        self._pipe.send(job)

    def outcome(self, timeout: float) -> "JobEnd | None":
        """None while the job runs. Raises EOFError or OSError if the process has died."""
        return self._pipe.recv() if self._pipe.poll(timeout) else None

    def kill(self) -> None:
        self._process.kill()
        self._process.join()
        self._pipe.close()


def _serve(pipe: Any) -> None:
    # Ctrl-C reaches a terminal's whole group; the worker decides what becomes of the job.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    django.setup()
    from apps.jobs.handlers import run_handler

    while True:
        try:
            job = pipe.recv()
        except EOFError:
            return
        close_old_connections()
        pipe.send(run_handler(job))


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
