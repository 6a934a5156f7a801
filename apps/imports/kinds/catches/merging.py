"""Comparing the file's passes and fish with those stored, so that nothing is counted twice."""

from collections import defaultdict
from collections.abc import Iterator
from typing import cast
from uuid import UUID

from django.utils import timezone

from apps.ages.models import Sample
from apps.imports.kinds.base import Context
from apps.imports.kinds.catches.drafts import Catches, Fish, PassDraft
from apps.imports.kinds.catches.rivals import (
    NO_DETAILS,
    Comparison,
    Likeness,
    StoredFish,
    compare,
    find_rivals,
)
from apps.imports.matching.plan import LIVE_OR_STRUCK_OUT, Sourced, ids_in_order
from apps.imports.reading.inquiry import Origin
from apps.marks.models import Mark
from apps.records import bulk
from apps.surveys.models import Catch, Pass

KEEP, ADD, REPLACE = "keep", "add", "replace"
_VISITS_A_QUERY = 100


def plan_records(catches: Catches, context: Context) -> None:
    plan = context.plan
    wanted: list[tuple[Pass, Fish]] = []
    for draft, record, fresh in _not_yet_stored(catches, context):
        if (record and not fresh) or not context.visits.may_add_to(draft.visit):
            continue
        if record and record.deleted_at:
            message = f"{draft} was imported before, and someone has deleted it. Bring it back to add to it."
            context.inquiry.error("pass-deleted", message, draft.at)
        record = record or plan.add(Pass(number=draft.number, **draft.values), draft.at)
        record.visit = draft.visit.record
        draft.visit.found += sum(fish.number for fish in fresh)
        wanted += [(record, fish) for fish in fresh if not (fish.details and fish.details.sample)]
        # A fish with a sample is made at once, as a list of ages may have to find it.
        sampled = [(record, fish) for fish in fresh if fish.details and fish.details.sample]
        for made, at in _records(sampled):
            plan.add(made, at)
        for (catch, _), (_, fish) in zip(
            plan.new[Catch][-len(sampled) :] if sampled else (), sampled, strict=True
        ):
            _plan_sample(cast(Catch, catch), fish, context)
    plan.streamed.update(
        {Catch: len(wanted), Mark: sum(len(fish.details.marks) for _, fish in wanted if fish.details)}
    )
    plan.streams.append(lambda: _records(wanted))


def _records(wanted: list[tuple[Pass, Fish]]) -> Iterator[Sourced]:
    ids, now = ids_in_order(), timezone.now()
    patterns: dict[tuple[int, int], Catch] = {}
    for fishing_pass, fish in wanted:
        noted, at = fish.details or NO_DETAILS, Origin(fish.source, fish.row)
        if (key := (id(fishing_pass), id(fish.species))) not in patterns:
            patterns = patterns if len(patterns) < 1000 else {}
            patterns[key] = Catch(fishing_pass=fishing_pass, species=fish.species, created_at=now)
        catch = bulk.like(
            patterns[key],
            id=next(ids),
            size_class=fish.size_class,
            count=fish.number,
            count_is_estimated=fish.is_estimated,
            length_mm=fish.length_mm,
            length_kind=fish.length_kind,
            weight_g=fish.weight_g,
            fate=fish.fate,
            notes=fish.notes,
            sex=noted.sex,
            adipose_fin=noted.adipose_fin,
            injury=noted.injury,
            time=noted.time,
        )
        yield catch, at
        for mark in noted.marks:
            yield (
                Mark(
                    id=next(ids),
                    created_at=now,
                    catch=catch,
                    kind=mark.kind,
                    event=mark.event,
                    entered=mark.entered,
                ),
                at,
            )


def _plan_sample(catch: Catch, fish: Fish, context: Context) -> None:
    if fish.details and fish.details.sample:
        kind, label = fish.details.sample
        wanted = Sample(visit=catch.fishing_pass.visit, catch=catch, kind=kind, label=label)
        sample = context.samples.sample(wanted, Origin(fish.source, fish.row))
        if fish.details.ages:
            context.samples.age(sample, fish.details.ages)


