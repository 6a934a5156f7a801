"""Rounds of fishing, from the days of the visits. A visit is given once for each tagged fish."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from itertools import pairwise
from uuid import UUID

from apps.surveys.models import Visit

# Visits in order of date.
Spell = list[Visit]

# A longer pause than a long weekend may part two rounds.
_BOUT_PAUSE = 4
# A make-up day has at most this share of the fish of the rounds on either side of it.
_MAKE_UP_SHARE = 0.2


def spells(visits: Iterable[Visit], pause: int) -> list[Spell]:
    """A pause of more days than this ends a spell."""
    found: list[Spell] = []
    for visit in sorted(visits, key=lambda one: one.date):
        if not found or (visit.date - found[-1][-1].date).days > pause:
            found.append([])
        found[-1].append(visit)
    return found


def rounds(groups: Iterable[Iterable[Visit]], pause: int) -> list[Spell]:
    """The spells of each group. Those whose dates overlap are joined, as no window can part them."""
    joined: list[Spell] = []
    for spell in sorted((one for group in groups for one in spells(group, pause)), key=lambda s: s[0].date):
        if joined and spell[0].date <= joined[-1][-1].date:
            joined[-1] = sorted(joined[-1] + spell, key=lambda one: one.date)
        else:
            joined.append(spell)
    return [one for spell in joined for one in (_parted(spell) if _is_several(spell, pause) else [spell])]


def _is_several(spell: Spell, pause: int) -> bool:
    """Whether days between rounds have chained them: a site recurs after the pause, or has two numbers."""
    first: dict[UUID, date] = {}
    numbers: dict[tuple[UUID, UUID], set[int]] = defaultdict(set)
    for visit in spell:
        if (visit.date - first.setdefault(visit.site_id, visit.date)).days > pause:
            return True
        if visit.occasion:
            numbers[visit.survey_id, visit.site_id].add(visit.occasion)
    return any(len(own) > 1 for own in numbers.values())


def _parted(spell: Spell) -> list[Spell]:
    """Bouts of fishing are one round unless they share a site. A make-up day joins the nearest."""
    bouts = spells(spell, _BOUT_PAUSE)
    while apart := [at for at, pair in enumerate(pairwise(bouts)) if not _share_a_site(*pair)]:
        _join_nearest(bouts, apart)
    while make_up := next((at for at in range(1, len(bouts) - 1) if _is_make_up(*bouts[at - 1 : at + 2])), 0):
        _join_nearest(bouts, [make_up - 1, make_up])
    return bouts


def _share_a_site(one: Spell, other: Spell) -> bool:
    return not {visit.site_id for visit in one}.isdisjoint(visit.site_id for visit in other)


def _is_make_up(before: Spell, bout: Spell, after: Spell) -> bool:
    return len(bout) <= max(_MAKE_UP_SHARE * min(len(before), len(after)), 1) < min(len(before), len(after))


def _join_nearest(bouts: list[Spell], places: list[int]) -> None:
    """Of the bouts at these places, join to the next the one with the shortest pause after it."""
    at = min(places, key=lambda place: bouts[place + 1][0].date - bouts[place][-1].date)
    bouts[at : at + 2] = [bouts[at] + bouts[at + 1]]
