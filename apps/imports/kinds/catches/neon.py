"""NEON's fish tables (product DP1.20107.001), whose site is a stream and whose times are UTC."""

import re
from datetime import timedelta

from apps.imports.reading.table import IGNORE, Table
from fishproj.tables import dates
from fishproj.tables.sheet import Sheet, squash

_FIELDS = {"siteid": "river", "namedlocation": "site"} | dict.fromkeys(("eventid", "reachid", "uid"), IGNORE)
_UNITS = {"length": "mm", "weight": "g", "site_length": "m", "seconds": "s", "temperature": "c"}
# At this hour of UTC it is night at every NEON site, so a day's passes stay together.
_DAY_BEGINS = timedelta(hours=8)


def published_fields(sheet: Sheet) -> dict[str, str]:
    return _FIELDS if {"domainid", "siteid", "namedlocation"} <= set(map(squash, sheet.columns)) else {}


def complete(table: Table) -> None:
    if not published_fields(table.sheet):
        return
    table.sheet.format = "neon"
    for field, unit in _UNITS.items():
        table.fix_unit(field, unit)
    if "date" not in table and "pass_start" in table:
        columns = {squash(name): cells for name, cells in table.sheet.columns.items()}
        starts = table.sheet.columns[table.column("pass_start")]
        pairs = list(zip(columns.get("eventid", starts), starts, strict=True))
        days = {pair: _day(*pair) for pair in set(pairs)}
        table.derive("date", "day of the pass", list(map(days.__getitem__, pairs)))


def _day(event: str, start: str) -> str:
    if found := re.search(r"\.(\d{8})\.", event):
        return found[1]
    moment = dates.readings(start).get("")
    return (moment - _DAY_BEGINS).date().isoformat() if moment else start
