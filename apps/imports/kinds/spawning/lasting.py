"""What redds and carcasses share: their visits, and being known again by a name."""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Hashable
from datetime import timedelta
from typing import Generic, TypeVar
from uuid import UUID

from apps.imports.kinds.base import Context
from apps.imports.matching.seasons import SeasonStart
from apps.imports.matching.visits import VisitDraft
from apps.imports.reading import links
from apps.imports.reading.inquiry import Origin
from apps.imports.reading.table import Table
from apps.imports.values.cells import tidy_values
from apps.rivers.models import Species
from apps.spawning.models import Carcass, CarcassSighting, Redd, ReddSighting
from apps.surveys.models import Visit
from fishproj.tables.sheet import squash

Thing = TypeVar("Thing", Redd, Carcass)

# Flags and tags are used again in other years. Nothing that is surveyed lasts as long as this.
SEASON = timedelta(days=240)
# Wherever a season is said to start, a name that comes again this soon is of the same thing.
_SAME_RUN = timedelta(days=90)


def is_titled(table: Table, word: re.Pattern[str]) -> bool:
    return bool(word.search(squash(table.sheet.title if ", sheet " in table.source else table.source)))


def carcass_likeness(carcass: Carcass) -> Hashable:
    return (
        carcass.visit_id,
        carcass.species_id,
        carcass.name.casefold(),
        carcass.count,
        carcass.sex,
        carcass.length_mm,
    )


def species_of(table: Table, context: Context) -> list[Species | None]:
    if "species" in table:
        return context.species.column(table)
    return [context.species.of_sheet(table, may_be_unknown=True)] * len(table)


class Register(Generic[Thing]):
    """The things of a project, stored or planned, so that none is made twice."""

    def __init__(
        self, model: type[Thing], sightings: type[ReddSighting | CarcassSighting], context: Context
    ) -> None:
        self.context = context
        self.stored: list[Thing] = list(
            context.plan.stored_or_struck_out(model).select_related("visit__section")
        )
        self._named: defaultdict[Hashable, list[Thing]] = defaultdict(list)
        self._alike: defaultdict[Hashable, list[Thing]] = defaultdict(list)
        link = model._meta.model_name or ""
        self._sighted = set(context.plan.stored_or_struck_out(sightings).values_list(link, "visit"))
        self.in_files: dict[Thing, None] = {}
        self._season_start = SeasonStart(1, 1)

    def visits_of(self, table: Table) -> list[VisitDraft | None]:
        tidy_values(table)
        links.link(table, self.context.parents)
        visits = self.context.visits.of_rows(table, design := self.context.spawning_design())
        if seasons := self.context.visits.seasons(design):
            self._season_start = seasons.start
        return visits

    def know(self, thing: Thing, name: Hashable, likeness: Hashable) -> None:
        (self._named[name] if name else self._alike[likeness]).append(thing)

    def find(
        self, name: Hashable, likeness: Hashable, visit: Visit, ended: Container[UUID], taken: Container[UUID]
    ) -> Thing | None:
        """By its name within a season. With no name, each stored one answers for one like it in the file."""
        if name:
            named = [one for one in self._named[name] if one.id not in taken]
            seen_here = [one for one in named if (one.id, visit.id) in self._sighted]
            lasting = (one for one in named if one.id not in ended)
            return max(
                seen_here or (one for one in lasting if self._could_last(one.visit, visit)),
                key=lambda one: (one.visit.date <= visit.date, one.visit.date),
                default=None,
            )
        return self._alike[likeness].pop() if self._alike[likeness] else None

    def _could_last(self, found: Visit, again: Visit) -> bool:
        in_season = self._season_start.year_of(found.date) == self._season_start.year_of(again.date)
        is_soon = abs(found.date - again.date) < (SEASON if in_season else _SAME_RUN)
        return is_soon and found.section.river_id == again.section.river_id

    def take(
        self,
        thing: Thing,
        name: Hashable,
        likeness: Hashable,
        visit: VisitDraft,
        at: Origin,
        ended: Container[UUID] = (),
        taken: Container[UUID] = (),
    ) -> Thing:
        """`ended` are the things that have given up their names, and `taken` those that this one is not."""
        found = self.find(name, likeness, visit.record, ended, taken)
        if found is None:
            self.context.visits.may_add_to(visit)
            found = self.context.plan.add(thing, at)
            visit.found += getattr(thing, "count", 1)
            if name:
                self.know(found, name, likeness)
        self.in_files[found] = None
        self.context.plan.mark_stored(at)
        return found

    def sight(
        self, thing: Thing, sighting: ReddSighting | CarcassSighting, visit: VisitDraft, at: Origin
    ) -> bool:
        """Plan a sighting, unless that visit has one of this thing. Says whether it was new."""
        if (thing.id, visit.record.id) in self._sighted or thing.deleted_at:
            return False
        self._sighted.add((thing.id, visit.record.id))
        self.context.visits.may_add_to(visit)
        self.context.plan.add(sighting, at)
        return True

    def warn_of_rivals(self, noun: str) -> None:
        """Stored things that the file lacks, at a visit for which it has new ones, may be those corrected."""
        left_over = Counter(
            one.visit_id for one in self.stored if one not in self.in_files and not one.deleted_at
        )
        if new := next((one for one in self.in_files if not one.version and left_over[one.visit_id]), None):
            text = (
                f"{new.visit} is stored with {noun} that the file lacks, and the file has others. "
                f"Are the file's further {noun}?"
            )
            choices = {"yes": "Yes: add them", "no": "No: they are the same ones"}
            if self.context.inquiry.ask(f"further-{noun}", text, choices) == "no":
                self.context.inquiry.error(
                    f"{noun}-differ",
                    f"Undo the earlier import of these {noun} first, or correct them one by one.",
                )
