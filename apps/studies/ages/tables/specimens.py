"""Single fish and carcasses, with their sizes and final ages. Kinds of length are never mixed."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.db.models import Q, QuerySet, Value

from apps.ages.agreement import MEASURES
from apps.ages.models import FinalAge, Sample
from apps.analyses.account import Reason
from apps.analyses.ledger import CARCASSES, FISH
from apps.analyses.selection import NO_LENGTH, OTHER_LENGTH, Selection
from apps.analyses.tidy import Row
from apps.spawning.models import Carcass
from apps.studies.ages.tables import reasons
from apps.studies.shared.tables.places import section_names
from apps.studies.shared.tables.visits import if_measured, year_of
from apps.surveys.models import Catch, Visit
from fishproj.estimators.core.wording import counted

UNKNOWN_SPECIES = "Species not known"
_UNSTATED = "length of unstated kind"
_VISITS_NAMED = 6
_FIELDS = ("id", "species__name", "count", "length_mm", "length_kind", "sex", "adipose_fin")


@dataclass
class Specimen:
    """A record of one fish or carcass, or of a count of like ones. Sizes that are not above 0 are None."""

    id: UUID
    species: str
    count: int
    length_mm: float | None
    length_kind: str
    sex: str
    adipose_fin: str
    weight_g: float | None
    size_class: str
    gear: str
    visit: Visit
    section: str
    is_carcass: bool
    age: FinalAge | None = None
    # Why it has no age that can be used, once `aged` has looked.
    no_age: Reason | None = None

    @property
    def year(self) -> int:
        return year_of(self.visit)

    def age_in(self, part: str) -> int:
        """For a fish that `aged` has given this part."""
        return int(getattr(self.age, part))

    def row(self, **more: Any) -> Row:
        return {"species": self.species, "length_kind": self.length_kind, "length_mm": self.length_mm, **more}


def kind_name(kind: str) -> str:
    return f"{Catch.LengthKind(kind).label.lower()} length" if kind else _UNSTATED


def read_specimens(
    selection: Selection, catches: QuerySet[Catch] | None = None, carcasses: QuerySet[Carcass] | None = None
) -> list[Specimen]:
    """These fish and carcasses of the chosen visits, in order of date. The caller must place each."""
    visits = {
        visit.id: visit for visit in selection.visits.select_related("site", "survey", "section__river")
    }
    sections = section_names({visit.section for visit in visits.values()})
    rows: list[Any] = []
    if catches is not None:
        selection.accounts_for(FISH)
        rows += catches.values_list(
            *_FIELDS, "weight_g", "size_class", "fishing_pass__gear", "fishing_pass__visit"
        )
    live = len(rows)
    if carcasses is not None:
        selection.accounts_for(CARCASSES)
        rows += carcasses.values_list(*_FIELDS, Value(0), Value(""), Value(" "), "visit")
    found = []
    for at, (pk, species, count, length, kind, sex, fin, weight, size_class, gear, visit_id) in enumerate(
        rows
    ):
        if count and (visit := visits.get(visit_id)):
            length, weight = if_measured(length), if_measured(weight)
            traits = (
                sex,
                fin,
                weight,
                size_class,
                gear.strip(),
                visit,
                sections[visit.section_id],
                at >= live,
            )
            found.append(Specimen(pk, species or UNKNOWN_SPECIES, count, length, kind, *traits))
    found.sort(key=lambda one: (one.species, one.visit.date))
    _name_kinds(selection, found)
    return found


def chosen_carcasses(selection: Selection) -> QuerySet[Carcass]:
    """As `Selection.catches`, for carcasses."""
    settings, carcasses = selection.settings, Carcass.objects.filter(visit__in=selection.visits.order_by())
    if species := settings.get("species"):
        selection.ledger.leave_out(carcasses.filter(species=None).only("id"), reasons.NO_SPECIES)
        carcasses = carcasses.filter(species=species)
    shortest, longest = settings.get("min_length_mm"), settings.get("max_length_mm")
    if shortest is None and longest is None:
        return carcasses
    chosen = Q(length_mm__gt=0, length_mm__gte=shortest or 0)
    chosen &= Q() if longest is None else Q(length_mm__lte=longest)
    selection.ledger.leave_out(carcasses.exclude(length_mm__gt=0).only("id"), NO_LENGTH)
    selection.ledger.leave_out(carcasses.exclude(chosen).only("id"), OTHER_LENGTH)
    return carcasses.filter(chosen)


def _name_kinds(selection: Selection, fish: Sequence[Specimen]) -> None:
    """A length of no stated kind is of the species' only kind, if there is just one."""
    by_species: dict[str, Counter[str]] = defaultdict(Counter)
    for one in fish:
        if one.length_mm:
            by_species[one.species][one.length_kind] += one.count
    assumed = {}
    for species, kinds in by_species.items():
        stated = sorted(kinds.keys() - {""})
        if len(stated) > 1:
            listed = "; ".join(f"{kind_name(kind)}, {number:,} fish" for kind, number in kinds.most_common())
            selection.note("mixed-lengths", f"Kinds of length are kept apart: {listed}.", species=species)
        elif stated and kinds[""]:
            assumed[species] = stated[0]
            message = (
                f"{kinds['']:,} lengths of no stated kind were taken as {kind_name(stated[0])}, like the "
                "rest."
            )
            selection.note("length-kind-assumed", message, species=species)
    for one in fish:
        one.length_kind = kind_name(one.length_kind or assumed.get(one.species, ""))


