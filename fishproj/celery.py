"""Celery carries one message: "look for work in this lane". The jobs themselves are database rows."""

import socket
from collections.abc import Callable
from pathlib import Path
from typing import Any

from celery import Celery, signals
from django.conf import settings

from fishproj.environment import FILE_BROKER

WAKE = "fishproj.wake"


def send_wake(lane: str) -> None:
    with _app() as app, app.connection_for_write() as connection:
        connection.ensure_connection(max_retries=0)
        app.send_task(WAKE, queue=lane, connection=connection, retry=False, ignore_result=True)


def consume(lane: str, *, on_wake: Callable[[], None], on_shutdown: Callable[[], None]) -> int:
    """Be the Celery worker of one lane until a signal ends it, and return its exit code."""
    app = _app()
    app.set_current()

    @app.task(name=WAKE, shared=False)
    def wake() -> None:
        on_wake()

    signals.worker_shutting_down.connect(lambda **_: on_shutdown(), weak=False)
    # With a receiver here, Celery leaves logging as the settings have it.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    worker = app.Worker(
        hostname=f"{lane}@{socket.gethostname()}",
        queues=[lane],
        pool_cls="solo",
        concurrency=1,
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    return int(worker.exitcode or 0)


def _app() -> Celery:
    app = Celery("fishproj", set_as_current=False, fixups=[])
    app.conf.update(
        broker_url=settings.BROKER_URL,
        broker_transport="fishproj.file_broker:Transport" if settings.BROKER_URL == FILE_BROKER else None,
        broker_transport_options=_transport_options(),
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        task_ignore_result=True,
        # No limit. With one, a message that cannot be acknowledged as Redis goes down keeps its place for
        # ever, and the worker hears no more. The solo pool takes no message while it is busy in any case.
        worker_prefetch_multiplier=0,
        worker_enable_remote_control=False,
        # It concerns only tasks that are acknowledged late. Left off, it warns at every lost connection.
        worker_cancel_long_running_tasks_on_connection_loss=True,
    )
    return app


def _transport_options() -> dict[str, Any]:
    if settings.BROKER_URL != FILE_BROKER:
        return {
            "global_keyprefix": settings.BROKER_KEY_PREFIX,
            "socket_connect_timeout": 2,
            "socket_timeout": 5,
        }
    messages, control = (Path(settings.DATA_DIR, "broker", name) for name in ("messages", "control"))
    for folder in (messages, control):
        folder.mkdir(parents=True, exist_ok=True)
    return {
        "data_folder_in": str(messages),
        "data_folder_out": str(messages),
        "control_folder": str(control),
        "polling_interval": 0.05,
    }
