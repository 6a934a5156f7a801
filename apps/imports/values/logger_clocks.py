"""The times of a series, by a clock that keeps one offset all year."""

import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, datetime, time, timedelta
from itertools import pairwise
from statistics import median
from zoneinfo import ZoneInfo

from apps.imports.reading.inquiry import YES_OR_NO
from apps.imports.reading.table import Table
from fishproj.tables import dates

Moments = list[datetime | None]

# The names of standard and summer time, the standard offset in hours, and a zone that changes as they do.
_ZONES = (
    ("NST", "NDT", -3.5, "America/St_Johns"),
    ("AST", "ADT", -4, "America/Halifax"),
    ("EST", "EDT", -5, "America/New_York"),
    ("CST", "CDT", -6, "America/Chicago"),
    ("MST", "MDT", -7, "America/Denver"),
    ("PST", "PDT", -8, "America/Los_Angeles"),
    ("AKST", "AKDT", -9, "America/Anchorage"),
    ("HST", "HDT", -10, "America/Adak"),
    ("GMT", "BST", 0, "Europe/London"),
    ("WET", "WEST", 0, "Europe/Lisbon"),
    ("CET", "CEST", 1, "Europe/Berlin"),
    ("MEZ", "MESZ", 1, "Europe/Berlin"),
    ("EET", "EEST", 2, "Europe/Helsinki"),
    ("ACST", "ACDT", 9.5, "Australia/Adelaide"),
    ("AEST", "AEDT", 10, "Australia/Sydney"),
    ("NZST", "NZDT", 12, "Pacific/Auckland"),
)
_HOURS = {name: hours + place for *names, hours, _ in _ZONES for place, name in enumerate(names)}
_OFFSET = re.compile(r"(GMT|UTC) ?([+-](0?\d|1[0-4])(:[0-5]\d)?)?")


def read_times(table: Table) -> tuple[Moments, int | None]:
    """By one fixed offset, which is returned in minutes if it is known."""
    if "date" not in table:
        table.inquiry.error("no-date", "No column gives the date of each reading.", table.at())
    table.date_order = table.date_order or _unbroken_order(table)
    moments = table.moments("date")
    table.require("date", moments)
    if "time" in table:
        moments = [
            datetime.combine(day, clock) if day and clock else None
            for day, clock in zip(moments, table.times("time"), strict=True)
        ]
    offsets = _offsets(table, moments)
    # Summer time is the greater offset, so the least is the standard one.
    standard = min((offset for offset in offsets if offset is not None), default=None)
    stamps = [moment for moment in moments if moment and moment.tzinfo]
    if set(offsets) <= {None, timedelta()} and any(stamp.time() != time() for stamp in stamps):
        # A service's UTC would put each afternoon's warmth or flood on another day than the river's.
        local = stamps[0].astimezone(ZoneInfo(table.inquiry.given("time-zone")))
        standard = (local.utcoffset() or timedelta()) - max(local.dst() or timedelta(), timedelta())
    if standard is not None and not -12 <= standard / timedelta(hours=1) <= 14:
        standard = None
    shifted = [
        moment.replace(tzinfo=None, microsecond=0)
        - (timedelta() if offset is None or standard is None else offset - standard)
        if moment
        else None
        for moment, offset in zip(moments, offsets, strict=True)
    ]
    return shifted, None if standard is None else standard // timedelta(minutes=1)


