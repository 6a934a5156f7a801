"""What an export is asked to cover, and the tables that it is made of."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from django.db.models import QuerySet

from apps.accounts.models import Project, User
from apps.analyses.models import Scope
from apps.records.models import Record
from apps.surveys.models import Survey, Visit

R = TypeVar("R", bound=Record)

# Rows fetched at a time, so that a table of any length streams.
CHUNK = 2000
YEARS = range(1000, 3000)


@dataclass(frozen=True)
class Sheet:
    # Each column's name, with its meaning.
    columns: Mapping[str, str]
    rows: Iterable[Sequence[Any]]


@dataclass(frozen=True)
class Extent:
    """No user means the command line. `decimals` rounds the positions of formats that are published.

    `year` keeps the visits made in that calendar year, and the estimates of surveys that started in it.
    """

    project: Project
    scope: Scope
    user: User | None = None
    survey: Survey | None = None
    decimals: int | None = None
    year: int | None = None

    @property
    def surveys(self) -> QuerySet[Survey]:
        surveys = Survey.objects.filter(project=self.project)
        if self.year:
            surveys = surveys.filter(start_date__year=self.year)
        return surveys.filter(id=self.survey.id) if self.survey else surveys

    def records(self, model: type[R]) -> QuerySet[R]:
        rows = model.objects.filter(project=self.project)
        if self.user:
            rows = rows.visible_to(self.user)
        if (path := path_to_visit(model)) is None:
            return rows
        if self.scope == Scope.APPROVED:
            rows = rows.filter(**{f"{path}status": Visit.Status.APPROVED})
        if self.year:
            rows = rows.filter(**{f"{path}date__year": self.year})
        return rows.filter(**{f"{path}survey": self.survey}) if self.survey else rows

    def rounded(self, degrees: float | None) -> float | None:
        return degrees if degrees is None or self.decimals is None else round(degrees, self.decimals)


def path_to_visit(model: Any) -> str | None:
    """The start of a lookup from a record to a field of its visit, if it has one."""
    path = ""
    while model is not Visit:
        if not issubclass(model, Record):
            return None
        path, model = f"{path}{model.PARENT}__", model._meta.get_field(model.PARENT).related_model
    return path
