"""A settled plan becomes records. The caller holds the transaction."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import islice
from uuid import UUID

from django.core.exceptions import ValidationError

from apps.accounts.models import User
from apps.imports.matching.plan import Plan, Progress, Sourced
from apps.imports.storing.own_values import OwnValues
from apps.records import write
from apps.records.models import Record, Source
from apps.surveys import review
from apps.surveys.models import Stratum, Visit

RECORDS_AT_ONCE = 10_000


def store(plan: Plan, sources: Mapping[str, Source], *, by: User | None, progress: Progress) -> None:
    planned, done = max(plan.additions.total(), 1), 0
    own_values = OwnValues(plan, sources)

    def create(records: Iterable[Sourced], writer: User | None) -> None:
        nonlocal done
        records = iter(records)
        while batch := list(islice(records, RECORDS_AT_ONCE)):
            by_model: defaultdict[type[Record], list[Record]] = defaultdict(list)
            for record, origin in batch:
                record.source_id, record.source_row = sources[origin.source].id, origin.row
                own_values.give(record, origin)
                by_model[type(record)].append(record)
            for model in parents_first(by_model):
                write.create_many(by_model[model], by=writer)
            done += len(batch)
            progress(min(done / planned, 1), f"Stored {min(done, planned):,} of {planned:,} records")

    for record in plan.replaced:
        write.delete(record, by=by, reason="Replaced by an import.")
    for record in plan.edits:
        write.save(record, by=by, reason="An import added to it.")
    for model in parents_first(plan.new):
        if model is Visit:
            # As at any first visit to a section, Fishproj itself makes the stratum.
            create(_place_in_strata(plan), None)
        create(plan.new[model], by)
    for stream in plan.streams:
        create(stream(), by)


def approve(plan: Plan, *, by: User | None, progress: Progress) -> None:
    """Approve the new visits. One with an impossible value stays submitted, and the plan says why."""
    visits = plan.new[Visit]
    for place, (visit, origin) in enumerate(visits):
        assert isinstance(visit, Visit)
        if place % 50 == 0:
            progress(place / len(visits), "Approving the visits")
        try:
            review.approve(visit, by=by, comment="Approved at import.")
        except ValidationError as error:
            plan.inquiry.warn("not-approved", " ".join(error.messages), origin)


def parents_first(models: Iterable[type[Record]]) -> list[type[Record]]:
    def depth(model: type[Record], below: tuple[type[Record], ...] = ()) -> int:
        linked = [field.related_model for field in model.content_fields()]
        parents = [
            one
            for one in (*linked, *model.ID_LISTS.values())
            if isinstance(one, type) and issubclass(one, Record)
        ]
        return 1 + max(
            (depth(one, (*below, model)) for one in parents if one not in (*below, model)), default=0
        )

    return sorted(models, key=depth)


def _place_in_strata(plan: Plan) -> list[Sourced]:
    strata: defaultdict[tuple[UUID, UUID], list[Stratum]] = defaultdict(list)
    for stratum in plan.stored(Stratum):
        strata[stratum.survey_id, stratum.section_id].append(stratum)
    made: list[Sourced] = []
    for visit, origin in plan.new[Visit]:
        assert isinstance(visit, Visit)
        in_section = strata[visit.survey_id, visit.section_id]
        if not in_section:
            in_section.append(Stratum.whole(visit.survey, visit.section))
            made.append((in_section[0], origin))
        if len(in_section) == 1:
            visit.stratum = in_section[0]
    return made
