"""Analyses of sizes and ages that need no setting up, and taking an age split as size classes."""

from typing import Any
from uuid import UUID, uuid5

from django.contrib import messages
from django.core.paginator import Paginator
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from apps.accounts.access import SignedInRequest, fetch, fetch_project
from apps.accounts.models import Project, Role
from apps.analyses.models import Analysis, Answer, Run, Scope
from apps.analyses.scopes import scope_for
from apps.analyses.views.polling import Polling
from apps.analyses.workbench.one_method import ONE_METHOD
from apps.analyses.workbench.results import described_run
from apps.records import write
from apps.studies.ages.pages.splits import splits
from apps.surveys.models import Catch, SizeClass, Survey, Visit


def ready_made(owner: Project | Survey, purpose: str, **fields: Any) -> Analysis:
    """Made when it is first looked at, so that no survey pays for figures that nobody wants."""
    pk = uuid5(owner.id, purpose)
    if stored := Analysis.with_deleted.filter(id=pk).first():
        return write.restore(stored, by=None) if stored.deleted_at else stored
    project = owner if isinstance(owner, Project) else owner.project
    return write.save(Analysis(id=pk, project=project, **fields), by=None)


def sizes(request: SignedInRequest, survey_id: UUID) -> HttpResponse:
    survey = fetch(Survey, request.user, survey_id)
    scope = scope_for(request.user, survey.project_id, request.GET.get("scope", ""))
    analysis = ready_made(
        survey, "sizes", survey=survey, name=f"Sizes in {survey}", recipe="sizes", shared=True
    )
    answer = get_object_or_404(Answer.objects.visible_to(request.user), analysis=analysis, scope=scope)
    polling = Polling(request, [answer])
    if unchanged := polling.unchanged():
        return unchanged
    context = {
        "project": survey.project,
        "survey": survey,
        "analysis": analysis,
        "answer": answer,
        "progress": polling.progress[0],
        "approved_only": scope == Scope.APPROVED,
        "run": answer.run,
        "provisional": answer.run and answer.run.provisional,
        "result": answer.run and described_run(answer.run),
    }
    return render(request, "studies/ages/sizes.html", context | polling.context())


def unmeasured(request: SignedInRequest, survey_id: UUID) -> HttpResponse:
    survey = fetch(Survey, request.user, survey_id)
    visits = Visit.objects.filter(survey=survey, cancelled_because="")
    fish = Catch.objects.visible_to(request.user).filter(fishing_pass__visit__in=visits, count__gt=0)
    lacking = fish.exclude(fate=Catch.Fate.SEEN).exclude(length_mm__gt=0, weight_g__gt=0)
    in_order = lacking.select_related("species", "fishing_pass__visit__site").order_by(
        "fishing_pass__visit__date", "fishing_pass__visit", "fishing_pass__number", "created_at", "id"
    )
    page = Paginator(in_order, 100).get_page(request.GET.get("page"))
    return render(
        request, "studies/ages/unmeasured.html", {"project": survey.project, "survey": survey, "page": page}
    )


def agreement(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id, Role.BIOLOGIST)
    settings = {"recipe": ONE_METHOD, "method": "age-agreement", "inputs": {"source": "age-readings"}}
    return redirect(ready_made(project, "age-agreement", name="Do age readers agree?", **settings))


@require_POST
def use_split(request: SignedInRequest, run_id: UUID) -> HttpResponse:
    run = fetch(Run, request.user, run_id, Role.BIOLOGIST)
    offered = splits(run) if run.recipe == "age-classes" else []
    split = next((one for one in offered if one.key == request.POST.get("split")), None)
    if split is None:
        raise Http404
    if not split.in_use:
        reason = f'From the age split "{run.analysis}". {run}.'
        names = split.names
        with transaction.atomic():
            for replaced in split.classes:
                write.delete(replaced, by=request.user, reason=reason)
            for name, start in zip(names, (0, split.from_length_mm), strict=True):
                one = SizeClass(species=split.species, survey=split.survey, name=name, from_length_mm=start)
                write.save(one, by=request.user, reason=reason)
    messages.success(
        request,
        f"{split.species} in {split.survey} are now {split.names[0]} below {split.from_length_mm:g} mm.",
    )
    return redirect(split.survey)
