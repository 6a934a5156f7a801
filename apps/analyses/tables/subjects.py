"""The records behind a table that gives no section totals."""

from collections.abc import Sequence
from typing import Any

from apps.analyses.contents import Covers, SectionSubject, SiteSubject, SpeciesSubject, Subjects
from apps.rivers.models import Species
from apps.surveys.models import Visit


def visited(rows: Sequence[dict[str, Any]]) -> Subjects:
    """From rows that have a `visit`, and the names of its section, site and species.

    A site is shown by its latest visit, and is provisional while any of them is.
    """
    places: dict[str, dict[str, list[Visit]]] = {}
    classes: dict[str, dict[str, None]] = {}
    for row in rows:
        places.setdefault(row["section"], {}).setdefault(row["site"], []).append(row["visit"])
        classes.setdefault(row["species"], {})[row["size_class"]] = None
    species = Species.objects.filter(project=rows[0]["visit"].project_id, name__in=classes) if rows else ()
    return Subjects(
        [SpeciesSubject(one.name, str(one.id), list(classes[one.name])) for one in species],
        [_section(name, sites) for name, sites in places.items()],
    )


def _section(name: str, sites: dict[str, list[Visit]]) -> SectionSubject:
    subjects = []
    for site, visits in sites.items():
        last = max(visits, key=lambda visit: visit.date)
        provisional = any(visit.status != Visit.Status.APPROVED for visit in visits)
        subjects.append(SiteSubject(site, "", str(last.site_id), str(last.id), str(last.date), provisional))
    return SectionSubject(
        name, str(last.section_id), last.section.river.name, Covers.SITES_FISHED, {}, [], subjects
    )
