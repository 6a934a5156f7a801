from uuid import UUID

from django.db.models import Max, Prefetch
from django.http import HttpResponse
from django.shortcuts import render

from apps.accounts.access import SignedInRequest, fetch, fetch_project
from apps.accounts.models import Role
from apps.pages.editing import edit_page
from apps.rivers.forms import RiverForm, SectionForm, SiteForm, SpeciesForm
from apps.rivers.models import River, Section, Site, Species


def rivers(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id)
    listed = River.objects.filter(project=project).prefetch_related("sections")
    return render(request, "rivers/rivers.html", {"project": project, "rivers": listed})


def river(request: SignedInRequest, river_id: UUID) -> HttpResponse:
    river = fetch(River, request.user, river_id)
    sections = river.sections.prefetch_related(Prefetch("sites", Site.objects.order_by("river_km", "name")))
    return render(
        request, "rivers/river.html", {"project": river.project, "river": river, "sections": sections}
    )


def new_river(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id, Role.BIOLOGIST)
    return edit_page(request, RiverForm, River(project=project))


def edit_river(request: SignedInRequest, river_id: UUID) -> HttpResponse:
    return edit_page(request, RiverForm, fetch(River, request.user, river_id, Role.BIOLOGIST))


def new_section(request: SignedInRequest, river_id: UUID) -> HttpResponse:
    river = fetch(River, request.user, river_id, Role.BIOLOGIST)
    order = 1 + (river.sections.aggregate(last=Max("order"))["last"] or 0)
    section = Section(project=river.project, river=river, order=order)
    intro = "A section is a stretch of river that gets a total of its own."
    return edit_page(request, SectionForm, section, trail=[river], intro=intro)


def edit_section(request: SignedInRequest, section_id: UUID) -> HttpResponse:
    section = fetch(Section, request.user, section_id, Role.BIOLOGIST)
    intro = "Totals are scaled to its size. A size that was missing goes to every survey that had none."
    return edit_page(request, SectionForm, section, trail=[section.river], intro=intro)


def new_site(request: SignedInRequest, section_id: UUID) -> HttpResponse:
    section = fetch(Section, request.user, section_id, Role.TECHNICIAN)
    site = Site(project=section.project, section=section)
    return edit_page(request, SiteForm, site, trail=[section.river, section])


def edit_site(request: SignedInRequest, site_id: UUID) -> HttpResponse:
    site = fetch(Site, request.user, site_id, Role.BIOLOGIST)
    return edit_page(request, SiteForm, site, trail=[site.section.river, site.section])


def species_list(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id)
    listed = Species.objects.filter(project=project).prefetch_related("size_classes")
    return render(request, "rivers/species_list.html", {"project": project, "species": listed})


def species(request: SignedInRequest, species_id: UUID) -> HttpResponse:
    species = fetch(Species, request.user, species_id)
    return render(request, "rivers/species.html", {"project": species.project, "species": species})


def new_species(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id, Role.TECHNICIAN)
    return edit_page(request, SpeciesForm, Species(project=project))


def edit_species(request: SignedInRequest, species_id: UUID) -> HttpResponse:
    return edit_page(request, SpeciesForm, fetch(Species, request.user, species_id, Role.BIOLOGIST))
