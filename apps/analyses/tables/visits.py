"""Which visits and passes count, and what they are called in a table."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple
from uuid import UUID

from django.db.models import QuerySet

from apps.rivers.models import Section
from apps.surveys.models import Catch, Pass, Visit
from fishproj.estimators import Diagnostic

# Visits that describe a site or check the water beside it, and so are no sample of it.
NOT_SAMPLES = (Visit.Purpose.INVENTORY, Visit.Purpose.ADJACENT)
BY_EYE = (Pass.Gear.SNORKEL, Pass.Gear.VISUAL)


class Fish(NamedTuple):
    """A catch record, light enough to hold a whole survey's."""

    pass_id: UUID
    species_id: UUID
    size_class: str
    number: int
    length_mm: float | None
    weight_g: float | None
    fate: str


@dataclass
class Fished:
    """A visit on its way into a table. `passes` are the ones that count."""

    visit: Visit
    section: str
    site: str
    all_passes: list[Pass]
    fish: list[Fish]
    notes: list[Diagnostic]
    passes: list[Pass] = field(default_factory=list)
    repeat: bool = False

    @property
    def stratum(self) -> str:
        return self.visit.stratum.name if self.visit.stratum else ""

    @property
    def provisional(self) -> bool:
        return self.visit.status != Visit.Status.APPROVED

    def note(self, code: str, message: str, **group: str) -> None:
        self.notes.append(Diagnostic(code, {**group, "section": self.section, "site": self.site}, message))


def read_visits(query: QuerySet[Visit], notes: list[Diagnostic]) -> list[Fished]:
    """A survey's visits in order along the river, each under a name that no other in its section has."""
    visits = sorted(query.select_related("site", "section__river", "stratum"), key=_along_river)
    passes: dict[UUID, list[Pass]] = defaultdict(list)
    for one in Pass.objects.filter(visit__in=query.order_by()):
        passes[one.visit_id].append(one)
    fish: dict[UUID, list[Fish]] = defaultdict(list)
    columns = ("fishing_pass", "species", "size_class", "count", "length_mm", "weight_g", "fate")
    for row in Catch.objects.filter(fishing_pass__visit__in=query.order_by()).values_list(*columns):
        fish[row[0]].append(Fish(*row))
    sections = section_names({visit.section for visit in visits})
    return [
        Fished(
            visit,
            sections[visit.section_id],
            name,
            passes[visit.id],
            [row for one in passes[visit.id] for row in fish[one.id]],
            notes,
        )
        for visit, name in zip(visits, _site_names(visits), strict=True)
    ]


def leading_passes(passes: Sequence[Pass]) -> tuple[list[Pass], str]:
    """The completed passes 1, 2, 3… up to the first that is not, and what ended the series."""
    by_number: dict[int, list[Pass]] = defaultdict(list)
    for one in passes:
        by_number[one.number].append(one)
    leading: list[Pass] = []
    while len(leading) < len(passes):
        number = len(leading) + 1
        match by_number[number]:
            case []:
                return leading, f"Pass {number} is missing"
            case [one] if one.status == Pass.Status.COMPLETED:
                leading.append(one)
            case [one]:
                states = {"open": "is still open", "aborted": "was aborted", "not-fished": "was not fished"}
                return leading, f"Pass {number} {states[one.status]}"
            case _:
                return leading, f"Pass {number} is entered more than once"
    return leading, ""


def section_names(sections: Iterable[Section]) -> dict[UUID, str]:
    """A section's name, with its river's where two rivers use the same."""
    listed = sorted(sections, key=lambda section: section.id)
    uses = Counter(section.name for section in listed)
    names = [s.name if uses[s.name] == 1 else f"{s.name} ({s.river.name})" for s in listed]
    return {
        section.id: name
        for section, name in zip(listed, _told_apart(names, [None] * len(names)), strict=True)
    }


def _site_names(visits: list[Visit]) -> list[str]:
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


def _along_river(visit: Visit) -> tuple[object, ...]:
    section, site = visit.section, visit.site
    place = (section.river.name, section.order, section.name, site.river_km or 0, natural(site.name))
    return (*place, visit.date, visit.created_at)


def natural(name: str) -> list[tuple[int, str]]:
    """Sorts "Site 2" before "Site 10"."""
    return [(len(part) if part.isdigit() else 0, part) for part in re.split(r"(\d+)", name.casefold())]
