from uuid import UUID

from django.db.models import QuerySet
from django.http import StreamingHttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from apps.accounts.access import SignedInRequest, fetch, fetch_project
from apps.analyses.scopes import scope_for
from apps.reports.tables import SHEETS
from apps.surveys.models import Survey
from fishproj.tables.writing import csv_lines


def project_csv(request: SignedInRequest, project_id: UUID, table: str) -> StreamingHttpResponse:
    project = fetch_project(request.user, project_id)
    return _download(request, project.id, Survey.objects.filter(project=project), table, project.name)


def survey_csv(request: SignedInRequest, survey_id: UUID, table: str) -> StreamingHttpResponse:
    survey = fetch(Survey, request.user, survey_id)
    return _download(request, survey.project_id, Survey.objects.filter(id=survey.id), table, survey.name)


def _download(
    request: SignedInRequest, project_id: UUID, surveys: QuerySet[Survey], table: str, name: str
) -> StreamingHttpResponse:
    scope = scope_for(request.user, project_id, request.GET.get("scope", ""))
    sheet = SHEETS[table](surveys, scope)
    filename = slugify(f"{name} {table}", allow_unicode=True) + ".csv"
    return StreamingHttpResponse(
        csv_lines(sheet.columns, sheet.rows),
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": content_disposition_header(True, filename)},
    )
