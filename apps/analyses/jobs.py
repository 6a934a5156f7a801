import time

from apps.analyses.refresh import refresh
from apps.analyses.staleness import REFRESH
from apps.jobs.models import Job
from apps.jobs.queue import job
from fishproj.estimators.core.progress import listening

_SECONDS_BETWEEN_REPORTS = 0.5


@job(REFRESH)
def refresh_analysis(job: Job) -> None:
    reported_at = time.monotonic()

    def report(fraction: float) -> None:
        nonlocal reported_at
        if time.monotonic() - reported_at > _SECONDS_BETWEEN_REPORTS:
            job.report(fraction)
            reported_at = time.monotonic()

    with listening(report):
        refresh(job.subject)
