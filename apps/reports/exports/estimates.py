"""The table of every survey's estimates."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from apps.analyses.contents import declared_as
from apps.analyses.covers import Covers
from apps.analyses.index import WORKING_QUANTITIES, Places
from apps.analyses.models import Answer, Estimate, Run, figure_key
from apps.reports.exports.extent import Extent, Sheet
from apps.studies.shared.pages.notes import LEADING_NOTES
from apps.studies.shared.tables.species import INFERRED_ZERO
from fishproj import estimators
from fishproj.estimators import Diagnostic
from fishproj.estimators.core import Group

_COLUMNS = {
    "survey": "The survey's name.",
    "river": "The river's name.",
    "section": "The section's name. Empty for a figure of the whole survey.",
    "stratum": "The part of the section, such as pools, that the figure or its site belongs to.",
    "site": "The site's name, for a figure of one site.",
    "date": "The day on which that site was fished.",
    "level": "What the figure is of: survey, section, stratum, site or other. Never add across levels.",
    "covers": "How much of the river the figure stands for.",
    "species": "The species' name.",
    "size_class": "The size class or life stage.",
    "detail": "What else sets the figure apart, such as its gear, week or pool of sites.",
    "quantity": "What was estimated, as the method's help page names it.",
    "unit": "The unit of the value, its standard error and its limits.",
    "value": "The estimate. Empty where there is none; the warnings say why.",
    "se": "Its standard error.",
    "lower": "The lower limit of its interval.",
    "upper": "The upper limit of its interval. Empty beside a lower limit where the data set no upper one.",
    "confidence": "The interval's confidence level, such as 0.95.",
    "status": "Approved, provisional or failed; and corrected, from an upgrade until a biologist has looked.",
    "method": "The method that gave the figure.",
    "warnings": "What to know before using it.",
    "run": "The id of the stored run, which holds its inputs and options.",
}
_PLACE_KEYS = ("section", "stratum", "site", "species", "size_class")


def estimates_sheet(extent: Extent) -> Sheet:
    """One row for each figure of each site, section and survey."""
    return Sheet(_COLUMNS, (row for answer in survey_answers(extent) for row in _estimate_rows(answer)))


def survey_answers(extent: Extent) -> Iterator[Answer]:
    answers = Answer.objects.filter(
        analysis__survey__in=extent.surveys, analysis__automatic=True, scope=extent.scope
    )
    if extent.user:
        answers = answers.visible_to(extent.user)
    in_order = answers.select_related("analysis__survey").order_by(
        "analysis__survey__start_date", "analysis__survey"
    )
    return in_order.iterator()


def _estimate_rows(answer: Answer) -> Iterator[list[Any]]:
    survey, run = str(answer.analysis.survey), answer.run
    if run is None:
        if answer.failure:
            yield _row(survey=survey, status="failed", warnings=answer.failure)
        return
    sampling = run.outcome.sampling
    places, warnings = Places(sampling, run.provisional), _Warnings(run)
    units = {q.name: q.unit for name in run.step_methods for q in estimators.load(name).about.quantities}
    sections = {section.name: section for section in sampling.sections}
    dates = {(section.name, site.name): site.date for section in sampling.sections for site in section.sites}
    for estimate in run.outcome.result.estimates:
        group, place = estimate.group, places.of(estimate.group)
        section = sections.get(group.get("section", ""))
        repeats_section = place.level == Estimate.Level.STRATUM and section and len(section.strata) == 1
        repeats_only_section = place.level == Estimate.Level.SURVEY and len(sections) == 1
        if estimate.quantity in WORKING_QUANTITIES or repeats_section or repeats_only_section:
            continue
        status = "provisional" if place.provisional else "approved"
        status += ", corrected" * (figure_key(estimate.quantity, group) in run.corrected)
        yield _row(
            **{key: group.get(key) for key in _PLACE_KEYS},
            **estimate.to_dict(),
            detail="; ".join(f"{key}: {value}" for key, value in group.items() if key not in _PLACE_KEYS),
            survey=survey,
            river=section and section.river,
            date=dates.get((group.get("section", ""), group.get("site", ""))),
            level=str(place.level),
            covers=place.covers and Covers(place.covers).label,
            unit=units.get(declared_as(estimate.quantity)),
            confidence=None if estimate.lower is None else run.confidence,
            status=f"{status}, being recalculated" if answer.stale else status,
            method=run.method,
            warnings=warnings.about(group) if estimate.quantity != "catch" else "",
            run=str(run.id),
        )


def _row(**cells: Any) -> list[Any]:
    return [cells.get(name) for name in _COLUMNS]


class _Warnings:
    """The warnings that bear on a figure: those about its own place, its pool, and the places within it."""

    def __init__(self, run: Run) -> None:
        self._by_section: dict[str, list[Diagnostic]] = defaultdict(list)
        notes = [note for note in run.outcome.notes if note.code in LEADING_NOTES | {"unsized-fish"}]
        # A note gives the reason why only the sites are covered, which the method cannot know.
        explained = {note.group.get("section") for note in notes if note.code in ("no-frame", "hand-picked")}
        for warning in (*run.outcome.result.warnings, *notes):
            if warning.code == "sites-only" and warning.group.get("section") in explained:
                continue
            pool = warning.group.get("pool")
            pooled = [section.name for section in run.outcome.sampling.sections if pool in section.pools]
            for section in pooled or [warning.group.get("section", "")]:
                self._by_section[section].append(warning)

    def about(self, group: Group) -> str:
        messages = []
        for warning in (*self._by_section[group.get("section", "")], *self._by_section[""]):
            if any(group.get(key, value) != value for key, value in warning.group.items()):
                continue
            of_every_site = warning.code == INFERRED_ZERO
            if "site" in group and not of_every_site and not {"site", "pool"} & warning.group.keys():
                continue
            within = warning.group.get("site") if "site" not in group else None
            messages.append(f"{within}: {warning.message}" if within else warning.message)
        return " ".join(dict.fromkeys(messages))
