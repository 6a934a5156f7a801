"""What an installation takes from its surroundings: the data folder and the secret key."""

import os
import secrets
from contextlib import suppress
from pathlib import Path

import platformdirs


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
    with (
        suppress(FileExistsError),
        os.fdopen(os.open(path, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600), "w") as file,
    ):
        file.write(secrets.token_urlsafe(50))
    return path.read_text()
