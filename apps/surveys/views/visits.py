from collections import defaultdict
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Q, Sum
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import urlencode

from apps.accounts.access import SignedInRequest, fetch, require_role
from apps.accounts.models import Role
from apps.pages.editing import edit_page, posted
from apps.pages.forms import errors_to
from apps.records.models import record_model
from apps.rivers.models import Site
from apps.surveys import review, tally
from apps.surveys.checks import VisitSheet, problems_of
from apps.surveys.entry_form import EntryForm
from apps.surveys.forms import CatchForm, FieldRecordForm, PassForm, SendBackForm, VisitForm, part_form
from apps.surveys.models import Catch, FieldRecord, Pass, Survey, Visit
from apps.surveys.parts import attach_parts, parts_table, spawning_found
from apps.surveys.views.review import approve_or_say_why_not

_FORMS: dict[type[FieldRecord], type[FieldRecordForm]] = {Visit: VisitForm, Pass: PassForm, Catch: CatchForm}
_CARRIED_OVER = ("fish_pass", "fish_species", "fish_class")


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
    has_sites = Site.objects.filter(project=survey.project).exists()
    intro = (
        "The passes and fish come next."
        if has_sites
        else "There are no sites yet. Add one under Rivers first."
    )
    today = survey.project.today
    # For a past survey, today is surely the wrong day.
    day = {"date": today} if survey.start_date <= today <= (survey.end_date or today) else {}
    return edit_page(
        request, VisitForm, Visit(project=survey.project, survey=survey, **day), trail=[survey], intro=intro
    )


def edit_part(request: SignedInRequest, record_type: str, record_id: UUID) -> HttpResponse:
    model = record_model(record_type)
    if not issubclass(model, FieldRecord):
        raise Http404
    part = fetch(model, request.user, record_id, Role.TECHNICIAN)
    visit, form = part.owning_visit, _FORMS.get(model) or part_form(model)
    return edit_page(request, form, part, trail=[visit.survey, visit], then=visit.get_absolute_url())


def visit(request: SignedInRequest, visit_id: UUID) -> HttpResponse:
    visit = fetch(Visit, request.user, visit_id)
    role = require_role(
        request.user, visit.project_id, Role.TECHNICIAN if posted(request) is not None else Role.AGENCY
    )
    may_edit = role.includes(Role.BIOLOGIST if visit.status == Visit.Status.APPROVED else Role.TECHNICIAN)
    sheet, form = VisitSheet.of(visit), None
    if may_edit or request.method == "POST":
        form = EntryForm(sheet, posted(request), _carried_over(request, sheet))
        if form.is_valid():
            with errors_to(form):
                form.store(request.user)
            if not form.errors:
                return _after_entry(request, visit, form)
    layout = form.layout if form else tally.Layout.of(sheet, editable=False)
    singles = [catch for catch in reversed(sheet.catches) if not tally.is_tallied(catch)]
    page = Paginator(singles, 100).get_page(request.GET.get("page"))
    attach_parts(page)
    context = {
        "project": visit.project,
        "trail": [visit.survey],
        "visit": visit,
        "form": form,
        "columns": [_column(sheet, pass_id, number) for pass_id, number, *_ in layout.columns],
        "rows": list(zip(layout.rows, layout.counts, strict=True)),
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


def _carried_over(request: SignedInRequest, sheet: VisitSheet) -> dict[str, Any]:
    """The next single fish is most likely in the same pass, and of the same species, as the last."""
    last = next((catch for catch in reversed(sheet.catches) if not tally.is_tallied(catch)), None)
    usual: dict[str, Any] = (
        {"fish_pass": last.fishing_pass.number, "fish_species": last.species_id} if last else {}
    )
    if not sheet.passes:
        # A site with no gear shares no capture probability with those that have one.
        others = Pass.objects.filter(visit__survey=sheet.visit.survey_id).exclude(gear="")
        usual["gear"] = others.order_by("-created_at").values_list("gear", flat=True).first() or ""
    return usual | {name: request.GET[name] for name in _CARRIED_OVER if name in request.GET}


def _column(sheet: VisitSheet, pass_id: str | None, number: int) -> dict[str, Any]:
    fishing_pass = next((one for one in sheet.passes if str(one.id) == pass_id), None)
    if fishing_pass is None:
        return {"number": number, "singles": 0}
    caught = sheet.counted(fishing_pass)
    bare = tally.total(
        c for c in sheet.catches if c.fishing_pass_id == fishing_pass.id and tally.is_tallied(c)
    )
    return {"number": number, "pass": fishing_pass, "caught": caught, "singles": caught - (bare or 0)}


def _after_entry(request: SignedInRequest, visit: Visit, form: EntryForm) -> HttpResponse:
    match request.POST.get("then"):
        case "submit":
            review.submit(visit, by=request.user)
            messages.success(request, "Submitted. A biologist will review it.")
        case "approve":
            if approve_or_say_why_not(request, visit, form.cleaned_data["comment"]):
                messages.success(request, "Approved. Agency staff can see this visit now.")
        case _ if form.adds_fish:
            carried = urlencode({name: form.cleaned_data[name] for name in _CARRIED_OVER})
            return redirect(f"{visit.get_absolute_url()}?{carried}")
        case _:
            messages.success(request, "Saved. The estimates follow in a moment.")
    return redirect(visit)
