"""Schemathesis on our own schema. It needs the dev tools, so it runs only when named, as `.ci/run` does.

pytest tests/security/fuzzing.py
FUZZ_OPTIONS="--phases coverage,fuzzing -n 50 --seed 2" pytest tests/security/fuzzing.py    # for longer
"""

import json
import os
import shlex
import subprocess
import sys
import threading
from collections import Counter
from contextlib import contextmanager

from django.core.signals import request_finished, request_started
from django.db import close_old_connections, connection, transaction

from apps.accounts import projects
from apps.api.serializers import Link
from fishproj import server
from tests.api.world import ENDPOINTS
from tests.security.world import World

OPTIONS = os.environ.get("FUZZ_OPTIONS", "--phases fuzzing -n 8 --seed 1")


def with_real_ids(schema, world):
    """Random ids would stop nearly every request at a 404, and random versions at a 409."""
    rows = {prefix: row for prefix, (row, _) in world.examples.items()}
    of_type = {type(row): str(row.id) for row in rows.values()}
    elsewhere = {
        "exports": rows["projects"],
        "field/surveys": rows["surveys"],
        "field/visits": rows["visits"],
    }
    for path, operations in schema["paths"].items():
        row = (rows | elsewhere).get(path.removeprefix("/api/v1/").partition("/{")[0])
        for parameter in (
            one for operation in operations.values() for one in operation.get("parameters", ())
        ):
            if row and parameter["name"] in ("id", "version"):
                parameter["schema"]["enum"] = [str(row.id) if parameter["name"] == "id" else row.version]
    components = schema["components"]["schemas"]
    for prefix, endpoint in ENDPOINTS.items():
        name, fields = endpoint.model().__name__, endpoint.serializer_class().fields
        for body in (f"{name}Request", f"Patched{name}EditRequest"):
            for key, declared in components.get(body, {}).get("properties", {}).items():
                if key == "version":
                    declared["enum"] = [rows[prefix].version]
                elif isinstance(fields[key], Link):
                    declared["enum"] = [of_type[fields[key].queryset.model], *[None] * fields[key].allow_null]
    for body in ("UploadRequest", "InvitationRequest"):
        components[body]["properties"]["project"]["enum"] = [str(world.project.id)]
    return schema


@contextmanager
def forgetful_server(statuses):
    """The real server, but each request is undone, so that every case meets the same records."""

    def undoing(application):
        def answer(environ, start):
            with transaction.atomic():
                response = application(environ, start)
                content = response.getvalue()
                transaction.set_rollback(True)
            statuses[environ["REQUEST_METHOD"] != "GET", response.status_code] += 1
            connection.close()
            return [content]

        return answer

    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    listener = server.listen("127.0.0.1", 0)
    web = server.web_server(listener, undoing)
    threading.Thread(target=web.run, daemon=True).start()
    try:
        yield server.address(listener)
    finally:
        web.task_dispatcher.shutdown()
        for signal in (request_started, request_finished):
            signal.connect(close_old_connections)


def test_schemathesis_finds_no_server_error(transactional_db, client, tmp_path):
    world, statuses = World("Test river"), Counter()
    projects.make_owner(world.cast.manager)
    schema = with_real_ids(client.get("/api/v1/schema/").json(), world)
    (tmp_path / "schema.json").write_text(json.dumps(schema))
    command = [sys.executable, "-m", "schemathesis.cli", "run", "schema.json", *shlex.split(OPTIONS)]
    command += ["--checks", "not_a_server_error", "--suppress-health-check", "all", "--warnings", "off"]
    command += ["--no-shrink", "--generation-with-security-parameters", "false"]
    command += ["--header", f"Authorization: Bearer {world.token.issue()}"]

    with forgetful_server(statuses) as address:
        done = subprocess.run([*command, "--url", address], cwd=tmp_path, capture_output=True, text=True)

    print(done.stdout, done.stderr, f"By (is a write, status): {sorted(statuses.items())}")
    assert done.returncode == 0
    assert max(status for _, status in statuses) < 500
    assert statuses[True, 200] + statuses[True, 201] > 100, "Too few writes got past the checks."
