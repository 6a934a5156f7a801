"""When records change, the analyses that rest on them are marked stale and queued."""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import F, OuterRef, Q, Subquery
from django.dispatch import receiver

from apps.analyses import recipes, rules
from apps.analyses.hidden_fields import hidden_field_behind
from apps.analyses.models import Analysis, Answer, Dependency, Estimate, Exclusion, Scope, every_survey_with
from apps.analyses.recorded import later_surveys_affected
from apps.custom_fields.models import CustomField
from apps.datasets.models import Rating, Readings
from apps.jobs.models import Job
from apps.jobs.queue import enqueue
from apps.records import write
from apps.records.models import Record
from apps.rivers.models import River, Section, Site, Species
from apps.surveys.models import SizeClass, Stratum, Survey, Visit

REFRESH = "refresh-analysis"
# More than this at once, or those of an import, wait behind the ones that a person's edit calls for.
MOST_URGENT = 20
LONGEST_QUICK_RUN = timedelta(seconds=10)


@receiver(write.records_changed)
def on_change(sender: type[Record], records: Sequence[Any], **_: Any) -> None:
    if sender.IS_ATTACHMENT:
        return
    if sender is Analysis:
        for analysis in {record.id: record for record in records}.values():
            _note_dependencies(analysis)
            ask_again(analysis)
        return
    if sender is Exclusion:
        mark_stale(Analysis.objects.filter(id__in={record.analysis_id for record in records}))
        return
    changed = _surveys_resting_on(sender, records)
    if sender in (Survey, Stratum):
        for survey in Survey.objects.filter(id__in=changed).prefetch_related("strata"):
            _add_automatic_analyses(survey)
    changed |= later_surveys_affected(sender, records)
    if changed:
        changed.add(records[0].project_id)
    elif sender is Rating:
        changed = {Rating.every_one_in(record.project_id) for record in records}
    elif not hasattr(sender, "owning_visit"):
        changed = {record.series_id if sender is Readings else record.id for record in records}
    resting = Analysis.objects.filter(id__in=Dependency.objects.filter(on__in=changed).values("analysis"))
    mark_stale(resting, backlog=records[-1].version == 1 and records[-1].source_id is not None)


@receiver(write.records_changed, sender=CustomField)
@receiver(write.records_changed, sender=Analysis)
def withdraw_what_shows_hidden_fields(sender: type[Record], records: Sequence[Any], **_: Any) -> None:
    """A field has been hidden, or an analysis that others may build on has come to use one that is."""
    changed = records[-1]
    if hidden_field_behind(changed) if sender is Analysis else changed.version > 1:
        shared = Analysis.objects.filter(project=changed.project_id, shared=True, automatic=False)
        for analysis in shared:
            if field := hidden_field_behind(analysis):
                analysis.shared = False
                write.save(analysis, by=None, reason=f"“{field}” is hidden from agency staff.")


def mark_stale(analyses: Iterable[Analysis], *, backlog: bool = False) -> None:
    """Mark these and all that build on them. Quick ones are queued; slow ones wait to be asked."""
    stale = {analysis.id: analysis for analysis in analyses}
    added = list(stale)
    while added:
        built_on = set(Dependency.objects.filter(on__in=added).values_list("analysis", flat=True))
        later = Analysis.objects.in_bulk(built_on - stale.keys())
        stale, added = stale | later, list(later)
    if not stale:
        return
    # Always in one order, so that two writers cannot each hold a row that the other waits for.
    answers = Answer.objects.filter(analysis__in=stale).order_by("analysis_id", "id")
    with transaction.atomic(savepoint=False):
        held = answers.select_for_update(no_key=True).values("id")
        Answer.objects.filter(id__in=held).update(asked=F("asked") + 1)
    for analysis in sorted(stale.values(), key=lambda one: not one.automatic):
        if not analysis.is_slow:
            queue(analysis, backlog=backlog or len(stale) > MOST_URGENT)


def ask_again(analysis: Analysis) -> None:
    """Have it answered now, even if it is slow."""
    if not analysis.answers.exists():
        Answer.objects.bulk_create(
            Answer(project_id=analysis.project_id, analysis=analysis, scope=s, rules=rules.current())
            for s in Scope
        )
    mark_stale([analysis])
    if analysis.is_slow and (analysis.version > 1 or not analysis.automatic):
        analysis.answers.update(wanted=True)
        queue(analysis)


def queue(analysis: Analysis, *, backlog: bool = False) -> Job:
    lane = Job.Lane.LONG if analysis.is_slow or _has_proved_long(analysis) else Job.Lane.QUICK
    return enqueue(REFRESH, analysis.id, project_id=analysis.project_id, lane=lane, backlog=backlog)


def _has_proved_long(analysis: Analysis) -> bool:
    """A quick method is long on twenty years of fish, and would hold up the surveys' own estimates."""
    earlier = Job.objects.filter(kind=REFRESH, subject=analysis.id)
    return (
        not analysis.automatic
        and earlier.filter(finished_at__gt=F("started_at") + LONGEST_QUICK_RUN).exists()
    )


def _note_dependencies(analysis: Analysis) -> None:
    if analysis.deleted_at is None and analysis.rests_on is not None:
        analysis.dependencies.all().delete()
        Dependency.objects.bulk_create(Dependency(analysis=analysis, on=pk) for pk in analysis.rests_on)


def _surveys_resting_on(model: type[Record], records: Sequence[Any]) -> set[UUID]:
    if hasattr(model, "owning_visit"):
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
    """The surveys that recorded these species, or whose figures name them."""
    visits = Visit.objects.filter(project=project_id).order_by()
    figure = Estimate.objects.filter(answer=OuterRef("pk"), species__in=species_ids).values("answer")[:1]
    named = Answer.objects.alias(figure=Subquery(figure)).filter(project=project_id, figure__isnull=False)
    found = set(named.exclude(analysis__survey=None).values_list("analysis__survey", flat=True))
    for path in ("passes__catches", "redds", "carcasses"):
        found |= {
            *visits.filter(Q((f"{path}__species__in", species_ids)))
            .values_list("survey", flat=True)
            .distinct()
        }
    return found


def _add_automatic_analyses(survey: Survey) -> None:
    # One that is deleted went with its survey, and is on its way back with it.
    existing = set(
        Analysis.with_deleted.filter(survey=survey, automatic=True).values_list("recipe", flat=True)
    )
    for name, recipe in recipes.catalogue().items():
        if name not in existing and recipe.automatic_for and recipe.automatic_for(survey):
            analysis = Analysis(project_id=survey.project_id, survey=survey, name=recipe.title, recipe=name)
            analysis.automatic = analysis.shared = True
            followers = Dependency.objects.filter(on=every_survey_with(name, survey.project_id))
            Dependency.objects.bulk_create(
                Dependency(analysis_id=one.analysis_id, on=analysis.id) for one in followers
            )
            write.save(analysis, by=None)
