"""Lets a long method say how far it is, without knowing who listens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listener: ContextVar[Callable[[float], None] | None] = ContextVar("progress", default=None)


def report_progress(done: float, total: float) -> None:
    """Cheap enough for every turn of a loop. A listener may raise, to stop the method."""
    if listener := _listener.get():
        listener(done / total)


@contextmanager
def listening(listener: Callable[[float], None]) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
