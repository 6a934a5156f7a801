"""The fish handled, by a trait or a measurement and by where or when they were caught."""

from collections import Counter
from typing import Any, NamedTuple
from uuid import UUID

from apps.accounts.models import Project
from apps.analyses.contents import Inputs
from apps.analyses.ledger import FISH
from apps.analyses.selection import Selection
from apps.analyses.tidy import Row, as_columns
from apps.rivers.models import Section
from apps.studies.ages.tables import reasons
from apps.studies.shared.tables.places import section_names
from apps.surveys.models import Catch, Pass

# key: (label, the field of a catch)
GROUPS = {
    "section": ("Sections", "fishing_pass__visit__section"),
    "survey": ("Surveys", "fishing_pass__visit__survey__name"),
    "habitat": ("Habitats", "fishing_pass__visit__site__habitat"),
    "gear": ("Gears", "fishing_pass__gear"),
    "sex": ("Sexes", "sex"),
}
# key: (label, the field, the values that have the trait)
TRAITS: dict[str, tuple[str, str, set[str]]] = {
    "died": ("Died in handling", "fate", {Catch.Fate.DIED}),
    "female": ("Female", "sex", {Catch.Sex.FEMALE}),
    "clipped": ("Adipose fin clipped", "adipose_fin", {Catch.AdiposeFin.ABSENT, Catch.AdiposeFin.PARTIAL}),
}


class _Handled(NamedTuple):
    id: UUID
    number: int
    species: str
    group: Any
    value: Any


def gather_fish_traits(selection: Selection) -> Inputs:
    if selection.analysis.method == "compare-means":
        return selection.inputs({"values": as_columns(_measurements(selection))}, by=("species",))
    label, field, having = TRAITS[selection.settings["trait"]]
    counts = Counter[tuple[str, str, bool]]()
    for species, group, value, number in _read(selection, field):
        counts[species, group, value in having] += number
    if selection.analysis.method == "contingency":
        rows = [
            {
                "species": species,
                "table": label,
                "row": group,
                "column": "Yes" if has else "No",
                "count": number,
            }
            for (species, group, has), number in counts.items()
        ]
    else:
        rows = [
            {"species": species, "category": group, "count": number * has, "total": number}
            for (species, group, has), number in counts.items()
        ]
    return selection.inputs({"counts": as_columns(rows)}, by=("species",))


def _measurements(selection: Selection) -> list[Row]:
    """One size given for a count of fish is their mean, and would hide how much they vary."""
    fish = _read(selection, selection.settings["measurement"], singly=True)
    return [
        {"species": species, "sample": group, "value": size}
        for species, group, size, n in fish
        for _ in range(n)
    ]


def _read(selection: Selection, field: str, *, singly: bool = False) -> list[tuple[str, str, Any, int]]:
    """The species, group, value and number of the fish that have both a group and a value."""
    between, catches = selection.settings["between"], selection.catches()
    names: dict[Any, str] = dict(Pass.Gear.choices) if between == "gear" else {}
    if between == "section":
        names = section_names(
            Section.objects.filter(project=selection.analysis.project_id).select_related("river")
        )
    selection.accounts_for(FISH)
    grouping, ledger = GROUPS[between][1], selection.ledger
    known: Counter[tuple[str, str, Any]] = Counter()
    lacking = 0
    rows = catches.filter(count__gt=0).values_list("id", "count", "species__name", grouping, field)
    for fish in map(_Handled._make, rows):
        if not fish.group:
            ledger.leave_out([fish], reasons.NO_GROUP)
        elif not fish.value or (singly and fish.value < 0):
            ledger.leave_out([fish], reasons.NOT_RECORDED)
        elif singly and fish.number > 1:
            ledger.leave_out([fish], reasons.MEAN_SIZE)
        else:
            known[fish.species, names.get(fish.group, fish.group), fish.value] += fish.number
            ledger.count([fish])
            continue
        lacking += fish.number
    if lacking:
        selection.note(
            "not-recorded", f"{lacking:,} fish are left out, as what is compared was not recorded for each."
        )
    ledger.in_tables(FISH, known.total())
    return [(*key, number) for key, number in sorted(known.items())]


def fish_traits_obstacle(project: Project) -> str:
    return "" if Catch.objects.filter(project=project).exists() else "No fish have been recorded yet."
