"""Catch rates by gear and section: the analysis that every catch-rate survey has."""

from collections import defaultdict
from dataclasses import replace

from django import forms

from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.dashboard.sentences import in_sentence
from apps.analyses.inputs import InputsForm
from apps.analyses.models import Run
from apps.analyses.recipes import Bench, Recipe, Route
from apps.analyses.tables import as_columns
from apps.analyses.tables.rates import EFFORTS, by_site, rate_rows
from apps.analyses.tables.removal import NO_GEAR
from apps.analyses.tables.subjects import visited
from apps.pages.figures import Figure, percent
from apps.surveys.models import Design
from apps.surveys.models.plans import ALL_SIZES
from fishproj.estimators import Estimate, Result
from fishproj.estimators.core import Axis, Chart, Findings, Group, Layer

_KINDS = ("species", "size_class", "gear", "per")


class EffortForm(InputsForm):
    effort = forms.ChoiceField(label="Effort is", choices=EFFORTS, initial="usual")


def gather(ask: Ask) -> Inputs:
    rows = rate_rows(ask, ask.settings["effort"])
    return ask.inputs({"units": as_columns(by_site(rows))}, visited(rows))


def compute(inputs: Inputs, bench: Bench) -> Result:
    found = Findings()
    if inputs.tables["units"]:
        result = bench.run("cpue", inputs.tables, _KINDS)
        # With exactly two sections `cpue` also tests them, which nobody has asked for here.
        rates = (e for e in result.estimates if e.quantity in ("cpue", "catch", "effort"))
        found.estimates += [replace(e, group=_place(e.group)) for e in rates]
        of_rates = (w for w in result.warnings if w.code in ("no-standard-error", "zero-variance"))
        found.warnings += [replace(w, group=_place(w.group)) for w in of_rates]
        found.charts += _charts([e for e in found.estimates if e.quantity == "cpue" and "section" in e.group])
    return found.result("cpue")


def _place(group: Group) -> dict[str, str]:
    return {"section" if key == "stratum" else key: value for key, value in group.items()}


def _charts(rates: list[Estimate]) -> list[Chart]:
    kinds: dict[tuple[str, ...], dict[str, list[Estimate]]] = defaultdict(lambda: defaultdict(list))
    for rate in rates:
        kinds[rate.group["species"], rate.group["gear"], rate.group["per"]][rate.group["size_class"]].append(
            rate
        )
    return [
        Chart(
            "Catch rate",
            Axis(f"Fish per {per}", from_zero=True),
            Axis("Section", "category"),
            tuple(
                _layer(name, own) for name, own in classes.items() if name != ALL_SIZES or len(classes) == 1
            ),
            {"species": species, "gear": gear},
        )
        for (species, gear, per), classes in kinds.items()
        if any(rate.value for own in classes.values() for rate in own)
    ]


def _layer(name: str, rates: list[Estimate]) -> Layer:
    return Layer(
        "points", name, *zip(*((e.value, e.group["section"], e.lower, e.upper) for e in rates), strict=True)
    )


def sentence(run: Run) -> str:
    """Of the species and gear with the largest catch."""
    result = run.outcome.result
    catches = (e for e in result.estimates if e.quantity == "catch")
    most = max(catches, key=lambda e: (e.value, e.group["size_class"] == ALL_SIZES, -len(e.group)))
    if not most.value:
        return "Nothing was caught. That does not prove that there are no fish."
    rate, group = Figure.of(result.get("cpue", **most.group), may_be_wide=True), most.group
    gear = "" if group["gear"] == NO_GEAR else f" ({group['gear'].lower()})"
    interval = f", {percent(run.confidence)} interval {rate.interval}" if rate.interval else ""
    return (
        f"About {rate.text} {in_sentence(group['species'])} per {group['per']}{gear}{interval}. "
        "A catch rate is an index, not a number of fish."
    )


RECIPE = Recipe(
    title="Catch rates",
    automatic_for=lambda survey: Design.CATCH_RATE in survey.designs,
    methods={
        "cpue": Route(
            "Catch per unit of effort, with each site as one sample",
            ("cpue",),
            "Rates follow abundance only while fish are equally easy to catch. Never compare two gears, and "
            "compare sections or years only at like flow and temperature.",
        )
    },
    form=EffortForm,
    gather=gather,
    compute=compute,
    sentence=sentence,
)
