"""The catch that a sample of ages stands for.

Crews count some fish, measure others, and take scales from a few in each length class. So the measured fish
stand for the counted ones of their visit, and the aged fish for the measured ones of their length and season.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median
from uuid import UUID

from apps.analyses.selection import NO_LENGTH, Selection
from apps.studies.ages.tables import reasons
from apps.studies.ages.tables.periods import LONGEST_PERIOD_DAYS, periods_of
from apps.studies.ages.tables.specimens import Specimen, find_ages, leave_out
from apps.studies.shared.tables.catches import FEWEST_MEASURED, own_class
from apps.studies.shared.tables.size_classes import Classes, defined_for
from apps.studies.shared.tables.visits import CLIPPED, Fish, read_fish
from apps.surveys.models import Catch, Survey, Visit
from apps.surveys.size_names import UNSIZED

_CLASS_WIDTHS_MM = (10, 25, 50)
# A narrower class than the usual is taken if the aged fish then still stand for this share of the measured.
_COVERED = 0.98

# A species, a visit, and a size class or mark status.
_Pool = tuple[object, UUID, object]


@dataclass
class Measured:
    """A record with a length. Each of its fish stands for so many of the catch."""

    fish: Specimen
    period: str
    stands_for: float = 1

    @property
    def key(self) -> tuple[str, str, UUID, str]:
        return self.fish.species, self.fish.length_kind, self.fish.visit.survey_id, self.period

    @property
    def weight(self) -> float:
        return self.fish.count * self.stands_for

    def length_class(self, width: int) -> int:
        return int((self.fish.length_mm or 0) // width)


def usual_class_mm(lengths: Sequence[float]) -> int:
    """A length class for a key: narrow for young fish, and wide for adults."""
    middle = median(lengths) if lengths else 0
    return 10 if middle < 200 else 25 if middle < 500 else 50


def keyed_sample(selection: Selection, fish: Sequence[Specimen], part: str) -> list[Measured]:
    """The measured fish of each survey and season in which some were aged. The caller must place them."""
    find_ages(selection, fish, part)
    # Adults on their run have stopped growing.
    periods = periods_of([one for one in fish if part == "years" and not one.is_carcass])
    measured = [Measured(one, periods.get(one.id, "")) for one in fish if one.length_mm]
    keys = {one.key for one in measured if not one.fish.no_age}
    selection.ledger.leave_out((one.fish for one in measured if one.key not in keys), reasons.NO_KEY)
    measured = [one for one in measured if one.key in keys]
    _share_counts(selection, [one for one in fish if not one.length_mm], measured)
    for species, survey in sorted(
        {(one.fish.species, one.fish.visit.survey.name) for one in measured if one.period}
    ):
        message = (
            f"{survey} runs for over {LONGEST_PERIOD_DAYS} days, in which fish grow. So each of its seasons "
            "has its own key, and a figure for the whole survey is of all their fish together."
        )
        selection.note("key-periods", message, species=species)
    selection.ledger.by_rule((one.fish for one in measured if one.fish.no_age), reasons.BY_LENGTH)
    return measured


def _share_counts(selection: Selection, unmeasured: list[Specimen], measured: list[Measured]) -> None:
    """A count goes to the fish measured on its visit: those of its class, or else of its mark status."""
    pools: dict[_Pool, list[Measured]] = defaultdict(list)
    kinds = _kinds(selection, [*unmeasured, *(one.fish for one in measured)]) if unmeasured else {}
    for one in measured:
        for key in kinds.get(one.fish.id, ()):
            pools[key].append(one)
    sizes = {key: sum(one.fish.count for one in own) for key, own in pools.items()}
    counts: Counter[_Pool] = Counter()
    lacking = []
    for fish in unmeasured:
        if (like := kinds[fish.id]) and sizes.get(like[0], 0) >= FEWEST_MEASURED:
            counts[like[0]] += fish.count
            selection.ledger.count([fish])
            selection.ledger.by_rule([fish], reasons.LIKE_MEASURED)
        else:
            lacking.append(fish)
    for key, count in counts.items():
        for one in pools[key]:
            one.stands_for += count / sizes[key]
    selection.ledger.leave_out(lacking, NO_LENGTH)
    keyed = {(one.fish.species, one.fish.visit.survey_id) for one in measured}
    missed: Counter[str] = Counter()
    for fish in lacking:
        missed[fish.species] += fish.count * ((fish.species, fish.visit.survey_id) in keyed)
    for species, number in sorted((+missed).items()):
        message = (
            f"{number:,} fish with no length are left out, as too few like them were measured on their "
            "visits. If they were of other sizes than the rest, these figures are not those of the catch."
        )
        selection.note("partly-measured", message, species=species)


def _kinds(selection: Selection, specimens: Sequence[Specimen]) -> dict[UUID, list[_Pool]]:
    """The pools that each measured record is in, and the one, if any, that each other is like."""
    catches = Catch.objects.filter(fishing_pass__visit__in=selection.visits.order_by())
    records = {one.id: one for one in read_fish(catches)}
    by_survey: dict[tuple[Survey, UUID], list[tuple[Visit, Fish]]] = defaultdict(list)
    kinds: dict[UUID, list[_Pool]] = {}
    for one in specimens:
        if one.is_carcass:
            kinds[one.id] = [(one.species, one.visit.id, one.adipose_fin in CLIPPED)]
        else:
            by_survey[one.visit.survey, records[one.id].species_id].append((one.visit, records[one.id]))
    for (survey, species_id), own in by_survey.items():
        classes = Classes(
            list(defined_for(survey).filter(species=species_id)), (row for _, row in own), survey
        )
        for visit, row in own:
            size_class, _ = own_class(row, classes)
            kinds[row.id] = [(species_id, visit.id, size_class)] * (size_class not in (None, UNSIZED))
            if row.length_mm or size_class is None:
                kinds[row.id].append((species_id, visit.id, row.mark_status))
    return kinds


def weighted_ages(selection: Selection, measured: Sequence[Measured]) -> list[Measured]:
    """The aged fish, each standing for its share of the catch in its length class."""
    by_key: dict[object, list[Measured]] = defaultdict(list)
    for one in measured:
        by_key[one.key].append(one)
    found, unaged = [], []
    for own in by_key.values():
        width = _class_width(own)
        by_class: dict[int, list[Measured]] = defaultdict(list)
        for one in own:
            by_class[one.length_class(width)].append(one)
        for alike in by_class.values():
            if read := [one for one in alike if not one.fish.no_age]:
                each = sum(one.weight for one in alike) / len(read)
                found += [Measured(one.fish, one.period, round(each, 6)) for one in read]
                selection.ledger.count(one.fish for one in alike)
            else:
                unaged += [one.fish for one in alike]
    leave_out(selection, reasons.UNAGED_CLASS, "Of a length class in which none was aged", unaged)
    return found


def _class_width(measured: list[Measured]) -> int:
    """Narrow classes undo a choice by length best, but leave more of the fish with none aged."""
    usual = usual_class_mm([one.fish.length_mm or 0 for one in measured])
    for width in _CLASS_WIDTHS_MM[: _CLASS_WIDTHS_MM.index(usual)]:
        read = {one.length_class(width) for one in measured if not one.fish.no_age}
        covered = sum(one.weight for one in measured if one.length_class(width) in read)
        if covered >= _COVERED * sum(one.weight for one in measured):
            return width
    return usual
