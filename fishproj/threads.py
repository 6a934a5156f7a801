"""Threads of their own for devices, so that fifty coming into signal keep no reader waiting."""

from typing import Any

from django.urls import reverse
from waitress.task import ThreadedTaskDispatcher

# A project takes in one batch at a time, so more would only wait for each other.
DEVICE_THREADS = 2


class DevicesApart:
    """Stands in for the web server's queue of requests, which keeps all but the devices' batches."""

    def __init__(self, others: Any) -> None:
        self._path, self._others, self._devices = reverse("api:field-sync"), others, ThreadedTaskDispatcher()
        self._devices.set_thread_count(DEVICE_THREADS)

    def add_task(self, connection: Any) -> None:
        # A request that could not be parsed has no path.
        is_batch = getattr(connection.requests[0], "path", "") == self._path
        (self._devices if is_batch else self._others).add_task(connection)

    def shutdown(self) -> None:
        self._others.shutdown()
        self._devices.shutdown()
