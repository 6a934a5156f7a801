"""The reviewer's checks. None stops a crew from saving; an impossible value stops approval."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from apps.records.models import Record
from apps.surveys.models import Catch, Design, Pass, Visit

UNEVEN_EFFORT = 1.25
# 100,000 × g / mm³. Wide enough for eels and sunfish; a slip of the unit falls far outside it.
LIKELY_CONDITION = (0.1, 4.0)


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
        catches = (
            Catch.with_parts_noted()
            .filter(fishing_pass__visit=visit)
            .select_related("species", "fishing_pass")
        )
        return cls(visit, list(visit.passes.all()), list(catches))

    @property
    def is_removal(self) -> bool:
        stratum = self.visit.stratum
        return (stratum.effective_design if stratum else self.visit.survey.design) == Design.REMOVAL

    def caught(self, fishing_pass: Pass) -> int:
        rows = (catch for catch in self.catches if catch.fishing_pass_id == fishing_pass.id)
        return sum(catch.count for catch in rows if catch.fate != Catch.Fate.SEEN)


def check_visit(sheet: VisitSheet) -> Iterator[Problem]:
    visit, survey = sheet.visit, sheet.visit.survey
    if visit.date > visit.project.today:
        yield Problem("The date is in the future.", visit, impossible=True)
    elif not survey.start_date <= visit.date <= (survey.end_date or visit.date):
        yield Problem("The date is outside the survey's dates.", visit)
    if visit.stratum_id is None:
        yield Problem(
            "The section has several strata. Choose the one this visit is in.", visit, impossible=True
        )
    if any(size is not None and size <= 0 for size in (visit.length_m, visit.area_m2, *visit.widths_m)):
        yield Problem("A length, width or area is 0 or less. Leave it empty if not measured.", visit, True)
    elif sheet.is_removal and not (visit.fished_length_m or visit.fished_area_m2):
        yield Problem("No length or area is known, so this visit gives no density.", visit)
    if survey.visits.filter(site=visit.site_id, date=visit.date).exclude(id=visit.id).exists():
        yield Problem("There is another visit to this site on this day. Was it entered twice?", visit)


def check_passes(sheet: VisitSheet) -> Iterator[Problem]:
    for one in sheet.passes:
        if one.status == Pass.Status.OPEN:
            yield Problem(f"{one} is still open. Mark it completed or aborted.", one, impossible=True)
        if one.status == Pass.Status.NOT_FISHED and sheet.caught(one):
            yield Problem(f"{one} is marked as not fished, but has fish.", one, impossible=True)
        if any(effort is not None and effort < 0 for effort in (one.seconds, one.effort_hours)):
            yield Problem(f"{one} has a negative time.", one, impossible=True)


def check_removal(sheet: VisitSheet) -> Iterator[Problem]:
    if not sheet.is_removal:
        return
    numbers = Counter(one.number for one in sheet.passes)
    if not numbers:
        yield Problem("No pass is entered, so this visit counts in no estimate.", sheet.visit)
    for number in range(1, max(numbers, default=0) + 1):
        if numbers[number] != 1:
            fault = "is entered more than once" if numbers[number] else "is missing"
            yield Problem(f"Pass {number} {fault}.", sheet.visit, impossible=True)
            break
    completed = [one for one in sheet.passes if one.status == Pass.Status.COMPLETED]
    for earlier, later in pairwise(completed):
        if (more := sheet.caught(later)) > (fewer := sheet.caught(earlier)):
            yield Problem(f"{later} caught more fish than the one before ({more} after {fewer}).", later)
    seconds = [one.seconds for one in completed if one.seconds is not None]
    if seconds and max(seconds) > UNEVEN_EFFORT * min(seconds):
        span = f"{min(seconds):g} to {max(seconds):g} s"
        yield Problem(f"Effort differs by over a quarter between passes ({span}).", sheet.visit)


def check_fish(sheet: VisitSheet) -> Iterator[Problem]:
    for fish in sheet.catches:
        length, weight, longest = fish.length_mm, fish.weight_g, fish.species.max_length_mm
        where = f"{fish.fishing_pass}, {fish}"
        if any(size is not None and size <= 0 for size in (length, weight)):
            yield Problem(
                f"{where}: a length or weight is 0 or less. Leave it empty if not measured.", fish, True
            )
        elif length and longest and length > longest:
            yield Problem(f"{where}: longer than this species usually grows ({longest:g} mm).", fish)
        elif (
            length
            and weight
            and not LIKELY_CONDITION[0] * length**3 <= 1e5 * weight <= LIKELY_CONDITION[1] * length**3
        ):
            yield Problem(
                f"{where}: {weight:g} g does not fit this length. Check both, and their units.", fish
            )


# Other apps append their own.
CHECKS: list[Callable[[VisitSheet], Iterator[Problem]]] = [
    check_visit,
    check_passes,
    check_removal,
    check_fish,
]


def problems_of(sheet: VisitSheet) -> list[Problem]:
    """What a reviewer should look at, the impossible first."""
    found = [problem for check in CHECKS for problem in check(sheet)]
    return sorted(found, key=lambda problem: not problem.impossible)
