from typing import Any
from uuid import UUID

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.http import urlencode

from apps.accounts.access import SignedInRequest, fetch
from apps.accounts.models import Role
from apps.analyses import recipes
from apps.analyses.contents import SpeciesSubject, Step
from apps.analyses.dashboard import panels
from apps.analyses.dashboard.reading import Reading
from apps.analyses.dashboard.remarks import LEADING_NOTES, about_section, remarks
from apps.analyses.forms import ExclusionForm, MethodForm
from apps.analyses.models import Analysis, Answer, Exclusion, Run, Scope
from apps.analyses.scopes import scope_for
from apps.pages.editing import edit_page
from apps.rivers.models import Section
from apps.surveys.models import Survey, Visit
from fishproj import estimators
from fishproj.estimators import Diagnostic
from fishproj.tables.writing import csv_lines

# A survey of a whole fish community shows its commonest species, and offers the rest one at a time.
SPECIES_AT_ONCE = 6
_NO_CONTENT = 204


def survey(request: SignedInRequest, survey_id: UUID) -> HttpResponse:
    survey = fetch(Survey, request.user, survey_id)
    context = _live_context(request, survey)
    if _is_unchanged(request, context):
        return HttpResponse(status=_NO_CONTENT)
    if reading := _add_reading(context):
        by_catch = sorted(reading.subjects.species, key=lambda one: -(reading.by_class(one)[-1].catch or 0))
        shown = _chosen(request, by_catch) or by_catch[:SPECIES_AT_ONCE]
        context |= {"species": by_catch, "panels": [panels.survey_panel(reading, one) for one in shown]}
        context |= _notes(reading, reading.run.outcome.notes)
    return render(request, "analyses/survey.html", context)


def section(request: SignedInRequest, survey_id: UUID, section_id: UUID) -> HttpResponse:
    survey = fetch(Survey, request.user, survey_id)
    record = get_object_or_404(Section.objects.filter(project=survey.project_id), id=section_id)
    context = _live_context(request, survey) | {"section": record, "trail": [survey]}
    if _is_unchanged(request, context):
        return HttpResponse(status=_NO_CONTENT)
    reading = _add_reading(context)
    subject = (
        next((s for s in reading.subjects.sections if s.section_id == str(section_id)), None)
        if reading
        else None
    )
    if reading and subject:
        sought = [one for one in reading.subjects.species if subject in reading.sections(one)]
        context |= {"species": sought, "provisional": reading.subjects.is_provisional(subject)}
        context |= _notes(reading, about_section(reading.run.outcome.notes, reading.subjects, subject))
        for one in (_chosen(request, sought) or sought)[:1]:
            context["panel"] = panels.section_panel(reading, one, subject)
            context["sites"] = panels.site_panels(reading, one, subject)
    context["exclusions"] = context["exclusions"].filter(visit__section=record)
    return render(request, "analyses/section.html", context)


def run(request: SignedInRequest, run_id: UUID) -> HttpResponse:
    run = fetch(Run, request.user, run_id)
    analysis = run.analysis
    context = {
        "project": run.project,
        "trail": [analysis.survey] if analysis.survey else [],
        "run": run,
        "route": recipes.load(analysis.recipe).methods[run.method],
        "steps": [_described(step) for step in run.steps],
        "notes": remarks(run.outcome.notes, run.outcome.subjects, name_species=True),
        "is_current": analysis.answers.filter(run=run).exists(),
        "runs": analysis.runs.visible_to(request.user).defer("packed_steps", "packed_outcome")[:10],
    }
    return render(request, "analyses/run.html", context)


def run_table(request: SignedInRequest, run_id: UUID, step: int, name: str) -> HttpResponse:
    steps = fetch(Run, request.user, run_id).steps
    if not 1 <= step <= len(steps) or name not in steps[step - 1].tables:
        raise Http404
    table = steps[step - 1].tables[name]
    headers = {"Content-Disposition": f'attachment; filename="{step}-{name}.csv"'}
    lines = csv_lines(list(table), zip(*table.values(), strict=True))
    return HttpResponse(lines, content_type="text/csv; charset=utf-8", headers=headers)


