"""Where an answer stands, for a page that keeps itself up to date."""

from dataclasses import dataclass
from functools import cached_property

from django.db import transaction
from django.db.models import QuerySet

from apps.analyses.models import Analysis, Answer
from apps.analyses.registry import recipes_of_parts
from apps.analyses.staleness import REFRESH, queue
from apps.analyses.waiting import Waiting
from apps.jobs.models import Job
from apps.jobs.queue import cancel


@dataclass(frozen=True)
class Progress:
    answer: Answer
    # For a stale answer: its latest job, and the analyses that must be answered first.
    job: Job | None = None
    waits_for: tuple[Analysis, ...] = ()
    # For one that is made of parts: how many, how many are answered, and whether any is under way.
    parts: int = 0
    parts_done: int = 0
    parts_working: bool = False

    @classmethod
    def of(cls, answer: Answer) -> "Progress":
        if not answer.stale:
            return cls(answer)
        jobs = Job.objects.filter(kind=REFRESH, subject=answer.analysis_id)
        job = jobs.filter(state=Job.State.RUNNING).first() or jobs.last()
        earlier, parts = tuple(answer.analysis.waits_for()), set(_parts(answer.analysis))
        if not (waiting := parts.intersection(earlier)):
            return cls(answer, job, earlier)
        others = tuple(one for one in earlier if one not in parts)
        feeding = [*waiting, *next(iter(waiting)).waits_for()]
        working = Job.objects.filter(kind=REFRESH, subject__in=[one.id for one in feeding], finished_at=None)
        return cls(answer, None, others, len(parts), len(parts) - len(waiting), working.exists())

    @cached_property
    def waiting(self) -> Waiting:
        return Waiting.of(self.answer)

    @property
    def working(self) -> bool:
        return self.parts_working or (self.job is not None and not self.job.is_finished)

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
        counts = len(self.waits_for), self.parts_done, self.waiting.number
        return f"{self.answer.answered}{self.answer.stale}{job}{counts}"


@transaction.atomic
def start(analysis: Analysis) -> None:
    """Answer a stale analysis, after the stale ones that it builds on."""
    analysis.answers.update(wanted=True)
    for earlier in analysis.waits_for():
        start(earlier)
    queue(analysis)


def stop(analysis: Analysis) -> None:
    """Cancel it and its parts, and what those wait for. Parts that are answered stay so."""
    parts = list(_parts(analysis))
    stopped = [one.id for one in (analysis, *parts, *(parts[0].waits_for() if parts else ()))]
    Answer.objects.filter(analysis__in=stopped).update(wanted=False)
    for job in Job.objects.filter(kind=REFRESH, subject__in=stopped, finished_at=None):
        cancel(job)


def leave_waiting(analysis: Analysis) -> None:
    """In the transaction that saved a slow analysis, take back the request to run it."""
    Job.objects.filter(kind=REFRESH, subject=analysis.id, state=Job.State.QUEUED).delete()
    analysis.answers.update(wanted=False)


def _parts(analysis: Analysis) -> QuerySet[Analysis]:
    return Analysis.objects.filter(id__in=analysis.dependencies.values("on"), recipe__in=recipes_of_parts())
