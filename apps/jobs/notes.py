"""Files that stand in for a running job's row on SQLite.

SQLite has one writer at a time. While a job is inside a long transaction, no one could store its progress,
its heartbeat or a wish to cancel it. All who use an SQLite store share a disk, so files serve.
"""

import json
import time
from contextlib import suppress
from pathlib import Path
from typing import Literal, get_args
from uuid import UUID

from django.conf import settings
from django.db import connection

Topic = Literal["progress", "heartbeat", "cancel"]


def in_use() -> bool:
    return connection.vendor == "sqlite"


def write(job_id: UUID, topic: Topic, content: object = None) -> None:
    path = _path(job_id, topic)
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps(content))


def read_progress(job_id: UUID) -> tuple[float, str] | None:
    try:
        fraction, message = json.loads(_path(job_id, "progress").read_text())
    except (OSError, ValueError):  # not there, or being rewritten
        return None
    return fraction, message


def age(job_id: UUID, topic: Topic) -> float | None:
    """Seconds since the note was written, if it was."""
    try:
        return time.time() - _path(job_id, topic).stat().st_mtime
    except FileNotFoundError:
        return None


def discard(job_id: UUID) -> None:
    for topic in get_args(Topic):
        with suppress(OSError):
            _path(job_id, topic).unlink()


def prune() -> None:
    """Remove notes that were written just as their job ended."""
    for path in Path(settings.DATA_DIR, "jobs").glob("*"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > 7 * 24 * 3600:
                path.unlink()


def _path(job_id: UUID, topic: Topic) -> Path:
    return Path(settings.DATA_DIR, "jobs", f"{job_id}.{topic}")
