"""A run as it was made, its downloads, and several side by side."""

from collections.abc import Iterable
from typing import Any
from uuid import UUID

from django import forms
from django.db.models import F
from django.http import Http404, HttpResponse
from django.shortcuts import render

from apps.accounts.access import SignedInRequest, fetch, fetch_project
from apps.analyses.models import Run
from apps.analyses.registry import recipes_of_parts
from apps.analyses.workbench import archive, comparison
from apps.analyses.workbench.results import described_run

_RUNS_OFFERED = 200


def run(request: SignedInRequest, run_id: UUID) -> HttpResponse:
    run = fetch(Run, request.user, run_id)
    analysis = run.analysis
    context = {
        "project": run.project,
        "trail": [] if analysis.deleted_at else [analysis.survey if analysis.automatic else analysis],
        "run": run,
        "result": described_run(run),
        "is_current": analysis.answers.filter(run=run).exists(),
        "runs": analysis.runs.visible_to(request.user).defer("packed_steps", "packed_outcome")[:20],
    }
    return render(request, "analyses/run.html", context)


def run_table(request: SignedInRequest, run_id: UUID, step: int, name: str) -> HttpResponse:
    steps = fetch(Run, request.user, run_id).steps
    if not 1 <= step <= len(steps) or name not in steps[step - 1].tables:
        raise Http404
    return _download(archive.table_csv(steps[step - 1].tables[name]), f"{step}-{name}.csv")


def run_figures(request: SignedInRequest, run_id: UUID) -> HttpResponse:
    run = fetch(Run, request.user, run_id)
    return _download(archive.figures_csv(run.outcome.result), f"{_file_name(run)}.csv")


def run_zip(request: SignedInRequest, run_id: UUID) -> HttpResponse:
    run = fetch(Run, request.user, run_id)
    return _download(archive.run_zip(run), f"{_file_name(run)}.zip", "application/zip")


def compare(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id)
    visible = Run.objects.visible_to(request.user).filter(project=project).select_related("analysis__survey")
    try:
        runs = forms.ModelMultipleChoiceField(visible, required=False).clean(request.GET.getlist("run"))
    except forms.ValidationError:
        raise Http404 from None
    chosen = list(runs.order_by("created_at")[: comparison.MOST_RUNS])
    current = visible.filter(analysis__deleted_at=None, analysis__answers__run=F("id")).distinct()
    current = current.exclude(recipe__in=recipes_of_parts())
    context: dict[str, Any] = {
        "project": project,
        "runs": [(comparison.letter(index), run) for index, run in enumerate(chosen)],
        "chosen": chosen,
        "offered": dict.fromkeys([*chosen, *current.defer("packed_steps", "packed_outcome")[:_RUNS_OFFERED]]),
        "most": comparison.MOST_RUNS,
    }
    if len(chosen) > 1:
        context["table"], context["chart"] = comparison.compared(chosen)
        context["settings"] = comparison.differing_settings(chosen)
    return render(request, "analyses/compare.html", context)


def _file_name(run: Run) -> str:
    return f"{run.method}-{run.created_at:%Y%m%d-%H%M%S}{'-provisional' * run.provisional}"


def _download(
    content: bytes | Iterable[str], name: str, kind: str = "text/csv; charset=utf-8"
) -> HttpResponse:
    return HttpResponse(
        content, content_type=kind, headers={"Content-Disposition": f'attachment; filename="{name}"'}
    )
