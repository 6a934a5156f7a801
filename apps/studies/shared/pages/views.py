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
from apps.analyses.contents import SampledSpecies
from apps.analyses.forms import ExclusionForm
from apps.analyses.models import Analysis, Answer, Exclusion, Scope
from apps.analyses.progress import Progress
from apps.analyses.remarks import about_section, remarks
from apps.analyses.scopes import scope_for
from apps.analyses.views.polling import Polling
from apps.analyses.workbench.results import described_run
from apps.pages.editing import edit_page
from apps.rivers.models import Section
from apps.studies.shared.pages.notes import FRAME_NOTES, LEADING_NOTES
from apps.studies.shared.pages.panels import section_panel, site_panels, survey_panel, unit_rows
from apps.studies.shared.pages.results import SectionResults
from apps.studies.shared.pages.zeros import Absent, inferred_zeros, said_not_sought
from apps.studies.shared.tables.species import INFERRED_ZERO
from apps.surveys.models import Survey, Visit
from fishproj.estimators import Diagnostic

# A survey of a whole fish community shows its commonest species, and offers the rest one at a time.
SPECIES_AT_ONCE = 6
# The sections are shared among the species shown, down to the fewest.
SECTIONS_AT_ONCE, FEWEST_SECTIONS = 30, 8
SITES_AT_ONCE = 12


def survey(request: SignedInRequest, survey_id: UUID) -> HttpResponse:
    survey = fetch(Survey, request.user, survey_id)
    polling, context = _polling(request, survey)
    if unchanged := polling.unchanged():
        return unchanged
    blocks = []
    for progress in polling.progress:
        block = _block(progress)
        has_news = progress.answer.failure or (block["run"] and block["run"].outcome.has_estimates)
        if not has_news and block["recipe"].page.hidden_while_empty(survey):
            continue
        if results := block.get("results"):
            by_catch = results.commonest_first()
            shown = _chosen(request, by_catch) or by_catch[:SPECIES_AT_ONCE]
            size = max(SECTIONS_AT_ONCE // max(len(shown), 1), FEWEST_SECTIONS)
            block["page"] = page = _page(request, results.sampling.sections, size)
            block |= {
                "species": by_catch,
                "panels": [survey_panel(results, one, list(page)) for one in shown],
            }
            block |= _notes(results, results.run.outcome.notes)
        elif progress.answer.run:
            block["result"] = described_run(progress.answer.run)
        blocks.append(block)
    blocks.sort(key=lambda block: block["recipe"].page.hidden_while_empty(survey))
    context |= {"blocks": blocks, "species": next((b["species"] for b in blocks if b.get("species")), [])}
    context["inferred"] = _inferred(blocks)
    return render(request, "studies/shared/survey.html", context)


def section(request: SignedInRequest, survey_id: UUID, section_id: UUID) -> HttpResponse:
    survey = fetch(Survey, request.user, survey_id)
    record = get_object_or_404(Section.objects.filter(project=survey.project_id), id=section_id)
    polling, context = _polling(request, survey)
    if unchanged := polling.unchanged():
        return unchanged
    every_block = [_block(one) | {"waiting": one.waiting.within([record.id])} for one in polling.progress]
    blocks = [block for block in every_block if block["recipe"].page.by_section]
    others = [
        block | {"result": described_run(block["run"], sampled.name)}
        for block in every_block
        if block["run"] and not block["recipe"].page.by_section
        for sampled in block["run"].outcome.sampling.sections
        if sampled.section_id == str(section_id)
    ]
    for block in blocks:
        results = block.get("results")
        own = (
            [one for one in results.sampling.sections if one.section_id == str(section_id)] if results else []
        )
        if results and own:
            sought = [one for one in results.commonest_first() if own[0] in results.sections(one)]
            block |= {"species": sought, "provisional": results.sampling.is_provisional(own[0])}
            block |= _notes(results, about_section(results.run.outcome.notes, results.sampling, own[0]))
            for one in (_chosen(request, sought) or sought)[:1]:
                page = _page(request, own[0].sites, SITES_AT_ONCE)
                block["panel"] = section_panel(results, one, own[0], list(page))
                if results.dived:
                    block["habitat_units"] = unit_rows(results, one, own[0])
                else:
                    block |= {
                        "page": page,
                        "sites": site_panels(results, one, own[0], list(page)),
                    }
    context |= {
        "section": record,
        "trail": [survey],
        "blocks": blocks,
        "others": others,
        "inferred": _inferred([block for block in blocks if "panel" in block] + others),
        "species": next((block["species"] for block in blocks if block.get("species")), []),
        "exclusions": context["exclusions"].filter(visit__section=record),
    }
    return render(request, "studies/shared/section.html", context)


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


def _polling(request: SignedInRequest, survey: Survey) -> tuple[Polling, dict[str, Any]]:
    scope = scope_for(request.user, survey.project_id, request.GET.get("scope", ""))
    answers = Answer.objects.visible_to(request.user).filter(
        analysis__survey=survey, analysis__automatic=True, scope=scope
    )
    in_order = answers.select_related("analysis__survey").order_by("analysis__created_at")
    applying = [answer for answer in in_order if answer.analysis.applies]
    polling = Polling(
        request, sorted(applying, key=lambda answer: not recipes.load(answer.analysis.recipe).page.by_section)
    )
    exclusions = Exclusion.objects.visible_to(request.user).filter(
        analysis__in=[answer.analysis_id for answer in applying]
    )
    context = {
        "project": survey.project,
        "survey": survey,
        "scope": scope,
        "approved_only": scope == Scope.APPROVED,
        "not_sought": said_not_sought(survey),
        "exclusions": exclusions.select_related("visit__site", "species"),
    }
    return polling, context | polling.context()


def _block(progress: Progress) -> dict[str, Any]:
    """One analysis's part of the page."""
    run, recipe = progress.answer.run, recipes.load(progress.answer.analysis.recipe)
    block = {"progress": progress, "answer": progress.answer, "recipe": recipe, "run": run}
    if run is None:
        return block
    block |= {"choice": recipe.choices[run.method], "provisional": run.provisional}
    if recipe.page.by_section:
        block["results"] = SectionResults(run)
        block["own"] = {"template": recipe.page.template, **recipe.page.context(run)}
    return block


def _inferred(blocks: list[dict[str, Any]]) -> list[Absent]:
    return list(
        dict.fromkeys(one for block in blocks if block["run"] for one in inferred_zeros(block["run"]))
    )


def _page(request: SignedInRequest, places: list[Any], size: int) -> "Page[Any]":
    """A few more than a page's worth still go on one."""
    return Paginator(places, size, orphans=size // 4).get_page(request.GET.get("page"))


def _chosen(request: SignedInRequest, species: list[SampledSpecies]) -> list[SampledSpecies]:
    return [one for one in species if one.species_id == request.GET.get("species")]


def _notes(results: SectionResults, notes: list[Diagnostic]) -> dict[str, Any]:
    # Inferred zeros stand above all the results, with their buttons.
    notes = [note for note in notes if note.code != INFERRED_ZERO]
    listed = remarks(notes, results.sampling, name_species=True)
    return {
        "leading_notes": [note for note in listed if note.code in LEADING_NOTES],
        "frame_limits": any(note.code in FRAME_NOTES for note in listed),
        "other_notes": [note for note in listed if note.code not in LEADING_NOTES],
    }
