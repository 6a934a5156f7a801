from uuid import UUID

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render

from apps.accounts.access import SignedInRequest, fetch, fetch_project
from apps.accounts.models import Role
from apps.datasets.forms import DatasetForm
from apps.datasets.models import Dataset, Rating, Series
from apps.pages.editing import edit_page
from apps.records import write
from apps.records.models import Change
from fishproj.tables.writing import csv_lines


def datasets(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id, Role.TECHNICIAN)
    context = {
        "project": project,
        "datasets": Dataset.objects.filter(project=project).defer("rows"),
        "series": Series.objects.filter(project=project).select_related("site"),
        "ratings": Rating.objects.filter(project=project).select_related("site"),
    }
    return render(request, "datasets/datasets.html", context)


def dataset(request: SignedInRequest, dataset_id: UUID) -> HttpResponse:
    latest = fetch(Dataset, request.user, dataset_id)
    shown = _version_asked_for(request, latest)
    changes = Change.objects.filter(project=latest.project_id, record_id=latest.id)
    context = {
        "project": latest.project,
        "dataset": shown,
        "latest": latest,
        "page": Paginator(shown.rows, 200).get_page(request.GET.get("page")),
        "changes": changes.select_related("made_by").defer("before", "after"),
    }
    return render(request, "datasets/dataset.html", context)


def dataset_csv(request: SignedInRequest, dataset_id: UUID) -> HttpResponse:
    shown = _version_asked_for(request, fetch(Dataset, request.user, dataset_id))
    headers = {"Content-Disposition": f'attachment; filename="table-version-{shown.version}.csv"'}
    return HttpResponse(
        csv_lines(shown.columns, shown.rows), content_type="text/csv; charset=utf-8", headers=headers
    )


def new_dataset(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id, Role.BIOLOGIST)
    intro = "Figures from elsewhere, such as run sizes or dam counts. Any analysis can use them."
    return edit_page(request, DatasetForm, Dataset(project=project), title="New table", intro=intro)


def edit_dataset(request: SignedInRequest, dataset_id: UUID) -> HttpResponse:
    dataset = fetch(Dataset, request.user, dataset_id, Role.BIOLOGIST)
    intro = "The present version is kept, with the runs that used it. Results that rest on it become stale."
    return edit_page(request, DatasetForm, dataset, trail=[dataset], title="Revise this table", intro=intro)


def _version_asked_for(request: SignedInRequest, latest: Dataset) -> Dataset:
    versions = {str(version): version for version in range(1, latest.version)}
    return write.as_of(latest, versions.get(request.GET.get("version", ""), latest.version))
