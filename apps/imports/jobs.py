from apps.imports import flow
from apps.imports.models import Import
from apps.jobs.models import Job
from apps.jobs.queue import job


@job(flow.JOB)
def take_the_next_step(claimed: Job) -> None:
    if upload := Import.objects.filter(id=claimed.subject).first():
        flow.work(upload, claimed.report)
