"""The tables that exports are made of."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import FilteredRelation, Q, QuerySet

from apps.analyses.contents import Covers
from apps.analyses.dashboard.remarks import LEADING_NOTES
from apps.analyses.index import WORKING_QUANTITIES, Places
from apps.analyses.models import Answer, Estimate, Run, Scope
from apps.surveys.models import Pass, Survey, Visit
from fishproj import estimators
from fishproj.estimators import Diagnostic
from fishproj.estimators.core import Group


@dataclass(frozen=True)
class Sheet:
    columns: Sequence[str]
    rows: Iterable[Sequence[Any]]


ESTIMATE_COLUMNS = (
    *("survey", "river", "section", "stratum", "site", "date", "level", "covers", "species", "size_class"),
    *(
        "quantity",
        "unit",
        "value",
        "se",
        "lower",
        "upper",
        "confidence",
        "status",
        "method",
        "warnings",
        "run",
    ),
)


def estimates_sheet(surveys: QuerySet[Survey], scope: Scope) -> Sheet:
    """One row for each figure of each site, section and survey."""
    answers = Answer.objects.filter(analysis__survey__in=surveys, analysis__automatic=True, scope=scope)
    in_order = answers.select_related("analysis__survey").order_by(
        "analysis__survey__start_date", "analysis__survey"
    )
    return Sheet(ESTIMATE_COLUMNS, (row for answer in in_order.iterator() for row in _estimate_rows(answer)))


def _estimate_rows(answer: Answer) -> Iterator[list[Any]]:
    survey, run = str(answer.analysis.survey), answer.run
    if run is None:
        if answer.failure:
            yield _row(survey=survey, status="failed", warnings=answer.failure)
        return
    subjects = run.outcome.subjects
    places, warnings = Places(subjects, run.provisional), _Warnings(run)
    units = {q.name: q.unit for step in run.steps for q in estimators.load(step.method).about.quantities}
    sections = {section.name: section for section in subjects.sections}
    dates = {(section.name, site.name): site.date for section in subjects.sections for site in section.sites}
    for estimate in run.outcome.result.estimates:
        group, place = estimate.group, places.of(estimate.group)
        section = sections.get(group.get("section", ""))
        repeats_section = place.level == Estimate.Level.STRATUM and section and len(section.strata) == 1
        repeats_only_section = place.level == Estimate.Level.SURVEY and len(sections) == 1
        if estimate.quantity in WORKING_QUANTITIES or place.level == Estimate.Level.OTHER:
            continue
        if repeats_section or repeats_only_section:
            continue
        status = "provisional" if place.provisional else "approved"
        yield _row(
            **group,
            **estimate.to_dict(),
            survey=survey,
            river=section and section.river,
            date=dates.get((group.get("section", ""), group.get("site", ""))),
            level=place.level,
            covers=Covers(place.covers).label,
            unit=units.get(estimate.quantity),
            confidence=None if estimate.lower is None else run.confidence,
            status=f"{status}, being recalculated" if answer.stale else status,
            method=run.method,
            warnings=warnings.about(group) if estimate.quantity != "catch" else "",
            run=str(run.id),
        )


def _row(**cells: Any) -> list[Any]:
    return [cells.get(name) for name in ESTIMATE_COLUMNS]


class _Warnings:
    """The warnings that bear on a figure: those about its own place, its pool, and the places within it."""

    def __init__(self, run: Run) -> None:
        self._by_section: dict[str, list[Diagnostic]] = defaultdict(list)
        notes = [note for note in run.outcome.notes if note.code in LEADING_NOTES | {"unsized-fish"}]
        for warning in (*run.outcome.result.warnings, *notes):
            pool = warning.group.get("pool")
            pooled = [section.name for section in run.outcome.subjects.sections if pool in section.pools]
            for section in pooled or [warning.group.get("section", "")]:
                self._by_section[section].append(warning)

    def about(self, group: Group) -> str:
        messages = []
        for warning in self._by_section[group.get("section", "")]:
            if any(group.get(key, value) != value for key, value in warning.group.items()):
                continue
            if "site" in group and not {"site", "pool"} & warning.group.keys():
                continue
            within = warning.group.get("site") if "site" not in group else None
            messages.append(f"{within}: {warning.message}" if within else warning.message)
        return " ".join(dict.fromkeys(messages))


_CATCH_COLUMNS = {
    "survey": "visit__survey__name",
    "river": "visit__section__river__name",
    "section": "visit__section__name",
    "site": "visit__site__name",
    "date": "visit__date",
    "status": "visit__status",
    "pass": "number",
    "pass_status": "status",
    "gear": "gear",
    "seconds": "seconds",
    "species": "fish__species__name",
    "scientific_name": "fish__species__scientific_name",
    **{
        name: f"fish__{name}"
        for name in ("size_class", "count", "length_mm", "length_kind", "weight_g", "fate")
    },
}


def catch_sheet(surveys: QuerySet[Survey], scope: Scope) -> Sheet:
    """One row for each catch record. A completed pass with no fish has a row too, with a count of 0."""
    visits = Visit.objects.filter(survey__in=surveys)
    if scope == Scope.APPROVED:
        visits = visits.filter(status=Visit.Status.APPROVED)
    return Sheet([*_CATCH_COLUMNS, "site_length_m", "site_area_m2"], _catch_rows(visits))


def _catch_rows(visits: QuerySet[Visit]) -> Iterator[list[Any]]:
    sizes = {v.id: (v.fished_length_m, v.fished_area_m2) for v in visits.select_related("site").iterator()}
    fish = FilteredRelation("catches", condition=Q(catches__deleted_at=None))
    passes = Pass.objects.filter(visit__in=visits.order_by()).annotate(fish=fish)
    in_order = passes.order_by(
        "visit__date", "visit__site__name", "visit", "number", "id", "fish__created_at"
    )
    for visit_id, *values in in_order.values_list("visit", *_CATCH_COLUMNS.values()).iterator(2000):
        row = dict(zip(_CATCH_COLUMNS, values, strict=True))
        if row["count"] is None and row["pass_status"] == Pass.Status.COMPLETED:
            row["count"] = 0
        yield [*row.values(), *sizes.get(visit_id, (None, None))]


SHEETS = {"estimates": estimates_sheet, "catch": catch_sheet}
