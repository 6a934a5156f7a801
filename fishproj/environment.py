"""What an installation takes from its surroundings: environment variables, and its data folder.

A value that cannot be used raises InputError, which never quotes one that may hold a password.
"""

import ipaddress
import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import dj_database_url
import platformdirs
from django.core.files import locks

from fishproj.errors import InputError

# The host means nothing here, but Celery warns if there is none.
FILE_BROKER = "filesystem://localhost"
LOOPBACK_NAMES = ["localhost", "127.0.0.1", "[::1]"]
HOST_NAME = r"[a-z0-9.-]+|\[[0-9a-f:.]+\]"


def data_dir() -> Path:
    chosen = os.environ.get("FISHPROJ_DATA_DIR") or platformdirs.user_data_dir("fishproj", appauthor=False)
    folder = Path(chosen).expanduser().resolve()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        (folder / "secret-key.lock").touch()
    except OSError as error:
        problem = f"This folder cannot be written to ({error.strerror})."
        raise InputError(problem, source="FISHPROJ_DATA_DIR", value=folder) from None
    return folder


def secret_key(folder: Path) -> str:
    """The key from FISHPROJ_SECRET_KEY, or else one made on first use and kept in the data folder."""
    if key := os.environ.get("FISHPROJ_SECRET_KEY"):
        if len(key) < 50:
            raise InputError("Use at least 50 random characters.", source="FISHPROJ_SECRET_KEY")
        return key
    path = folder / "secret-key"
    with locked(folder / "secret-key.lock"):
        if not path.exists() or not path.read_text():
            path.touch(mode=0o600)
            path.write_text(secrets.token_urlsafe(50))
        return path.read_text()


def database(folder: Path) -> dict[str, Any]:
    chosen: dict[str, Any] = {"ENGINE": "django.db.backends.sqlite3", "NAME": folder / "fishproj.sqlite3"}
    if url := os.environ.get("DATABASE_URL"):
        try:
            chosen = dict(dj_database_url.parse(url, conn_max_age=60, conn_health_checks=True))
        except ValueError:
            chosen = {"ENGINE": "", "NAME": ""}
    engine = chosen["ENGINE"].rpartition(".")[2]
    if engine not in ("sqlite3", "postgresql") or chosen["NAME"] in ("", ":memory:"):
        raise InputError(
            "Write it like postgres://user:password@host:5432/name, with special characters percent-encoded.",
            source="DATABASE_URL",
        )
    defaults: dict[str, object] = {"connect_timeout": 10}
    if engine == "sqlite3":
        # Without IMMEDIATE, a transaction that reads and then writes fails at once when another is writing.
        defaults = {"timeout": 20, "transaction_mode": "IMMEDIATE", "init_command": "PRAGMA journal_mode=WAL"}
    return chosen | {"OPTIONS": defaults | chosen.get("OPTIONS", {})}


def broker_url() -> str:
    url = os.environ.get("REDIS_URL")
    if not url:
        return FILE_BROKER
    if not re.fullmatch(r"rediss?://([^/@]*@)?([\w.-]+|\[[\w:.]+\])(:\d{1,5})?(/\d*)?(\?.*)?", url):
        raise InputError("Write it like redis://host:6379/0.", source="REDIS_URL")
    if url.startswith("rediss:") and "ssl_cert_reqs" not in url:
        # Celery would otherwise accept any certificate.
        url += f"{'&' if '?' in url else '?'}ssl_cert_reqs=required"
    return url


def public_url() -> str:
    """The address at which people reach a server; empty on a laptop."""
    url = os.environ.get("FISHPROJ_URL", "").strip().rstrip("/").lower()
    if url and not re.fullmatch(rf"https?://({HOST_NAME})(:\d{{1,5}})?", url):
        raise InputError(
            "Write it like https://fish.example.org, with no path.", source="FISHPROJ_URL", value=url
        )
    return url


def allowed_hosts(url: str) -> list[str]:
    names = os.environ.get("FISHPROJ_ALLOWED_HOSTS", "").lower().replace(",", " ").split()
    for name in names:
        if not re.fullmatch(HOST_NAME, name):
            problem = "List host names, with no scheme, port or *, and commas between them."
            raise InputError(problem, source="FISHPROJ_ALLOWED_HOSTS", value=name)
    if url:
        names.append(re.sub(r":\d+$", "", urlsplit(url).netloc))
    return LOOPBACK_NAMES + names


def trusted_proxy(url: str) -> str:
    """Who may say that a request came over TLS, and from whom. With an https address, this machine."""
    address = os.environ.get("FISHPROJ_TRUSTED_PROXY") or ("127.0.0.1" if url.startswith("https:") else "")
    try:
        return address if address in ("", "*") else str(ipaddress.ip_address(address))
    except ValueError:
        raise InputError(
            "Give one IP address, or *.", source="FISHPROJ_TRUSTED_PROXY", value=address
        ) from None


def count(name: str, default: int, what: str = "a whole number") -> int:
    text = os.environ.get(name, "").strip() or str(default)
    if not text.isdecimal() or int(text) < 1:
        raise InputError(f"Give {what}, 1 or more.", source=name, value=text)
    return int(text)


def seconds(name: str, default: int) -> int:
    return count(name, default, "a whole number of seconds")


def is_on(name: str, default: bool) -> bool:
    text = os.environ.get(name, "").strip()
    if text.lower() not in ("", "yes", "no"):
        raise InputError("Choose yes or no.", source=name, value=text)
    return text.lower() == "yes" if text else default


def log_level() -> str:
    level = os.environ.get("FISHPROJ_LOG_LEVEL") or "warning"
    if level.lower() not in ("debug", "info", "warning", "error"):
        raise InputError("Choose debug, info, warning or error.", source="FISHPROJ_LOG_LEVEL", value=level)
    return level.upper()


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keep other processes out of the block. The system frees the lock of one that dies."""
    with path.open("ab") as file:
        locks.lock(file, locks.LOCK_EX)
        try:
            yield
        finally:
            locks.unlock(file)
