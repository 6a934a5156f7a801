"""Dates and clock times as people write them. Day and month order is settled for a whole column."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone

from fishproj.tables.sheet import Ambiguous

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "day-first", "month-first", "year-first"
EARLIEST_YEAR, LATEST_YEAR = 1800, 2200

_MONTH_NAMES = (
    "january januar janvier enero januari",
    "february februar février fevrier febrero februari",
    "march märz mrz mars marzo maart",
    "april avril abril",
    "may mai mayo maj mei",
    "june juni juin junio",
    "july juli juillet julio",
    "august août aout agosto augusti",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre decembre diciembre desember",
)
_CLOCK = r"(\d{1,2})(?:[:h](\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?|(?= ?[ap]))(?: ?([ap])\.?m\.?)?"
_ZONE = r" ?(z|utc|gmt|(?:utc|gmt)? ?[+-]\d\d?(?::?\d\d)?)?"
_TIME = re.compile(_CLOCK + _ZONE, re.ASCII)
_DATE_AND_TIME = re.compile(rf"(.{{6,}}?)(?:t|,? | at )({_CLOCK}{_ZONE})", re.ASCII)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_PARTS = re.compile(r"(\d{1,4})[-/. ] ?(\d{1,2})[-/. ] ?(\d{1,4})\.?", re.ASCII)
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
# Day numbers of a spreadsheet from 1954 to 2064. Others are more likely not dates at all.
_SERIAL = re.compile(r"[2-5]\d{4}([.,]\d+)?", re.ASCII)


def read_moments(texts: Iterable[str], order: str = "") -> dict[str, datetime]:
    """The moment for each text that is one, with its offset if it has one. It is never shifted."""
    found = {text: read for text in dict.fromkeys(texts) if (read := readings(text))}
    order = order or settled_order(found)
    moments = {text: read.get("") or read.get(order) for text, read in found.items()}
    return {text: moment for text, moment in moments.items() if moment}


def settled_order(found: dict[str, dict[str, datetime]]) -> str:
    """The order that fits the most of these readings. Raises `Ambiguous` if two fit, and differ."""
    open_to_order = {text: read for text, read in found.items() if "" not in read}
    fits = {
        order: sum(order in read for read in open_to_order.values())
        for order in (DAY_FIRST, MONTH_FIRST, YEAR_FIRST)
    }
    best = [order for order, count in fits.items() if count == max(fits.values())]
    if YEAR_FIRST in best and len(best) > 1 and not any("-" in text[:3] for text in open_to_order):
        # With slashes or dots, a short year comes last.
        best.remove(YEAR_FIRST)
    for text, read in open_to_order.items():
        if len({read[order] for order in best if order in read}) > 1:
            raise Ambiguous(text, {order: spelled(read[order]) for order in best if order in read})
    return best[0]


def spelled(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def readings(text: str) -> dict[str, datetime]:
    """What this text is in each order that fits it. The key is "" where the order is not in doubt."""
    text = _WEEKDAY.sub("", text.casefold())
    if not 5 <= len(text) <= 60:
        return {}
    if _SERIAL.fullmatch(text):
        seconds = round(float(text.replace(",", ".")) * 86400)
        return {"": _SPREADSHEET_EPOCH + timedelta(seconds=seconds)}
    clock: time | None = time()
    if both := _DATE_AND_TIME.fullmatch(text):
        text, clock = both[1], _clock(both[2])
    found = {}
    for order, (year, month, day) in _orders(text).items():
        with suppress(ValueError):
            if clock is not None and len(year) in (2, 4) and EARLIEST_YEAR <= _year(year) <= LATEST_YEAR:
                found[order] = datetime.combine(date(_year(year), int(month), int(day)), clock)
    return found


def read_time(text: str) -> time | None:
    """A clock time. A date before it, which databases add, is ignored."""
    text = text.casefold()
    if len(text) > 60:
        return None
    if both := _DATE_AND_TIME.fullmatch(text):
        return _clock(both[2])
    if re.fullmatch(r"\d{3,4}", text, re.ASCII):
        return _clock(f"{text[:-2]}:{text[-2:]}")
    return _clock(text)


def has_time(text: str) -> bool:
    return bool(_DATE_AND_TIME.fullmatch(text.casefold()[:60]))


def month_number(word: str) -> int | None:
    word = word.casefold()
    months = {
        number
        for number, names in enumerate(_MONTH_NAMES, 1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    }
    return months.pop() if len(months) == 1 else None


def _orders(text: str) -> dict[str, tuple[str, str, str]]:
    if parts := _PARTS.fullmatch(text):
        first, second, third = parts.groups()
        if len(first) == 4:
            return {"": (first, second, third)}
        orders = {DAY_FIRST: (third, second, first), MONTH_FIRST: (third, first, second)}
        return orders | ({YEAR_FIRST: (first, second, third)} if len(third) <= 2 else {})
    if re.fullmatch(r"(19|20)\d{6}", text, re.ASCII):
        return {"": (text[:4], text[4:6], text[6:])}
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\b(of|de)\b", "", text)
    words, figures = re.findall(r"[^\W\d_]+", text), re.findall(r"[0-9]+", text)
    if len(words) == 1 and len(figures) == 2 and (month := month_number(words[0])):
        day, year = reversed(figures) if len(figures[0]) == 4 else figures
        return {"": (year, str(month), day)} if len(day) <= 2 else {}
    return {}


def _year(text: str) -> int:
    """Two digits are the latest such year that is not far ahead: field records are of the past."""
    if len(text) == 4:
        return int(text)
    latest = date.today().year + 5
    return latest - (latest - int(text)) % 100


def _clock(text: str) -> time | None:
    if not (found := _TIME.fullmatch(text)):
        return None
    hours, minutes, seconds, fraction, half, zone = found.groups("")
    if (half and int(hours) > 12) or not (half or minutes):
        return None
    hour = int(hours) % 12 + 12 * (half == "p") if half else int(hours)
    try:
        micro = int(fraction.ljust(6, "0")[:6])
        return time(hour, int(minutes or 0), int(seconds or 0), micro, read_offset(zone) if zone else None)
    except ValueError:
        return None


def read_offset(text: str) -> timezone:
    """The fixed offset in a text such as GMT-06:00; UTC if it holds none."""
    if not (found := re.search(r"([+-])(\d\d?):?(\d\d)?", text)):
        return UTC
    offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
    return timezone(-offset if found[1] == "-" else offset)


def swapped_back(found: dict[str, dict[str, datetime]]) -> dict[str, datetime]:
    """A spreadsheet set to the other order misreads days up to 12, and leaves the rest as text.

    If these readings look like its work, this gives what each misread date was.
    """
    converted = {text: ways[""] for text, ways in found.items() if "" in ways}
    left = [next(iter(ways.values())) for ways in found.values() if "" not in ways]
    if not left or any(one.day > 12 for one in converted.values()) or any(one.day <= 12 for one in left):
        return {}
    return {
        text: one.replace(month=one.day, day=one.month)
        for text, one in converted.items()
        if one.day != one.month
    }
