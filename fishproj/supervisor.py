"""Keeps one worker process alive for each queue."""

import logging
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

LANES = ("quick", "long")
STOP_GRACE = 8.0
LONGEST_PAUSE = 30.0

log = logging.getLogger(__name__)


class Supervisor:
    def __init__(self) -> None:
        self._stopping = threading.Event()
        self._keepers = [threading.Thread(target=self._keep, args=[lane], daemon=True) for lane in LANES]

    def __enter__(self) -> Self:
        for keeper in self._keepers:
            keeper.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        for keeper in self._keepers:
            keeper.join()

    def _keep(self, lane: str) -> None:
        pause = 0.5
        while not self._stopping.is_set():
            started = time.monotonic()
            worker = start_worker(lane)
            while worker.poll() is None and not self._stopping.wait(0.2):
                pass
            stop_worker(worker)
            if not self._stopping.is_set():
                # One that dies at every start must not take the whole machine.
                pause = 1.0 if time.monotonic() - started > 60 else min(2 * pause, LONGEST_PAUSE)
                log.warning("The %s worker ended with code %s; starting another.", lane, worker.returncode)
                self._stopping.wait(pause)


def start_worker(lane: str, environment: dict[str, str] | None = None) -> subprocess.Popen[bytes]:
    """A worker that exits when its standard input closes. Ctrl-C in the terminal does not reach it."""
    return subprocess.Popen(
        # -P: a folder named like one of our packages in the current directory must not be imported.
        [sys.executable, "-P", "-m", "fishproj", "worker", "--queue", lane, "--supervised"],
        stdin=subprocess.PIPE,
        env=environment,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def stop_worker(worker: subprocess.Popen[bytes]) -> None:
    try:
        worker.communicate(timeout=STOP_GRACE)
    except subprocess.TimeoutExpired:
        worker.kill()
        worker.wait()


def exit_with_supervisor(*, first: Callable[[], None]) -> None:
    """In a worker: exit when standard input closes, as it does however the supervisor ends."""
    # On Windows a waiting read blocks all other use of a pipe, so take it out of others' reach.
    pipe = os.dup(0)
    with Path(os.devnull).open() as nothing:
        os.dup2(nothing.fileno(), 0)

    def watch() -> None:
        os.read(pipe, 1)
        first()
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def until_stopped() -> Iterator[None]:
    """Let Ctrl-C and SIGTERM both end the block quietly."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        yield
