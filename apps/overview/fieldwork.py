"""Why a section has no figure in a survey: not fished, not sought or awaiting approval."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import MAXYEAR
from functools import cached_property
from typing import NamedTuple
from uuid import UUID

from django.db.models import Count, Exists, OuterRef, Q

from apps.analyses.models import Scope
from apps.analyses.waiting import AWAITING
from apps.overview.totals import Totals
from apps.rivers.models import Section
from apps.surveys.models import Design, Pass, Visit
from fishproj.estimators.core.wording import counted

_GIVE_DENSITY = (Design.REMOVAL, Design.MARK_RECAPTURE, Design.SNORKEL)


class _Effort(NamedTuple):
    """One section's visits in one survey. `fished` are those in scope that completed a pass."""

    survey_id: UUID
    survey: str
    year: int
    design: str
    section_id: UUID
    fished: int
    waiting: int


@dataclass(frozen=True)
class Gap:
    survey_id: UUID
    survey: str
    year: int
    section_id: UUID
    words: str
    gives_density: bool


class Fieldwork:
    """The visits behind some totals, and those that gave none. It tells each total how many are waiting."""

    def __init__(self, sections: Sequence[Section], totals: Totals) -> None:
        self._totals, approved_only = totals, totals.scope == Scope.APPROVED
        fished = Q(Exists(Pass.objects.filter(visit=OuterRef("pk"), status=Pass.Status.COMPLETED)))
        fished &= Q(cancelled_because="") & (Q(status=Visit.Status.APPROVED) if approved_only else Q())
        rows = (
            Visit.objects.filter(section__in=sections)
            .values_list("survey", "survey__name", "survey__start_date__year", "survey__design", "section")
            .annotate(fished=Count("id", filter=fished), waiting=Count("id", filter=AWAITING))
            .order_by("survey__start_date", "survey__name")
        )
        efforts = [_Effort(*row) for row in rows]
        efforts = efforts if approved_only else [one._replace(waiting=0) for one in efforts]
        self.waiting_in_all = sum(one.waiting for one in efforts)
        self._efforts = [one for one in efforts if one.design not in (Design.REDD, Design.CARCASS)]
        waiting = {(one.survey_id, one.section_id): one.waiting for one in self._efforts}
        for total in totals.totals:
            total.waiting = waiting.get((total.survey.id, total.section_id), 0)

    @property
    def years(self) -> set[int]:
        with_figures = {total.survey.start_date.year for total in self._totals.totals}
        return with_figures | {one.year for one in self._efforts if one.design in _GIVE_DENSITY}

    def waiting(self, first_year: int, last_year: int = MAXYEAR) -> int:
        """Of the surveys that give a density."""
        return sum(
            one.waiting
            for one in self._efforts
            if first_year <= one.year <= last_year and one.design in _GIVE_DENSITY
        )

    def gaps(self, year: int | None = None) -> list[Gap]:
        filled = {(total.survey.id, total.section_id) for total in self._totals.totals}
        return [
            Gap(*one[:3], one.section_id, self._words(one), one.design in _GIVE_DENSITY)
            for one in self._efforts
            if (one.survey_id, one.section_id) not in filled and year in (None, one.year)
        ]

    @cached_property
    def _estimated(self) -> dict[tuple[UUID, UUID], set[UUID]]:
        return self._totals.species_estimated()

    def _words(self, effort: _Effort) -> str:
        visits = counted(effort.waiting, "visit")
        if not effort.fished:
            return f"Awaiting approval: {visits}" if effort.waiting else "Not fished: no pass was completed"
        estimated, species = self._estimated.get((effort.survey_id, effort.section_id)), self._totals.species
        if not estimated or not species:
            words = "Fished, with no estimate of density"
        else:
            words = "No figure for this size class" if species.id in estimated else "Not sought"
        return words + f"; {visits} awaiting approval" * bool(effort.waiting)
