"""The figures that moved when the rules were corrected."""

from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, Exists, F, Max, OuterRef, Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from apps.accounts.access import SignedInRequest, fetch_project
from apps.accounts.models import Role
from apps.analyses.corrections import mark_seen
from apps.analyses.covers import Covers
from apps.analyses.models import Correction, MovedFigure, Scope
from apps.analyses.workbench.results import Quantities
from apps.pages.figures import Figure, group_text
from fishproj.estimators import Estimate

_LEADING_KEYS = ("survey", "species", "size_class", "section", "stratum", "site")

_ANALYSES_AT_ONCE = 15
# Figures listed for each of several analyses, and on a page of one alone.
_HEADLINES, _FIGURES_AT_ONCE = 8, 200


class _Asked(forms.Form):
    analysis = forms.UUIDField(required=False)
    scope = forms.ChoiceField(choices=Scope.choices, required=False)
    until = forms.DateTimeField(required=False)


@dataclass(frozen=True)
class _Line:
    label: str
    of: str
    before: Figure
    after: Figure
    change: str


def corrections(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id)
    asked = _Asked(request.GET)
    asked.is_valid()
    own = Correction.objects.visible_to(request.user).filter(
        project=project, answer__analysis__deleted_at=None
    )
    made = own.exclude(made_at=None)
    # Where every visit is approved, both scopes have the same runs.
    alike = made.filter(answer__scope=Scope.APPROVED, answer__analysis=OuterRef("answer__analysis"))
    alike = alike.filter(before=OuterRef("before"), after=OuterRef("after"))
    listed = made.exclude(Q(answer__scope=Scope.PROVISIONAL) & Exists(alike))
    if analysis := asked.cleaned_data.get("analysis"):
        listed = listed.filter(answer__analysis=analysis)
    if scope := asked.cleaned_data.get("scope"):
        listed = listed.filter(answer__scope=scope)
    listed = listed.select_related("answer__analysis__survey", "seen_by").order_by(
        F("seen_at").desc(nulls_first=True),
        F("answer__analysis__survey__start_date").desc(nulls_last=True),
        *("answer__analysis__created_at", "answer__scope"),
    )
    number, in_full = request.GET.get("page"), bool(analysis and scope)
    if in_full:
        blocks = [_block(one, _FIGURES_AT_ONCE, number) for one in listed]
        page = blocks[0]["figures"] if blocks else None
    else:
        page = Paginator(listed, _ANALYSES_AT_ONCE).get_page(number)
        blocks = [_block(one, _HEADLINES, None) for one in page]
    analyses = "answer__analysis"
    counts = own.aggregate(
        waiting=Count(analyses, distinct=True, filter=Q(made_at=None)),
        unseen=Count(analyses, distinct=True, filter=Q(seen_at=None, made_at__isnull=False)),
        until=Max("made_at"),
    )
    context = {"project": project, "page": page, "blocks": blocks, "in_full": in_full, "of_one": analysis}
    return render(request, "analyses/corrections.html", context | counts)


@require_POST
def seen(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id, Role.BIOLOGIST)
    asked = _Asked(request.POST)
    if asked.is_valid():
        mark_seen(project.id, asked.cleaned_data["until"] or timezone.now(), by=request.user)
        messages.success(request, "Those figures are no longer marked as corrected. The list stays here.")
    return redirect("corrections", project.id)


def _block(correction: Correction, size: int, number: str | None) -> dict[str, Any]:
    figures = Paginator(correction.figures.filter(repeats=False), size).get_page(number)
    words, *earlier = (Quantities.of(run) for run in (correction.after, correction.before) if run)
    for other in earlier:
        words.quantities = other.quantities | words.quantities
    words.corrected = frozenset()
    return {"correction": correction, "figures": figures, "lines": [_line(one, words) for one in figures]}


def _line(moved: MovedFigure, words: Quantities) -> _Line:
    before, after = (
        words.figure(Estimate(moved.quantity, moved.group, one["value"], None, one["lower"], one["upper"]))
        if one
        else Figure()
        for one in (moved.before, moved.after)
    )
    # PostgreSQL does not keep the order of a group's keys.
    keys = [*(key for key in _LEADING_KEYS if key in moved.group), *sorted(moved.group)]
    of = group_text({key: moved.group[key] for key in keys})
    return _Line(words.heading(moved.quantity), of, before, after, _change(moved))


def _change(moved: MovedFigure) -> str:
    if not (moved.before and moved.after):
        return "new" if moved.after else "no longer given"
    covers = moved.after["covers"]
    said = [f"now of {Covers(covers).label}"] if covers and covers != moved.before["covers"] else []
    if moved.percent is None and moved.after["value"]:
        said.insert(0, "from 0")
    elif round(moved.percent or 0, 1):
        said.insert(0, f"{moved.percent:+,.1f}%".replace("-", "−"))
    return "; ".join(said) or ("in the interval" if moved.after["lower"] is not None else "under 0.1%")
