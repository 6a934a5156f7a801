from apps.jobs.models import Job
from apps.jobs.queue import job
from apps.reports.issuing import ISSUE, make_files
from apps.reports.models import Edition


@job(ISSUE)
def issue_report(job: Job) -> None:
    make_files(Edition.objects.get(id=job.subject))
