"""Telling apart the runs, nets and sets of a catch-rate visit, so that each one's effort counts."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import datetime, time, timedelta
from itertools import pairwise
from typing import Any

from apps.imports.kinds.catches import effort
from apps.imports.matching.visits import VisitDraft
from apps.imports.reading.table import Table
from apps.surveys.models import Design
from fishproj.tables import dates
from fishproj.tables.sheet import squash

SEPARATE, SAME = "separate", "same"
_NAMES_A_SET = re.compile(
    r"((gill|fyke|hoop)?net|set|(minnow)?trap|rod|angler|run)(id|no|nr|num|number|name)?"
)
_OF_THE_FISH = ("species", "size_class", "length", "weight", "fate", "sex", "adipose", "marked", "recaptured")
# After a longer pause, fish stamped in the small hours are not of the evening's work.
_LONGEST_PAUSE = timedelta(hours=3)
_DAWN_HOUR = 7


def join_nights(table: Table) -> None:
    """Work that goes on past midnight is all of the day on which it began."""
    stamps = _stamps(table)
    if not any(stamps):
        return
    places = list(zip(*(table.labels(field) for field in ("river", "section", "site")), strict=True))
    rows = list(zip(places, stamps, strict=True))
    late = set()
    for (before, earlier), (place, later) in pairwise(sorted({(p, stamp) for p, stamp in rows if stamp})):
        goes_on = before == place and later - earlier <= _LONGEST_PAUSE and later.hour < _DAWN_HOUR
        if goes_on and (earlier.date() < later.date() or (before, earlier) in late):
            late.add((place, later))
    if late:
        first = next(index for index, row in enumerate(rows) if row in late)
        message = "The work went on past midnight. It is kept as one visit, of the day on which it began."
        table.inquiry.note("past-midnight", message, table.at(first, "date"))
        days = [
            (moment - timedelta(days=row in late)).isoformat() if moment else ""
            for moment, row in zip(table.moments("date"), rows, strict=True)
        ]
        table.derive("date", "day on which the work began", days)


def number_sets(
    table: Table, visits: Sequence[VisitDraft | None], stated: Sequence[int | None]
) -> list[int | None]:
    """A pass for each start, net and gear of a visit; with no passes stated, for each effort too."""
    if "set" not in table:
        for column in [name for name in table.unread if _NAMES_A_SET.fullmatch(squash(name))][:1]:
            table.meanings[column] = "set"
    effort.settle_unit(table, Design.CATCH_RATE)
    timed = zip(table.measures("seconds"), table.measures("effort"), strict=True)
    hours = [seconds / 3600 if seconds else other for seconds, other in timed]
    gears = ["" if effort.SIGHTING.search(text) else effort.gear_of(text) for text in table.texts("method")]
    columns: list[Sequence[Any]] = [table.times(effort.start_field(table)), table.labels("set"), gears]
    columns += [] if "pass" in table else [hours]
    stamps, numbers = _stamps(table), list(stated)
    rows_of: dict[VisitDraft, list[int]] = defaultdict(list)
    for index, (visit, number) in enumerate(zip(visits, stated, strict=True)):
        if visit and number:
            rows_of[visit].append(index)
    fish = list(zip(*(table.texts(field) for field in _OF_THE_FISH), strict=True))
    for visit, rows in rows_of.items():
        own = [[column[row] for row in rows] for column in columns]
        if _are_starts([stamps[row] for row in rows], [hours[row] for row in rows], table):
            own.insert(0, [stamps[row] for row in rows])
        keys: list[tuple[Any, ...]] = list(
            zip([stated[row] for row in rows], *map(_filled, own), strict=True)
        )
        if any(hours[row] for row in rows) and "pass" not in table:
            keys = _with_repeats_apart(table, visit, rows, keys, fish)
        order = {key: number for number, key in enumerate(sorted(set(keys)), 1)}
        if len({key[0] for key in order}) < len(order) <= effort.MOST_PASSES:
            message = f"{visit} has {len(order)} runs or sets. Each is a pass, with its own effort."
            table.inquiry.note("several-sets", message, table.at(rows[0]))
            for row, key in zip(rows, keys, strict=True):
                numbers[row] = order[key]
    return numbers


def _stamps(table: Table) -> Sequence[datetime | None]:
    """Each row's local time, from a column that does not say whether it is of the fish or of the run."""
    if "date" not in table:
        return [None] * len(table)
    field = "time" if "time" in table else "start_time"
    if field in table and field != effort.start_field(table):
        pairs = zip(table.days("date"), table.times(field), strict=True)
        return [datetime.combine(day, clock) if day and clock is not None else None for day, clock in pairs]
    if not any(map(dates.has_time, table.distinct("date"))):
        return [None] * len(table)
    moments = table.moments("date")
    is_timed = any(one and one.time() != time() for one in moments)
    return [table.local(one) if one and is_timed else None for one in moments]


def _are_starts(stamps: Sequence[datetime | None], hours: Sequence[float | None], table: Table) -> bool:
    """Runs cannot overlap, and each has its counts or several fish. Other stamps are of single fish."""
    known = sorted({_in_the_night(one.time()) for one in stamps if one})
    if not any(hours) or "time" in table:
        return False
    shortest = timedelta(hours=min(filter(None, hours)))
    has_counts = "spread" in table or ("length" not in table and set(table.distinct("count")) - {"1"})
    is_grouped = bool(has_counts) or 2 * len(known) <= len(stamps)
    return is_grouped and all(later - earlier > shortest for earlier, later in pairwise(known))


def _in_the_night(clock: time) -> timedelta:
    """The time since the visit's day began, with the small hours at its end."""
    return timedelta(
        days=clock.hour < _DAWN_HOUR, hours=clock.hour, minutes=clock.minute, seconds=clock.second
    )


def _filled(cells: Sequence[Any]) -> list[str]:
    """A run's details may stand on its first row alone."""
    last, filled = next(filter(None, cells), ""), []
    for cell in cells:
        last = cell or last
        filled.append(str(last).rjust(20))
    return filled


def _with_repeats_apart(
    table: Table,
    visit: VisitDraft,
    rows: Sequence[int],
    keys: list[tuple[Any, ...]],
    fish: Sequence[tuple[str, ...]],
) -> list[tuple[Any, ...]]:
    """Two counts of the same fish under equal efforts may be of two nets, or two tallies of one."""
    counts = [table.sheet.columns[name] for name in table.columns("count") + table.columns("spread")]
    if table.has_any("length", "weight", "set") or all(cells[row] == "1" for cells in counts for row in rows):
        return keys
    seen: Counter[tuple[Any, ...]] = Counter()
    apart = []
    for row, key in zip(rows, keys, strict=True):
        seen[key, fish[row]] += 1
        apart.append((*key, seen[key, fish[row]]))
    if max(seen.values()) == 1:
        return keys
    text = (
        f"{visit} has several counts of one species with the same effort, and other visits may too. "
        "What are they?"
    )
    choices = {SEPARATE: "Separate nets or runs, each with that effort", SAME: "Parts of one catch"}
    return apart if table.inquiry.ask(table.key("equal-efforts"), text, choices) == SEPARATE else keys
