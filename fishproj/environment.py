"""What an installation takes from its surroundings: the data folder and the secret key."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs
from django.core.files import locks


def data_dir() -> Path:
    chosen = os.environ.get("FISHPROJ_DATA_DIR") or platformdirs.user_data_dir("fishproj", appauthor=False)
    folder = Path(chosen).expanduser().resolve()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def secret_key(folder: Path) -> str:
    """The key from FISHPROJ_SECRET_KEY, or else one made on first use and kept in the data folder."""
    if key := os.environ.get("FISHPROJ_SECRET_KEY"):
        return key
    path = folder / "secret-key"
    with locked(folder / "secret-key.lock"):
        if not path.exists() or not path.read_text():
            path.touch(mode=0o600)
            path.write_text(secrets.token_urlsafe(50))
        return path.read_text()


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keep other processes out of the block. The system frees the lock of one that dies."""
    with path.open("ab") as file:
        locks.lock(file, locks.LOCK_EX)
        try:
            yield
        finally:
            locks.unlock(file)
