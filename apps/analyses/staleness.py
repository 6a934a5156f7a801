"""When records change, the analyses that rest on them are marked stale and queued."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.db.models import F, Q
from django.dispatch import receiver

from apps.analyses import recipes
from apps.analyses.models import Analysis, Answer, Exclusion, Scope
from apps.jobs.queue import enqueue
from apps.records import write
from apps.records.models import Record
from apps.rivers.models import River, Section, Site, Species
from apps.surveys.models import FieldRecord, SizeClass, Stratum, Survey, Visit

REFRESH = "refresh-analysis"


@receiver(write.records_changed)
def on_change(sender: type[Record], records: Sequence[Any], **_: Any) -> None:
    if sender is Analysis:
        ids = {record.id for record in records}
    elif sender is Exclusion:
        ids = {record.analysis_id for record in records}
    else:
        surveys = _surveys_resting_on(sender, records)
        if sender in (Survey, Stratum):
            for survey in Survey.objects.filter(id__in=surveys):
                _add_automatic_analyses(survey)
        ids = set(Analysis.objects.filter(survey__in=surveys).values_list("id", flat=True))
    for analysis_id in sorted(ids):
        mark_stale(analysis_id, records[0].project_id)


def mark_stale(analysis_id: UUID, project_id: UUID) -> None:
    if not Answer.objects.filter(analysis=analysis_id).update(asked=F("asked") + 1):
        Answer.objects.bulk_create(
            Answer(project_id=project_id, analysis_id=analysis_id, scope=scope) for scope in Scope
        )
    enqueue(REFRESH, analysis_id, project_id=project_id)


def _surveys_resting_on(model: type[Record], records: Sequence[Any]) -> set[UUID]:
    if issubclass(model, FieldRecord):
        return {record.owning_visit.survey_id for record in records}
    if model is Survey:
        return {record.id for record in records}
    if model is Stratum:
        return {record.survey_id for record in records}
    if model is SizeClass:
        return _surveys_with([record.species_id for record in records], records[0].project_id)
    # Nothing rests yet on a place or species that is new.
    ids = [record.id for record in records if record.version > 1]
    if model is Species and ids:
        return _surveys_with(ids, records[0].project_id)
    paths = {Site: "site__in", Section: "section__in", River: "section__river__in"}
    if model not in paths or not ids:
        return set()
    return set(Visit.objects.filter(Q((paths[model], ids))).values_list("survey", flat=True))


def _surveys_with(species_ids: list[UUID], project_id: UUID) -> set[UUID]:
    """The surveys that caught these species, or whose figures name them."""
    caught = Visit.objects.filter(passes__catches__species__in=species_ids).order_by()
    named = Answer.objects.filter(project=project_id, estimates__species__in=species_ids)
    return {
        *caught.values_list("survey", flat=True).distinct(),
        *named.values_list("analysis__survey", flat=True).distinct(),
    }


def _add_automatic_analyses(survey: Survey) -> None:
    designs = {survey.design, *survey.strata.values_list("design", flat=True)}
    # One that is deleted went with its survey, and is on its way back with it.
    existing = set(
        Analysis.with_deleted.filter(survey=survey, automatic=True).values_list("recipe", flat=True)
    )
    for name, recipe in recipes.catalogue().items():
        if recipe.design and recipe.design in designs and name not in existing:
            analysis = Analysis(project_id=survey.project_id, survey=survey, name=recipe.title, recipe=name)
            analysis.automatic = True
            write.save(analysis, by=None)
