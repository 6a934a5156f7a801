from uuid import UUID

from django.core.paginator import Paginator
from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import render

from apps.accounts.access import SignedInRequest, fetch, fetch_project
from apps.accounts.models import Role
from apps.pages.editing import edit_page
from apps.rivers.models import River, Site, Species
from apps.surveys.forms import SizeClassForm, StratumForm, SurveyForm
from apps.surveys.models import Design, SizeClass, Stratum, Survey, Visit


def project(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id)
    page = Paginator(Survey.objects.filter(project=project), 50).get_page(request.GET.get("page"))
    visits = Visit.objects.visible_to(request.user).filter(survey__in=list(page)).order_by()
    by_status = {status: Count("id", filter=Q(status=status)) for status in Visit.Status.values}
    counts = {row["survey"]: row for row in visits.values("survey").annotate(all=Count("id"), **by_status)}
    context = {
        "project": project,
        "page": page,
        "surveys": [(survey, counts.get(survey.id)) for survey in page],
        "has_sites": Site.objects.filter(project=project).exists(),
        "has_rivers": not page and River.objects.filter(project=project).exists(),
    }
    return render(request, "surveys/project.html", context)


def new_survey(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id, Role.BIOLOGIST)
    survey = Survey(project=project, design=Design.REMOVAL, start_date=project.today, site_selection="")
    intro = "One campaign, such as a summer's electrofishing. A section joins it with its first visit."
    return edit_page(request, SurveyForm, survey, intro=intro)


def edit_survey(request: SignedInRequest, survey_id: UUID) -> HttpResponse:
    survey = fetch(Survey, request.user, survey_id, Role.BIOLOGIST)
    return edit_page(request, SurveyForm, survey, trail=[survey])


def frame(request: SignedInRequest, survey_id: UUID) -> HttpResponse:
    survey = fetch(Survey, request.user, survey_id)
    strata = survey.strata.select_related("section").order_by(
        "section__river__name", "section__order", "name"
    )
    return render(
        request, "surveys/frame.html", {"project": survey.project, "survey": survey, "strata": strata}
    )


def new_stratum(request: SignedInRequest, survey_id: UUID) -> HttpResponse:
    survey = fetch(Survey, request.user, survey_id, Role.BIOLOGIST)
    intro = "To split a section by habitat, rename its stratum and reduce its size, then add the other here."
    stratum = Stratum(project=survey.project, survey=survey, name="")
    return edit_page(request, StratumForm, stratum, trail=[survey], intro=intro)


def edit_stratum(request: SignedInRequest, stratum_id: UUID) -> HttpResponse:
    stratum = fetch(Stratum, request.user, stratum_id, Role.BIOLOGIST)
    intro = "The water that this survey's sites stand for. The total is scaled to it."
    if length := stratum.section.known_length_m:
        intro += f" The whole section is {length:,.8g} m long."
    return edit_page(request, StratumForm, stratum, trail=[stratum.survey], intro=intro)


def new_size_class(request: SignedInRequest, species_id: UUID) -> HttpResponse:
    species = fetch(Species, request.user, species_id, Role.BIOLOGIST)
    return edit_page(
        request, SizeClassForm, SizeClass(project=species.project, species=species), trail=[species]
    )


def edit_size_class(request: SignedInRequest, size_class_id: UUID) -> HttpResponse:
    size_class = fetch(SizeClass, request.user, size_class_id, Role.BIOLOGIST)
    return edit_page(request, SizeClassForm, size_class, trail=[size_class.species])
