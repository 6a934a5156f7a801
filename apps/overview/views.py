from typing import Any
from uuid import UUID

from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import urlencode

from apps.accounts.access import SignedInRequest, fetch, fetch_project
from apps.accounts.landing import field_screen, is_only_technician
from apps.accounts.models import Membership
from apps.analyses.models import Analysis, Scope
from apps.analyses.scopes import scope_for
from apps.analyses.waiting import AWAITING
from apps.marks.models import Mark, spelling
from apps.overview import river as rivers
from apps.overview import section as sections
from apps.overview.fieldwork import Fieldwork
from apps.overview.home import summary_of
from apps.overview.totals import Totals
from apps.rivers.models import River, Section, Site
from apps.studies.shared.pages.sentences import in_sentence
from apps.surveys.models import Survey, Visit
from apps.surveys.size_names import ALL_SIZES

_PROJECTS_AT_ONCE = 4
_MATCHES_LISTED = 20


def home(request: SignedInRequest) -> HttpResponse:
    # A typed address or a bookmark. The site's own links lead to the projects, and to signing out.
    is_typed = "text/html" in request.headers.get("Accept", "") and "Referer" not in request.headers
    if is_typed and not request.GET and is_only_technician(request.user):
        return redirect(field_screen())
    memberships = Membership.objects.filter(user=request.user).select_related("project", "user")
    listed = list(memberships.order_by("project__simulated", "-project__created_at"))
    context = {
        "summaries": list(map(summary_of, listed[:_PROJECTS_AT_ONCE])),
        "others": listed[_PROJECTS_AT_ONCE:],
    }
    return render(request, "overview/home.html", context)


def river(request: SignedInRequest, river_id: UUID) -> HttpResponse:
    river = fetch(River, request.user, river_id)
    listed = list(river.sections.all())
    if not listed:
        return redirect("river-sites", river.id)
    totals = Totals(request.user, river.project, listed, request.GET)
    fieldwork = Fieldwork(listed, totals)
    context = _filters(request, totals, fieldwork.years)
    year = context["year"]
    shown = [total for total in totals.totals if total.survey.start_date.year == year]
    totals.explain(shown)
    gaps = fieldwork.gaps(year) if year else []
    latest = {total.section_id: total for total in shown}
    context |= {
        "project": river.project,
        "river": river,
        "rows": [rivers.row(one, shown, gaps) for one in listed],
        "waiting": year and fieldwork.waiting(year, year),
        "waiting_later": year and fieldwork.waiting(year + 1),
        "all_whole": all(total.is_whole for total in shown),
        "map": rivers.river_map(listed, latest, totals.density_unit, context["query"]),
        "profile": rivers.profile(listed, shown, totals.density_unit),
        "provisional": any(total.provisional for total in shown),
        "stale": any(total.answer.stale for total in shown),
    }
    if shown:
        context["sentence"] = rivers.sentence(context["fish"], year, listed, shown, totals.density_unit)
    return render(request, "overview/river.html", context)


def section(request: SignedInRequest, section_id: UUID) -> HttpResponse:
    section = fetch(Section, request.user, section_id)
    totals = Totals(request.user, section.project, [section], request.GET)
    fieldwork = Fieldwork([section], totals)
    totals.explain(totals.totals)
    latest = totals.totals[-1] if totals.totals else None
    rows: list[dict[str, Any]] = [
        *({"year": total.survey.start_date.year, "total": total} for total in totals.totals),
        *({"year": gap.year, "gap": gap} for gap in fieldwork.gaps() if gap.gives_density),
    ]
    years = sections.years(section, totals.totals, totals.units)
    context = _filters(request, totals, {total.survey.start_date.year for total in totals.totals})
    measured = sections.measured_fish(request.user, section, totals)
    context |= {
        "project": section.project,
        "trail": [section.river],
        "section": section,
        "series": years,
        "rows": sorted(rows, key=lambda row: row["year"]),
        "latest": latest,
        "sentence": latest and sections.sentence(context["fish"], section, latest, totals.density_unit),
        "waiting": fieldwork.waiting_in_all,
        "sites_differ": len({frozenset(total.sites) for total in totals.totals if total.sites}) > 1,
        "charts": sections.series_charts(years, totals),
        "lengths": context["year"] and sections.length_frequency(measured, context["year"], totals.units),
        "provisional": any(total.provisional for total in totals.totals),
        "stale": any(total.answer.stale for total in totals.totals),
        "others": {
            "Spawners": sections.other_figures(request.user, section, totals, "spawning", sections.SPAWNERS),
            "Survival": sections.other_figures(request.user, section, totals, "survival", sections.SURVIVAL),
        },
    }
    return render(request, "overview/section.html", context)


def site(request: SignedInRequest, site_id: UUID) -> HttpResponse:
    site = fetch(Site, request.user, site_id)
    visits = Visit.objects.visible_to(request.user).filter(site=site).select_related("survey").reverse()
    page = Paginator(visits, 100).get_page(request.GET.get("page"))
    context = {
        "project": site.project,
        "trail": [site.section.river, site.section],
        "site": site,
        "page": page,
    }
    if scope_for(request.user, site.project_id, "") == Scope.APPROVED:
        context["waiting"] = Visit.objects.filter(AWAITING, site=site).count()
    return render(request, "overview/site.html", context)


def search(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id)
    typed = " ".join(request.GET.get("q", "").replace("\0", "").split())[:100]
    context: dict[str, Any] = {"project": project, "typed": typed}
    if typed:
        kinds: dict[str, Any] = {
            "sites": Site.objects.select_related("section__river"),
            "sections": Section.objects.select_related("river"),
            "rivers": River.objects.all(),
            "surveys": Survey.objects.all(),
            "analyses": Analysis.objects.filter(automatic=False),
        }
        for name, records in kinds.items():
            found = records.visible_to(request.user).filter(project=project, name__icontains=typed)
            context[name] = list(found[:_MATCHES_LISTED])
        tags = Mark.objects.visible_to(request.user).filter(project=project, kind__in=Mark.TAGS)
        tags = tags.filter(Q(code__contains=typed.upper()) | Q(code=spelling(Mark.Kind.PIT, typed)))
        context["tags"] = list(
            tags.order_by("code").values_list("code", flat=True).distinct()[:_MATCHES_LISTED]
        )
        context["found"] = any(context[name] for name in (*kinds, "tags"))
    return render(request, "overview/search.html", context)


def _filters(request: SignedInRequest, totals: Totals, years: set[int]) -> dict[str, Any]:
    """The context of `overview/filters.html`. The year is the latest with figures, or that of the address."""
    latest = max({total.survey.start_date.year for total in totals.totals} or years, default=None)
    year = {str(one): one for one in years}.get(request.GET.get("year", ""), latest)
    kept = {name: request.GET[name] for name in ("species", "size_class", "scope") if request.GET.get(name)}
    name = in_sentence(totals.species.name) if totals.species else ""
    return {
        "totals": totals,
        "years": sorted(years, reverse=True),
        "year": year,
        "fish": name if totals.size_class in (ALL_SIZES, None) else f"{name} ({totals.size_class})",
        "query": urlencode(kept),
        "approved_only": totals.scope == Scope.APPROVED,
    }
