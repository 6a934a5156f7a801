"""Which species and stages each survey recorded in each river. Later surveys infer their zeros from it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple
from uuid import UUID

from django.db.models import Count, Q, QuerySet, Subquery, Value

from apps.analyses.ledger import FISH, KINDS, RecordKind
from apps.records.models import Record
from apps.rivers.models import Section
from apps.surveys.models import Pass, Stratum, Survey, Visit

_KIND_OF = {kind.model: kind for kind in KINDS.values()}
_PLACE = ("survey", "stratum__design", "survey__design", "section__river", "status")
# The fields that decide which surveys come after which, and in what river.
_ORDERING = {Survey: ("design", "start_date"), Stratum: ("design",), Section: ("river_id",)}
# The fields that decide where the records within a visit or pass count.
_PLACING = {
    Visit: ("survey_id", "stratum_id", "section_id", "cancelled_because", "status"),
    Pass: ("visit_id",),
}
# A larger batch is taken to hold a first record. Counting the survey again for each would slow a long import.
_MOST_LOOKED_INTO = 2000


class Recorded(NamedTuple):
    """With `approved`, on approved visits; without, on any. A stage is in lower case, or empty."""

    survey_id: UUID
    design: str
    river_id: UUID
    approved: bool
    kind: str
    species_id: UUID
    stage: str


def recorded_on(
    visits: QuerySet[Visit], kinds: Iterable[RecordKind], among: Q | None = None
) -> Counter[Recorded]:
    """How many records there are of each."""
    found: Counter[Recorded] = Counter()
    for kind in kinds:
        records = kind.on(visits.filter(cancelled_because=""), None).filter(among or Q())
        for *place, species_id, stage, number in _counted(kind, records, _PLACE):
            found.update(dict.fromkeys(_keys(place, kind, species_id, stage), number))
    return found


def later_surveys_affected(model: type[Record], records: Sequence[Any]) -> set[UUID]:
    """The surveys whose inferred zeros this change may alter: none, unless it is a first or a last record."""
    is_edit = len(records) == 2 and records[0].id == records[1].id
    if model in _ORDERING:
        return _reordered(model, *records) if is_edit and _differ(records, _ORDERING[model]) else set()
    if model in _KIND_OF:
        matters = not is_edit or _subject(records[0]) != _subject(records[1])
    else:
        matters = is_edit and model in _PLACING and _differ(records, _PLACING[model])
    survey_ids = {record.owning_visit.survey_id for record in records} if matters else ()
    if not survey_ids or not _after(survey_ids, records[0].project_id).exists():
        return set()
    if len(records) > _MOST_LOOKED_INTO:
        rivers = Stratum.objects.filter(survey__in=survey_ids).values("section__river")
        after = _after(survey_ids, records[0].project_id).filter(strata__section__river__in=rivers)
        return set(after.values_list("id", flat=True))
    gained = _gained(model, records, is_edit)
    kinds, species = {KINDS[key.kind] for key in gained}, {key.species_id for key in gained}
    now = recorded_on(Visit.objects.filter(survey__in=survey_ids), kinds, Q(species__in=species))
    changed = {key[:3] for key, number in gained.items() if bool(now[key]) != bool(now[key] - number)}
    return {
        later
        for survey_id, design, river_id in changed
        for later in (_after([survey_id], records[0].project_id) & Survey.of_design(design))
        .filter(strata__section__river=river_id)
        .values_list("id", flat=True)
    }


def _counted(kind: RecordKind, records: QuerySet[Any], of_visit: Sequence[str] = ()) -> Iterable[Any]:
    some = records.exclude(species=None).exclude(Q((kind.count, 0)) if kind.count else Q()).order_by()
    columns = (f"{kind.wholes[0]}__{name}" for name in of_visit)
    rows: Iterable[Any] = some.values_list(
        *columns, "species", "size_class" if kind is FISH else Value("")
    ).annotate(records=Count("id"))
    return rows


def _keys(place: Sequence[Any], kind: RecordKind, species_id: UUID, stage: str) -> Iterator[Recorded]:
    survey_id, own_design, design, river_id, status = place
    stage = " ".join(stage.split()).casefold()
    for approved in {False, status == Visit.Status.APPROVED}:
        yield Recorded(survey_id, own_design or design, river_id, approved, kind.name, species_id, stage)


def _differ(edit: Sequence[Any], names: Sequence[str]) -> bool:
    return any(getattr(edit[0], name) != getattr(edit[1], name) for name in names)


def _subject(record: Any) -> tuple[UUID, UUID | None, str]:
    """The visit, species and stage of a fish, redd or carcass. A count of 0 records no species."""
    species_id = record.species_id if getattr(record, "count", 1) else None
    return record.owning_visit.id, species_id, getattr(record, "size_class", "")


def _gained(model: type[Record], records: Sequence[Any], is_edit: bool) -> Counter[Recorded]:
    """The records that the change added to each, less those that it took away."""
    signs = (-1, 1) if is_edit else [-1 if record.deleted_at else 1 for record in records]
    moved: Counter[tuple[Any, ...]] = Counter()
    for record, sign in zip(records, signs, strict=True):
        if model in _KIND_OF:
            moved[_KIND_OF[model], *_subject(record)] += sign
            continue
        for kind in KINDS.values() if model is Visit else [FISH]:
            within = kind.model.objects.filter(Q((kind.wholes[model is Pass], record.id)))
            for species_id, stage, number in _counted(kind, within):
                moved[kind, sign if model is Visit else record.visit_id, species_id, stage] += sign * number
    # An edited visit is in two places: as it was, and as it is.
    visits: dict[Any, Visit] = (
        dict(zip(signs, records, strict=True))
        if model is Visit
        else Visit.with_deleted.select_related("survey", "stratum", "section").in_bulk({k[1] for k in moved})
    )
    gained: Counter[Recorded] = Counter()
    for (kind, which, species_id, stage), number in moved.items():
        visit = visits[which]
        if species_id and not visit.cancelled_because:
            designs = visit.stratum and visit.stratum.design, visit.survey.design
            place = (visit.survey_id, *designs, visit.section.river_id, visit.status)
            gained.update(dict.fromkeys(_keys(place, kind, species_id, stage), number))
    return gained


def _after(survey_ids: Iterable[UUID], project_id: UUID) -> QuerySet[Survey]:
    first = Survey.with_deleted.filter(id__in=survey_ids).order_by("start_date").values("start_date")[:1]
    return Survey.objects.filter(project=project_id, start_date__gt=Subquery(first))


def _reordered(model: type[Record], before: Any, after: Any) -> set[UUID]:
    if model is Section:
        strata = Stratum.objects.filter(section__river__in=[before.river_id, after.river_id])
    else:
        surveys = [before, after] if model is Survey else [after.survey]
        strata = Stratum.objects.filter(
            section__river__in=Stratum.objects.filter(survey=surveys[0].id).values("section__river"),
            survey__start_date__gte=min(survey.start_date for survey in surveys),
        )
    return set(strata.values_list("survey", flat=True))
