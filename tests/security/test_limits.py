"""Requests past the stated sizes and rates."""

from types import SimpleNamespace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from fishproj import admission, rates
from fishproj import settings as defaults
from tests.api.caller import Caller, refusal
from tests.field.queue import Device, outcomes

MULTIPART = "multipart/form-data; boundary=x"


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """Fresh counts, and a time that moves only when a test moves it."""
    clock = SimpleNamespace(now=1000.0)
    monkeypatch.setattr(rates, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(admission, "_rate", rates.Rate())
    return clock


class Unread:
    def read(self, *_):
        raise AssertionError("The body was read.")

    readline = read


def announce(client, path, size, kind):
    return client.generic(
        "POST", path, CONTENT_TYPE=kind, CONTENT_LENGTH=str(size), **{"wsgi.input": Unread()}
    )


@pytest.mark.parametrize(
    ("path", "kind", "megabytes"),
    [
        ("/sign-in/", "application/x-www-form-urlencoded", 2.5),
        ("/sign-in/", MULTIPART, 2.5),
        ("/projects/{}/rivers/new/", MULTIPART, 2.5),
        ("/projects/{}/data/tables/new/", MULTIPART, 20),
        ("/projects/{}/imports/", MULTIPART, 252.5),
        ("/api/v1/rivers/", "application/json", 1),
        ("/api/v1/rivers/", MULTIPART, 1),
        ("/api/v1/field/sync/", "application/json", 1),
        ("/api/v1/imports/", "application/json", 1),
        ("/api/v1/imports/", MULTIPART, 252.5),
    ],
)
def test_a_body_past_its_size_is_refused_unread(client, cast, path, kind, megabytes):
    client.force_login(cast.manager)

    reply = announce(client, path.format(cast.project.id), int(megabytes * 1e6) + 1, kind)

    assert reply.status_code == 413
    assert f"at most {megabytes} MB" in reply.text
    assert not path.startswith("/api/") or refusal(reply) == (413, "too-large")


def test_a_strangers_upload_is_never_read(client, cast):
    assert announce(client, reverse("imports", args=[cast.project.id]), 10**8, MULTIPART).status_code == 302
    assert announce(client, "/api/v1/imports/", 10**8, MULTIPART).status_code == 401


@pytest.mark.parametrize("kind", ["text", "fields", "files"])
def test_an_upload_is_no_way_around_a_forms_limits(client, cast, kind):
    client.force_login(cast.manager)
    form = {
        "text": {"cells": "x" * 2_500_001},
        "fields": {"a": ["1"] * 10_001},
        "files": {"files": [SimpleUploadedFile("a.csv", b"a") for _ in range(101)]},
    }[kind]

    for reply in (
        client.post(reverse("imports", args=[cast.project.id]), form),
        Caller(cast.manager).client.post("/api/v1/imports/", form),
    ):
        assert reply.status_code == 413
        assert "A form holds at most" in reply.text


def test_an_accounts_pages_and_tokens_share_one_rate(client, cast, settings, clock):
    settings.REQUESTS_PER_MINUTE = 3
    client.force_login(cast.agency)
    script = Caller(cast.agency)
    assert {client.get("/account/").status_code, *(script.get("me/").status_code for _ in "12")} == {200}

    page, call = client.get("/account/"), script.get("me/")

    assert (page.status_code, refusal(call)) == (429, (429, "too-many-requests"))
    assert page["Retry-After"] == call["Retry-After"] == "20"
    assert "more than 3 requests in a minute. Try again in 20 seconds." in page.text
    assert Caller(cast.manager).get("me/").status_code == client.get("/healthz").status_code == 200
    clock.now += 20
    assert [script.get("me/").status_code for _ in "12"] == [200, 429]


def test_strangers_are_counted_by_address_and_stop_no_member(client, cast, settings):
    settings.ANONYMOUS_REQUESTS_PER_MINUTE = 2
    wrong_token = {"Authorization": "Bearer wrong"}
    client.get("/sign-in/")
    client.get("/api/v1/me/", headers=wrong_token)

    assert client.get("/sign-in/").status_code == 429
    assert refusal(client.get("/api/v1/me/", headers=wrong_token)) == (429, "too-many-requests")
    assert client.get("/sign-in/", REMOTE_ADDR="192.0.2.7").status_code == 200
    assert Caller(cast.agency).get("me/").status_code == 200


def test_exports_have_a_rate_of_their_own(cast, settings):
    settings.HEAVY_REQUESTS_PER_MINUTE = 2
    script = Caller(cast.agency)

    assert [script.get(f"exports/{cast.project.id}/sites.csv").status_code for _ in "123"] == [200, 200, 429]
    assert script.get("sites/").status_code == 200


def test_one_account_cannot_fill_the_server_with_downloads(cast, settings):
    settings.HEAVY_REQUESTS_AT_ONCE = 1
    script, path = Caller(cast.agency), f"exports/{cast.project.id}/species.csv"
    under_way = script.get(path).streaming_content
    next(under_way)

    assert refusal(script.get(path)) == (429, "too-many-requests")
    assert Caller(cast.manager).get(path).status_code == 200
    list(under_way)
    assert script.get(path).status_code == 200


def test_a_refused_batch_goes_in_whole_when_it_is_sent_again(cast, settings, clock):
    settings.REQUESTS_PER_MINUTE = 1
    device, first = Device(cast), cast.visit("A", [0]).passes.get()
    fish = device.fish(first, cast.trout, length_mm=120)
    device.caller.get("me/")

    assert refusal(device.caller.post("field/sync/", entries=[fish])) == (429, "too-many-requests")
    assert not first.catches.exists()
    clock.now += 60
    assert outcomes(device.send(fish)) == ["stored"]


def test_the_usual_rate_lets_fifty_devices_and_a_script_share_an_account():
    batches, polls, calls = 50 * 500 * 2 // 50, 50 * 60, 5000
    rate = rates.Rate()

    assert not any(rate.spend("one", defaults.REQUESTS_PER_MINUTE) for _ in range(batches + polls + calls))


def test_counting_writes_nothing(client, cast):
    client.force_login(cast.agency)

    with CaptureQueriesContext(connection) as queries:
        client.get("/api/v1/me/")
        client.get("/methods/")

    assert [query["sql"].split()[0] for query in queries] == ["SELECT"] * 4
