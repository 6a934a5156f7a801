"""Counts of live spawners: the fish seen on a visit's visual passes."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from statistics import fmean
from uuid import UUID

from apps.studies.spawning.tables.walks import Sought, Walks
from apps.surveys.models import Catch, Pass
from fishproj.estimators.core.wording import counted

_YOUNG = frozenset({"fry", "parr", "smolt", "juvenile", "age 0"})


def read_live_counts(walks: Walks) -> Iterator[tuple[Sought, dict[UUID, float]]]:
    """Each species that was ever seen, with its count at each visit that made one.

    The lanes of a count add up, and repeated counts are averaged. Jacks are spawners too.
    """
    looks = _completed_looks(walks)
    fish: dict[UUID | None, Counter[tuple[UUID, int]]] = defaultdict(Counter)
    seen = Catch.objects.filter(
        fishing_pass__visit__in=walks.query, fishing_pass__gear=Pass.Gear.VISUAL, fate=Catch.Fate.SEEN
    )
    young = unfinished = 0
    for visit_id, number, species_id, size_class, count in seen.values_list(
        "fishing_pass__visit", "fishing_pass__number", "species", "size_class", "count"
    ):
        if size_class.casefold() in _YOUNG:
            young += count
        elif number not in looks.get(visit_id, ()):
            unfinished += count
        elif count:
            fish[species_id][visit_id, number] += count
    if young:
        walks.selection.note(
            "young-fish", f"Left out, as they are not spawners: {counted(young, 'young fish', 'young fish')}."
        )
    if unfinished:
        walks.selection.note(
            "passes-left-out",
            f"Left out, as their count was not completed: {counted(unfinished, 'fish', 'fish')}.",
        )
    if not fish:
        return
    _note_visits(walks, looks)
    left_out = sum(own.total() for own in fish.values())
    for sought in walks.sought(list(fish), zeros=False):
        own = fish[sought.species.id if sought.species else None]
        visits = [visit.id for visit in sought.visits if visit.id in looks]
        left_out -= sum(own[visit_id, number] for visit_id in visits for number in looks[visit_id])
        if visits:
            yield (
                sought._replace(visits=[walks.by_id[visit_id] for visit_id in visits]),
                {visit_id: fmean(own[visit_id, number] for number in looks[visit_id]) for visit_id in visits},
            )
    if not walks.selection.settings.get("species"):
        walks.note_left_out(left_out, "live fish", "live fish", "not-sought")


def _completed_looks(walks: Walks) -> dict[UUID, set[int]]:
    """For each visit, the numbers of its counts that were completed in every lane."""
    passes = Pass.objects.filter(visit__in=walks.query, gear=Pass.Gear.VISUAL).values_list(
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
