"""Which visits and passes count."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple
from uuid import UUID

from django.db.models import Exists, OuterRef, QuerySet

from apps.accounts.models import Project
from apps.analyses.account import Reason
from apps.analyses.ledger import Ledger
from apps.analyses.selection import Selection
from apps.marks.models import Mark
from apps.rivers.models import Species
from apps.studies.shared.tables import reasons
from apps.studies.shared.tables.places import along_river, section_names, site_names
from apps.surveys.models import Catch, Design, Pass, Survey, Visit
from fishproj.estimators import Diagnostic

# Visits that describe a site or check the water beside it, and so are no sample of it.
NOT_SAMPLES = (Visit.Purpose.INVENTORY, Visit.Purpose.ADJACENT)
BY_EYE = (Pass.Gear.SNORKEL, Pass.Gear.VISUAL)
CLIPPED = (Catch.AdiposeFin.ABSENT, Catch.AdiposeFin.PARTIAL)
OCCASION_OF_PURPOSE: dict[str, int] = {Visit.Purpose.MARKING: 1, Visit.Purpose.RECAPTURE: 2}


class Fish(NamedTuple):
    """A catch record, light enough to hold a whole survey's. A size that was not taken is None."""

    id: UUID
    pass_id: UUID
    species_id: UUID
    size_class: str
    number: int
    length_mm: float | None
    weight_g: float | None
    fate: str
    is_estimated: bool
    # Whether it came with a mark, and whether with its adipose fin clipped.
    mark_status: tuple[bool, bool]


@dataclass
class FishedVisit:
    """A visit on its way into a table. `passes` are the ones that count."""

    visit: Visit
    section: str
    site: str
    all_passes: list[Pass]
    fish: list[Fish]
    notes: list[Diagnostic]
    ledger: Ledger
    selection: Selection
    passes: list[Pass] = field(default_factory=list)
    repeat: bool = False

    @property
    def stratum(self) -> str:
        return self.visit.stratum.name if self.visit.stratum else ""

    @property
    def provisional(self) -> bool:
        return self.visit.status != Visit.Status.APPROVED

    def is_sample_by(self, *designs: str) -> bool:
        """Whether it samples a stratum that has one of these designs. If not, its fish are left out."""
        if self.visit.purpose in NOT_SAMPLES:
            self.leave_out(reasons.NOT_A_SAMPLE)
        elif self.visit.stratum is None:
            self.note("no-stratum", "Left out: the visit is in none of its section's strata.")
            self.leave_out(reasons.NO_STRATUM)
        elif design_of(self.visit) not in designs:
            self.leave_out(reasons.OTHER_DESIGN)
        else:
            return True
        return False

    def leave_out(self, reason: Reason, species: Species | None = None) -> None:
        self.ledger.leave_out([self.visit], reason, species)

    def is_dive(self, one: Pass) -> bool:
        return one.gear in BY_EYE or (not one.gear and design_of(self.visit) == Design.SNORKEL)

    def note(self, code: str, message: str, **group: str) -> None:
        self.notes.append(Diagnostic(code, {**group, "section": self.section, "site": self.site}, message))


def design_of(visit: Visit) -> str:
    return (visit.stratum and visit.stratum.design) or visit.survey.design


def if_measured(size: float | None) -> float | None:
    """A length or weight that is not above 0 was not taken."""
    return size if size and size > 0 else None


def in_river_order(query: QuerySet[Visit]) -> list[Visit]:
    return sorted(query.select_related("survey", "site", "section__river", "stratum"), key=along_river)


def read_visits(selection: Selection, query: QuerySet[Visit]) -> list[FishedVisit]:
    """A survey's visits in order along the river, each under a name that no other in its section has."""
    visits = in_river_order(query)
    passes: dict[UUID, list[Pass]] = defaultdict(list)
    for one in Pass.objects.filter(visit__in=query.order_by()):
        passes[one.visit_id].append(one)
    fish: dict[UUID, list[Fish]] = defaultdict(list)
    for row in read_fish(Catch.objects.filter(fishing_pass__visit__in=query.order_by())):
        fish[row.pass_id].append(row)
    sections = section_names({visit.section for visit in visits})
    return [
        FishedVisit(
            visit,
            sections[visit.section_id],
            name,
            passes[visit.id],
            [row for one in passes[visit.id] for row in fish[one.id]],
            selection.notes,
            selection.ledger,
            selection,
        )
        for visit, name in zip(visits, site_names(visits), strict=True)
    ]


def read_fish(catches: QuerySet[Catch]) -> Iterator[Fish]:
    came_marked = Exists(Mark.objects.filter(catch=OuterRef("pk")).exclude(event=Mark.Event.GIVEN))
    columns = ("id", "fishing_pass", "species", "size_class", "count", "length_mm", "weight_g", "fate")
    rows = catches.values_list(*columns, "count_is_estimated", "adipose_fin", came_marked)
    for pk, pass_id, species_id, stage, number, length, weight, fate, estimated, fin, marked in rows:
        sizes, status = (if_measured(length), if_measured(weight)), (marked, fin in CLIPPED)
        yield Fish(pk, pass_id, species_id, stage, number, *sizes, fate, estimated, status)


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


def needs_passes(reason: str, *designs: str, at_least: int = 1) -> Callable[[Project], str]:
    """An obstacle that stands until a visit of one of these designs has so many passes."""

    def obstacle(project: Project) -> str:
        passes = Pass.objects.filter(project=project, number__gte=at_least)
        return "" if passes.filter(visit__survey__in=Survey.of_design(*designs)).exists() else reason

    return obstacle


def year_of(visit: Visit) -> int:
    """A survey that runs over New Year is all of its first year. Its visits a year or more later are not."""
    start: date = visit.survey.start_date
    return start.year if 0 <= (visit.date - start).days < 365 else visit.date.year
