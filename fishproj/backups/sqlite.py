"""Whole SQLite files: copying one that is in use, working in a scratch one, and overwriting the live one."""

import shutil
import sqlite3
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from django.conf import settings
from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.db.utils import ConnectionHandler

from fishproj.backups import files
from fishproj.errors import InputError

SIGNATURE = b"SQLite format 3\0"
# Far fewer than an empty store has, so that a copy never ends with its first step.
_PAGES_A_STEP = 16


def live_file() -> Path:
    return Path(connection.settings_dict["NAME"])


def is_damage(error: BaseException) -> bool:
    code = getattr(error.__cause__ or error, "sqlite_errorcode", 0) & 0xFF
    return code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def copy(source: Path, target: Path) -> None:
    """As it is at one moment, with what its write-ahead log holds."""
    with closing(sqlite3.connect(source)) as reading, closing(sqlite3.connect(target)) as writing:
        reading.backup(writing)
        writing.execute("PRAGMA journal_mode=DELETE")


def keep_copy(stem: str) -> Path:
    """Copy the live store to the data folder's backups."""
    path = files.in_data_folder(stem, ".sqlite3")
    with files.whole_or_absent(path) as partial:
        try:
            copy(live_file(), partial)
        except sqlite3.OperationalError as error:
            raise InputError(f"the file cannot be written ({error}).", source=str(path)) from None
    return path


def set_aside() -> Path:
    """Move a live store that cannot be read to the data folder's backups."""
    connection.close()
    path = files.in_data_folder("damaged", ".sqlite3")
    for ending in ("-shm", "-wal", ""):
        if (part := Path(f"{live_file()}{ending}")).exists():
            part.replace(f"{path}{ending}")
    return path


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Not in the system's temporary folder, which may be held in memory. One restore runs at a time."""
    for left_by_a_crash in Path(settings.DATA_DIR).glob("restoring-*"):
        shutil.rmtree(left_by_a_crash, ignore_errors=True)
    with tempfile.TemporaryDirectory(dir=settings.DATA_DIR, prefix="restoring-") as folder:
        yield Path(folder)


@contextmanager
def as_the_store(path: Path) -> Iterator[None]:
    """Make this file the database, for this thread. Migrations then need not know of any other."""
    tuning = "PRAGMA synchronous=OFF; PRAGMA journal_mode=MEMORY; PRAGMA cache_size=-65536"
    chosen = {"ENGINE": "django.db.backends.sqlite3", "NAME": path, "OPTIONS": {"init_command": tuning}}
    live = connections[DEFAULT_DB_ALIAS]
    connections[DEFAULT_DB_ALIAS] = ConnectionHandler({DEFAULT_DB_ALIAS: chosen})[DEFAULT_DB_ALIAS]
    try:
        yield
    finally:
        connection.close()
        connections[DEFAULT_DB_ALIAS] = live


def overwrite(source: Path, *, once_locked: Callable[[], None], patience: float) -> None:
    """Give the live store this file's content, in one transaction, which other processes see as any other.

    `once_locked` runs when no one else can write, and still reads the old content. It may raise.
    """
    deadline, waiting = time.monotonic() + patience, [once_locked]

    def after_step(status: int, *_: int) -> None:
        if status == sqlite3.SQLITE_OK and waiting:
            waiting.pop()()
        elif status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED) and time.monotonic() > deadline:
            raise TimeoutError

    with closing(sqlite3.connect(source)) as new, closing(sqlite3.connect(live_file())) as live:
        live.execute("PRAGMA journal_mode=WAL")
        new.backup(live, pages=_PAGES_A_STEP, progress=after_step)
        # The log now holds the whole store, and would stay that large.
        with suppress(sqlite3.Error):
            live.execute("PRAGMA wal_checkpoint(TRUNCATE)")
