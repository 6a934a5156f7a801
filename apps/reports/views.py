from uuid import UUID

from django.core.paginator import Paginator
from django.db.models import Min
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.views.decorators.http import require_POST

from apps.accounts.access import SignedInRequest, fetch, fetch_project, require_role
from apps.accounts.models import Role
from apps.pages.editing import edit_page
from apps.reports import issuing
from apps.reports.exports.catalogue import RECORD_TABLES
from apps.reports.forms import ReportForm, StaffReportForm
from apps.reports.models import Edition, Report
from apps.surveys.models import Survey

MEDIA_TYPES = {
    "pdf": "application/pdf",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
}
_EDITIONS_LISTED = 20


def reports(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id)
    listed = Report.objects.visible_to(request.user).filter(project=project).select_related("created_by")
    page = Paginator(listed, 50).get_page(request.GET.get("page"))
    tables = [(name, name.replace("-", " ").capitalize()) for name in RECORD_TABLES]
    first = Survey.objects.filter(project=project).aggregate(day=Min("start_date"))["day"] or project.today
    years = range(project.today.year, first.year - 1, -1)
    context = {"project": project, "page": page, "tables": tables, "years": years}
    return render(request, "reports/reports.html", context)


def report(request: SignedInRequest, report_id: UUID) -> HttpResponse:
    report = fetch(Report, request.user, report_id)
    editions = Edition.objects.visible_to(request.user).filter(report=report).defer("pdf", "docx")
    rows = [
        (edition, issuing.failure_of(edition), issuing.is_outdated(edition))
        for edition in editions.select_related("issued_by", "project")[:_EDITIONS_LISTED]
    ]
    busy = any(not edition.ready and not failure for edition, failure, _ in rows)
    return render(
        request,
        "reports/report.html",
        {"project": report.project, "report": report, "rows": rows, "busy": busy},
    )


def new_report(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id)
    return _edit(request, Report(project=project, title=f"{project}: fish populations"))


def edit_report(request: SignedInRequest, report_id: UUID) -> HttpResponse:
    return _edit(request, fetch(Report, request.user, report_id))


def next_year(request: SignedInRequest, report_id: UUID) -> HttpResponse:
    """A copy that runs one year further. A report of one year moves on to the next."""
    report = fetch(Report, request.user, report_id)
    copy = Report(project=report.project, **report.content())
    if report.last_year:
        copy.last_year = report.last_year + 1
        copy.first_year = copy.last_year if report.first_year == report.last_year else report.first_year
        copy.title = report.title.replace(str(report.last_year), str(copy.last_year))
    return _edit(request, copy)


@require_POST
def issue_again(request: SignedInRequest, report_id: UUID) -> HttpResponse:
    return redirect(issuing.issue(fetch(Report, request.user, report_id), by=request.user))


def edition_file(request: SignedInRequest, edition_id: UUID, kind: str) -> HttpResponse:
    return file_response(fetch(Edition, request.user, edition_id), kind)


def file_response(edition: Edition, kind: str) -> HttpResponse:
    if not edition.ready:
        raise Http404
    name = f"{slugify(str(edition), allow_unicode=True) or 'report'}-{edition.issued_at:%Y-%m-%d}.{kind}"
    headers = {"Content-Disposition": content_disposition_header(True, name)}
    return HttpResponse(bytes(getattr(edition, kind)), content_type=MEDIA_TYPES[kind], headers=headers)


def _edit(request: SignedInRequest, report: Report) -> HttpResponse:
    is_staff = require_role(request.user, report.project_id, Role.AGENCY).includes(Role.TECHNICIAN)
    intro = "You get a PDF and a Word file, with a summary, the figures and the methods."
    form = StaffReportForm if is_staff else ReportForm
    return edit_page(request, form, report, intro=intro, action="Issue the report")
