from collections import defaultdict
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.db.models import Q, Sum
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import urlencode
from django.views.decorators.http import require_POST

from apps.accounts.access import SignedInRequest, fetch, require_role
from apps.accounts.models import Role
from apps.pages.editing import edit_page, posted
from apps.pages.forms import errors_to
from apps.rivers.models import Site
from apps.surveys import review, tally
from apps.surveys.checks import VisitSheet, problems_of
from apps.surveys.entry_form import EntryForm
from apps.surveys.forms import CatchForm, PassForm, SendBackForm, VisitForm
from apps.surveys.models import Catch, Pass, Survey, Visit
from fishproj.estimators.core.wording import counted

_CARRIED_OVER = ("fish_pass", "fish_species", "fish_class")


def visits(request: SignedInRequest, survey_id: UUID) -> HttpResponse:
    survey = fetch(Survey, request.user, survey_id)
    visible = Visit.objects.visible_to(request.user).filter(survey=survey)
    page = Paginator(visible.select_related("site", "section").reverse(), 100).get_page(
        request.GET.get("page")
    )
    caught = Q(catches__deleted_at=None) & ~Q(catches__fate=Catch.Fate.SEEN)
    passes = defaultdict(list)
    counted_passes = Pass.objects.filter(visit__in=list(page)).annotate(
        caught=Sum("catches__count", filter=caught)
    )
    for one in counted_passes.order_by("number"):
        passes[one.visit_id].append(one)
    context = {
        "project": survey.project,
        "survey": survey,
        "page": page,
        "visits": [(visit, passes[visit.id]) for visit in page],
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


def edit_visit(request: SignedInRequest, visit_id: UUID) -> HttpResponse:
    visit = fetch(Visit, request.user, visit_id, Role.TECHNICIAN)
    return edit_page(request, VisitForm, visit, trail=[visit.survey, visit])


def edit_pass(request: SignedInRequest, pass_id: UUID) -> HttpResponse:
    fishing_pass = fetch(Pass, request.user, pass_id, Role.TECHNICIAN)
    visit = fishing_pass.visit
    return edit_page(
        request, PassForm, fishing_pass, trail=[visit.survey, visit], title=f"Edit pass {fishing_pass.number}"
    )


def edit_catch(request: SignedInRequest, catch_id: UUID) -> HttpResponse:
    catch = fetch(Catch, request.user, catch_id, Role.TECHNICIAN)
    visit = catch.owning_visit
    return edit_page(request, CatchForm, catch, trail=[visit.survey, visit])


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
    context = {
        "project": visit.project,
        "trail": [visit.survey],
        "visit": visit,
        "form": form,
        "columns": [_column(sheet, pass_id, number) for pass_id, number, *_ in layout.columns],
        "rows": list(zip(layout.rows, layout.counts, strict=True)),
        "page": Paginator(singles, 100).get_page(request.GET.get("page")),
        "problems": problems_of(sheet) if role.includes(Role.TECHNICIAN) else [],
    }
    return render(request, "surveys/visit.html", context)


@require_POST
def approve_visits(request: SignedInRequest, survey_id: UUID) -> HttpResponse:
    survey = fetch(Survey, request.user, survey_id, Role.BIOLOGIST)
    chosen = set(request.POST.getlist("visit"))
    submitted = survey.visits.filter(status=Visit.Status.SUBMITTED)
    approved = sum(_approve(request, visit) for visit in submitted if str(visit.id) in chosen)
    messages.success(request, f"Approved {counted(approved, 'visit')}.")
    return redirect("survey-visits", survey.id)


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
    usual = {"fish_pass": last.fishing_pass.number, "fish_species": last.species_id} if last else {}
    return usual | {name: request.GET[name] for name in _CARRIED_OVER if name in request.GET}


def _column(sheet: VisitSheet, pass_id: str | None, number: int) -> dict[str, Any]:
    fishing_pass = next((one for one in sheet.passes if str(one.id) == pass_id), None)
    if fishing_pass is None:
        return {"number": number, "singles": 0}
    caught = sheet.caught(fishing_pass)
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
            if _approve(request, visit):
                messages.success(request, "Approved. Agency staff can see this visit now.")
        case _ if form.adds_fish:
            carried = urlencode({name: form.cleaned_data[name] for name in _CARRIED_OVER})
            return redirect(f"{visit.get_absolute_url()}?{carried}")
        case _:
            messages.success(request, "Saved. The estimates follow in a moment.")
    return redirect(visit)


def _approve(request: SignedInRequest, visit: Visit) -> bool:
    try:
        review.approve(visit, by=request.user)
    except ValidationError as refusal:
        messages.error(request, " ".join(refusal.messages))
        return False
    return True
