"""The biologist's queue of submitted visits."""

from collections import defaultdict
from collections.abc import Sequence
from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from apps.accounts.access import SignedInRequest, fetch_project
from apps.accounts.models import Role
from apps.pages.units import Units, units_of
from apps.records.models import Conflict
from apps.rivers.models import Species
from apps.surveys import review
from apps.surveys.checks import VisitSheet, problems_of
from apps.surveys.checks.fish import weight_misfits
from apps.surveys.models import Catch, Survey, Visit
from apps.surveys.parts import spawning_found
from fishproj.estimators.core import Axis, Chart, Layer
from fishproj.estimators.core.wording import counted

VISITS_AT_ONCE = 20
_MOST_CHARTS, _MOST_POINTS, _FEWEST_POINTS = 6, 600, 3


class DecisionForm(forms.Form):
    comment = forms.CharField(
        required=False,
        max_length=2000,
        help_text="Why odd values are accepted, or what the crew should look at. Sending back needs one.",
    )


def queue(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id, Role.BIOLOGIST)
    waiting = Visit.objects.filter(project=project, status=Visit.Status.SUBMITTED)
    surveys = Survey.objects.filter(id__in=waiting.values("survey"))
    chosen = next((survey for survey in surveys if str(survey.id) == request.GET.get("survey")), None)
    waiting = (waiting.filter(survey=chosen) if chosen else waiting).prefetch_related(
        "project", "survey", "site", "section", "stratum"
    )
    form = DecisionForm(request.POST or None)
    if form.is_valid():
        ticked = set(request.POST.getlist("visit"))
        visits = [visit for visit in waiting if "all" in request.POST or str(visit.id) in ticked]
        if _decide(request, visits, form):
            return redirect(request.get_full_path())
    page = Paginator(waiting, VISITS_AT_ONCE).get_page(request.GET.get("page"))
    sheets = VisitSheet.of_each(list(page))
    found = spawning_found([visit for visit in page if visit.survey.is_of_spawning])
    context = {
        "project": project,
        "form": form,
        "page": page,
        "surveys": surveys,
        "chosen": chosen,
        "ticked": request.POST.getlist("visit"),
        "rows": [
            (
                sheet.visit,
                list(map(sheet.counted, sheet.passes)),
                found.get(sheet.visit.id),
                problems_of(sheet),
            )
            for sheet in sheets
        ],
        "charts": length_weight_charts(
            [fish for sheet in sheets for fish in sheet.catches], units_of(project)
        ),
        "conflicts": Conflict.objects.visible_to(request.user)
        .filter(project=project, settled_at=None)
        .count(),
    }
    return render(request, "surveys/review.html", context)


def approve_or_say_why_not(request: SignedInRequest, visit: Visit, comment: str) -> bool:
    try:
        review.approve(visit, by=request.user, comment=comment)
    except ValidationError as refusal:
        messages.error(request, " ".join(refusal.messages))
        return False
    return True


def _decide(request: SignedInRequest, visits: Sequence[Visit], form: DecisionForm) -> bool:
    comment = form.cleaned_data["comment"]
    if not visits:
        form.add_error(None, "Tick the visits that this is for.")
    elif "send-back" not in request.POST:
        approved = sum(approve_or_say_why_not(request, visit, comment) for visit in visits)
        messages.success(request, f"Approved {counted(approved, 'visit')}.")
    elif not comment:
        form.add_error("comment", "Say what the crew should look at.")
    else:
        for visit in visits:
            review.send_back(visit, by=request.user, comment=comment)
        messages.success(request, f"Sent {counted(len(visits), 'visit')} back.")
    return not form.errors


def length_weight_charts(catches: Sequence[Catch], units: Units) -> list[Chart]:
    """A chart for each species, those with outliers first. Each outlier is a link to its fish."""
    by_species: dict[Species, tuple[list[Catch], list[Catch]]] = defaultdict(lambda: ([], []))
    for fish in catches:
        if (fish.length_mm or 0) > 0 and (fish.weight_g or 0) > 0:
            by_species[fish.species][weight_misfits(fish)].append(fish)

    def points(label: str, listed: list[Catch], links: Sequence[str] = ()) -> Layer:
        lengths = [units["mm"].shown(fish.length_mm or 0) for fish in listed]
        return Layer(
            "points", label, lengths, [units["g"].shown(fish.weight_g or 0) for fish in listed], links=links
        )

    axes = Axis(f"Length ({units['mm'].symbol})"), Axis(f"Weight ({units['g'].symbol}), log scale", "log")
    charts = []
    for species, (usual, outliers) in sorted(
        by_species.items(), key=lambda item: (-len(item[1][1]), -len(item[1][0]))
    ):
        if outliers or len(usual) >= _FEWEST_POINTS:
            links = [
                reverse("part-edit", args=["surveys.catch", fish.id]) for fish in outliers[:_MOST_POINTS]
            ]
            layers = [points("Likely", usual[:: len(usual) // _MOST_POINTS + 1])]
            layers += [points("Unlikely: click to open", outliers[:_MOST_POINTS], links)] if outliers else []
            charts.append(Chart(f"{species}: weight by length", *axes, tuple(layers)))
    return charts[:_MOST_CHARTS]
