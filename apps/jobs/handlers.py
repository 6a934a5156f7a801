"""The kinds of job, and what comes of running one."""

import logging
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from django.db import InterfaceError, OperationalError, connection

from apps.jobs.lifecycle import CANCELLED, INTERRUPTED, MAX_ATTEMPTS, JobEnd
from apps.jobs.models import Cancelled, Job
from fishproj.errors import InputError

Handler = Callable[[Job], None]

HANDLERS: dict[str, Handler] = {}
CRASHED = JobEnd(
    Job.State.FAILED,
    "Something went wrong in Fishproj itself. Your records are safe; the server's log has the details.",
)

log = logging.getLogger(__name__)


def run_handler(job: Job) -> JobEnd:
    try:
        with _writing_only_while_ours(job):
            HANDLERS[job.kind](job)
    except Cancelled:
        return CANCELLED
    except InputError as error:
        return JobEnd(Job.State.FAILED, str(error))
    except (OperationalError, InterfaceError):
        # A busy or restarting database, or a deadlock: worth another try.
        log.exception("The database failed %s.", job)
        return INTERRUPTED if job.attempts < MAX_ATTEMPTS else CRASHED
    except Exception:
        log.exception("%s failed.", job)
        return CRASHED
    return JobEnd(Job.State.DONE)


def _writing_only_while_ours(job: Job) -> AbstractContextManager[None]:
    """Stop a handler as it writes, if its job has been taken from it: by a restore, or as it seemed dead.

    What it has worked out may rest on records that are no longer there.
    """

    def check() -> None:
        if not job.this_attempt().exists():
            raise Cancelled

    def fence(execute: Callable[..., Any], sql: str, *more: Any) -> Any:
        if not sql.startswith(("INSERT", "UPDATE", "DELETE")):
            return execute(sql, *more)
        if not connection.in_atomic_block:
            check()
            return execute(sql, *more)
        # Afterwards, as the write's lock now keeps any restore waiting until the commit.
        result = execute(sql, *more)
        check()
        return result

    return connection.execute_wrapper(fence) if job.claim_is_committed else nullcontext()
