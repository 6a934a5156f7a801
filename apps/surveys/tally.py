"""The tally grid: a visit's counted fish, by species and size class (rows) and pass (columns)."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

from django.db.models import Q

from apps.accounts.models import User
from apps.records import write
from apps.rivers.models import Species
from apps.surveys.checks import VisitSheet
from apps.surveys.models import Catch, Pass, SizeClass, Visit
from apps.surveys.size_names import class_label

USUAL_PASSES = 3


def is_tallied(catch: Catch) -> bool:
    """Whether a record is a bare count, which a cell of the grid may overwrite."""
    if (catch.length_mm, catch.weight_g) != (None, None) or catch.fate != Catch.Fate.RELEASED:
        return False
    details = (catch.notes, catch.sex, catch.adipose_fin, catch.injury, catch.count_is_estimated)
    return not any(details) and not catch.custom_values and not catch.has_parts


def row_key(species_id: Any, size_class: str) -> tuple[str, str]:
    return str(species_id), class_label(" ".join(size_class.split()).casefold())


@dataclass(frozen=True)
class Layout:
    """The grid as it was shown. A save changes only what was typed over, so it undoes nobody's work.

    `rows` are [species id, species name, size class]; `columns` are [pass id or None, number, status,
    seconds]; `counts` are by row, then column; `clashes` are others' counts that the user has been told of.
    """

    visit: str
    gear: str
    rows: list[list[str]]
    columns: list[list[Any]]
    counts: list[list[int | None]]
    clashes: dict[str, int | None] = field(default_factory=dict)

    @classmethod
    def of(cls, sheet: VisitSheet, *, editable: bool = True) -> "Layout":
        columns: list[list[Any]] = [
            [str(one.id), one.number, one.status, one.seconds] for one in sheet.passes
        ]
        numbers = {one.number for one in sheet.passes}
        last = min(max(USUAL_PASSES, *numbers, 0) + 1, 999) if editable else 0
        # A slip such as "pass 300" must not open hundreds of columns.
        spare = [number for number in range(1, last + 1) if number not in numbers][: USUAL_PASSES + 1]
        columns += [[None, number, "", None] for number in spare]
        columns.sort(key=lambda column: column[1])
        totals: dict[tuple[tuple[str, str], str], int] = defaultdict(int)
        for catch in filter(is_tallied, sheet.catches):
            totals[row_key(catch.species_id, catch.size_class), str(catch.fishing_pass_id)] += catch.count
        rows = _rows(sheet, editable)
        counts = [
            [totals.get((row_key(row[0], row[2]), str(column[0]))) for column in columns] for row in rows
        ]
        gears = {one.gear for one in sheet.passes}
        return cls(str(sheet.visit.id), gears.pop() if len(gears) == 1 else "", rows, columns, counts)


def _rows(sheet: VisitSheet, editable: bool) -> list[list[str]]:
    """What this visit has counted and, for entry, what it is likely to."""
    visit = sheet.visit
    pairs = [(str(catch.species_id), catch.size_class) for catch in sheet.catches if is_tallied(catch)]
    defined: list[SizeClass] = []
    if editable:
        sought = visit.species_sought or visit.survey.species_sought
        in_survey = Catch.objects.filter(fishing_pass__visit__survey=visit.survey_id, length_mm=None)
        used = [(str(a), b) for a, b in in_survey.order_by().values_list("species", "size_class").distinct()]
        expected = {*sought} or {species for species, _ in used}
        in_scope = SizeClass.objects.filter(Q(survey=None) | Q(survey=visit.survey_id))
        defined = list(in_scope.filter(species__in=[UUID(species) for species in expected]))
        for species in expected:
            classes = [one for one in defined if str(one.species_id) == species]
            names = [one.name for one in SizeClass.in_force(classes)] + [b for a, b in used if a == species]
            pairs = [(species, name) for name in names or [""]] + pairs
    rank = {row_key(one.species_id, one.name): index for index, one in enumerate(defined)}
    distinct = {row_key(*pair): pair for pair in reversed(pairs)}
    names_of = {str(one.id): one.name for one in Species.objects.filter(id__in={key[0] for key in distinct})}
    keys = [key for key in distinct if key[0] in names_of]
    keys.sort(key=lambda key: (names_of[key[0]], not key[1], rank.get(key, len(rank)), key[1]))
    return [[key[0], names_of[key[0]], distinct[key][1]] for key in keys]


def tallied(fishing_pass: Pass, species_id: str, size_class: str) -> list[Catch]:
    """The records behind one cell."""
    key, catches = (
        row_key(species_id, size_class),
        Catch.with_parts_noted().filter(fishing_pass=fishing_pass, species=UUID(species_id)),
    )
    return [one for one in catches if is_tallied(one) and row_key(species_id, one.size_class) == key]


def total(catches: Iterable[Catch]) -> int | None:
    counts = [catch.count for catch in catches]
    return sum(counts) if counts else None


def set_count(
    fishing_pass: Pass, species_id: str, size_class: str, count: int | None, *, by: User, reason: str
) -> None:
    """Make a cell's records add up to `count`, changing as few as possible. None empties the cell."""
    catches = tallied(fishing_pass, species_id, size_class)
    while catches and (count is None or (total(catches[:-1]) or 0) > count):
        write.delete(catches.pop(), by=by, reason=reason)
    if count is None:
        return
    last = (
        catches.pop()
        if catches
        else Catch(fishing_pass=fishing_pass, species_id=species_id, size_class=size_class)
    )
    last.count = count - (total(catches) or 0)
    write.save(last, by=by, reason=reason)


def find_pass(visit: Visit, pass_id: str | None, number: int) -> Pass | None:
    return visit.passes.filter(Q(id=pass_id) if pass_id else Q(number=number)).first()
