from uuid import UUID

from django import forms
from django.core.exceptions import BadRequest, PermissionDenied
from django.http import Http404, HttpResponse, StreamingHttpResponse
from django.shortcuts import redirect, render
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from apps.accounts.access import SignedInRequest, fetch, fetch_project, require_role
from apps.accounts.models import Project, User
from apps.analyses.scopes import scope_for
from apps.pages.editing import posted
from apps.reports.exports.archive import read_archive
from apps.reports.exports.catalogue import EXPORTS
from apps.reports.exports.extent import YEARS, Extent
from apps.surveys.models import Survey
from fishproj.errors import InputError

DECIMALS = ("0", "1", "2", "3", "4")


def project_export(request: SignedInRequest, project_id: UUID, name: str = "") -> StreamingHttpResponse:
    """The file is named in the path, or by the form that asks for it."""
    project = fetch_project(request.user, project_id)
    decimals = request.GET.get("decimals", "")
    if decimals and decimals not in DECIMALS:
        raise BadRequest("Positions can be rounded to between 0 and 4 decimals.")
    year = request.GET.get("year", "")
    if year and year not in map(str, YEARS):
        raise BadRequest("Give the year in four digits, such as 2024.")
    name, scope = name or request.GET.get("file", ""), request.GET.get("scope", "")
    limits = {key: int(text) for key, text in (("decimals", decimals), ("year", year)) if text}
    return download(request.user, project, name, scope, survey=None, **limits)


def survey_export(request: SignedInRequest, survey_id: UUID, name: str) -> StreamingHttpResponse:
    survey = fetch(Survey, request.user, survey_id)
    return download(request.user, survey.project, name, request.GET.get("scope", ""), survey=survey)


def download(
    user: User,
    project: Project,
    name: str,
    scope: str,
    *,
    survey: Survey | None = None,
    decimals: int | None = None,
    year: int | None = None,
) -> StreamingHttpResponse:
    if name not in EXPORTS:
        raise Http404
    export = EXPORTS[name]
    require_role(user, project.id, export.role)
    extent = Extent(project, scope_for(user, project.id, scope), user, survey, decimals, year)
    of = f"{survey or project} {year or ''}" if name != "archive.zip" else project.name
    filename = f"{slugify(of, allow_unicode=True)}-{name}".lstrip("-")
    return StreamingHttpResponse(
        export.pieces(extent),
        content_type=export.media_type,
        headers={"Content-Disposition": content_disposition_header(True, filename)},
    )


def require_owner(user: User) -> None:
    if not user.is_superuser:
        raise PermissionDenied("An archive adds accounts, so only the installation's owner can import one.")


class ArchiveForm(forms.Form):
    archive = forms.FileField(help_text="The zip file that the project's manager exported.")
    name = forms.CharField(label="New name", max_length=120, required=False, help_text="If its own is taken.")


def import_archive(request: SignedInRequest) -> HttpResponse:
    require_owner(request.user)
    form = ArchiveForm(posted(request), request.FILES or None)
    if form.is_valid():
        try:
            given = form.cleaned_data
            return redirect(read_archive(given["archive"], by=request.user, name=given["name"]))
        except InputError as error:
            form.add_error(None, str(error))
    return render(request, "reports/import_archive.html", {"form": form})
