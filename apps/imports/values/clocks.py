"""Noticing that a file's timestamps are in UTC, which can put an evening's work on the next day."""

from collections import Counter
from datetime import timedelta

from apps.imports.reading.table import Table
from fishproj.tables import dates

AS_WRITTEN, LOCAL = "as-written", "local"


def set_clocks(sheets: list[Table]) -> None:
    """Where one sheet's timestamps run whole hours from its local times, so do those of the file's others."""
    for table in sheets:
        if hours := _hours_ahead(table):
            date, local = table.column("date"), table.column("start_time")
            way = f"{abs(hours)} hours {'ahead of' if hours > 0 else 'behind'} “{local}”"
            table.inquiry.warn(
                "utc-times", f"These times are {way}, so they seem to be in UTC.", table.at(None, "date")
            )
            text = f"The times under “{date}” in {table.source} are {way}. Which gives the day?"
            choices = {LOCAL: "The local time", AS_WRITTEN: "The dates as they are written"}
            if table.inquiry.ask("clock", text, choices, assumed=LOCAL) == LOCAL:
                for other in sheets:
                    other.clock_ahead = timedelta(hours=hours)
            return


def _hours_ahead(table: Table) -> int:
    if "date" not in table or "start_time" not in table:
        return 0
    stamps, times = (table.sheet.columns[table.column(field)][:500] for field in ("date", "start_time"))
    gaps: Counter[int] = Counter()
    seen = set()
    for stamp, time in set(zip(stamps, times, strict=True)):
        ahead, local = dates.read_time(stamp) if dates.has_time(stamp) else None, dates.read_time(time)
        if ahead and local and (ahead.hour or ahead.minute):
            seen.add(ahead)
            gaps[(60 * (ahead.hour - local.hour) + ahead.minute - local.minute + 660) % 1440 - 660] += 1
    if len(seen) < 3:
        return 0
    minutes = gaps.most_common(1)[0][0]
    # Summer time moves a part of the rows by an hour.
    agreeing = sum(gaps[minutes + change] for change in (-60, 0, 60))
    return minutes // 60 if minutes % 60 == 0 and agreeing >= 0.8 * gaps.total() else 0
