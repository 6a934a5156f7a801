"""Which surveys, sections and results a report takes in."""

from functools import cached_property
from uuid import UUID

from django.db.models import Q, QuerySet

from apps.analyses.models import Answer, Scope
from apps.reports.models import Report
from apps.rivers.models import River, Section, Species
from apps.surveys.models import Stratum, Survey, Visit


class Coverage:
    def __init__(self, report: Report) -> None:
        self.report = report
        self.project = report.project
        self.scope = Scope.PROVISIONAL if report.include_provisional else Scope.APPROVED

    @cached_property
    def rivers(self) -> list[River]:
        rivers = River.objects.filter(project=self.project)
        return list(rivers.filter(id__in=self.report.rivers) if self.report.rivers else rivers)

    @cached_property
    def sections(self) -> list[Section]:
        return list(Section.objects.filter(river__in=self.rivers).select_related("river"))

    @cached_property
    def species(self) -> list[Species]:
        """Those chosen. None means all."""
        return list(Species.with_deleted.filter(project=self.project, id__in=self.report.species))

    @cached_property
    def surveys(self) -> QuerySet[Survey]:
        in_rivers = Stratum.objects.filter(section__in=self.sections).values("survey")
        years = (self.report.first_year or 1, min(self.report.last_year or 9999, 9999))
        surveys = Survey.objects.filter(project=self.project, id__in=in_rivers, start_date__year__range=years)
        return surveys.order_by("start_date", "name")

    @property
    def visits(self) -> QuerySet[Visit]:
        visits = Visit.objects.filter(survey__in=self.surveys.order_by(), section__in=self.sections)
        return visits.filter(status=Visit.Status.APPROVED) if self.scope == Scope.APPROVED else visits

    def answers(self) -> QuerySet[Answer]:
        """The surveys' own analyses by date, then those chosen."""
        wanted = Q(analysis__automatic=True, analysis__survey__in=self.surveys.order_by())
        wanted |= Q(analysis__in=[UUID(pk) for pk in self.report.analyses])
        answers = Answer.objects.filter(
            wanted, project=self.project, scope=self.scope, analysis__deleted_at=None
        )
        if self.scope == Scope.APPROVED:
            answers = answers.filter(analysis__shared=True)
        order = (
            "-analysis__automatic",
            "analysis__survey__start_date",
            "analysis__survey__name",
            "analysis__created_at",
        )
        return answers.select_related("analysis__survey").order_by(*order)