def _offsets(table: Table, moments: Moments) -> list[timedelta | None]:
    heading = f"{table.column('date')} {table.column('time')}"
    # Only in brackets is "est" or "cet" in small letters a zone.
    words = re.findall(r"\b[A-Z]+\b", f"{heading} {heading.partition('(')[2].upper()}")
    for standard, summer, _, zone in _ZONES:
        if standard in words and summer in words:
            return _wall_clock(table, moments, ZoneInfo(zone))
    stated = (
        found[0]
        if (found := _OFFSET.search(heading.upper()))
        else next(filter(_HOURS.__contains__, words), "")
    )
    zones = table.sheet.columns.get("tz_cd") or [stated] * len(table)
    hours = {zone: _offset(zone) for zone in set(zones)}
    offsets = [
        moment.utcoffset() if moment and moment.tzinfo else hours[zone]
        for moment, zone in zip(moments, zones, strict=True)
    ]
    own = ZoneInfo(table.inquiry.given("time-zone"))
    if set(offsets) == {None} and (twice := _hour_told_twice(table, moments, own)):
        text = f"{table.source} has {twice:%Y-%m-%d %H:%M} twice. Did its clock follow summer time?"
        if table.inquiry.ask(table.key("summer-time"), text, YES_OR_NO, assumed="yes") == "yes":
            return _wall_clock(table, moments, own)
    return offsets


def _offset(zone: str) -> timedelta | None:
    if _OFFSET.fullmatch(zone):
        return dates.read_offset(zone).utcoffset(datetime.now(UTC))
    return timedelta(hours=_HOURS[zone]) if zone in _HOURS else None


def _instruments(table: Table) -> Sequence[tuple[str, ...]]:
    columns = [table.sheet.columns[name] for name in map(table.column, ("site", "parameter")) if name]
    return list(zip(*columns, strict=True)) if columns else [()] * len(table)


def _hour_told_twice(table: Table, moments: Moments, zone: ZoneInfo) -> datetime | None:
    seen = set()
    for moment, instrument in zip(moments, _instruments(table), strict=True):
        if moment and 0 < moment.hour < 4 and _is_repeated(moment, zone):
            if (moment, instrument) in seen:
                return moment
            seen.add((moment, instrument))
    return None


def _is_repeated(moment: datetime, zone: ZoneInfo) -> bool:
    return _at(moment, zone, 0) > _at(moment, zone, 1)


def _at(moment: datetime, zone: ZoneInfo, fold: int) -> timedelta:
    return moment.replace(tzinfo=zone, fold=fold).utcoffset() or timedelta()


def _wall_clock(table: Table, moments: Moments, zone: ZoneInfo) -> list[timedelta | None]:
    """In the hour that comes twice, the order and pace of the rows tell which is meant."""
    runs: defaultdict[tuple[str, ...], list[tuple[int, datetime]]] = defaultdict(list)
    for index, (moment, instrument) in enumerate(zip(moments, _instruments(table), strict=True)):
        if moment:
            runs[instrument].append((index, moment.replace(tzinfo=None)))
    offsets: list[timedelta | None] = [None] * len(moments)
    for run in runs.values():
        last: datetime | None = None
        step = None
        for index, moment in run if run[0][1] <= run[-1][1] else reversed(run):
            offset, later = _at(moment, zone, 0), _at(moment, zone, 1)
            if last and offset > later and (moment - offset <= last or moment - later - last == step):
                offset = later
            offsets[index] = offset
            step, last = last and moment - offset - last, moment - offset
    return offsets


def _unbroken_order(table: Table) -> str:
    """A logger that runs through midnight shows which figure is the day: the other order leaps a month."""
    if "date" not in table:
        return ""
    days = table.sheet.columns[table.column("date")]
    clocks = table.sheet.columns.get(table.column("time")) or [""] * len(days)
    found: defaultdict[str, set[datetime]] = defaultdict(set)
    for day, clock in dict.fromkeys(zip(days, clocks, strict=True)):
        ways = dates.readings(f"{day} {clock}".strip())
        if ways and not (dates.DAY_FIRST in ways and dates.MONTH_FIRST in ways):
            return ""
        for order in (dates.DAY_FIRST, dates.MONTH_FIRST) if ways else ():
            found[order].add(ways[order].replace(tzinfo=None))
    unbroken = []
    for order, moments in found.items():
        steps = [(later - earlier) / timedelta(hours=1) for earlier, later in pairwise(sorted(moments))]
        unbroken += [order] * bool(steps and max(steps) <= min(2 * median(steps) + 1, 12))
    return unbroken[0] if len(unbroken) == 1 else ""
