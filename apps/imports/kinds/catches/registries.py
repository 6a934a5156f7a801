"""PTAGIS query exports and Biomark reader downloads."""

import re
from collections import Counter
from datetime import date, timedelta
from itertools import pairwise

from apps.imports.kinds.base import Desk
from apps.imports.mapped import IGNORE, Mapped
from apps.imports.tags import read_tags
from apps.imports.visits import RESET_CLOCK_SURVEY
from apps.marks.models import Mark
from apps.rivers.models import Species
from fishproj.tables import dates
from fishproj.tables.sheet import Sheet, squash

PTAGIS, BIOMARK = "ptagis", "biomark"
UNKNOWN_SPECIES = "Unknown species"
# The first character of a species, run and rearing code.
_SPECIES = {
    "1": "Chinook salmon",
    "2": "Coho salmon",
    "3": "Rainbow trout",
    "4": "Sockeye salmon",
    "5": "Chum salmon",
    "7": "Bull trout",
    "8": "Cutthroat trout",
}
# After a prefix such as "Event" or "Mark". The first that an export has is read.
_PTAGIS_COLUMNS = {
    "date": (
        "datetimevalue",
        "timevalue",
        "datetime",
        "datemmddyyyy",
        "date",
        "releasedatetimevalue",
        "releasedatemmddyyyy",
    ),
    "site": ("sitecodevalue", "sitecode", "sitename", "site"),
    "species": ("speciesname", "srrcode", "speciescode"),
    "event": ("typename", "type"),
    "method": ("capturemethodname",),
    "length": ("lengthmm", "length"),
    "weight": ("weightg", "weight"),
    "notes": ("conditionalcommentsname", "textcomments"),
}
_PREFIXES = ("event", "recap", "obs", "mort", "mark")
_BIOMARK_COLUMNS = {"scandate": "date", "scantime": "time", "hextagid": "tag", "dectagid": "decimal_tag"}


def format_of(sheet: Sheet) -> str:
    names = set(map(squash, sheet.columns))
    if "scandate" in names and names & {"hextagid", "dectagid"}:
        return BIOMARK
    is_export = any(
        re.fullmatch(
            r"(event|recap|obs|mort|mark|release).*(value|mmddyyyy|srrcode|typename|speciesname|sitename)",
            name,
        )
        for name in names
    )
    return PTAGIS if "tagcode" in names and is_export and _prefix(names) else ""


def _prefix(names: set[str]) -> str:
    """What the rows are of. Beside "Event" columns, the "Mark" ones tell of the first tagging."""
    return next(
        (prefix for prefix in _PREFIXES if any(prefix + end in names for end in _PTAGIS_COLUMNS["date"])), ""
    )


def published_fields(sheet: Sheet) -> dict[str, str]:
    names = set(map(squash, sheet.columns))
    if format_of(sheet) == BIOMARK:
        return dict.fromkeys(names - {"latitude", "longitude"}, IGNORE) | _BIOMARK_COLUMNS
    if format_of(sheet) != PTAGIS:
        return {}
    fields = dict.fromkeys(names, IGNORE) | {"tagcode": "tag"}
    for field, endings in _PTAGIS_COLUMNS.items():
        prefixes = (
            (_prefix(names), "", "mark")
            if field == "species"
            else (_prefix(names), "")
            if field == "site"
            else (_prefix(names),)
        )
        if name := next((start + end for start in prefixes for end in endings if start + end in names), ""):
            fields[name] = field
    return fields


