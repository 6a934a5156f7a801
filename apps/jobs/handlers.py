"""The kinds of job, and what comes of running one."""

import logging
from collections.abc import Callable

from django.db import InterfaceError, OperationalError

from apps.jobs.lifecycle import CANCELLED, INTERRUPTED, MAX_ATTEMPTS, Outcome
from apps.jobs.models import Cancelled, Job
from fishproj.errors import InputError

Handler = Callable[[Job], None]

HANDLERS: dict[str, Handler] = {}
CRASHED = Outcome(
    Job.State.FAILED,
    "Something went wrong in Fishproj itself. Your records are safe; the server's log has the details.",
)

log = logging.getLogger(__name__)


def run_handler(job: Job) -> Outcome:
    try:
        HANDLERS[job.kind](job)
    except Cancelled:
        return CANCELLED
    except InputError as error:
        return Outcome(Job.State.FAILED, str(error))
    except (OperationalError, InterfaceError):
        # A busy or restarting database, or a deadlock: worth another try.
        log.exception("The database failed %s.", job)
        return INTERRUPTED if job.attempts < MAX_ATTEMPTS else CRASHED
    except Exception:
        log.exception("%s failed.", job)
        return CRASHED
    return Outcome(Job.State.DONE)