def measured(selection: Selection, fish: Sequence[Specimen]) -> list[Specimen]:
    leave_out(selection, NO_LENGTH, "No length", (one for one in fish if not one.length_mm))
    return [one for one in fish if one.length_mm]


def weighed(selection: Selection, fish: Sequence[Specimen], *, leads: bool = True) -> list[Specimen]:
    """Those of the measured fish that were weighed singly. A mean weight would hide their scatter.

    Unless the table of weights `leads`, the others stay in the account for their lengths.
    """
    unweighed = [one for one in fish if not one.weight_g]
    in_bulk = [one for one in fish if one.weight_g and one.count > 1]
    note_left_out(selection, "no-weight", "Measured, but no weight", unweighed)
    note_left_out(selection, "bulk-weight", "Weighed in bulk, and so not in the figures of weight", in_bulk)
    if leads:
        selection.ledger.leave_out(unweighed, reasons.NO_WEIGHT)
        selection.ledger.leave_out(in_bulk, reasons.BULK_WEIGHT)
    else:
        selection.ledger.not_used(in_bulk, reasons.BULK_WEIGHT)
    return [one for one in fish if one.weight_g and one.count == 1]


def leave_out(selection: Selection, reason: Reason, what: str, fish: Iterable[Specimen]) -> None:
    """In the account, and with a note of where they are."""
    listed = list(fish)
    selection.ledger.leave_out(listed, reason)
    note_left_out(selection, reason.code, what, listed)


def note_left_out(selection: Selection, code: str, what: str, fish: Iterable[Specimen]) -> None:
    """For each species: how many, and at which visits most of them are."""
    by_species: dict[str, Counter[Visit]] = defaultdict(Counter)
    for one in fish:
        by_species[one.species][one.visit] += one.count
    for species, visits in by_species.items():
        named = "; ".join(f"{number:,} at {visit}" for visit, number in visits.most_common(_VISITS_NAMED))
        more = len(visits) - _VISITS_NAMED
        rest = f"; the rest at {counted(more, 'other visit')}" if more > 0 else ""
        selection.note(code, f"{what}: {visits.total():,} fish ({named}{rest}).", species=species)


def find_ages(selection: Selection, fish: Sequence[Specimen], part: str) -> None:
    """Give each fish its final age, or the reason why it has none with this part. Notes the sampled ones."""
    visits = selection.visits.order_by()
    ages = {age.fish_id: age for age in FinalAge.objects.filter(sample__visit__in=visits)}
    sampled = _sampled(visits)
    for one in fish:
        one.age = ages.get(one.id)
        if one.age is None:
            one.no_age = reasons.NOT_AGED_YET if one.id in sampled else reasons.NOT_SAMPLED
        elif one.age.excluded_because:
            one.no_age = reasons.AGE_EXCLUDED
        elif part not in one.age.parts:
            one.no_age = reasons.OTHER_AGE
        elif one.count > 1:
            one.no_age = reasons.AGE_OF_A_COUNT
    for reason, what in (
        (reasons.NOT_AGED_YET, "Sampled, but with no final age yet"),
        (reasons.AGE_EXCLUDED, "Unreadable, or left out by a biologist"),
        (reasons.OTHER_AGE, f"Aged, but with no {MEASURES[part]}"),
        (reasons.AGE_OF_A_COUNT, "Left out, as one sample cannot age a count of fish"),
    ):
        note_left_out(selection, reason.code, what, (one for one in fish if one.no_age == reason))


def aged(selection: Selection, fish: Sequence[Specimen], part: str) -> list[Specimen]:
    """The fish whose final age has this part. The others are left out."""
    find_ages(selection, fish, part)
    for one in fish:
        if one.no_age:
            selection.ledger.leave_out([one], one.no_age)
    return [one for one in fish if not one.no_age]


def _sampled(visits: QuerySet[Visit]) -> set[UUID]:
    samples = Sample.objects.filter(visit__in=visits, kind__in=Sample.AGEING_KINDS)
    return {catch or carcass for catch, carcass in samples.values_list("catch", "carcass")}
