from collections import Counter, defaultdict
from http import HTTPStatus
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Q, Sum
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from apps.accounts.access import SignedInRequest, fetch, require_role
from apps.accounts.models import Role
from apps.pages.editing import edit_page, posted
from apps.records.models import record_model
from apps.surveys import review
from apps.surveys.checks import VisitSheet, problems_of
from apps.surveys.forms import CatchForm, FieldRecordForm, PassForm, SendBackForm, VisitForm, part_form
from apps.surveys.models import Catch, FieldRecord, Pass, Survey, Visit
from apps.surveys.parts import attach_parts, parts_table, spawning_found
from apps.surveys.size_names import class_label
from apps.surveys.stale_form import unsaved_values
from apps.surveys.views.review import approve_or_say_why_not

_FORMS: dict[type[FieldRecord], type[FieldRecordForm]] = {Visit: VisitForm, Pass: PassForm, Catch: CatchForm}


class AcceptanceForm(forms.Form):
    comment = forms.CharField(label="Why these are accepted", required=False, max_length=500)


def visits(request: SignedInRequest, survey_id: UUID) -> HttpResponse:
    survey = fetch(Survey, request.user, survey_id)
    visible = Visit.objects.visible_to(request.user).filter(survey=survey)
    page = Paginator(visible.select_related("site", "section").reverse(), 100).get_page(
        request.GET.get("page")
    )
    counts = ~Q(catches__fate=Catch.Fate.SEEN) | Q(gear__in=Pass.COUNTS_SIGHTINGS)
    caught = Q(catches__deleted_at=None) & counts
    passes = defaultdict(list)
    counted_passes = Pass.objects.filter(visit__in=list(page)).annotate(
        caught=Sum("catches__count", filter=caught)
    )
    for one in counted_passes.order_by("number"):
        passes[one.visit_id].append(one)
    found = spawning_found(list(page)) if survey.is_of_spawning else {}
    context = {
        "project": survey.project,
        "survey": survey,
        "page": page,
        "visits": [(visit, passes[visit.id], found.get(visit.id)) for visit in page],
        "waiting": [visit for visit in page if visit.status == Visit.Status.SUBMITTED],
    }
    return render(request, "surveys/visits.html", context)


def new_visit(request: SignedInRequest, survey_id: UUID) -> HttpResponse:
    survey = fetch(Survey, request.user, survey_id, Role.TECHNICIAN)
    if request.method != "POST":
        return redirect(f"{reverse('field')}#/new-visit/{survey.id}")
    return edit_page(request, VisitForm, Visit(project=survey.project, survey=survey), trail=[survey])


def edit_part(request: SignedInRequest, record_type: str, record_id: UUID) -> HttpResponse:
    model = record_model(record_type)
    if not issubclass(model, FieldRecord):
        raise Http404
    part = fetch(model, request.user, record_id, Role.TECHNICIAN)
    visit, form = part.owning_visit, _FORMS.get(model) or part_form(model)
    return edit_page(request, form, part, trail=[visit.survey, visit], then=visit.get_absolute_url())


def visit(request: SignedInRequest, visit_id: UUID) -> HttpResponse:
    """A visit to read and review. Its fish are entered on the field screen."""
    visit = fetch(Visit, request.user, visit_id)
    needed = Role.TECHNICIAN if request.method == "POST" else Role.AGENCY
    role = require_role(request.user, visit.project_id, needed)
    context: dict[str, Any] = {"project": visit.project, "trail": [visit.survey], "visit": visit}
    form = AcceptanceForm(posted(request))
    if form.is_bound and (values := unsaved_values(request.POST, visit)):
        context |= {"trail": [visit.survey, visit], "values": values}
        return render(request, "surveys/stale_form.html", context, status=HTTPStatus.CONFLICT)
    if form.is_valid():
        _move_on(request, visit, form.cleaned_data["comment"])
        return redirect(visit)
    sheet = VisitSheet.of(visit)
    page = Paginator(sheet.catches[::-1], 100).get_page(request.GET.get("page"))
    attach_parts(page)
    context |= {
        "form": form,
        "may_edit": role.includes(
            Role.BIOLOGIST if visit.status == Visit.Status.APPROVED else Role.TECHNICIAN
        ),
        "passes": sheet.passes,
        "lines": _catch_by_pass(sheet),
        "totals": list(map(sheet.counted, sheet.passes)),
        "page": page,
        "area": visit.fished_area_m2 and round(visit.fished_area_m2, 1),
        "parts": parts_table(visit),
        "problems": problems_of(sheet) if role.includes(Role.TECHNICIAN) else [],
    }
    return render(request, "surveys/visit.html", context)


def send_back(request: SignedInRequest, visit_id: UUID) -> HttpResponse:
    visit = fetch(Visit, request.user, visit_id, Role.BIOLOGIST)
    form = SendBackForm(posted(request))
    if form.is_valid():
        review.send_back(visit, by=request.user, comment=form.cleaned_data["comment"])
        messages.success(request, "Sent back to the crew as a draft.")
        return redirect(visit)
    context = {
        "project": visit.project,
        "trail": [visit.survey, visit],
        "title": "Send this visit back",
        "intro": "It becomes a draft, and is in no approved figure until it is approved again.",
        "action": "Send back",
        "cancel_url": visit.get_absolute_url(),
    }
    return render(request, "form.html", {**context, "form": form})


def _catch_by_pass(sheet: VisitSheet) -> list[tuple[str, str, list[int | None]]]:
    """Each species and stage as recorded, with its fish in each pass. The lines add up to the catch."""
    counts: dict[tuple[str, str], Counter[UUID]] = defaultdict(Counter)
    spellings: dict[str, str] = {}
    for catch in sheet.catches:
        if catch.fate != Catch.Fate.SEEN or catch.fishing_pass.gear in Pass.COUNTS_SIGHTINGS:
            stage = spellings.setdefault(catch.size_class.casefold(), class_label(catch.size_class))
            counts[catch.species.name, stage][catch.fishing_pass_id] += catch.count
    return [(*line, [counts[line].get(one.id) for one in sheet.passes]) for line in sorted(counts)]


def _move_on(request: SignedInRequest, visit: Visit, comment: str) -> None:
    then = request.POST.get("then")
    if then == "submit":
        review.submit(visit, by=request.user)
        messages.success(request, "Submitted. A biologist will review it.")
    elif then == "approve" and approve_or_say_why_not(request, visit, comment):
        messages.success(request, "Approved. Agency staff can see this visit now.")
