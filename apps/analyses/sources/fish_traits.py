"""The fish handled, by a trait or a measurement and by where or when they were caught."""

from collections import Counter
from typing import Any

from django import forms
from django.db.models import Sum

from apps.accounts.models import Project
from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.inputs import FishForm
from apps.analyses.sources import Source
from apps.analyses.tables import Row, as_columns
from apps.analyses.tables.visits import section_names
from apps.rivers.models import Section
from apps.surveys.models import Catch, Pass

# key: (label, the field of a catch)
_GROUPS = {
    "section": ("Sections", "fishing_pass__visit__section"),
    "survey": ("Surveys", "fishing_pass__visit__survey__name"),
    "habitat": ("Habitats", "fishing_pass__visit__site__habitat"),
    "gear": ("Gears", "fishing_pass__gear"),
    "sex": ("Sexes", "sex"),
}
# key: (label, the field, the values that have the trait)
_TRAITS: dict[str, tuple[str, str, set[str]]] = {
    "died": ("Died in handling", "fate", {Catch.Fate.DIED}),
    "female": ("Female", "sex", {Catch.Sex.FEMALE}),
    "clipped": ("Adipose fin clipped", "adipose_fin", {Catch.AdiposeFin.ABSENT, Catch.AdiposeFin.PARTIAL}),
}
_FIELDS_OF = {
    "proportion": ("between", "trait"),
    "contingency": ("between", "trait"),
    "compare-means": ("between", "measurement"),
}


class TraitsForm(FishForm):
    between = forms.ChoiceField(
        label="Compare between",
        choices={key: label for key, (label, _) in _GROUPS.items()},
        initial="section",
    )
    trait = forms.ChoiceField(choices={key: label for key, (label, *_) in _TRAITS.items()}, initial="died")
    measurement = forms.ChoiceField(
        choices={"length_mm": "Length (mm)", "weight_g": "Weight (g)"}, initial="length_mm"
    )

    def prepare(self) -> None:
        super().prepare()
        for name in {"between", "trait", "measurement"}.difference(_FIELDS_OF[self.analysis.method]):
            del self.fields[name]


def gather(ask: Ask) -> Inputs:
    if ask.analysis.method == "compare-means":
        return ask.inputs({"values": as_columns(_measurements(ask))}, by=("species",))
    label, field, having = _TRAITS[ask.settings["trait"]]
    counts = Counter[tuple[str, str, bool]]()
    for species, group, value, number in _read(ask, field):
        counts[species, group, value in having] += number
    if ask.analysis.method == "contingency":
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
    return ask.inputs({"counts": as_columns(rows)}, by=("species",))


def _measurements(ask: Ask) -> list[Row]:
    """One size given for a count of fish is their mean, and would hide how much they vary."""
    fish = _read(ask, ask.settings["measurement"], singly=True)
    return [
        {"species": species, "sample": group, "value": size}
        for species, group, size, n in fish
        if size > 0
        for _ in range(n)
    ]


def _read(ask: Ask, field: str, *, singly: bool = False) -> list[tuple[str, str, Any, int]]:
    """The species, group, value and number of the fish that have both a group and a value."""
    between, catches = ask.settings["between"], ask.catches()
    names: dict[Any, str] = dict(Pass.Gear.choices) if between == "gear" else {}
    if between == "section":
        names = section_names(Section.objects.filter(project=ask.analysis.project_id).select_related("river"))
    columns = dict.fromkeys(("species__name", _GROUPS[between][1], field))
    rows = (
        (catches.filter(count=1) if singly else catches)
        .order_by(*columns)
        .values(*columns)
        .annotate(fish=Sum("count"))
    )
    known = [
        (row["species__name"], names.get(group, group), row[field], row["fish"])
        for row in rows
        if (group := row[_GROUPS[between][1]]) and row[field]
    ]
    if lacking := (catches.aggregate(fish=Sum("count"))["fish"] or 0) - sum(number for *_, number in known):
        ask.note(
            "not-recorded", f"{lacking:,} fish are left out, as what is compared was not recorded for each."
        )
    return known


def obstacle(project: Project) -> str:
    return "" if Catch.objects.filter(project=project).exists() else "No fish have been recorded yet."


SOURCE = Source(
    title="The fish handled",
    feeds={"proportion": ("counts",), "contingency": ("counts",), "compare-means": ("values",)},
    gather=gather,
    obstacle=obstacle,
    form=TraitsForm,
)
