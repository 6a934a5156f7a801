"""A survey's estimates, and one section's."""

from typing import Any
from urllib.parse import urlencode
from uuid import UUID

from django.core.paginator import Page, Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from apps.accounts.access import SignedInRequest, fetch
from apps.accounts.models import Role
from apps.analyses import recipes
from apps.analyses.contents import SpeciesSubject
from apps.analyses.dashboard import panels
from apps.analyses.dashboard.reading import Reading
from apps.analyses.dashboard.remarks import FRAME_NOTES, LEADING_NOTES, about_section, remarks
from apps.analyses.forms import ExclusionForm
from apps.analyses.models import Analysis, Answer, Exclusion, Scope
from apps.analyses.progress import Standing
from apps.analyses.scopes import scope_for
from apps.analyses.views.live import Live
from apps.analyses.workbench.results import described_run
from apps.pages.editing import edit_page
from apps.rivers.models import Section
from apps.surveys.models import Survey, Visit
from fishproj.estimators import Diagnostic

# A survey of a whole fish community shows its commonest species, and offers the rest one at a time.
SPECIES_AT_ONCE = 6
# The sections are shared among the species shown, down to the fewest.
SECTIONS_AT_ONCE, FEWEST_SECTIONS = 30, 8
SITES_AT_ONCE = 12


def survey(request: SignedInRequest, survey_id: UUID) -> HttpResponse:
    survey = fetch(Survey, request.user, survey_id)
    live, context = _live(request, survey)
    if unchanged := live.unchanged():
        return unchanged
    blocks = []
    for standing in live.standings:
        block = _block(standing)
        has_news = standing.answer.failure or (block["run"] and block["run"].outcome.has_estimates)
        if not has_news and block["recipe"].hidden_while_empty(survey):
            continue
        if reading := block.get("reading"):
            by_catch = reading.commonest_first()
            shown = _chosen(request, by_catch) or by_catch[:SPECIES_AT_ONCE]
            size = max(SECTIONS_AT_ONCE // max(len(shown), 1), FEWEST_SECTIONS)
            block["page"] = page = _page(request, reading.subjects.sections, size)
            block |= {
                "species": by_catch,
                "panels": [panels.survey_panel(reading, one, list(page)) for one in shown],
            }
            block |= _notes(reading, reading.run.outcome.notes)
        elif standing.answer.run:
            block["result"] = described_run(standing.answer.run)
        blocks.append(block)
    blocks.sort(key=lambda block: block["recipe"].hidden_while_empty(survey))
    context |= {"blocks": blocks, "species": next((b["species"] for b in blocks if b.get("species")), [])}
    return render(request, "analyses/survey.html", context)


def section(request: SignedInRequest, survey_id: UUID, section_id: UUID) -> HttpResponse:
    survey = fetch(Survey, request.user, survey_id)
    record = get_object_or_404(Section.objects.filter(project=survey.project_id), id=section_id)
    live, context = _live(request, survey)
    if unchanged := live.unchanged():
        return unchanged
    every_block = list(map(_block, live.standings))
    blocks = [block for block in every_block if block["recipe"].by_section]
    others = [
        block | {"result": described_run(block["run"], subject.name)}
        for block in every_block
        if block["run"] and not block["recipe"].by_section
        for subject in block["run"].outcome.subjects.sections
        if subject.section_id == str(section_id)
    ]
    for block in blocks:
        reading = block.get("reading")
        subjects = (
            [one for one in reading.subjects.sections if one.section_id == str(section_id)] if reading else []
        )
        if reading and subjects:
            sought = [one for one in reading.commonest_first() if subjects[0] in reading.sections(one)]
            block |= {"species": sought, "provisional": reading.subjects.is_provisional(subjects[0])}
            block |= _notes(reading, about_section(reading.run.outcome.notes, reading.subjects, subjects[0]))
            for one in (_chosen(request, sought) or sought)[:1]:
                page = _page(request, subjects[0].sites, SITES_AT_ONCE)
                block["panel"] = panels.section_panel(reading, one, subjects[0], list(page))
                if reading.dived:
                    block["habitat_units"] = panels.unit_rows(reading, one, subjects[0])
                else:
                    block |= {
                        "page": page,
                        "sites": panels.site_panels(reading, one, subjects[0], list(page)),
                    }
    context |= {
        "section": record,
        "trail": [survey],
        "blocks": blocks,
        "others": others,
        "species": next((block["species"] for block in blocks if block.get("species")), []),
        "exclusions": context["exclusions"].filter(visit__section=record),
    }
    return render(request, "analyses/section.html", context)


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
        then=_section_page(request, visit),
    )


def _section_page(request: SignedInRequest, visit: Visit) -> str:
    """With the species that was being read, whose figure would otherwise seem to have jumped."""
    page = reverse("survey-section", args=[visit.survey_id, visit.section_id])
    return f"{page}?{urlencode({'species': species})}" if (species := request.GET.get("species")) else page


def edit_exclusion(request: SignedInRequest, exclusion_id: UUID) -> HttpResponse:
    exclusion = fetch(Exclusion, request.user, exclusion_id, Role.BIOLOGIST)
    return edit_page(request, ExclusionForm, exclusion, trail=[exclusion.visit.survey, exclusion.visit])


def _live(request: SignedInRequest, survey: Survey) -> tuple[Live, dict[str, Any]]:
    scope = scope_for(request.user, survey.project_id, request.GET.get("scope", ""))
    answers = Answer.objects.visible_to(request.user).filter(
        analysis__survey=survey, analysis__automatic=True, scope=scope
    )
    in_order = answers.select_related("analysis__survey").order_by("analysis__created_at")
    applying = [answer for answer in in_order if answer.analysis.applies]
    live = Live(
        request, sorted(applying, key=lambda answer: not recipes.load(answer.analysis.recipe).by_section)
    )
    exclusions = Exclusion.objects.visible_to(request.user).filter(
        analysis__in=[answer.analysis_id for answer in applying]
    )
    context = {
        "project": survey.project,
        "survey": survey,
        "scope": scope,
        "approved_only": scope == Scope.APPROVED,
        "exclusions": exclusions.select_related("visit__site", "species"),
    }
    return live, context | live.context()


def _block(standing: Standing) -> dict[str, Any]:
    """One analysis's part of the page."""
    run, recipe = standing.answer.run, recipes.load(standing.answer.analysis.recipe)
    block = {"standing": standing, "answer": standing.answer, "recipe": recipe, "run": run}
    if run is None:
        return block
    block |= {"route": recipe.methods[run.method], "provisional": run.provisional}
    if recipe.by_section:
        block["reading"] = Reading(run)
        block["own"] = {"template": recipe.template, **recipe.context(run)}
    return block


def _page(request: SignedInRequest, places: list[Any], size: int) -> "Page[Any]":
    """A few more than a page's worth still go on one."""
    return Paginator(places, size, orphans=size // 4).get_page(request.GET.get("page"))


def _chosen(request: SignedInRequest, species: list[SpeciesSubject]) -> list[SpeciesSubject]:
    return [one for one in species if one.species_id == request.GET.get("species")]


def _notes(reading: Reading, notes: list[Diagnostic]) -> dict[str, Any]:
    listed = remarks(notes, reading.subjects, name_species=True)
    return {
        "leading_notes": [note for note in listed if note.code in LEADING_NOTES],
        "frame_limits": any(note.code in FRAME_NOTES for note in listed),
        "other_notes": [note for note in listed if note.code not in LEADING_NOTES],
    }
