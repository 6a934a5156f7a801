"""Counting requests in this process's memory, so that no request waits for a shared store."""

import threading
import time
from collections import Counter
from collections.abc import Hashable, Iterator
from contextlib import contextmanager

MINUTE = 60


class Rate:
    """Each key may spend a minute's allowance at once, and regains it evenly over a minute."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        # When each key will have its whole allowance again. One that has it needs no entry.
        self._full_at: dict[Hashable, float] = {}
        self._swept_at = 0.0

    def spend(self, key: Hashable, per_minute: int) -> float:
        """0 if the request is counted; or else the seconds until it would be."""
        with self._lock:
            now = time.monotonic()
            if now - self._swept_at > MINUTE:
                self._full_at = {one: at for one, at in self._full_at.items() if at > now}
                self._swept_at = now
            owed = max(self._full_at.get(key, now) - now, 0) + MINUTE / per_minute
            if owed > MINUTE:
                return owed - MINUTE
            self._full_at[key] = now + owed
            return 0


class InProgress:
    """How many requests of each key are being answered now."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._counts: Counter[Hashable] = Counter()

    @contextmanager
    def counting(self, key: Hashable) -> Iterator[int]:
        """Gives the count, with this one."""
        with self._lock:
            self._counts[key] += 1
            count = self._counts[key]
        try:
            yield count
        finally:
            with self._lock:
                self._counts -= Counter([key])
