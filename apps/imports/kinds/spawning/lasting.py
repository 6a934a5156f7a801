"""What redds and carcasses share: their visits, and being known again by a name."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from datetime import date, timedelta
from typing import Generic, TypeVar

from apps.imports import links
from apps.imports.inquiry import Origin
from apps.imports.kinds.base import Desk
from apps.imports.mapped import Mapped
from apps.imports.visits import VisitDraft
from apps.rivers.models import Species
from apps.spawning.models import Carcass, CarcassSighting, Redd, ReddSighting
from fishproj.tables.sheet import squash

Thing = TypeVar("Thing", Redd, Carcass)

# Flags and tags are used again in other years. Nothing that is surveyed lasts as long as this.
SEASON = timedelta(days=240)


def is_titled(mapped: Mapped, word: str) -> bool:
    return word in squash(mapped.sheet.title if ", sheet " in mapped.source else mapped.source)


def visits_of(mapped: Mapped, desk: Desk) -> list[VisitDraft | None]:
    links.link(mapped, desk.parents)
    return desk.visits.of_rows(mapped, desk.spawning_design())


def species_of(mapped: Mapped, desk: Desk) -> list[Species | None]:
    if "species" in mapped:
        return desk.species.column(mapped)
    return [desk.species.of_sheet(mapped, may_be_unknown=True)] * len(mapped)


class Register(Generic[Thing]):
    """The things of a project, stored or planned, so that none is made twice."""

    def __init__(
        self, model: type[Thing], sightings: type[ReddSighting | CarcassSighting], desk: Desk
    ) -> None:
        self.desk = desk
        self.stored: list[Thing] = list(desk.plan.stored_or_struck_out(model).select_related("visit"))
        self._named: defaultdict[Hashable, list[Thing]] = defaultdict(list)
        self._alike: defaultdict[Hashable, list[Thing]] = defaultdict(list)
        link = model._meta.model_name or ""
        self._sighted = set(desk.plan.stored_or_struck_out(sightings).values_list(link, "visit"))
        self.in_files: dict[Thing, None] = {}

    def know(self, thing: Thing, name: Hashable, likeness: Hashable) -> None:
        (self._named[name] if name else self._alike[likeness]).append(thing)

    def find(self, name: Hashable, likeness: Hashable, day: date) -> Thing | None:
        """By its name within a season. With no name, each stored one answers for one like it in the file."""
        if name:
            return next((one for one in self._named[name] if abs(one.visit.date - day) < SEASON), None)
        return self._alike[likeness].pop() if self._alike[likeness] else None

    def take(self, thing: Thing, name: Hashable, likeness: Hashable, visit: VisitDraft, at: Origin) -> Thing:
        found = self.find(name, likeness, visit.record.date)
        if found is None:
            self.desk.visits.may_add_to(visit)
            found = self.desk.plan.add(thing, at)
            if name:
                self.know(found, name, likeness)
        self.in_files[found] = None
        return found

    def sight(
        self, thing: Thing, sighting: ReddSighting | CarcassSighting, visit: VisitDraft, at: Origin
    ) -> bool:
        """Plan a sighting, unless that visit has one of this thing. Says whether it was new."""
        if (thing.id, visit.record.id) in self._sighted or thing.deleted_at:
            return False
        self._sighted.add((thing.id, visit.record.id))
        self.desk.visits.may_add_to(visit)
        self.desk.plan.add(sighting, at)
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
            if self.desk.inquiry.ask(f"further-{noun}", text, choices) == "no":
                self.desk.inquiry.error(
                    f"{noun}-differ",
                    f"Undo the earlier import of these {noun} first, or correct them one by one.",
                )
