"""The records behind the names in a table, as a run keeps them."""

from collections.abc import Sequence
from typing import Any

from apps.analyses.contents import SampledSection, SampledSite, SampledSpecies, Sampling
from apps.analyses.covers import Covers
from apps.rivers.models import Section, Species
from apps.studies.shared.tables.frame import Frame
from apps.surveys.models import Visit


def sampled_site(
    name: str, stratum: str, visit: Visit, provisional: bool, repeat: bool = False
) -> SampledSite:
    return SampledSite(name, stratum, str(visit.site_id), str(visit.id), str(visit.date), provisional, repeat)


def site_over_visits(name: str, stratum: str, visits: Sequence[Visit]) -> SampledSite:
    """A site is shown by its latest visit, and is provisional while any of them is."""
    provisional = any(visit.status != Visit.Status.APPROVED for visit in visits)
    return sampled_site(name, stratum, max(visits, key=lambda visit: visit.date), provisional)


def sampled_section(
    name: str, section: Section, frames: Sequence[Frame], pools: list[str], sites: list[SampledSite]
) -> SampledSection:
    strata: dict[str, str] = {frame.stratum: frame.covers for frame in frames}
    covers = Covers.together(list(strata.values()))
    return SampledSection(name, str(section.id), section.river.name, covers, strata, pools, sites)


def visited(rows: Sequence[dict[str, Any]]) -> Sampling:
    """For a table with no section totals, whose rows have a `visit`, a section, a site and a species."""
    places: dict[str, dict[str, list[Visit]]] = {}
    classes: dict[str, dict[str, None]] = {}
    for row in rows:
        places.setdefault(row["section"], {}).setdefault(row["site"], []).append(row["visit"])
        classes.setdefault(row["species"], {})[row["size_class"]] = None
    species = Species.objects.filter(project=rows[0]["visit"].project_id, name__in=classes) if rows else ()
    return Sampling(
        [SampledSpecies(one.name, str(one.id), list(classes[one.name])) for one in species],
        [_section(name, sites) for name, sites in places.items()],
    )


def _section(name: str, sites: dict[str, list[Visit]]) -> SampledSection:
    listed = [site_over_visits(site, "", visits) for site, visits in sites.items()]
    section = next(iter(sites.values()))[0].section
    return SampledSection(name, str(section.id), section.river.name, Covers.SITES_FISHED, {}, [], listed)
