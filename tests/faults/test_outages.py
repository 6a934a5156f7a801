"""Redis and PostgreSQL go away under a running server, and come back."""

from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from django.db import connection

from fishproj import outages
from tests.faults.site import estimated_catch, new_fish, send, settle, stored
from tests.running.store import call
from tests.workers import wait_until

pytestmark = [pytest.mark.postgresql, pytest.mark.redis, pytest.mark.slow]


def workers_of(server):
    return {child.pid for child in psutil.Process(server.process.pid).children()}


def test_saving_and_estimates_go_on_while_redis_is_emptied_and_down(site, broker):
    catch = estimated_catch()

    def saves_and_estimates(more):
        send(server, new_fish(80 + more))
        settle()
        assert estimated_catch() == catch + more

    def messages_flow():
        broker.call("CONFIG RESETSTAT")
        send(server, new_fish(99))
        wait_until(lambda: "cmdstat_lpush" in broker.call("INFO", "commandstats"), "a message")
        wait_until(lambda: not broker.call("LLEN", "fishproj:quick"), "a worker to take it")

    with site.serving() as server:
        saves_and_estimates(1)
        broker.call("FLUSHALL")
        saves_and_estimates(2)
        messages_flow()
        settle()
        # In mid-run, so that the message that woke the worker cannot be acknowledged.
        gate = site.gate("run-computed")
        send(server, new_fish(70))
        gate.reached()
        broker.crash()
        gate.open()
        saves_and_estimates(5)
        assert server.get("/healthz").status == 200
        broker.start()
        messages_flow()
        saves_and_estimates(7)


def test_postgresql_crashes_in_mid_run_and_in_mid_sync(site, cluster):
    catch, run_gate = estimated_catch(), site.gate("run-computed")
    confirmed, cut_off = new_fish(81, 82), new_fish(83)
    with site.serving() as server, ThreadPoolExecutor(1) as pool:
        send(server, confirmed)
        run_gate.reached()
        workers, sync_gate = workers_of(server), site.gate("fish-written")
        in_flight = pool.submit(call, server, "field/sync/", {"entries": cut_off})
        sync_gate.reached()

        cluster.crash()
        connection.close()
        run_gate.open()
        sync_gate.open()

        for reply in (in_flight.result(), call(server, "projects/")):
            assert (reply.status, reply.headers["Retry-After"]) == (503, "10")
            assert (reply.json["code"], reply.json["message"]) == ("unavailable", outages.AWAY)
        page = server.get("/", Cookie=f"sessionid={'x' * 32}")
        assert (page.status, outages.AWAY in page.text) == (503, True)
        assert (server.get("/healthz").status, server.get("/field/").status) == (503, 200)

        cluster.start()

        # Each of the server's threads has had a connection of its own.
        assert {call(server, "projects/").status for _ in range(20)} == {200}
        assert (stored(confirmed), stored(cut_off)) == (2, 0)
        send(server, cut_off)
        settle()
        assert estimated_catch() == catch + 3
        assert workers_of(server) == workers
