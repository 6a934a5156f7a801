"""Processes that are killed, or stall, in the middle of real work."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from apps.analyses.models import Run
from apps.analyses.progress import Progress
from apps.imports.models import Import
from apps.jobs.models import Job
from apps.surveys.models import Catch, Visit
from tests.faults.site import answer, estimated_catch, has_ended, new_fish, send, settle, stored
from tests.running.store import call
from tests.workers import wait_until

CELLS = "site,date,pass,species,length_mm\n" + "".join(
    f"Mill,2022-08-01,{number},Brown trout,{60 + fish}\n"
    for number, catch in enumerate((30, 12, 5), 1)
    for fish in range(catch)
)


def kill_during(server, gate, request):
    with ThreadPoolExecutor(1) as pool:
        unanswered = pool.submit(request)
        assert gate.reached().pid == server.process.pid
        server.process.kill()
        with pytest.raises(OSError):  # noqa: PT011
            unanswered.result()


def test_the_web_process_is_killed_in_mid_sync(site):
    confirmed, cut_off = new_fish(81, 82), new_fish(83, 84, 85)
    fish = Catch.objects.count()
    with site.serving("--no-workers") as server:
        send(server, confirmed)
        kill_during(server, site.gate("fish-written"), lambda: send(server, cut_off))

    with site.serving("--no-workers") as server:
        assert (stored(confirmed), stored(cut_off)) == (2, 0)
        send(server, confirmed + cut_off)

    assert Catch.objects.count() == fish + 5


@pytest.mark.slow
def test_the_web_process_is_killed_in_mid_preview_and_in_mid_import(site):
    fish, visits = Catch.objects.count(), Visit.objects.count()
    upload = {"project": answer().project_id, "cells": CELLS, "answers": {"design": "removal"}}
    with site.serving("--no-workers") as server:
        kill_during(server, site.gate("upload-kept"), lambda: call(server, "imports/", upload))
    path = f"imports/{Import.objects.latest('created_at').id}/"

    with site.serving() as server:
        wait_until(lambda: call(server, path).json["status"] == "preview", "the preview")
        gate = site.gate("fish-written")
        assert call(server, f"{path}commit/", {}).status == 202
        importing = gate.reached()
        assert (Catch.objects.count(), Visit.objects.count()) == (fish, visits)
        server.process.kill()
        wait_until(lambda: has_ended(importing), "the import's process to end")
    assert (Catch.objects.count(), Visit.objects.count()) == (fish, visits)

    with site.serving() as server:
        settle()
        assert call(server, path).json["status"] == "done"
    assert (Catch.objects.count(), Visit.objects.count()) == (fish + 47, visits + 1)


@pytest.mark.slow
def test_a_worker_is_killed_as_it_stores_a_run(site):
    catch, runs, gate = estimated_catch(), Run.objects.count(), site.gate("run-written")
    with site.serving() as server:
        send(server, new_fish(81, 82))

        gate.reached().parent().kill()

        settle()
    assert estimated_catch() == catch + 2
    made = Run.objects.order_by("created_at").values_list("analysis", "fingerprint")[runs:]
    assert len(set(made)) == len(made) > 0
    assert Job.objects.filter(attempts=2).count() == 1


@pytest.mark.slow
def test_a_run_past_its_time_limit_is_stopped_and_says_so(site):
    site.environment["FISHPROJ_QUICK_TIME_LIMIT"] = "1"
    run = answer().run_id
    site.gate("run-computed")
    # The gate holds one run. With the other analysis gone, that is the answer's.
    answer().analysis.survey.analyses.filter(automatic=False).delete()

    with site.serving() as server:
        send(server, new_fish(81))
        reason = wait_until(lambda: Progress.of(answer()).stopped_because, "the run to be stopped")

    assert reason == "This was stopped at its time limit of 1 s."
    assert (answer().run_id, answer().stale) == (run, True)


@pytest.mark.slow
def test_the_run_of_a_worker_that_stalled_never_replaces_a_newer_one(site):
    answer().analysis.survey.analyses.filter(automatic=False).delete()
    catch, gate = estimated_catch(), site.gate("run-computed")
    with site.serving() as server:
        send(server, new_fish(81))
        stalled = gate.reached().parent()
        stalled.suspend()
        other = site.start("worker", "--queue", "quick")
        try:
            send(server, new_fish(82, 83))
            settle()
        finally:
            other.terminate()
            other.wait()
            gate.open()
            stalled.resume()
        newer, runs = answer().run_id, Run.objects.count()
        # Only the worker that stalled is left, and it ends its old run before it takes this job.
        job = Job.objects.create(kind="refresh-analysis", subject=newer, project_id=answer().project_id)
        wait_until(lambda: Job.objects.get(id=job.id).is_finished, "the stalled worker")

    assert (answer().run_id, Run.objects.count(), estimated_catch()) == (newer, runs, catch + 3)
