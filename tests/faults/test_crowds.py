"""Many devices at once, on a real server with its workers. `benchmarks/field_sync.py` has the full load."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from apps.surveys.models import Catch
from fishproj.server import THREADS
from tests.faults.site import estimated_catch, new_fish, send, settle, stored
from tests.running.store import call

pytestmark = pytest.mark.slow

DEVICES = THREADS + 4


def test_devices_that_sync_at_once_lose_and_double_nothing_and_keep_no_reader_waiting(site):
    queues = [[new_fish(*range(60, 85)) for _ in range(2)] for _ in range(DEVICES)]
    fish, caught = Catch.objects.count(), estimated_catch()

    def send_each_twice(batches):
        for batch in batches * 2:
            send(server, batch)

    with site.serving() as server, ThreadPoolExecutor(DEVICES) as pool:
        gate = site.gate("fish-written")
        devices = [pool.submit(send_each_twice, batches) for batches in queues]
        gate.reached()
        assert [call(server, "catches/").json["count"] for _ in range(3)] == [fish] * 3
        gate.open()
        while not all(device.done() for device in devices):
            assert call(server, "estimates/?level=section").status == 200
        assert [device.exception() for device in devices] == [None] * DEVICES
        settle()

    sent = [entry for batches in queues for batch in batches for entry in batch]
    assert stored(sent) == Catch.objects.count() - fish == len(sent)
    assert estimated_catch() == caught + len(sent)
