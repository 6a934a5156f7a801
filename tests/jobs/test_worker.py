"""Real workers, and real faults."""

import os
import socket
import uuid

import pytest

from apps.jobs.models import Job
from apps.jobs.queue import cancel, enqueue, run_pending
from tests.jobs.sample.jobs import signal_file
from tests.workers import wait_until

IMPATIENT = {"JOB_SILENCE_LIMIT": 2, "JOB_POLL_INTERVAL": 0.1}


@pytest.fixture
def ask(cast):
    return lambda kind, lane="quick": enqueue(kind, uuid.uuid4(), project_id=cast.project.id, lane=lane)


def held(job):
    """Wait until the handler is at work, and return the id of its process."""
    file = signal_file(job.subject, "pid")
    return int(wait_until(lambda: file.exists() and file.read_text(), "the handler to start"))


def release(job):
    signal_file(job.subject, "go").touch()


def ended(job):
    wait_until(lambda: Job.objects.get(id=job.id).is_finished, "the job to end")
    return Job.objects.get(id=job.id)


def marks(cast):
    cast.project.refresh_from_db()
    return len(cast.project.description)


def test_a_message_wakes_the_worker(workers, ask, cast):
    first = ask("sample-mark")
    workers.start(JOB_POLL_INTERVAL=3600)
    ended(first)

    for _ in range(3):
        assert ended(ask("sample-mark")).state == "done"
    assert marks(cast) == 4


@pytest.mark.slow
def test_progress_shows_and_cancel_works_during_a_write_transaction(workers, ask, cast):
    workers.start("long")
    job = ask("sample-hold", "long")
    held(job)

    job.refresh_from_db()
    assert (job.state, job.progress, job.message) == ("running", 0.5, "Half way")
    cancel(job)

    assert ended(job).state == "cancelled"
    assert marks(cast) == 0


@pytest.mark.slow
def test_a_long_job_does_not_hold_up_a_quick_one(worker, ask):
    worker.start("long")
    slow = ask("sample-idle", "long")
    held(slow)

    assert ended(ask("sample-mark")).state == "done"
    release(slow)
    assert ended(slow).state == "done"


@pytest.mark.slow
def test_a_job_is_stopped_at_its_time_limit(workers, ask):
    workers.start(JOB_TIME_LIMITS={"quick": 1})

    job = ended(ask("sample-idle"))

    assert (job.state, job.message) == ("failed", "This was stopped at its time limit of 1 s.")


@pytest.mark.slow
def test_the_job_of_a_killed_worker_is_done_once_by_another(workers, ask, cast):
    doomed = workers.start(**IMPATIENT)
    job = ask("sample-hold")
    first_process = held(job)

    doomed.kill()
    workers.start(**IMPATIENT)
    wait_until(lambda: held(job) != first_process, "a second attempt")
    release(job)

    assert (ended(job).state, ended(job).attempts, marks(cast)) == ("done", 2, 1)


@pytest.mark.slow
def test_a_job_that_kills_its_process_is_given_up_and_the_worker_goes_on(worker, ask):
    job = ended(ask("sample-crash"))

    assert (job.state, job.attempts) == ("failed", 3)
    assert "interrupted 3 times" in job.message
    assert ended(ask("sample-mark")).state == "done"


@pytest.mark.parametrize("how", ["closed pipe", *(["SIGTERM"] if os.name == "posix" else [])])
@pytest.mark.slow
def test_a_worker_that_is_stopped_hands_its_job_back(workers, ask, cast, how):
    process = workers.start(JOB_POLL_INTERVAL=3600)
    ended(ask("sample-mark"))
    job = ask("sample-hold")
    held(job)

    if how == "SIGTERM":
        process.terminate()
        process.wait(60)
    workers.stop()

    job.refresh_from_db()
    assert (process.returncode, job.state, job.attempts, marks(cast)) == (0, "queued", 0, 1)


@pytest.mark.slow
def test_saving_and_working_go_on_while_the_broker_is_down(workers, ask, settings, caplog):
    with socket.socket() as never_listening:
        never_listening.bind(("127.0.0.1", 0))
        settings.BROKER_URL = f"redis://127.0.0.1:{never_listening.getsockname()[1]}"
        workers.start(JOB_POLL_INTERVAL=0.1)

        assert ended(ask("sample-mark")).state == "done"
        assert ended(ask("sample-mark")).state == "done"
        wait_until(lambda: "broker cannot be reached" in caplog.text, "the warning")


@pytest.mark.slow
def test_run_pending_shares_the_work_with_a_live_worker(worker, ask):
    ended(ask("sample-mark"))
    jobs = [ask("sample-mark") for _ in range(30)]

    run_pending()

    rows = Job.objects.filter(id__in=[job.id for job in jobs])
    assert list(rows.values_list("state", "attempts")) == [("done", 1)] * 30
