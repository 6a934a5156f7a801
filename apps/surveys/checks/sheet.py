from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from uuid import UUID

from apps.pages.units import Units, units_of
from apps.records.models import Record
from apps.surveys.models import Catch, Design, Pass, Visit


@dataclass(frozen=True)
class Problem:
    message: str
    record: Record
    impossible: bool = False


@dataclass(frozen=True)
class VisitSheet:
    """A visit with all that was entered for it."""

    visit: Visit
    passes: list[Pass]
    catches: list[Catch]

    @classmethod
    def of(cls, visit: Visit) -> "VisitSheet":
        catches = Catch.with_parts_noted().filter(fishing_pass__visit=visit)
        return cls(visit, list(visit.passes.all()), list(catches.prefetch_related("species", "fishing_pass")))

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

    def caught(self, fishing_pass: Pass) -> int:
        return self._by_pass[fishing_pass.id]

    @cached_property
    def _by_pass(self) -> Counter[UUID]:
        totals: Counter[UUID] = Counter()
        for catch in self.netted:
            totals[catch.fishing_pass_id] += catch.count
        return totals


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
