"""The day that each row is of."""

import re
from collections.abc import Iterable
from datetime import date

from apps.imports.inquiry import MOST_LISTED_OF_A_KIND
from apps.imports.mapped import Mapped
from apps.imports.mapping import ask_for_column, reassign
from fishproj.tables import dates

# Stands in while the date is an open question, so that totals can be shown. It is never stored.
UNDATED = date(1, 1, 1)


def read_days(mapped: Mapped) -> list[date | None]:
    if "date" not in mapped:
        if _are_dates(mapped.distinct("day")):
            reassign(mapped, "day", "date")
        candidates = [name for name in mapped.unread if _are_dates(mapped.distinct(column=name))]
        ask_for_column(mapped, "date", candidates, "the file has no dates")
    elif mapped.distinct("date") and all(
        re.fullmatch(r"(19|20)\d\d", text) for text in mapped.distinct("date")
    ):
        reassign(mapped, "date", "year")
    if "date" in mapped:
        mapped.fill_down("date")
        days = mapped.days("date")
        mapped.require("date", days)
        _compare_with_years(mapped, days)
    elif "year" in mapped:
        days = _from_parts(mapped)
    else:
        days = [_asked(mapped)] * len(mapped)
    latest = date.fromordinal(date.today().toordinal() + 1)
    for day in sorted(day for day in set(days) if day and day > latest)[:MOST_LISTED_OF_A_KIND]:
        mapped.inquiry.warn("future-date", "This date is in the future.", mapped.at(days.index(day), "date"))
    return days


def _are_dates(texts: list[str]) -> bool:
    return bool(texts) and all(not text.isdecimal() and dates.readings(text) for text in texts[:50])


def _asked(mapped: Mapped) -> date:
    if mapped.inquiry.is_open(mapped.key("date-column")):
        return UNDATED
    text = f"{mapped.source} has no dates. On what day was this work done?"
    return asked_day(mapped, "date", text)


def asked_day(mapped: Mapped, topic: str, text: str) -> date:
    answer = mapped.inquiry.ask(mapped.key(topic), text, input="date")
    found = set(dates.readings(answer).values())
    if answer and len(found) != 1:
        mapped.inquiry.error("answer", f'"{answer}" is not a clear date. Write it like 2024-08-31.')
    return found.pop().date() if found else UNDATED


def _from_parts(mapped: Mapped) -> list[date | None]:
    mapped.fill_down("year", "month", "day")
    years = mapped.whole_numbers("year", dates.EARLIEST_YEAR, dates.LATEST_YEAR)
    months, days = mapped.convert("month", _month, level="error"), mapped.whole_numbers("day", 1, 31)
    if "month" not in mapped:
        text = (
            f"{mapped.source} gives years, but no dates. Which month and day shall stand for each? "
            "Write MM-DD."
        )
        answer = mapped.inquiry.ask(mapped.key("day-of-year"), text, suggested="07-01")
        if not (parts := re.fullmatch(r"(\d\d?)-(\d\d?)", answer)):
            mapped.inquiry.error("answer", f'"{answer}" is not a month and day. Write it like 08-31.')
        months = [int(parts[1]) if parts else 7] * len(mapped)
        days = [int(parts[2]) if parts else 1] * len(mapped)
    elif "day" not in mapped:
        mapped.inquiry.note(
            "no-day", "There are years and months but no days. The 15th stands in.", mapped.at()
        )
        days = [15] * len(mapped)
    found: list[date | None] = []
    for index, (year, month, day) in enumerate(zip(years, months, days, strict=True)):
        try:
            found.append(date(year or 0, month or 0, day or 0))
        except ValueError:
            found.append(None)
            mapped.inquiry.error(
                "bad-date", "The year, month and day make no date.", mapped.at(index, "year")
            )
    return found


def _month(text: str) -> int:
    if number := int(text) if re.fullmatch(r"[0-9]{1,2}", text) else dates.month_number(text.rstrip(".")):
        return number
    raise ValueError("This is not a month.")


def _compare_with_years(mapped: Mapped, days: Iterable[date | None]) -> None:
    for index, (year, day) in enumerate(
        zip(mapped.texts("year"), days, strict=True) if "year" in mapped else ()
    ):
        if day and len(year) == 4 and year.isdecimal() and int(year) != day.year:
            message = f"The row's date is in {day.year}. The date is what counts."
            mapped.inquiry.warn("year-differs", message, mapped.at(index, "year"))
