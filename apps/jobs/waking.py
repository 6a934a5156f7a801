"""Telling workers that there is work. A lost message costs only the wait for a worker's next look."""

import logging
import threading
from concurrent.futures import ThreadPoolExecutor

from django.conf import settings

log = logging.getLogger(__name__)

_sender = ThreadPoolExecutor(1, thread_name_prefix="wake")
_unsent: set[str] = set()
_broker_down = threading.Event()


def wake(lane: str) -> None:
    """Returns at once, whatever the state of the broker. A burst of calls sends few messages."""
    if settings.BROKER_URL and lane not in _unsent:
        _unsent.add(lane)
        try:
            _sender.submit(_send, lane)
        except RuntimeError:  # the process is exiting
            _unsent.discard(lane)


def _send(lane: str) -> None:
    _unsent.discard(lane)
    try:
        # Celery is slow to import, and most commands never need it.
        from fishproj.celery import send_wake

        send_wake(lane)
    except Exception as error:
        if not _broker_down.is_set():
            log.warning("The broker cannot be reached, so jobs will start a little later: %s", error)
        _broker_down.set()
    else:
        _broker_down.clear()
