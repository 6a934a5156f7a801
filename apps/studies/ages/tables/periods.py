"""The seasons of a long survey. Fish grow, so a length means another age in April than in October."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from uuid import UUID

from apps.pages.labels import day_label
from apps.studies.ages.tables.specimens import Specimen

LONGEST_PERIOD_DAYS = 90
# A shorter pause is no better a place to part two periods than any other day.
_TELLING_PAUSE_DAYS = 14


def periods_of(fish: Sequence[Specimen]) -> dict[UUID, str]:
    """Each fish's period within its survey; empty where its species has but one there."""
    alike: dict[tuple[str, UUID], list[Specimen]] = defaultdict(list)
    for one in fish:
        alike[one.species, one.visit.survey_id].append(one)
    found: dict[UUID, str] = {}
    for own in alike.values():
        parts = list(_parted(sorted({one.visit.date for one in own})))
        names = {day: _name(part) if len(parts) > 1 else "" for part in parts for day in part}
        found |= {one.id: names[one.visit.date] for one in own}
    return found


def _parted(days: list[date]) -> Iterator[list[date]]:
    """Cut at the longest pause, or else near the middle, until no part is too long."""
    span = (days[-1] - days[0]).days
    if span <= LONGEST_PERIOD_DAYS:
        yield days
        return

    def fitness(at: int) -> tuple[int, float]:
        pause = (days[at] - days[at - 1]).days
        return max(pause, _TELLING_PAUSE_DAYS), -abs((days[at] - days[0]).days - span / 2)

    cut = max(range(1, len(days)), key=fitness)
    yield from _parted(days[:cut])
    yield from _parted(days[cut:])


def _name(days: list[date]) -> str:
    return " to ".join(map(day_label, dict.fromkeys((days[0], days[-1]))))
