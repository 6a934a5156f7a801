"""Capture probability by passes, shown beside that by marks."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from apps.analyses.models import Run
from apps.pages.figures import Figure, percent
from apps.studies.shared.tables.columns import BY_MARKS, RATIO
from apps.surveys.size_names import ALL_SIZES
from fishproj.estimators import Estimate
from fishproj.estimators.core import Axis, Chart, Group, Layer

_MOST_CHARTED = 30


@dataclass(frozen=True)
class CapturePair:
    place: str
    marked: int
    by_passes: Figure
    by_marks: Figure


@dataclass(frozen=True)
class CaptureCheck:
    species_id: str
    species: str
    sentence: str
    chart: Chart
    pairs: list[CapturePair]
    # What they show of later passes, if they are in the survey's figures.
    ratio: Figure


def capture_check_context(run: Run) -> dict[str, Any]:
    ids = {one.name: one.species_id for one in run.outcome.sampling.species}
    return {"checks": _checks(run, ids), "level": percent(run.confidence)}


def _checks(run: Run, ids: dict[str, str]) -> list[CaptureCheck]:
    sites: dict[str, dict[str, dict[str, Estimate]]] = defaultdict(lambda: defaultdict(dict))
    for estimate in (e for e in run.outcome.outline.estimates if {"basis", "site"} <= e.group.keys()):
        group = estimate.group
        name = "marked" if estimate.quantity == "marked" else group["basis"]
        sites[group["species"]][_place(group, len(run.outcome.sampling.sections) > 1)][name] = estimate
    ratios = {
        one.group["species"]: one
        for one in run.outcome.outline.estimates
        if one.quantity == RATIO and one.group["basis"] == BY_MARKS
    }
    checks = []
    for species, own in sites.items():
        pairs = [
            CapturePair(
                place,
                round(one["marked"].value or 0),
                *(Figure.of(one.get(basis), may_be_wide=True) for basis in ("passes", "marks")),
            )
            for place, one in own.items()
        ]
        chart, ratio = _chart(pairs[:_MOST_CHARTED]), Figure.of(ratios.get(species), may_be_wide=True)
        checks.append(CaptureCheck(ids.get(species, ""), species, _sentence(pairs), chart, pairs, ratio))
    return checks


def _place(group: Group, name_section: bool) -> str:
    site = f"{group['site']} in {group['section']}" if name_section else group["site"]
    return site if group["size_class"] == ALL_SIZES else f"{site}, {group['size_class']}"


def _sentence(pairs: list[CapturePair]) -> str:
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


def _chart(pairs: list[CapturePair]) -> Chart:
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
