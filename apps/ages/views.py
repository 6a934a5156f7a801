"""The ageing bench. Readings reach a page only through `visible_to`, which keeps them blind."""

from contextlib import suppress
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, Q, QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from apps.accounts.access import SignedInRequest, fetch, fetch_project, require_role
from apps.accounts.models import Role, User
from apps.ages import forms
from apps.ages.models import AgeReading, FinalAge, Sample
from apps.ages.queues import Queues, odd_samples
from apps.pages.editing import posted
from apps.pages.forms import RecordForm, errors_to
from apps.records import write
from apps.spawning.models import Carcass
from apps.surveys.models import Catch, Survey, Visit
from fishproj.estimators.core.wording import counted

_PAGE = 50
_LINKS = ("visit__site", "catch__species", "carcass__species", "closure")


def bench(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id, Role.TECHNICIAN)
    queues = Queues(project.id, request.user)
    lists = {
        "read": ("For you to read", queues.to_read),
        "referee": ("For a referee", queues.to_referee),
        "aged": ("Aged", queues.aged),
        "all": ("All", queues.all),
    }
    typed = request.GET.get("label", "").strip().replace("\0", "")
    shown = "all" if typed else request.GET.get("show", "read")
    if shown not in lists:
        raise Http404
    samples = lists[shown][1].filter(label__icontains=typed).select_related(*_LINKS)
    if typed and len(exact := samples.filter(label__iexact=typed)[:2]) == 1:
        return redirect(exact[0])
    live_readings = Count("readings", filter=Q(readings__deleted_at=None))
    page = Paginator(samples.annotate(read=live_readings), _PAGE).get_page(request.GET.get("page"))
    sizes = {name: queue.count() for name, (_, queue) in lists.items()}
    ages = {age.fish_id: age for age in FinalAge.objects.filter(fish_id__in=[one.fish.id for one in page])}
    context = {
        "project": project,
        "lists": [(name, label, sizes[name]) for name, (label, _) in lists.items()],
        "sizes": sizes,
        "shown": shown,
        "typed": typed,
        "page": page,
        "rows": [(one, ages.get(one.fish.id)) for one in page],
    }
    return render(request, "ages/bench.html", context)


def next_sample(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id, Role.TECHNICIAN)
    queues, last = Queues(project.id, request.user), None
    with suppress(ValueError):
        last = queues.all.filter(id=UUID(request.GET.get("after", ""))).first()
    refereeing = request.GET.get("show") == "referee"
    if found := queues.after(queues.to_referee if refereeing else queues.to_read, last):
        return redirect(found)
    messages.success(
        request, "Nothing waits for a referee." if refereeing else "Nothing waits for you to read."
    )
    return redirect("ageing", project.id)


def sample(request: SignedInRequest, sample_id: UUID) -> HttpResponse:
    sample = fetch(Sample, request.user, sample_id, Role.TECHNICIAN)
    referees = require_role(request.user, sample.project_id, Role.TECHNICIAN).includes(Role.BIOLOGIST)
    readings = AgeReading.objects.visible_to(request.user).filter(sample=sample).select_related("created_by")
    final, closed = FinalAge.objects.filter(fish_id=sample.fish.id).first(), sample.is_closed
    # A form that is sent names its task, as the sample may have closed since it was shown.
    task = (
        request.POST.get("task")
        or request.GET.get("task")
        or _usual_task(sample, readings, referees, closed, final)
    )
    if task in ("final", "named"):
        require_role(request.user, sample.project_id, Role.BIOLOGIST)
    form = _form(request, task, sample, readings, final)
    if form and (saved := form.store(request.user)):
        messages.success(request, f"Saved for {sample}: {saved.in_words or 'no age'}.")
        if task not in ("read", "final"):
            return redirect(sample)
        queue = "referee" if task == "final" else "read"
        return redirect(f"{reverse('ageing-next', args=[sample.project_id])}?show={queue}&after={sample.id}")
    context = {
        "project": sample.project,
        "sample": sample,
        "closed": closed,
        "readings": readings,
        "read": AgeReading.objects.filter(sample=sample).count(),
        "may_recount": not closed and any(one.is_of_days and not one.reader_name for one in readings),
        "final": final,
        "odd": final and sample.id in odd_samples(sample.project_id),
        "others": sample.fish.samples.exclude(id=sample.id),
        "task": task,
        "form": form,
    }
    return render(request, "ages/sample.html", context)


