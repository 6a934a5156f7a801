"""Comparing the file's passes and fish with those stored, so that nothing is counted twice."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from typing import Any, cast
from uuid import UUID

from django.utils import timezone

from apps.ages.models import Sample
from apps.imports.inquiry import Origin
from apps.imports.kinds.base import Desk
from apps.imports.kinds.catches.drafts import Catches, Details, Fish, PassDraft
from apps.imports.plan import LIVE_OR_STRUCK_OUT, Sourced, ids_in_order
from apps.marks.models import Mark
from apps.records import bulk
from apps.surveys.models import Catch, Pass

KEEP, ADD, REPLACE = "keep", "add", "replace"
_PASSES_A_QUERY = 300
_NO_DETAILS = Details()


def plan_records(catches: Catches, desk: Desk) -> None:
    drafts, plan = catches.all_passes(), desk.plan
    stored: dict[tuple[UUID, int], Pass] = {}
    if any(visit.record.version for visit in catches.passes):
        rows = sorted(plan.stored_or_struck_out(Pass), key=lambda one: not one.deleted_at)
        stored = {(one.visit_id, one.number): one for one in rows}
    wanted: list[tuple[Pass, Fish]] = []
    for start in range(0, len(drafts), _PASSES_A_QUERY):
        batch = {
            draft: stored.get((draft.visit.record.id, draft.number))
            for draft in drafts[start : start + _PASSES_A_QUERY]
        }
        held = _stored_fish([record.id for record in batch.values() if record])
        for draft, record in batch.items():
            fresh = _not_yet_stored(draft, held[record.id], desk) if record else draft.fish
            if (record and not fresh) or not desk.visits.may_add_to(draft.visit):
                continue
            if record and record.deleted_at:
                message = (
                    f"{draft} was imported before, and someone has deleted it. Bring it back to add to it."
                )
                desk.inquiry.error("pass-deleted", message, draft.at)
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
                _plan_sample(cast(Catch, catch), fish, desk)
    plan.streamed.update(
        {Catch: len(wanted), Mark: sum(len(fish.details.marks) for _, fish in wanted if fish.details)}
    )
    plan.streams.append(lambda: _records(wanted))


def _records(wanted: list[tuple[Pass, Fish]]) -> Iterator[Sourced]:
    ids, now = ids_in_order(), timezone.now()
    patterns: dict[tuple[int, int], Catch] = {}
    for fishing_pass, fish in wanted:
        noted, at = fish.details or _NO_DETAILS, Origin(fish.source, fish.row)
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


def _plan_sample(catch: Catch, fish: Fish, desk: Desk) -> None:
    if fish.details and fish.details.sample:
        kind, label = fish.details.sample
        wanted = Sample(visit=catch.fishing_pass.visit, catch=catch, kind=kind, label=label)
        sample = desk.laboratory.sample(wanted, Origin(fish.source, fish.row))
        if fish.details.ages:
            desk.laboratory.age(sample, fish.details.ages)


Likeness = tuple[Any, ...]


def _stored_fish(pass_ids: list[UUID]) -> defaultdict[UUID, list[tuple[Likeness, UUID, bool]]]:
    """Not filtered by project too: SQLite would take that index, and read every fish for each batch."""
    held, codes = defaultdict(list), defaultdict(list)
    marks = Mark.with_deleted.filter(LIVE_OR_STRUCK_OUT, catch__fishing_pass__in=pass_ids).exclude(code="")
    for catch_id, code in marks.order_by().values_list("catch", "code"):
        codes[catch_id].append(code)
    rows = Catch.with_deleted.filter(LIVE_OR_STRUCK_OUT, fishing_pass__in=pass_ids)
    names = ("species", "size_class", "count", "length_mm", "weight_g", "fate", "time")
    for species, size_class, *rest, pass_id, catch_id, deleted_at in rows.values_list(
        *names, "fishing_pass", "id", "deleted_at"
    ):
        likeness = (species, size_class.casefold(), *rest, tuple(sorted(codes.get(catch_id, ()))))
        held[pass_id].append((likeness, catch_id, not deleted_at))
    return held


def _likeness(fish: Fish) -> Likeness:
    noted = fish.details or _NO_DETAILS
    codes = tuple(sorted(mark.code for mark in noted.marks if mark.code))
    return (fish.species.id, fish.size_class.casefold(), *fish[2:6], noted.time, codes)


def _not_yet_stored(draft: PassDraft, held: list[tuple[Likeness, UUID, bool]], desk: Desk) -> list[Fish]:
    """Each stored fish answers for one of the file's, so two of the same length stay two."""
    if draft.is_reader:
        # A read is its tag and time. The species may have become known since.
        reads = {likeness[-2:] for likeness, _, _ in held}
        return [fish for fish in draft.fish if _likeness(fish)[-2:] not in reads]
    unmatched: defaultdict[Likeness, deque[tuple[UUID, bool]]] = defaultdict(deque)
    for likeness, catch_id, is_live in held:
        unmatched[likeness].append((catch_id, is_live))
    fresh, sampled = [], {}
    for fish in draft.fish:
        if alike := unmatched.get(_likeness(fish)):
            catch_id, _ = alike.popleft()
            if fish.details and fish.details.sample:
                sampled[catch_id] = fish
        else:
            fresh.append(fish)
    # Ages come back from the laboratory months later, often in the same spreadsheet.
    for catch in (
        Catch.objects.filter(id__in=sampled).select_related("fishing_pass__visit") if sampled else ()
    ):
        _plan_sample(catch, sampled[catch.id], desk)
    others = [
        (likeness, catch_id) for likeness, rows in unmatched.items() for catch_id, is_live in rows if is_live
    ]
    # Stored fish that the file lacks, beside fish that the store lacks, may be the same ones corrected.
    if not others or not fresh:
        return fresh
    rivals = [] if _are_other_species(draft, held) else others
    # Fish with different tags are different fish.
    tags = {_likeness(fish)[-1] for fish in fresh}
    rivals = [row for row in rivals if not row[0][-1] or row[0][-1] in tags or () in tags]
    if not rivals:
        return fresh
    text = (
        f"{draft} is stored with fish that differ from the file's, and other passes may be too. "
        "What shall be done?"
    )
    choices = {
        KEEP: "Keep the stored fish, and leave out the file's",
        REPLACE: "Replace the stored fish with the file's",
        ADD: "Add the file's: they are further fish",
    }
    answer = desk.inquiry.ask("differing-fish", text, choices)
    stored_count, file_count = sum(row[0][2] for row in rivals), sum(fish.number for fish in fresh)
    message = (
        f"{draft} holds {stored_count:,} fish that are not in the file, and the file has "
        f"{file_count:,} others."
    )
    desk.inquiry.warn("fish-differ", message, Origin(fresh[0].source, fresh[0].row))
    if answer == REPLACE:
        desk.plan.replaced += Catch.objects.filter(id__in=[catch_id for _, catch_id in rivals])
    return fresh if answer in (REPLACE, ADD) else []


def _are_other_species(draft: PassDraft, held: list[tuple[Likeness, UUID, bool]]) -> bool:
    """Agencies often keep a file for each species. Equal rows under another name are a renaming instead."""
    same_species = {fish.species.id for fish in draft.fish} & {likeness[0] for likeness, _, _ in held}
    in_file = Counter(_likeness(fish)[1:] for fish in draft.fish if fish.number)
    return not same_species and in_file != Counter(likeness[1:] for likeness, _, _ in held if likeness[2])
