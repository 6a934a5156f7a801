"""What the dashboard adds for marked fish: how each figure was made, and passes beside marks."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from django.urls import reverse
from django.utils.http import urlencode

from apps.analyses.chains.tagged_fish import POPULATION
from apps.analyses.models import Run
from apps.analyses.tables.marking.survey import OVERRIDDEN
from apps.pages.figures import Figure, percent
from apps.surveys.models.plans import ALL_SIZES
from fishproj.estimators import Estimate
from fishproj.estimators.core import Axis, Chart, Group, Layer
from fishproj.estimators.core.decisions import Decision

_MOST_CHARTED = 30


@dataclass(frozen=True)
class Step:
    decision: Decision
    reason: str
    url: str


@dataclass(frozen=True)
class Trail:
    """The two-event estimate of one species and size class in one river."""

    species_id: str
    name: str
    total: Figure
    steps: list[Step]
    charts: list[Chart]


@dataclass(frozen=True)
class Pair:
    place: str
    marked: int
    by_passes: Figure
    by_marks: Figure


@dataclass(frozen=True)
class Check:
    species_id: str
    species: str
    sentence: str
    chart: Chart
    pairs: list[Pair]


def marks_context(run: Run) -> dict[str, Any]:
    ids = {one.name: one.species_id for one in run.outcome.subjects.species}
    return {"trails": _trails(run, ids), "checks": _checks(run, ids), "level": percent(run.confidence)}


def _trails(run: Run, ids: dict[str, str]) -> list[Trail]:
    result = run.outcome.outline
    reasons = {
        tuple(note.group[name] for name in (*POPULATION, "decision")): note.message.removeprefix(OVERRIDDEN)
        for note in run.outcome.notes
        if note.code == "override"
    }
    by_population: dict[tuple[str, ...], list[Decision]] = defaultdict(list)
    for decision in result.decisions:
        by_population[tuple(decision.group[name] for name in POPULATION)].append(decision)
    several_rivers = len({river for *_, river in by_population}) > 1
    address, trails = reverse("analysis-override", args=[run.analysis_id]), []
    for (species, size_class, river), decisions in by_population.items():
        group = {"species": species, "size_class": size_class, "river": river}
        steps = []
        for decision in decisions:
            key = group | {"species": ids[species], "step": decision.step}
            # Sharing the total among sections follows from the decision on pooling them.
            url = "" if decision.step == "by-section" else f"{address}?{urlencode(key)}"
            steps.append(Step(decision, reasons.get((*group.values(), decision.step), ""), url))
        name = ", ".join(
            filter(None, (species, size_class * (size_class != ALL_SIZES), river * several_rivers))
        )
        charts = [_titled(chart) for chart in result.charts if group.items() <= chart.group.items()]
        total = Figure.of(result.get("abundance", **group), whole=True)
        trails.append(Trail(ids[species], name, total, steps, charts))
    return trails


def _titled(chart: Chart) -> Chart:
    stratum = chart.group.get("length_stratum")
    return (
        Chart(f"{chart.title}, length stratum {stratum}", chart.x, chart.y, chart.layers)
        if stratum
        else chart
    )


def _checks(run: Run, ids: dict[str, str]) -> list[Check]:
    sites: dict[str, dict[str, dict[str, Estimate]]] = defaultdict(lambda: defaultdict(dict))
    for estimate in (e for e in run.outcome.outline.estimates if "basis" in e.group):
        group = estimate.group
        name = "marked" if estimate.quantity == "marked" else group["basis"]
        sites[group["species"]][_place(group, len(run.outcome.subjects.sections) > 1)][name] = estimate
    checks = []
    for species, own in sites.items():
        pairs = [
            Pair(
                place,
                round(one["marked"].value or 0),
                *(Figure.of(one.get(basis), may_be_wide=True) for basis in ("passes", "marks")),
            )
            for place, one in own.items()
        ]
        checks.append(
            Check(ids.get(species, ""), species, _sentence(pairs), _chart(pairs[:_MOST_CHARTED]), pairs)
        )
    return checks


def _place(group: Group, name_section: bool) -> str:
    site = f"{group['site']} in {group['section']}" if name_section else group["site"]
    return site if group["size_class"] == ALL_SIZES else f"{site}, {group['size_class']}"


def _sentence(pairs: list[Pair]) -> str:
    """Both means give each site the weight of its marked fish."""
    both = [pair for pair in pairs if pair.by_passes and pair.by_marks]
    if not both:
        return ""
    marked = sum(pair.marked for pair in both)
    by_passes = sum(pair.marked * (pair.by_passes.value or 0) for pair in both) / marked
    by_marks = sum(pair.marked * (pair.by_marks.value or 0) for pair in both) / marked
    return (
        f"By the fall in catches, one pass took {by_passes:.0%} of the fish. Of {marked:,} marked fish, one "
        f"pass took {by_marks:.0%}."
    )


def _chart(pairs: list[Pair]) -> Chart:
    places = [pair.place for pair in pairs]
    series = {
        "From passes": [pair.by_passes for pair in pairs],
        "From marks": [pair.by_marks for pair in pairs],
    }
    layers = tuple(
        Layer("points", label, [f.value for f in own], places, [f.lower for f in own], [f.upper for f in own])
        for label, own in series.items()
    )
    return Chart(
        "Capture probability of one pass",
        Axis("Share caught", from_zero=True),
        Axis("Site", "category"),
        layers,
    )