def _not_yet_stored(
    catches: Catches, context: Context
) -> Iterator[tuple[PassDraft, Pass | None, list[Fish]]]:
    """Each of the file's passes, with the stored one and the fish to add to it."""
    stored: dict[tuple[UUID, int], Pass] = {}
    if any(visit.record.version for visit in catches.passes):
        rows = sorted(context.plan.stored_or_struck_out(Pass), key=lambda one: not one.deleted_at)
        stored = {(one.visit_id, one.number): one for one in rows}
    accounts = {table.source: table.account for _, table in context.plan.sheets}
    visits = [
        {passes[number]: stored.get((visit.record.id, number)) for number in sorted(passes)}
        for visit, passes in catches.passes.items()
    ]
    for start in range(0, len(visits), _VISITS_A_QUERY):
        batch = visits[start : start + _VISITS_A_QUERY]
        by_pass = _stored_fish([record.id for records in batch for record in records.values() if record])
        for records in batch:
            held = {draft: by_pass[record.id] if record else [] for draft, record in records.items()}
            compared = {draft: compare(draft, held[draft]) for draft in records}
            rivals = find_rivals(held, compared)
            for draft, record in records.items():
                _plan_later_samples(compared[draft], context)
                fresh = compared[draft].only_in_file
                is_wanted = not rivals.get(draft) or _settle_rivals(draft, fresh, rivals[draft], context)
                for fish in () if is_wanted else fresh:
                    accounts[fish.source].rows_aside[fish.row] = (
                        "Differs from the stored fish, which are kept"
                    )
                yield draft, record, fresh if is_wanted else []


def _stored_fish(pass_ids: list[UUID]) -> defaultdict[UUID, list[StoredFish]]:
    """Not filtered by project too: SQLite would take that index, and read every fish for each batch."""
    held, codes = defaultdict(list), defaultdict(list)
    marks = Mark.with_deleted.filter(LIVE_OR_STRUCK_OUT, catch__fishing_pass__in=pass_ids).exclude(code="")
    for catch_id, code in marks.order_by().values_list("catch", "code"):
        codes[catch_id].append(code)
    rows = Catch.with_deleted.filter(LIVE_OR_STRUCK_OUT, fishing_pass__in=pass_ids)
    names = ("id", "fishing_pass", "source", "deleted_at", "species", "size_class", "count")
    for (
        catch_id,
        pass_id,
        source,
        deleted_at,
        species,
        size_class,
        count,
        length,
        weight,
        fate,
        time,
    ) in rows.values_list(*names, "length_mm", "weight_g", "fate", "time"):
        tags = tuple(sorted(codes.get(catch_id, ())))
        likeness = Likeness(species, size_class.casefold(), count, length, weight, fate, time, tags)
        held[pass_id].append(StoredFish(likeness, catch_id, source, not deleted_at))
    return held


def _plan_later_samples(comparison: Comparison, context: Context) -> None:
    """Ages come back from the laboratory months later, often in the same spreadsheet."""
    if sampled := {one.id: fish for fish, one in comparison.same if fish.details and fish.details.sample}:
        for catch in Catch.objects.filter(id__in=sampled).select_related("fishing_pass__visit"):
            _plan_sample(catch, sampled[catch.id], context)


def _settle_rivals(draft: PassDraft, fresh: list[Fish], rivals: list[StoredFish], context: Context) -> bool:
    """Whether the file's fish are to be stored."""
    text = (
        f"{draft} is stored with fish that differ from the file's, and other passes may be too. "
        "What shall be done?"
    )
    choices = {
        KEEP: "Keep the stored fish, and leave out the file's",
        REPLACE: "Replace the stored fish with the file's. Other species and classes stay",
        ADD: "Add the file's: they are further fish",
    }
    answer = context.inquiry.ask("differing-fish", text, choices)
    stored_count, file_count = sum(one.likeness.number for one in rivals), sum(fish.number for fish in fresh)
    message = (
        f"{draft} holds {stored_count:,} fish that are not in the file, and the file has "
        f"{file_count:,} others."
    )
    context.inquiry.warn("fish-differ", message, Origin(fresh[0].source, fresh[0].row))
    if answer == REPLACE:
        context.plan.replaced += Catch.objects.filter(id__in=[one.id for one in rivals])
    return answer in (REPLACE, ADD)
