"""Issuing a report, and telling when newer data exist."""

from collections.abc import Sequence

from django.db import transaction

from apps.accounts.access import require_role
from apps.accounts.models import Project, Role, User
from apps.analyses.models import Answer
from apps.analyses.refresh import refresh_in_order
from apps.jobs.models import Job
from apps.jobs.queue import enqueue
from apps.reports.coverage import Coverage
from apps.reports.document import Document
from apps.reports.models import Edition, Report
from apps.reports.writing import compose

ISSUE = "issue-report"


@transaction.atomic
def issue(report: Report, *, by: User | None) -> Edition:
    """Ask a worker for a new edition."""
    require_role(by, report.project_id, Role.TECHNICIAN if report.include_provisional else Role.AGENCY)
    edition = Edition.objects.create(
        project=report.project,
        report=report,
        definition=report.content(),
        include_provisional=report.include_provisional,
        issued_by=by,
    )
    enqueue(ISSUE, edition.id, project_id=report.project_id, lane=Job.Lane.LONG)
    return edition


def write_up(report: Report) -> tuple[Document, Sequence[Answer]]:
    """The report as of now. Quick analyses are brought up to date; a slow one that is stale says so."""
    coverage = Coverage(report)
    for answer in coverage.answers():
        if answer.stale:
            refresh_in_order(answer.analysis, slow_too=False)
    answers = list(coverage.answers())
    return compose(coverage, answers), answers


def render(document: Document, project: Project, kind: str) -> bytes:
    """`kind` is pdf or docx. The libraries take a while to load, and few processes need them."""
    from apps.reports.pdf import as_pdf
    from apps.reports.word import as_docx

    paper = "us-letter" if project.units == Project.Units.US else "a4"
    return {"pdf": as_pdf, "docx": as_docx}[kind](document, paper)


def make_files(edition: Edition) -> None:
    document, answers = write_up(edition.as_defined())
    files = {kind: render(document, edition.project, kind) for kind in ("pdf", "docx")}
    with transaction.atomic():
        if Edition.objects.filter(id=edition.id, ready=False).update(ready=True, **files):
            edition.runs.add(*{answer.run for answer in answers if answer.run})


def is_outdated(edition: Edition) -> bool:
    """Whether the same report, issued now, would rest on other runs, or has a long one to wait for."""
    if not edition.ready:
        return False
    answers = list(Coverage(edition.as_defined()).answers())
    cited = set(edition.runs.values_list("id", flat=True))
    waiting = any(answer.stale and answer.analysis.is_slow for answer in answers)
    return waiting or {answer.run_id for answer in answers} - {None} != cited


def failure_of(edition: Edition) -> str:
    """Why an edition that is not ready never will be; or nothing."""
    job = None if edition.ready else Job.objects.filter(kind=ISSUE, subject=edition.id).last()
    return job.message if job and job.state in (Job.State.FAILED, Job.State.CANCELLED) else ""
