import uuid
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connection, transaction
from django.utils import timezone

import tests.jobs.sample.jobs  # noqa: F401
from apps.jobs import lifecycle
from apps.jobs.models import Cancelled, Job
from apps.jobs.queue import cancel, enqueue, run_pending

SUBJECT = uuid.uuid4()
DONE = lifecycle.JobEnd(Job.State.DONE)


@pytest.fixture
def ask(cast):
    Job.objects.all().delete()  # the cast's survey has queued its analysis
    return lambda kind="sample-mark", subject=SUBJECT: enqueue(kind, subject, project_id=cast.project.id)


def claim():
    return lifecycle.claim(Job.objects.all())


def run(job):
    run_pending()
    job.refresh_from_db()
    return job


def elsewhere(action):
    """Do something on another database connection."""
    with ThreadPoolExecutor(1) as thread:
        result = thread.submit(action)
        thread.submit(lambda: connection.close())
    return result.result()


def test_a_burst_of_requests_gives_one_run(ask, cast):
    assert ask() == ask() != ask(subject=uuid.uuid4())

    job = run(ask())

    cast.project.refresh_from_db()
    assert (job.state, job.progress, cast.project.description) == ("done", 1, "xx")


def test_a_request_during_a_run_waits_for_it_and_runs_again(ask):
    ask()
    running = claim()
    second = ask()

    assert second != running
    assert claim() is None
    lifecycle.finish(running, DONE)
    assert claim() == second


def test_run_pending_keeps_to_the_project(ask, other_cast):
    job = ask()

    run_pending(other_cast.project.id)

    assert Job.objects.get(id=job.id).state == "queued"


def test_bad_input_fails_with_its_reason(ask):
    job = run(ask("sample-refuse"))

    assert (job.state, job.message) == ("failed", "row 3: A catch cannot be negative.")


def test_a_bug_is_logged_and_not_shown(ask, caplog):
    job = run(ask("sample-bug"))

    assert job.state == "failed"
    assert "secret detail" in caplog.text
    assert "secret detail" not in job.message


def test_a_busy_database_earns_another_attempt(ask):
    job = run(ask("sample-busy"))

    assert (job.state, job.attempts) == ("done", 2)


def test_an_unknown_kind_is_refused(ask):
    with pytest.raises(LookupError, match="no-such-kind"):
        ask("no-such-kind")


def test_a_cancelled_job_never_starts(ask):
    job = ask()

    cancel(job)

    assert (run(job).state, job.attempts) == ("cancelled", 0)


def test_report_shows_progress_until_the_job_is_cancelled(ask):
    seen = ask()
    running = claim()

    running.report(0.25, "Reading")
    cancel(seen)

    assert (seen.progress, seen.message) == (0.25, "Reading")
    with pytest.raises(Cancelled):
        running.report(0.5, "Fitting")


def test_a_worker_that_was_taken_for_dead_cannot_end_the_next_attempt(ask):
    ask()
    slow = claim()
    Job.objects.update(heartbeat_at=timezone.now() - timedelta(minutes=5))
    lifecycle.sweep()
    claim()
    lifecycle.sweep()

    lifecycle.finish(slow, DONE)

    assert Job.objects.values_list("state", "attempts").get(id=slow.id) == ("running", 2)
    with pytest.raises(Cancelled):
        slow.report(0.9)


def test_old_jobs_are_pruned_but_for_a_last_failure(ask):
    run(ask())
    run(ask("sample-refuse"))
    last_failure = run(ask("sample-refuse"))
    Job.objects.update(finished_at=timezone.now() - timedelta(days=31))
    recent = run(ask())

    lifecycle.prune()

    assert list(Job.objects.all()) == [last_failure, recent]


@pytest.mark.postgresql
def test_a_job_that_a_writer_has_joined_waits_for_the_commit(transactional_db, ask):
    job = ask()

    with transaction.atomic():
        assert ask() == job
        assert elsewhere(claim) is None

    assert elsewhere(claim) == job


@pytest.mark.postgresql
def test_writers_who_overlap_do_not_wait_and_share_one_run(transactional_db, ask):
    ask()

    with transaction.atomic():
        assert ask() != elsewhere(ask)
    run_pending()

    assert [job.state for job in Job.objects.filter(subject=SUBJECT)] == ["done"]
