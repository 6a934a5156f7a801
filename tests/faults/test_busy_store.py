"""Another writer holds the store for long, as a large import does."""

from contextlib import contextmanager

import pytest
from django.db import OperationalError, connection, connections
from django.test import Client

from apps.surveys.models import Catch
from fishproj import outages
from tests.cast import PASSWORD
from tests.field.queue import Device


@pytest.fixture
def long_write(transactional_db, settings, monkeypatch):
    settings.LOCK_WAIT_LIMIT = 0.1
    monkeypatch.setattr(outages, "_short_waits_until", 0.0)

    @contextmanager
    def holding():
        other = connections.create_connection("default")
        with other.cursor() as cursor:
            if other.vendor == "sqlite":
                cursor.execute("BEGIN IMMEDIATE")
            else:
                cursor.execute("BEGIN; LOCK accounts_project, django_session IN EXCLUSIVE MODE")
        try:
            yield
        finally:
            other.close()

    yield holding
    connection.close()


def test_a_sync_is_told_to_try_again_and_then_goes_in_once(long_write, cast):
    device = Device(cast)
    fish = device.fish(cast.visit("A", [0]).passes.get(), cast.trout, length_mm=81)
    assert device.caller.get("projects/").status_code == 200

    with long_write():
        reply = device.caller.post("field/sync/", entries=[fish])
        assert device.caller.get("projects/").status_code == 200

    assert (reply.status_code, reply["Retry-After"]) == (503, "10")
    assert reply.json() == {"code": "unavailable", "message": outages.BUSY, "fields": {}}
    assert device.send(fish)[0]["outcome"] == "stored"
    assert Catch.objects.count() == 1


def test_signing_in_is_told_to_try_again(long_write, cast):
    client = Client(raise_request_exception=False)
    form = {"username": cast.technician.username, "password": PASSWORD}

    with long_write():
        reply = client.post("/sign-in/", form)

    assert (reply.status_code, reply["Retry-After"]) == (503, "10")
    assert "Nothing is lost" in reply.text
    assert client.post("/sign-in/", form).status_code == 302


@pytest.mark.django_db
def test_a_wrong_query_is_no_outage():
    with pytest.raises(Exception, match="no_such_table") as caught, connection.cursor() as cursor:
        cursor.execute("SELECT * FROM no_such_table")

    assert outages.explain(caught.value) == ""
    assert outages.explain(OperationalError("the connection is closed")) == outages.AWAY
