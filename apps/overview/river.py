"""A river in one year: its sections on a map, and as a profile."""

from collections.abc import Mapping, Sequence
from uuid import UUID

from django.urls import reverse

from apps.overview.fieldwork import Gap
from apps.overview.totals import Total
from apps.pages.charts.maps import SHADES, Map, Reach, Spot
from apps.pages.figures import Figure, interval_layer, rounded
from apps.rivers.models import Section, Site
from fishproj.estimators.core import Axis, Chart


def sentence(name: str, year: int, sections: Sequence[Section], totals: Sequence[Total], unit: str) -> str:
    names = {section.id: section.name for section in sections}
    known = sorted((total for total in totals if total.density), key=lambda total: total.density.value or 0)
    if all(total.is_zero for total in totals):
        only = totals[0].water(names[totals[0].section_id])
        where = only if len(totals) == 1 else "in the water fished"
        return f"In {year}, no {name} were caught {where}. That does not prove that there were none."
    if not known or not known[-1].density.value:
        places = ", ".join(dict.fromkeys(names[total.section_id] for total in totals if total.catch.value))
        if not places or not known:
            return f"No density of {name} is known for {year}."
        return f"In {year}, {name} were caught only in {places}, where their density is not known."
    least, most = known[0], known[-1]
    highest, densest = f"about {most.density.text} {unit}", most.water(names[most.section_id])
    if len(known) == 1:
        return f"In {year}, there were about {most.density.text} {name} {unit} {densest}.{most.spread}"
    if len({total.survey for total in known}) > 1:
        # Surveys differ in season and method, so the ends may be one section, and are no ranking.
        low, high = (
            f"{end.water(names[end.section_id]).removeprefix('in ')}, {end.survey}" for end in (least, most)
        )
        span = f"from about {least.density.text} ({low}) to {highest} ({high})"
        return f"In {year}, the density of {name} ran {span}."
    sparsest = least.water(names[least.section_id])
    lowest = f"none were caught {sparsest}" if least.is_zero else f"sparsest {sparsest}"
    lowest += f", at about {least.density.text}" * (not least.is_zero)
    return f"In {year}, {name} were densest {densest}, at {highest}, and {lowest}."


def row(
    section: Section, totals: Sequence[Total], gaps: Sequence[Gap]
) -> tuple[Section, list[Total], list[Gap]]:
    """Surveys that never give a density are named only where the section has no other."""
    own = [total for total in totals if total.section_id == section.id]
    lacking = [gap for gap in gaps if gap.section_id == section.id and (gap.gives_density or not own)]
    return section, own, lacking


def profile(sections: Sequence[Section], totals: Sequence[Total], unit: str) -> Chart | None:
    """Sections in their order along the river, with a series for each survey."""
    if not any(total.density for total in totals):
        return None
    layers = []
    for survey in dict.fromkeys(total.survey for total in totals):
        densities = {total.section_id: total.density for total in totals if total.survey == survey}
        figures = [densities.get(section.id, Figure()) for section in sections]
        layers.append(interval_layer(survey.name, [section.name for section in sections], figures))
    levels = " or ".join(sorted({total.level for total in totals}))
    axes = Axis(f"Fish {unit}", from_zero=True), Axis("Section", "category")
    water = "along the river" if all(total.is_whole for total in totals) else "in the water fished"
    return Chart(f"Density {water}, with {levels} intervals", *axes, tuple(layers))


def river_map(sections: Sequence[Section], latest: Mapping[UUID, Total], unit: str, query: str = "") -> Map:
    """Each section shaded by its latest density, in equal steps up to the highest."""
    highest = max((total.density.value or 0 for total in latest.values()), default=0)
    step, reaches, spots = highest / len(SHADES), [], []
    sites = Site.objects.filter(section__in=sections).exclude(latitude=None).exclude(longitude=None)
    by_section: dict[UUID, list[list[float]]] = {section.id: [] for section in sections}
    for site in sites.order_by("river_km", "name"):
        position = [site.longitude or 0, site.latitude or 0]
        by_section[site.section_id].append(position)
        spots.append(Spot(site.name, position[0], position[1], series="Site"))
    for section in sections:
        density = latest[section.id].density.value if section.id in latest else None
        shade = min(int(density / step), len(SHADES) - 1) if step and density is not None else None
        link = f"{reverse('section', args=[section.id])}?{query}"
        # With no line of its own, a section is drawn through its sites.
        reaches.append(Reach(section.name, section.line or by_section[section.id], link, shade))
    shades = [
        f"{rounded(index * step, 2)} to {rounded((index + 1) * step, 2)}" for index in range(len(SHADES))
    ]
    return Map(f"Fish {unit}" if step else "Sections and sites", reaches, spots, shades if step else ())
