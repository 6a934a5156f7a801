"""Looking into an installation's database from the test's process, and calling its API."""

import json
import urllib.error
import urllib.request
from contextlib import contextmanager

import dj_database_url
from django.db import connections
from django.db.utils import ConnectionHandler

from tests.everything import TOKEN, every_row
from tests.workers import PATIENCE


@contextmanager
def store_of(installation):
    """Within the block, the models read and write that installation's database."""
    url = installation.environment.get("DATABASE_URL")
    on_disk = {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": installation.folder / "data/fishproj.sqlite3",
        "OPTIONS": {"timeout": PATIENCE, "transaction_mode": "IMMEDIATE"},
    }
    usual = connections["default"]
    theirs = ConnectionHandler({"default": dj_database_url.parse(url) if url else on_disk})["default"]
    connections["default"] = theirs
    try:
        yield
    finally:
        theirs.close()
        connections["default"] = usual


def rows_of(installation):
    with store_of(installation):
        return every_row()


def call(server, path, body=None):
    """The API's response to the biologist, with its `json`. With a body, it is a POST."""
    headers = {"Authorization": f"Bearer {TOKEN}", "Content-Type": "application/json"}
    data = None if body is None else json.dumps(body, default=str).encode()
    request = urllib.request.Request(f"{server.address}/api/v1/{path}", data, headers)
    try:
        response = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
            request, timeout=PATIENCE
        )
    except urllib.error.HTTPError as refusal:
        response = refusal
    with response:
        response.content = response.read()
    response.json = json.loads(response.content) if "json" in response.headers["Content-Type"] else None
    return response