def _usual_task(
    sample: Sample, readings: QuerySet[AgeReading], referees: bool, closed: bool, final: FinalAge | None
) -> str:
    if closed:
        return "final" if referees and (final is None or sample.id in odd_samples(sample.project_id)) else ""
    return "read" if sample.kind in Sample.AGEING_KINDS and not readings else ""


def _form(
    request: SignedInRequest,
    task: str,
    sample: Sample,
    readings: QuerySet[AgeReading],
    final: FinalAge | None,
) -> RecordForm[Any] | None:
    """The task is to read, to enter a named reader's age, to give the final age, or a reading's id."""
    data, new = posted(request), {"project": sample.project, "sample": sample}
    if task == "final":
        return forms.FinalAgeForm(data, instance=final or FinalAge(**new))
    if task == "named":
        return forms.NamedReadingForm(data, instance=AgeReading(**new))
    if task == "read":
        sent = request.POST.get("record_id")
        return forms.ReadingForm(
            data, instance=AgeReading(**new, repeat=_next_count(readings, request.user, sent))
        )
    if not task:
        return None
    for reading in readings:
        if str(reading.id) == task:
            return (forms.NamedReadingForm if reading.reader_name else forms.ReadingForm)(
                data, instance=reading
            )
    raise Http404


def _next_count(readings: QuerySet[AgeReading], user: User, sent_id: str | None) -> int:
    """A form that is sent twice keeps its number."""
    own = {str(one.id): one.repeat for one in readings if one.created_by == user and not one.reader_name}
    return own.get(sent_id or "", max(own.values(), default=0) + 1)


def readings_needed(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id, Role.BIOLOGIST)
    form, samples = forms.ReadingsNeededForm(posted(request)), Queues(project.id, request.user).open
    form.fields["survey"].queryset = Survey.objects.filter(id__in=samples.values("visit__survey"))  # type: ignore[attr-defined]
    if form.is_valid():
        survey, needed = form.cleaned_data["survey"], form.cleaned_data["readings_needed"]
        chosen = list(
            samples.filter(Q(visit__survey=survey) if survey else Q()).exclude(readings_needed=needed)
        )
        with errors_to(form):
            # Changing one sample can settle its fish, which closes the fish's other samples.
            for one in (one for one in chosen if not one.is_closed):
                one.readings_needed = needed
                write.save(one, by=request.user, reason="Set at the ageing bench.")
        if not form.errors:
            messages.success(request, f"Changed: {counted(len(chosen), 'sample')}.")
            return redirect("ageing", project.id)
    context = {
        "project": project,
        "title": "How many readings does a sample get?",
        "intro": "This changes the samples that are still being read. With one, that reading is the final "
        "age.",
        "form": form,
        "cancel_url": reverse("ageing", args=[project.id]),
    }
    return render(request, "form.html", context)


def new_samples(request: SignedInRequest, visit_id: UUID) -> HttpResponse:
    visit = fetch(Visit, request.user, visit_id, Role.TECHNICIAN)
    if visit.status == Visit.Status.APPROVED:
        require_role(request.user, visit.project_id, Role.BIOLOGIST)
    caught = Catch.objects.filter(fishing_pass__visit=visit, count=1).exclude(fate=Catch.Fate.SEEN)
    dead = Carcass.objects.filter(visit=visit, count=1)
    fish: list[Catch | Carcass] = [
        *dead.prefetch_related("samples", "species"),
        *caught.prefetch_related("samples", "species"),
    ]
    page = Paginator(fish, 4 * _PAGE).get_page(request.GET.get("page"))
    form = forms.SamplesForm(visit, list(page), posted(request))
    if form.is_valid():
        with errors_to(form):
            added = form.store(request.user)
        if not form.errors:
            messages.success(request, f"Added: {counted(added, 'sample')}.")
            return redirect(request.get_full_path() if page.has_other_pages() else visit)
    context = {
        "project": visit.project,
        "trail": [visit.survey, visit],
        "visit": visit,
        "form": form,
        "page": page,
    }
    return render(request, "ages/new_samples.html", context)
