"""How each two-event estimate was decided."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from django.urls import reverse
from django.utils.http import urlencode

from apps.analyses.models import Run
from apps.pages.figures import Figure
from apps.studies.marking.compute.tagged_fish import POPULATION
from apps.studies.marking.tables.survey import OVERRIDDEN
from apps.studies.removal.pages.capture_check import capture_check_context
from apps.surveys.size_names import ALL_SIZES
from fishproj.estimators.core import Chart
from fishproj.estimators.core.decisions import Decision


@dataclass(frozen=True)
class DecisionStep:
    decision: Decision
    reason: str
    url: str


@dataclass(frozen=True)
class DecisionTrail:
    """The two-event estimate of one species and size class in one river."""

    species_id: str
    name: str
    total: Figure
    steps: list[DecisionStep]
    charts: list[Chart]


def marks_context(run: Run) -> dict[str, Any]:
    ids = {one.name: one.species_id for one in run.outcome.sampling.species}
    return {"trails": _trails(run, ids), **capture_check_context(run)}


def _trails(run: Run, ids: dict[str, str]) -> list[DecisionTrail]:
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
            steps.append(DecisionStep(decision, reasons.get((*group.values(), decision.step), ""), url))
        name = ", ".join(
            filter(None, (species, size_class * (size_class != ALL_SIZES), river * several_rivers))
        )
        charts = [_titled(chart) for chart in result.charts if group.items() <= chart.group.items()]
        total = Figure.of(result.get("abundance", **group), whole=True)
        trails.append(DecisionTrail(ids[species], name, total, steps, charts))
    return trails


def _titled(chart: Chart) -> Chart:
    stratum = chart.group.get("length_stratum")
    return (
        Chart(f"{chart.title}, length stratum {stratum}", chart.x, chart.y, chart.layers)
        if stratum
        else chart
    )
