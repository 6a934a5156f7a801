"""Where an answer stands, for a page that keeps itself up to date."""

from dataclasses import dataclass

from django.db import transaction

from apps.analyses.models import Analysis, Answer
from apps.analyses.staleness import REFRESH, queue
from apps.jobs.models import Job
from apps.jobs.queue import cancel


@dataclass(frozen=True)
class Standing:
    answer: Answer
    # For a stale answer: its latest job, and the analyses that must be answered first.
    job: Job | None = None
    waits_for: tuple[Analysis, ...] = ()

    @classmethod
    def of(cls, answer: Answer) -> "Standing":
        if not answer.stale:
            return cls(answer)
        jobs = Job.objects.filter(kind=REFRESH, subject=answer.analysis_id)
        job = jobs.filter(state=Job.State.RUNNING).first() or jobs.last()
        return cls(answer, job, tuple(answer.analysis.waits_for()))

    @property
    def working(self) -> bool:
        return self.job is not None and not self.job.is_finished

    @property
    def stopped_because(self) -> str:
        """Why its last job gave no answer, if it did not."""
        return (
            self.job.message if self.job and self.job.state in (Job.State.FAILED, Job.State.CANCELLED) else ""
        )

    @property
    def token(self) -> str:
        """Changes whenever the page would."""
        job = (
            f"{self.job.state}{self.job.progress:.2f}"
            if self.job and self.job.lane == Job.Lane.LONG
            else self.working
        )
        return f"{self.answer.answered}{self.answer.stale}{job}{len(self.waits_for)}"


@transaction.atomic
def start(analysis: Analysis) -> None:
    """Answer a stale analysis, after the stale ones that it builds on."""
    analysis.answers.update(wanted=True)
    for earlier in analysis.waits_for():
        start(earlier)
    queue(analysis)


def stop(analysis: Analysis) -> None:
    for job in Job.objects.filter(kind=REFRESH, subject=analysis.id, finished_at=None):
        cancel(job)
    analysis.answers.update(wanted=False)
