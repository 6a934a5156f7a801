"""Requests that arrive at the same moment, as when a device retries before the first has been answered."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier
from uuid import uuid4

import pytest
from django.db import connection

from apps.records.models import Conflict
from apps.surveys.models import Catch
from tests.api.caller import Caller

pytestmark = [pytest.mark.postgresql, pytest.mark.django_db(transaction=True)]
DEVICES = 4


def statuses(user, send):
    callers, together = [Caller(user) for _ in range(DEVICES)], Barrier(DEVICES)

    def one(turn):
        together.wait(30)
        try:
            return send(callers[turn], turn).status_code
        finally:
            connection.close()

    with ThreadPoolExecutor(DEVICES) as pool:
        return sorted(pool.map(one, range(DEVICES)))


def test_the_same_fish_is_stored_once(cast):
    fish = {"id": uuid4(), "fishing_pass": cast.visit("A", [0]).passes.get().id, "species": cast.trout.id}

    assert statuses(cast.technician, lambda caller, _: caller.post("catches/", **fish)) == [
        200,
        200,
        200,
        201,
    ]
    assert Catch.objects.count() == 1


def test_one_edit_wins_and_the_others_are_kept(cast):
    path = f"catches/{cast.visit('A', [9]).passes.get().catches.get().id}/"

    found = statuses(cast.technician, lambda caller, turn: caller.patch(path, version=1, count=turn))

    assert found == [200, 409, 409, 409]
    kept = [conflict.proposed["count"] for conflict in Conflict.objects.all()]
    assert sorted([Catch.objects.get().count, *kept]) == [0, 1, 2, 3]
