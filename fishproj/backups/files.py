"""Where backups go, and writing them so that none is ever seen half made."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from django.conf import settings
from django.utils import timezone

from fishproj.errors import InputError


def dated(folder: Path, stem: str, suffix: str) -> Path:
    """A name that is not taken, with the time in UTC."""
    stem = f"{stem}-{timezone.now():%Y-%m-%d-%H%M%S}"
    paths = (folder / f"{stem}{f'-{number}' * (number > 1)}{suffix}" for number in count(1))
    return next(path for path in paths if not path.exists())


def in_data_folder(stem: str, suffix: str) -> Path:
    """For a copy that Fishproj makes unasked."""
    folder = Path(settings.DATA_DIR, "backups")
    folder.mkdir(mode=0o700, exist_ok=True)
    return dated(folder, stem, suffix)


@contextmanager
def whole_or_absent(path: Path) -> Iterator[Path]:
    """A file to write, which only its owner can read. It takes `path`'s place once it is all on the disk."""
    try:
        handle, name = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name[:80]}.", suffix=".partial")
        os.close(handle)
        partial = Path(name)
        try:
            yield partial
            with partial.open("rb+") as file:
                os.fsync(file.fileno())
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"the file cannot be written ({error.strerror}).", source=str(path)) from None
