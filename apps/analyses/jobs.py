from apps.analyses.refresh import refresh
from apps.analyses.staleness import REFRESH
from apps.jobs.models import Job
from apps.jobs.queue import job


@job(REFRESH)
def refresh_analysis(job: Job) -> None:
    refresh(job.subject)