def complete(mapped: Mapped) -> None:
    if not (found := format_of(mapped.sheet)):
        return
    mapped.sheet.format, columns = found, {squash(name): name for name in mapped.sheet.columns}
    if found == BIOMARK:
        if flagged := sum(
            squash(text) == "yes" for text in mapped.sheet.columns.get(columns.get("isduplicate", ""), ())
        ):
            message = (
                f"The reader flags {flagged:,} reads as repeats of a tag. "
                "They are kept, each with its own time."
            )
            mapped.inquiry.note("duplicate-reads", message, mapped.at())
        return
    mapped.date_order = dates.MONTH_FIRST
    mapped.fix_unit("length", "mm")
    mapped.fix_unit("weight", "g")
    if "code" in squash(column := mapped.column("species")):
        mapped.derive(
            "species",
            f"species by {column}",
            [_SPECIES.get(code[:1], code) for code in mapped.sheet.columns[column]],
        )
    if "event" not in mapped and (prefix := _prefix(set(columns))) != "event":
        mapped.derive(
            "event",
            "kind of export",
            [{"mark": "Mark", "obs": "Observation", "mort": "Recovery"}.get(prefix, "Recapture")]
            * len(mapped),
        )
    message = "A tag registry lists no untagged fish, so this gives survival and movement, but no abundance."
    mapped.inquiry.note("tagged-only", message, mapped.at())


def is_reader(mapped: Mapped) -> bool:
    """Tags read as fish swam by: nothing was handled."""
    if mapped.sheet.format == PTAGIS or mapped.has_any(
        "species", "length", "weight", "count", "event", "recaptured"
    ):
        return False
    return mapped.has_any("tag", "decimal_tag") and (
        "time" in mapped or any(map(dates.has_time, mapped.distinct("date")[:20]))
    )


def reader_name(mapped: Mapped) -> str:
    column = next((name for name in mapped.sheet.columns if squash(name) == "readerid"), "")
    readers = mapped.distinct(column=column) if column else []
    if len(readers) > 1 and "site" not in mapped:
        mapped.derive("site", "reader", [f"Reader {text}".strip() for text in mapped.sheet.columns[column]])
    return f"Reader {readers[0]}" if readers else ""


def species_by_tag(mapped: Mapped, desk: Desk) -> list[Species | None]:
    """A reader knows no species. It is that of the fish that has the tag, where the project knows it."""
    marks = desk.plan.stored(Mark).exclude(code="").exclude(catch__species__name=UNKNOWN_SPECIES)
    by_id = {one.id: one for one in desk.species.known}
    known = {
        code: by_id[species] for code, species in marks.values_list("code", "catch__species")
    } | desk.tagged_species
    tags = read_tags(mapped, "tag" if "tag" in mapped else "decimal_tag")
    species = [known.get(tag.code) if tag else None for tag in tags]
    unknown = None if all(species) else desk.species.of_sheet(mapped, may_be_unknown=True)
    return [one or unknown for one in species]


def set_aside_reset_clocks(mapped: Mapped) -> None:
    """A reader that loses power starts again at a New Year long past. Those reads are of no known day."""
    days = mapped.days("date")
    counts = Counter(filter(None, days))
    ordered = sorted(counts)
    breaks = [later for earlier, later in pairwise(ordered) if later - earlier > timedelta(days=365)]
    first_true = breaks[0] if breaks and (ordered[0].month, ordered[0].day) == (1, 1) else date.min
    # A date that goes back to New Year's Day in the middle of a download is a reset too.
    reset = {day for day in ordered if day < first_true}
    reset |= {
        day
        for before, day in pairwise(days)
        if before and day and day < before and (day.month, day.day) == (1, 1)
    }
    if not reset:
        return
    index = next(index for index, day in enumerate(days) if day in reset)
    message = (
        f"{sum(counts[day] for day in reset):,} reads are dated as if the reader's clock had been reset. "
        f"They are kept apart, in the survey “{RESET_CLOCK_SURVEY}”."
    )
    text = f"{mapped.source} has reads on {dates.spelled(min(reset))}. Was the reader's clock wrong?"
    if (
        mapped.inquiry.ask(
            mapped.key("reset-clock"), text, {"yes": "Yes: keep them apart", "no": "No"}, assumed="yes"
        )
        == "yes"
    ):
        mapped.inquiry.warn("reset-clock", message, mapped.at(index, "date"))
        mapped.derive("survey", "clock", [RESET_CLOCK_SURVEY if day in reset else "" for day in days])
