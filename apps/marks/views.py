"""Finding a tag, and the life of its fish."""

from uuid import UUID

from django.core.paginator import Paginator
from django.db.models import Count, Max, Min, Q, QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from apps.accounts.access import SignedInRequest, fetch_project
from apps.accounts.models import Project
from apps.marks.lives import lives_of
from apps.marks.models import Mark, spelling
from apps.pages.units import units_of

_PAGE_ROWS = 50
# A project with more lists the tags that were recorded last, and finds the others by their codes.
_MOST_READINGS = 1000
_MOST_STAGES = 200


def tags(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id)
    typed, found = _typed(request.GET.get("code", "")), _tags(request, project)
    if typed:
        found = found.filter(Q(code__contains=typed) | Q(code=spelling(Mark.Kind.PIT, typed)))
    latest = list(found.order_by("-created_at", "-id").values_list("code", flat=True)[: _MOST_READINGS + 1])
    day = "catch__fishing_pass__visit__date"
    rows = (
        found.filter(code__in=set(latest[:_MOST_READINGS]))
        .values("code")
        .annotate(
            readings=Count("catch", distinct=True),
            first=Min(day),
            last=Max(day),
            species=Min("catch__species__name"),
        )
    )
    in_order = list(rows.order_by("-readings", "-last", "code"))
    page = Paginator(in_order, _PAGE_ROWS).get_page(request.GET.get("page"))
    is_all = len(latest) <= _MOST_READINGS
    if typed and is_all and page.paginator.count == 1:
        return redirect("tag", project.id, page[0]["code"])
    context = {"project": project, "page": page, "typed": typed, "is_all": is_all}
    return render(request, "marks/tags.html", context)


def tag(request: SignedInRequest, project_id: UUID, code: str) -> HttpResponse:
    """The code may be in any notation."""
    project, typed = fetch_project(request.user, project_id), _typed(code)
    spellings = (typed, spelling(Mark.Kind.PIT, typed))
    stored = next((one for one in spellings if _tags(request, project).filter(code=one).exists()), None)
    if stored is None:
        raise Http404
    lives, doubts = lives_of(
        stored, Mark.objects.visible_to(request.user).filter(project=project), units_of(project)
    )
    context = {"project": project, "code": stored, "lives": lives, "doubts": doubts, "most": _MOST_STAGES}
    return render(request, "marks/tag.html", context)


def _tags(request: SignedInRequest, project: Project) -> QuerySet[Mark]:
    return Mark.objects.visible_to(request.user).filter(project=project, kind__in=Mark.TAGS).exclude(code="")


def _typed(text: str) -> str:
    return spelling(Mark.Kind.ANCHOR, text.replace("\0", ""))
