"""The visits that an approved figure has yet to take in. Counted when asked, so that they make no new run."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple
from uuid import UUID

from django.db.models import Case, Count, OuterRef, Q, QuerySet, Subquery, When
from django.db.models.functions import Coalesce
from django.utils.text import get_text_list

from apps.analyses.models import Analysis, Answer, Scope
from apps.surveys.models import Visit
from fishproj.estimators.core.wording import counted

AWAITING = ~Q(status=Visit.Status.APPROVED) & Q(cancelled_because="")
_SECTIONS_NAMED = 6


class _InSection(NamedTuple):
    section_id: UUID
    name: str
    river: str
    waiting: int
    approved: int


@dataclass(frozen=True)
class Waiting:
    sections: tuple[_InSection, ...] = ()

    @classmethod
    def among(cls, visits: QuerySet[Visit]) -> "Waiting":
        rows = visits.values_list("section", "section__name", "section__river__name").annotate(
            waiting=Count("id", filter=AWAITING), approved=Count("id", filter=Q(status=Visit.Status.APPROVED))
        )
        in_order = rows.order_by("section__river__name", "section__order", "section__name")
        return cls(tuple(_InSection(*row) for row in in_order))

    @classmethod
    def of(cls, answer: Answer) -> "Waiting":
        """None wait for a provisional answer, which has them all."""
        return cls.among(_in_reach(answer.analysis)) if answer.scope == Scope.APPROVED else cls()

    def within(self, section_ids: Iterable[UUID]) -> "Waiting":
        wanted = set(section_ids)
        return Waiting(tuple(one for one in self.sections if one.section_id in wanted))

    @property
    def number(self) -> int:
        return sum(one.waiting for one in self.sections)

    @property
    def sentence(self) -> str:
        if not self.number:
            return ""
        verb = "is" if self.number == 1 else "are"
        approved = sum(one.approved for one in self.sections)
        if not approved:
            return f"{counted(self.number, 'visit')} {verb} awaiting approval."
        said = f"{self.number:,} of the {self.number + approved:,} visits {verb} awaiting approval"
        said += ", so these figures may change."
        several_rivers = len({one.river for one in self.sections}) > 1
        absent = [
            f"{one.name} ({one.river})" if several_rivers else one.name
            for one in self.sections
            if one.waiting and not one.approved
        ]
        if not absent:
            return said
        names = get_text_list(absent, "and") if len(absent) <= _SECTIONS_NAMED else f"{len(absent)} sections"
        return f"{said} They leave out {names} altogether: compare years section by section, not by a total."


def awaiting_in_survey() -> Case:
    """To annotate answers with the number that `Waiting` gives, where the analysis is a survey's own."""
    visits = Visit.objects.filter(AWAITING, survey=OuterRef("analysis__survey")).order_by()
    number = Subquery(visits.values("survey").annotate(number=Count("id")).values("number"))
    return Case(
        When(scope=Scope.PROVISIONAL, then=0), When(analysis__automatic=True, then=Coalesce(number, 0))
    )


def _in_reach(analysis: Analysis) -> QuerySet[Visit]:
    """Those of its own survey, or of the surveys that it rests on, itself or through their estimates."""
    if analysis.survey_id:
        visits = Visit.objects.filter(survey=analysis.survey_id)
    else:
        on = analysis.dependencies.values("on")
        built_on = Analysis.objects.filter(id__in=on).values("survey")
        visits = Visit.objects.filter(
            Q(survey__in=on) | Q(survey__in=built_on) | Q(project__in=on), project=analysis.project_id
        )
    lookups = {"sections": "section__in", "first_date": "date__gte", "last_date": "date__lte"}
    chosen = {lookup: analysis.inputs[name] for name, lookup in lookups.items() if analysis.inputs.get(name)}
    return visits.filter(**chosen)