def change_method(request: SignedInRequest, analysis_id: UUID) -> HttpResponse:
    analysis = fetch(Analysis, request.user, analysis_id, Role.BIOLOGIST)
    trail = [analysis.survey] if analysis.survey else []
    title = "How the figures are estimated"
    return edit_page(request, MethodForm, analysis, trail=trail, title=title, template="analyses/method.html")


def new_exclusion(request: SignedInRequest, analysis_id: UUID, visit_id: UUID) -> HttpResponse:
    analysis = fetch(Analysis, request.user, analysis_id, Role.BIOLOGIST)
    visit = get_object_or_404(Visit.objects.filter(project=analysis.project_id), id=visit_id)
    exclusion = Exclusion(project=analysis.project, analysis=analysis, visit=visit)
    intro = "The records stay. Sites that fail are often the fullest: leaving one out lowers totals."
    return edit_page(
        request,
        ExclusionForm,
        exclusion,
        trail=[visit.survey, visit],
        title="Limit this visit's use",
        intro=intro,
    )


def edit_exclusion(request: SignedInRequest, exclusion_id: UUID) -> HttpResponse:
    exclusion = fetch(Exclusion, request.user, exclusion_id, Role.BIOLOGIST)
    return edit_page(request, ExclusionForm, exclusion, trail=[exclusion.visit.survey, exclusion.visit])


def _live_context(request: SignedInRequest, survey: Survey) -> dict[str, Any]:
    """What a page needs in order to ask, cheaply, whether it is out of date."""
    scope = scope_for(request.user, survey.project_id, request.GET.get("scope", ""))
    answers = Answer.objects.filter(analysis__survey=survey, analysis__automatic=True, scope=scope)
    answer = answers.select_related("analysis").order_by("analysis__created_at").first()
    chosen = {name: request.GET[name] for name in ("scope", "species") if request.GET.get(name)}
    state = f"{answer.answered}-{answer.stale}" if answer else "none"
    exclusions = Exclusion.objects.visible_to(request.user).filter(
        analysis__survey=survey, analysis__automatic=True
    )
    return {
        "project": survey.project,
        "exclusions": exclusions.select_related("visit__site", "species"),
        "survey": survey,
        "answer": answer,
        "approved_only": scope == Scope.APPROVED,
        "scope": scope,
        "state": state,
        "poll_url": f"{request.path}?{urlencode({**chosen, 'seen': state})}",
    }


def _is_unchanged(request: SignedInRequest, context: dict[str, Any]) -> bool:
    return "HX-Request" in request.headers and request.GET.get("seen") == context["state"]


def _add_reading(context: dict[str, Any]) -> Reading | None:
    answer: Answer | None = context["answer"]
    if answer is None or answer.run is None:
        return None
    reading = Reading(answer.run)
    route = recipes.load(answer.analysis.recipe).methods[answer.run.method]
    context.update(reading=reading, run=answer.run, route=route, provisional=answer.run.provisional)
    return reading


def _chosen(request: SignedInRequest, species: list[SpeciesSubject]) -> list[SpeciesSubject]:
    return [one for one in species if one.species_id == request.GET.get("species")]


def _notes(reading: Reading, notes: list[Diagnostic]) -> dict[str, Any]:
    listed = remarks(notes, reading.subjects, name_species=True)
    return {
        "leading_notes": [note for note in listed if note.code in LEADING_NOTES],
        "other_notes": [note for note in listed if note.code not in LEADING_NOTES],
    }


def _described(step: Step) -> dict[str, Any]:
    method = estimators.load(step.method)
    return {
        "about": method.about,
        "options": [
            (method.options[name].label, value)
            for name, value in step.options.items()
            if name in method.options
        ],
        "tables": [(name, len(next(iter(table.values())))) for name, table in step.tables.items()],
    }
