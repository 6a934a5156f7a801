"""A database that is busy or away: requests wait a while, and then get a 503 that says so."""

import sqlite3
import time
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.db import InterfaceError, OperationalError, connection
from django.http import HttpRequest, HttpResponseBase

RETRY_AFTER = 10
BUSY = (
    "Fishproj is busy with a large change, such as an import, and did not save this. "
    "Nothing is lost: try again in a minute."
)
AWAY = "Fishproj cannot reach its database just now. All that was saved is safe: try again in a minute."
FULL = "The server's disk is full, so this was not saved. Tell whoever runs the server, then try again."

_BY_SQLITE_CODE = {sqlite3.SQLITE_BUSY: BUSY, sqlite3.SQLITE_LOCKED: BUSY, sqlite3.SQLITE_FULL: FULL}
# The starts of PostgreSQL's error codes. A connection that failed has none.
_BY_SQLSTATE = {"55P03": BUSY, "40": BUSY, "53100": FULL, "53": AWAY, "57P": AWAY, "08": AWAY}
# Once one request has waited in vain, others soon give up, or they would take every thread from the readers.
_SHORT_WAIT, _SHORT_WAITS_FOR = 2, 30
_short_waits_until = 0.0


def explain(error: BaseException | None) -> str:
    """What to tell a person, if the error is one that passes. Empty for any other."""
    if not isinstance(error, OperationalError | InterfaceError):
        return ""
    cause = error.__cause__
    if isinstance(cause, sqlite3.Error):
        return _BY_SQLITE_CODE.get(getattr(cause, "sqlite_errorcode", 0) & 0xFF, "")
    state = getattr(cause, "sqlstate", None) or "08"
    return next((text for start, text in _BY_SQLSTATE.items() if state.startswith(start)), "")


def limit_waiting(
    get_response: Callable[[HttpRequest], HttpResponseBase],
) -> Callable[[HttpRequest], HttpResponseBase]:
    """Middleware. Commands and jobs may wait for a lock as long as they like, but a request may not."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        with connection.execute_wrapper(_execute):
            return get_response(request)

    return middleware


def _execute(execute: Callable[..., Any], sql: str, params: Any, many: bool, context: dict[str, Any]) -> Any:
    global _short_waits_until
    started, database = time.monotonic(), context["connection"]
    seconds = min(settings.LOCK_WAIT_LIMIT, _SHORT_WAIT if started < _short_waits_until else float("inf"))
    # PostgreSQL would take the setting back with a transaction that fails.
    if not database.in_atomic_block and getattr(database, "lock_wait", None) != (
        database.connection,
        seconds,
    ):
        setting = "PRAGMA busy_timeout" if database.vendor == "sqlite" else "SET lock_timeout"
        with database.wrap_database_errors:
            database.connection.execute(f"{setting} = {round(1000 * seconds)}")
        database.lock_wait = database.connection, seconds
    try:
        return execute(sql, params, many, context)
    except OperationalError as error:
        if explain(error) == BUSY and time.monotonic() - started > seconds / 2:
            _short_waits_until = time.monotonic() + _SHORT_WAITS_FOR
        raise
