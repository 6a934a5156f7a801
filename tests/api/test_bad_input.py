import json

import pytest
from rest_framework.serializers import JSONField

from apps.records import write
from fishproj.admission import LARGEST_JSON
from tests.api.caller import ROOT, refusal
from tests.api.world import ENDPOINTS, examples

ODD_VALUES = [
    None,
    "",
    "x" * 6000,
    -1,
    10**400,
    1e300,
    True,
    [],
    [[]],
    [None],
    {},
    {"a": {"b": []}},
    "0001-01-01",
]
WRITABLE = [prefix for prefix, endpoint in ENDPOINTS.items() if hasattr(endpoint, "create")]


@pytest.mark.parametrize(
    "body",
    [
        b"{",
        b"[]",
        b"null",
        b"\xff",
        b'{"a": NaN}',
        b'{"a": 1e999}',
        b'{"a": "\\u0000"}',
        b'{"\\ud800": 1}',
        b"[" * 100000,
        b'{"a": ' + b"9" * 5000 + b"}",
    ],
    ids=range(10),
)
def test_a_body_that_cannot_be_stored_is_malformed(biologist, body):
    reply = biologist.client.post(ROOT + "rivers/", body, content_type="application/json")

    assert refusal(reply) == (400, "malformed")


def test_only_json_of_a_stated_size_is_taken(biologist):
    assert refusal(biologist.client.post(ROOT + "rivers/", {"name": "A"})) == (415, "not-json")
    assert refusal(biologist.post("rivers/", name="x" * LARGEST_JSON)) == (413, "too-large")
    assert refusal(biologist.post("rivers/")) == (400, "invalid")


def test_a_browser_gets_json_too(biologist):
    assert biologist.client.get(ROOT + "rivers/", HTTP_ACCEPT="text/html").json()["count"] == 1


@pytest.mark.parametrize("path", ["nothing/", "rivers", "rivers/7/"])
def test_an_unknown_address_is_a_json_404(biologist, path):
    assert refusal(biologist.get(path)) == refusal(biologist.post(path)) == (404, "not-found")


def test_an_unknown_method_says_which_are_allowed(cast, biologist):
    reply = biologist.client.put(f"{ROOT}rivers/{cast.river.id}/")

    assert refusal(reply) == (405, "method-not-allowed")
    assert "PATCH" in reply["Allow"]


def test_a_fault_has_the_same_shape_and_is_logged_not_shown(cast, biologist, monkeypatch, caplog):
    monkeypatch.setattr(write, "save", lambda *_, **__: 1 / 0)

    reply = biologist.post("rivers/", project=cast.project.id, name="New")

    assert refusal(reply) == (500, "server-error")
    assert "division by zero" in caplog.text
    assert "division" not in reply.text


@pytest.mark.slow
def test_no_value_in_any_field_is_a_server_error(cast, manager, apart):
    rows = examples(cast)
    for prefix in WRITABLE:
        with apart(prefix):
            new = rows[prefix][1]
            fields = ENDPOINTS[prefix].serializer_class().fields.items()
            # Fields of one class read a value alike; what a JSON field may hold is up to its record.
            kinds = {
                name if isinstance(field, JSONField) else type(field): name
                for name, field in fields
                if not field.read_only
            }
            names = kinds.values()

            for turn, (name, value) in enumerate((name, value) for name in names for value in ODD_VALUES):
                unique = {"name": f"New {turn}"} if "name" in new else {}
                body = json.dumps(new | unique | {name: value}, default=str)
                reply = manager.client.post(f"{ROOT}{prefix}/", body, content_type="application/json")
                assert reply.status_code in (201, 400), (name, value)
