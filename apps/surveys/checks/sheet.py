from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar, cast
from uuid import UUID

from apps.pages.units import Units, units_of
from apps.records.models import Record
from apps.surveys.models import Catch, Design, Pass, Visit

T = TypeVar("T")


@dataclass(frozen=True)
class Problem:
    message: str
    record: Record
    impossible: bool = False


@dataclass(frozen=True)
class VisitSheet:
    """A visit with all that was entered for it. Its `pile` is the sheets that were read along with it."""

    visit: Visit
    passes: list[Pass]
    catches: list[Catch]
    pile: "Pile"

    @classmethod
    def of(cls, visit: Visit) -> "VisitSheet":
        return cls.of_each([visit])[0]

    @classmethod
    def of_each(cls, visits: Sequence[Visit]) -> "list[VisitSheet]":
        pile = Pile()
        sheets = {visit.id: cls(visit, [], [], pile) for visit in visits}
        pile.sheets += sheets.values()
        passes = {one.id: one for one in Pass.objects.filter(visit__in=visits)}
        for one in passes.values():
            one.visit = sheets[one.visit_id].visit
            sheets[one.visit_id].passes.append(one)
        for catch in Catch.objects.filter(fishing_pass__in=passes).prefetch_related("species"):
            catch.fishing_pass = passes[catch.fishing_pass_id]
            sheets[catch.fishing_pass.visit_id].catches.append(catch)
        return pile.sheets

    @cached_property
    def design(self) -> str:
        stratum = self.visit.stratum
        return (stratum.design if stratum else "") or self.visit.survey.design

    @property
    def is_removal(self) -> bool:
        fished = not self.visit.cancelled_because and self.visit.purpose != Visit.Purpose.INVENTORY
        return fished and self.design == Design.REMOVAL

    @cached_property
    def units(self) -> Units:
        return units_of(self.visit.project)

    @cached_property
    def netted(self) -> list[Catch]:
        return [catch for catch in self.catches if catch.fate != Catch.Fate.SEEN]

    def counted(self, fishing_pass: Pass) -> int:
        """Its catch, with the fish that were only seen if that is how its gear counts."""
        if fishing_pass.gear not in Pass.COUNTS_SIGHTINGS:
            return self.caught(fishing_pass)
        return sum(catch.count for catch in self.catches if catch.fishing_pass_id == fishing_pass.id)

    def caught(self, fishing_pass: Pass) -> int:
        return self._by_pass[fishing_pass.id]

    @cached_property
    def _by_pass(self) -> Counter[UUID]:
        totals: Counter[UUID] = Counter()
        for catch in self.netted:
            totals[catch.fishing_pass_id] += catch.count
        return totals


class Pile:
    """Sheets of one project that are checked together, so that a check asks the store once for them all."""

    def __init__(self) -> None:
        self.sheets: list[VisitSheet] = []
        self._found: dict[object, Any] = {}

    def look_up(self, question: Callable[[list[VisitSheet]], T]) -> T:
        if question not in self._found:
            self._found[question] = question(self.sheets)
        return cast(T, self._found[question])


# Each is a message, and the record to open in order to mend it.
Findings = Iterator[tuple[str, Record]]
Check = Callable[[VisitSheet], Findings]

_IMPOSSIBLE: list[Check] = []
_ODD: list[Check] = []


def impossible(check: Check) -> Check:
    """Register a check that stops approval. It runs at every change to approved data, so keep it quick."""
    _IMPOSSIBLE.append(check)
    return check


def odd(check: Check) -> Check:
    """Register a check that a reviewer may accept."""
    _ODD.append(check)
    return check


def obstacles_of(sheet: VisitSheet) -> list[Problem]:
    return [Problem(*finding, impossible=True) for check in _IMPOSSIBLE for finding in check(sheet)]


def problems_of(sheet: VisitSheet) -> list[Problem]:
    """What a reviewer should look at, the impossible first."""
    return obstacles_of(sheet) + [Problem(*finding) for check in _ODD for finding in check(sheet)]
