"""The spawning dashboard, and a survey's map of redds."""

from datetime import date
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from apps.accounts.access import SignedInRequest, fetch, fetch_project
from apps.analyses.inputs import InputsForm
from apps.analyses.models import Analysis, Answer, Scope
from apps.analyses.scopes import scope_for
from apps.analyses.selection import Selection
from apps.analyses.views.polling import Polling
from apps.studies.spawning.pages.redd_map import redds_up_to
from apps.studies.spawning.pages.spawners import WAYS, by_species, side_by_side
from apps.studies.spawning.tables.redds import read_redds
from apps.studies.spawning.tables.walks import DESIGNS, Walks
from apps.surveys.models import Survey, Visit


def spawners(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id)
    scope = scope_for(request.user, project.id, request.GET.get("scope", ""))
    answers = Answer.objects.visible_to(request.user).filter(
        project=project,
        scope=scope,
        analysis__automatic=True,
        analysis__deleted_at=None,
        analysis__recipe__in=WAYS,
        analysis__survey__in=Survey.of_design(*DESIGNS),
    )
    listed = list(answers.select_related("analysis__survey").order_by("id"))
    polling = Polling(request, listed)
    if unchanged := polling.unchanged():
        return unchanged
    estimates = by_species(listed)
    context = {"project": project, "approved_only": scope == Scope.APPROVED, "names": list(estimates)}
    if estimates:
        name = request.GET["species"] if request.GET.get("species") in estimates else next(iter(estimates))
        context |= {"name": name, "ways": list(WAYS.values()), **side_by_side(estimates[name])}
    if scope == Scope.APPROVED:
        walked = Visit.objects.filter(project=project, survey__in=Survey.of_design(*DESIGNS))
        context["waiting"] = walked.filter(cancelled_because="").exclude(status=Visit.Status.APPROVED).count()
    return render(request, "studies/spawning/spawners.html", context | polling.context())


def redd_map(request: SignedInRequest, survey_id: UUID) -> HttpResponse:
    survey = fetch(Survey, request.user, survey_id)
    scope = scope_for(request.user, survey.project_id, request.GET.get("scope", ""))
    analysis = get_object_or_404(Analysis.objects, survey=survey, automatic=True, recipe="redd-survey")
    # The map counts as the analysis does, with its exclusions, but needs none of its settings.
    analysis.inputs = {}
    walks = Walks(Selection(analysis, InputsForm(analysis), scope), survey)
    species = {one.sought.name: one for one in sorted(read_redds(walks), key=lambda one: -len(one.nests))}
    context = {
        "project": survey.project,
        "survey": survey,
        "approved_only": scope == Scope.APPROVED,
        "provisional": any(visit.status != Visit.Status.APPROVED for visit in walks.visits),
        "names": list(species),
    }
    if species:
        name = request.GET["species"] if request.GET.get("species") in species else next(iter(species))
        shown = redds_up_to(species[name], request.GET.get("week", ""), request.GET.get("section", ""))
        mondays = {week: date.fromisoformat(week) for week in shown["weeks"]}
        context |= shown | {"name": name, "weeks": mondays.items(), "monday": mondays.get(shown["week"])}
    return render(request, "studies/spawning/redd_map.html", context)
