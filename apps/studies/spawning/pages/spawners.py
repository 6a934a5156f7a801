"""Spawners from redds, live counts and carcasses, side by side."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from apps.analyses.covers import Covers
from apps.analyses.models import Answer, Estimate, MovedFigure
from apps.pages.figures import Figure, percent
from apps.studies.shared.pages.zeros import is_inferred_zero
from apps.studies.shared.tables.columns import ALL_SECTIONS
from apps.studies.shared.tables.places import section_names
from apps.surveys.models import Survey
from fishproj.estimators.core import Axis, Chart, Layer
from fishproj.estimators.core.wording import counted

# recipe: what it goes by
WAYS = {"redd-survey": "Redds", "live-counts": "Live counts", "carcass-survey": "Carcasses"}
# What each way counts in the field, by its quantity: for one, and for several.
_COUNTS = {
    "redds_found": ("redd", "redds"),
    "fish_seen": ("live fish seen", "live fish seen"),
    "carcasses_handled": ("carcass", "carcasses"),
}
_MOST_CHARTS = 12


@dataclass(frozen=True)
class Entry:
    figure: Figure
    survey: Survey
    provisional: bool
    stale: bool
    whole: bool
    level: str
    # For a survey's total: how many sections it takes in, if that is fewer than the year's other surveys do.
    only_sections: int = 0
    # What was counted, in words.
    found: str = ""
    inferred: bool = False


def by_species(answers: Iterable[Answer]) -> dict[str, list[Estimate]]:
    """The answers' spawners and counts, by section and in all. The species with the most comes first."""
    known = {answer.id: answer for answer in answers}
    levels = (Estimate.Level.SECTION, Estimate.Level.SURVEY)
    found: dict[str, list[Estimate]] = defaultdict(list)
    estimates = Estimate.objects.filter(
        answer__in=known, quantity__in=("escapement", *_COUNTS), level__in=levels
    )
    for estimate in estimates.annotate(**MovedFigure.marks()).select_related("section__river"):
        estimate.answer = known[estimate.answer_id]
        found[estimate.group["species"]].append(estimate)
    return dict(sorted(found.items(), key=lambda item: (-sum(one.value or 0 for one in item[1]), item[0])))


def side_by_side(figures: list[Estimate]) -> dict[str, Any]:
    """One species' table and charts. A survey is of the year in which it starts.

    What two surveys counted is added, but never their estimates: both may be of the same fish.
    """
    estimates = [one for one in figures if one.quantity == "escapement"]
    counts = {(one.answer_id, one.section_id): one for one in figures if one.quantity in _COUNTS}
    sections = {estimate.section for estimate in estimates if estimate.section}
    names = section_names(sections)
    places = [
        names[one.id] for one in sorted(sections, key=lambda one: (one.river.name, one.order, one.name))
    ]
    places += [ALL_SECTIONS] * (len(places) > 1)
    covered: dict[object, set[object]] = defaultdict(set)
    for estimate in estimates:
        for key in (estimate.answer_id, _survey(estimate).start_date.year):
            covered[key] |= {estimate.section_id} - {None}
    cells: dict[tuple[int, str, str], list[Entry]] = defaultdict(list)
    for estimate in sorted(estimates, key=lambda one: (_survey(one).start_date, _survey(one).name)):
        survey, own = _survey(estimate), covered[estimate.answer_id]
        is_partial = estimate.section_id is None and own != covered[survey.start_date.year]
        figure = Figure(
            estimate.value, estimate.lower, estimate.upper, whole=True, corrected=estimate.corrected
        )
        count = counts.get((estimate.answer_id, estimate.section_id))
        entry = Entry(
            figure,
            survey,
            estimate.provisional,
            estimate.answer.stale,
            estimate.covers == Covers.WHOLE,
            percent(estimate.answer.analysis.confidence),
            len(own) * is_partial,
            counted(count.value or 0, *_COUNTS[count.quantity]) if count else "",
            bool(count and is_inferred_zero(count)),
        )
        place = names[estimate.section_id] if estimate.section_id else ALL_SECTIONS
        cells[survey.start_date.year, place, WAYS[estimate.answer.analysis.recipe]].append(entry)
    years = sorted({year for year, _, _ in cells}, reverse=True)
    table = [
        (
            year,
            [
                (place, row)
                for place in places
                if any(dict(row := [(way, cells[year, place, way]) for way in WAYS.values()]).values())
            ],
        )
        for year in years
    ]
    charted = [place for place in places if place == ALL_SECTIONS] + [
        place for place in places if place != ALL_SECTIONS
    ]
    # A total that takes in other sections from year to year would show a change that is not there.
    is_even = len({frozenset(own) for own in covered.values()}) == 1
    drawn = [place for place in charted if is_even or place != ALL_SECTIONS]
    charts = (_chart(place, years[::-1], cells) for place in drawn[:_MOST_CHARTS])
    return {
        "years": table,
        "charts": [chart for chart in charts if chart],
        "latest": [
            (way, entry)
            for way in WAYS.values()
            for entry in cells[years[0], charted[0], way]
            if entry.figure.value
        ],
        "counted": _counted([one for one in counts.values() if _survey(one).start_date.year == years[0]]),
        "latest_end": max(
            (survey.end_date or survey.start_date).year
            for survey in map(_survey, estimates)
            if survey.start_date.year == years[0]
        ),
        "has_twins": any(len(cells[years[0], charted[0], way]) > 1 for way in WAYS.values()),
        "latest_place": charted[0],
        "any_provisional": any(
            one.provisional for one in estimates if _survey(one).start_date.year == years[0]
        ),
        "any_partial": any(one.value and one.covers != Covers.WHOLE for one in estimates),
        "latest_year": years[0],
    }


def _counted(counts: list[Estimate]) -> str:
    totals: Counter[str] = Counter()
    for one in counts:
        if one.section_id is None:
            totals[one.quantity] += round(one.value or 0)
    listed = ", ".join(counted(totals[name], *words) for name, words in _COUNTS.items() if name in totals)
    listed += " (an inferred zero)" * (bool(counts) and all(map(is_inferred_zero, counts)))
    surveys = len({_survey(one).id for one in counts})
    return " and ".join(listed.rsplit(", ", 1)) + (f", in {surveys} surveys" if surveys > 1 else "")


def _survey(estimate: Estimate) -> Survey:
    survey = estimate.answer.analysis.survey
    assert survey is not None
    return survey


def _chart(place: str, years: list[int], cells: dict[tuple[int, str, str], list[Entry]]) -> Chart | None:
    """Every chart has all three layers, so that each keeps its colour."""
    layers = []
    for way in WAYS.values():
        points = [
            (str(year), figure.value, *((None, None) if figure.too_wide else (figure.lower, figure.upper)))
            for year in years
            for figure in [e.figure for e in cells[year, place, way]] or [Figure()]
        ]
        layers.append(Layer("points", way, *zip(*points, strict=True)))
    if not any(value for layer in layers for value in layer.y):
        return None
    return Chart(place, Axis("Year", "category"), Axis("Spawners", from_zero=True), tuple(layers))
