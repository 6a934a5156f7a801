"""The day that each row is of."""

import re
from calendar import monthrange
from collections.abc import Iterable
from datetime import date

from apps.imports.reading.headers import ask_for_column, reassign
from apps.imports.reading.inquiry import MOST_LISTED_OF_A_KIND
from apps.imports.reading.table import Table
from fishproj.tables import dates

# Stands in while the date is an open question, so that totals can be shown. It is never stored.
UNDATED = date(1, 1, 1)
_NO_DAY = re.compile(
    r"([^\W\d_]{3,})[-/.' ]{0,2}(\d\d|\d{4})|(\d\d?)[-/.](\d{4})|(\d{4})[-/. ](\d\d?|[^\W\d_]{3,})"
)


def read_days(table: Table) -> list[date | None]:
    if "date" not in table:
        if _are_dates(table.distinct("day")):
            reassign(table, "day", "date")
        candidates = [name for name in table.unread if _are_dates(table.distinct(column=name))]
        ask_for_column(table, "date", candidates, "the file has no dates")
    elif table.distinct("date") and all(
        re.fullmatch(r"(19|20)\d\d", text) for text in table.distinct("date")
    ):
        reassign(table, "date", "year")
    if "date" in table:
        table.fill_down("date")
        days = table.days("date")
        table.require("date", days)
        _compare_with_years(table, days)
    elif "year" in table:
        days = _from_parts(table)
    else:
        days = [_asked(table)] * len(table)
    latest = date.fromordinal(date.today().toordinal() + 1)
    for day in sorted(day for day in set(days) if day and day > latest)[:MOST_LISTED_OF_A_KIND]:
        table.inquiry.warn("future-date", "This date is in the future.", table.at(days.index(day), "date"))
    return days


def complete_months(table: Table) -> None:
    """Dates such as "jun98" or "1998-06" are given the day that a person chooses."""
    months = {text: found for text in table.distinct("date") if (found := _year_and_month(text))}
    if not months:
        return
    example, (year, month) = next(iter(months.items()))
    text = (
        f"{table.source} has dates with no day, such as “{example}” for {date(year, month, 1):%B %Y}. "
        "Which day of the month shall stand for each?"
    )
    # "Jun-12" may as well be a day with no year.
    are_years = any(re.search(r"\d{4}|3[2-9]|[4-9]\d", one) for one in months)
    answer = table.inquiry.ask(table.key("day-of-month"), text, suggested="15" * are_years) or "15"
    if not re.fullmatch(r"0?[1-9]|[12][0-9]|3[01]", answer):
        table.inquiry.error("answer", f'"{answer}" is not a day of the month. Write it like 15.')
        answer = "15"
    days = {
        text: date(*found, min(int(answer), monthrange(*found)[1])).isoformat()
        for text, found in months.items()
    }
    column = table.column("date")
    table.derive(
        "date", f"{column}, with its day", [days.get(one, one) for one in table.sheet.columns[column]]
    )


def _year_and_month(text: str) -> tuple[int, int] | None:
    if len(text) > 20 or not (found := _NO_DAY.fullmatch(text)):
        return None
    month, year = filter(None, found.groups()[:4]) if any(found.groups()[:4]) else (found[6], found[5])
    number = int(month) if month.isdecimal() else dates.month_number(month)
    first = next(iter(dates.readings(f"1 jan {year}").values()), None)
    return (first.year, number) if first and number and number <= 12 else None


def _are_dates(texts: list[str]) -> bool:
    return bool(texts) and all(not text.isdecimal() and dates.readings(text) for text in texts[:50])


def _asked(table: Table) -> date:
    if table.inquiry.is_open(table.key("date-column")):
        return UNDATED
    text = f"{table.source} has no dates. On what day was this work done?"
    return asked_day(table, "date", text)


def asked_day(table: Table, topic: str, text: str) -> date:
    answer = table.inquiry.ask(table.key(topic), text, input="date")
    found = set(dates.readings(answer).values())
    if answer and len(found) != 1:
        table.inquiry.error("answer", f'"{answer}" is not a clear date. Write it like 2024-08-31.')
    return found.pop().date() if found else UNDATED


def _from_parts(table: Table) -> list[date | None]:
    table.fill_down("year", "month", "day")
    years = table.whole_numbers("year", dates.EARLIEST_YEAR, dates.LATEST_YEAR)
    months, days = table.convert("month", _month, level="error"), table.whole_numbers("day", 1, 31)
    if "month" not in table:
        text = (
            f"{table.source} gives years, but no dates. Which month and day shall stand for each? "
            "Write MM-DD."
        )
        answer = table.inquiry.ask(table.key("day-of-year"), text, suggested="07-01")
        if not (parts := re.fullmatch(r"(\d\d?)-(\d\d?)", answer)):
            table.inquiry.error("answer", f'"{answer}" is not a month and day. Write it like 08-31.')
        months = [int(parts[1]) if parts else 7] * len(table)
        days = [int(parts[2]) if parts else 1] * len(table)
    elif "day" not in table:
        table.inquiry.note(
            "no-day", "There are years and months but no days. The 15th stands in.", table.at()
        )
        days = [15] * len(table)
    found: list[date | None] = []
    for index, (year, month, day) in enumerate(zip(years, months, days, strict=True)):
        try:
            found.append(date(year or 0, month or 0, day or 0))
        except ValueError:
            found.append(None)
            table.inquiry.error("bad-date", "The year, month and day make no date.", table.at(index, "year"))
    return found


def _month(text: str) -> int:
    if number := int(text) if re.fullmatch(r"[0-9]{1,2}", text) else dates.month_number(text.rstrip(".")):
        return number
    raise ValueError("This is not a month.")


def _compare_with_years(table: Table, days: Iterable[date | None]) -> None:
    for index, (year, day) in enumerate(
        zip(table.texts("year"), days, strict=True) if "year" in table else ()
    ):
        if day and len(year) == 4 and year.isdecimal() and int(year) != day.year:
            message = f"The row's date is in {day.year}. The date is what counts."
            table.inquiry.warn("year-differs", message, table.at(index, "year"))
