"""What sections and sites are called in a table, and their order along the river."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from uuid import UUID

from apps.rivers.models import Section, Site
from apps.surveys.models import Visit


def section_names(sections: Iterable[Section]) -> dict[UUID, str]:
    """A section's name, with its river's where two rivers use the same."""
    listed = sorted(sections, key=lambda section: section.id)
    distinct = distinct_names(listed)
    names = [distinct[section] for section in listed]
    return {
        section.id: name
        for section, name in zip(listed, _told_apart(names, [None] * len(names)), strict=True)
    }


def site_names(visits: list[Visit]) -> list[str]:
    uses = Counter((visit.section_id, visit.site.name) for visit in visits)
    names = [
        visit.site.name if uses[visit.section_id, visit.site.name] == 1 else str(visit) for visit in visits
    ]
    return _told_apart(names, [visit.section_id for visit in visits])


def _told_apart(names: list[str], within: Sequence[object]) -> list[str]:
    taken, distinct = set(), []
    for name, scope in zip(names, within, strict=True):
        label, copy = name.strip(), 1
        while (scope, label) in taken:
            copy += 1
            label = f"{name.strip()} ({copy})"
        taken.add((scope, label))
        distinct.append(label)
    return distinct


def along_river(visit: Visit) -> tuple[object, ...]:
    section, site = visit.section, visit.site
    place = (section.river.name, section.order, section.name, site.river_km or 0, natural(site.name), site.id)
    return (*place, visit.date, visit.created_at)


def natural(name: str) -> list[tuple[int, str]]:
    """Sorts "Site 2" before "Site 10"."""
    return [(len(part) if part.isdigit() else 0, part) for part in re.split(r"(\d+)", name.casefold())]


def distinct_names(places: Iterable[Site | Section]) -> dict[Site | Section, str]:
    """Each place's name, with the section or river that it is in where two share one."""
    alike = defaultdict(set)
    for place in places:
        alike[place.name.strip()].add(place)

    def within(place: Site | Section) -> str:
        return f"{place.section}, {place.section.river}" if isinstance(place, Site) else str(place.river)

    return {
        place: name if len(namesakes) == 1 else f"{name} ({within(place)})"
        for name, namesakes in alike.items()
        for place in namesakes
    }
