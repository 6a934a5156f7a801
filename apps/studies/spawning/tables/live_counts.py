"""Counts of live spawners: the living fish of the passes that were made by eye."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from statistics import fmean
from typing import NamedTuple
from uuid import UUID

from apps.analyses.account import Reason
from apps.analyses.ledger import FISH
from apps.studies.shared.tables.reasons import COUNT_ESTIMATED
from apps.studies.shared.tables.visits import BY_EYE
from apps.studies.spawning.tables import reasons
from apps.studies.spawning.tables.walks import Sought, Walks
from apps.surveys.models import Catch, Pass

# On a spawning walk, a pass that names no gear is a count by eye.
LOOKING = (*BY_EYE, "")
ALIVE = (Catch.Fate.SEEN, Catch.Fate.RELEASED)
_YOUNG = re.compile(
    r"\b(alevins?|fry|fingerlings?|parr|smolts?|juveniles?|yoy|young|age.?0)\b|^0\+?$", re.IGNORECASE
)


class LiveCounts(NamedTuple):
    """One species' count at each visit that made one, and all the fish recorded in them, by visit."""

    sought: Sought
    counts: dict[UUID, float]
    seen: Counter[UUID]


def read_live_counts(walks: Walks) -> Iterator[LiveCounts]:
    """Each species that was seen, or sought by name. Its fish enter the account here.

    The lanes of a count add up, and repeated counts are averaged. Jacks are spawners too.
    """
    looks, ledger = _completed_looks(walks), walks.selection.ledger
    fish = _spawners(walks, looks)
    if not looks:
        return
    _note_visits(walks, looks)
    for sought in walks.sought(list(fish), zeros=True):
        visits = [visit for visit in sought.visits if visit.id in looks]
        if not (sought.species and visits):
            continue
        own, seen = Counter[tuple[UUID, int]](), Counter[UUID]()
        for catch in fish[sought.species.id]:
            look = catch.fishing_pass
            own[look.visit_id, look.number] += catch.count
            seen[look.visit_id] += catch.count
        ledger.count(fish[sought.species.id])
        ledger.in_tables(FISH, sum(own[visit.id, number] for visit in visits for number in looks[visit.id]))
        counts = {visit.id: fmean(own[visit.id, number] for number in looks[visit.id]) for visit in visits}
        yield LiveCounts(sought._replace(visits=visits), counts, seen)


def _spawners(walks: Walks, looks: dict[UUID, set[int]]) -> dict[UUID | None, list[Catch]]:
    fish: dict[UUID | None, list[Catch]] = defaultdict(list)
    ledger, left_out = walks.selection.ledger, Counter[Reason]()
    catches = Catch.objects.filter(fishing_pass__visit__in=walks.query).select_related("fishing_pass")
    for catch in catches:
        visit = walks.visit_of(catch, catch.fishing_pass.visit_id)
        if visit is None or not walks.admits(catch, visit, catch.species_id, catch.count):
            continue
        if reason := _no_spawner(catch, looks):
            ledger.leave_out([catch], reason)
            left_out[reason] += catch.count
            continue
        fish[catch.species_id].append(catch)
        if len(looks[visit.id]) > 1:
            ledger.by_rule([catch], reasons.AVERAGED)
        elif catch.count_is_estimated:
            ledger.by_rule([catch], COUNT_ESTIMATED)
    if young := left_out[reasons.YOUNG]:
        walks.selection.note("young-fish", f"Left out, as they are not spawners: {young:,} young fish.")
    if unfinished := left_out[reasons.COUNT_NOT_COMPLETED]:
        message = f"Left out, as their count was not completed: {unfinished:,} fish."
        walks.selection.note("passes-left-out", message)
    walks.note_not_sought("live fish", "live fish")
    return fish


def _no_spawner(catch: Catch, looks: dict[UUID, set[int]]) -> Reason | None:
    look = catch.fishing_pass
    if look.gear not in LOOKING:
        return reasons.NOT_BY_EYE
    if catch.fate not in ALIVE:
        return reasons.NOT_ALIVE
    if _YOUNG.search(catch.size_class.strip()):
        return reasons.YOUNG
    return None if look.number in looks.get(look.visit_id, ()) else reasons.COUNT_NOT_COMPLETED


def _completed_looks(walks: Walks) -> dict[UUID, set[int]]:
    """For each visit, the numbers of its counts that were completed in every lane."""
    passes = Pass.objects.filter(visit__in=walks.query, gear__in=LOOKING).values_list(
        "visit", "number", "status"
    )
    broken = {(visit_id, number) for visit_id, number, status in passes if status != Pass.Status.COMPLETED}
    looks: dict[UUID, set[int]] = defaultdict(set)
    for visit_id, number, _ in passes:
        if (visit_id, number) not in broken and visit_id in walks.by_id:
            looks[visit_id].add(number)
    return dict(looks)


def _note_visits(walks: Walks, looks: dict[UUID, set[int]]) -> None:
    counted_sites = {walks.by_id[visit_id].site_id for visit_id in looks}
    for visit in walks.visits:
        if visit.site_id not in counted_sites:
            walks.selection.note("no-live-count", "Live fish were never counted here.", site=visit.site.name)
        elif visit.id not in looks:
            walks.selection.note(
                "no-live-count", "No live count was completed: missing, not zero.", site=str(visit)
            )
        elif len(looks[visit.id]) > 1:
            walks.selection.note("repeat-count", "The visit's live counts were averaged.", site=str(visit))
