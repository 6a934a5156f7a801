"""What the benchmarks of a real server share. It listens on loopback."""

import json
import os
import re
import subprocess
import sys
import tempfile
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from fishproj.cli.store import open_store

PATIENCE_S = 60


class Server(NamedTuple):
    address: str
    pid: int


@contextmanager
def scratch_store() -> Iterator[None]:
    """A data folder of its own. DATABASE_URL and REDIS_URL still count, so name a scratch database."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ["FISHPROJ_DATA_DIR"] = folder
        open_store()
        yield


@contextmanager
def serving(*options: str) -> Iterator[Server]:
    arguments = [sys.executable, "-m", "fishproj", "serve", "--port", "0", *options]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as server:
        try:
            found = (re.search(r"running at (\S+)/", line) for line in server.stdout or ())
            yield Server(next(filter(None, found))[1], server.pid)
        finally:
            server.terminate()


class Browser:
    """One user's requests: to pages with a session, and to the API with a token. An error raises OSError."""

    def __init__(self, server: Server, user: Any) -> None:
        from django.test import Client

        from apps.accounts.models import ApiToken

        client = Client()
        client.force_login(user)
        self._address = server.address
        self._session = {"Cookie": client.cookies.output(attrs=[], header="", sep=";")}
        self._token = {"Authorization": f"Bearer {ApiToken(user=user, name='benchmark').issue()}"}

    def get(self, path: str) -> bytes:
        return self._send(path, None, self._token if path.startswith("/api/") else self._session, "GET")

    def api(self, path: str, body: Any = None, method: str = "GET") -> Any:
        headers = {**self._token, "Content-Type": "application/json"}
        return json.loads(self._send(f"/api/v1/{path}", body and json.dumps(body).encode(), headers, method))

    def _send(self, path: str, data: bytes | None, headers: dict[str, str], method: str) -> bytes:
        request = urllib.request.Request(self._address + path, data, headers, method=method)
        with urllib.request.urlopen(request, timeout=PATIENCE_S) as reply:
            assert "/sign-in/" not in reply.url
            return bytes(reply.read())
