"""PTAGIS query exports and Biomark reader downloads."""

import re
from collections import Counter
from datetime import date, timedelta
from itertools import pairwise

from apps.imports.kinds.base import Context
from apps.imports.matching.visits import RESET_CLOCK_SURVEY
from apps.imports.reading.table import IGNORE, Table
from apps.imports.values.tags import read_tags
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


def complete(table: Table) -> None:
    if not (found := format_of(table.sheet)):
        return
    table.sheet.format, columns = found, {squash(name): name for name in table.sheet.columns}
    if found == BIOMARK:
        if flagged := sum(
            squash(text) == "yes" for text in table.sheet.columns.get(columns.get("isduplicate", ""), ())
        ):
            message = (
                f"The reader flags {flagged:,} reads as repeats of a tag. "
                "They are kept, each with its own time."
            )
            table.inquiry.note("duplicate-reads", message, table.at())
        return
    table.date_order = dates.MONTH_FIRST
    table.fix_unit("length", "mm")
    table.fix_unit("weight", "g")
    if "code" in squash(column := table.column("species")):
        table.derive(
            "species",
            f"species by {column}",
            [_SPECIES.get(code[:1], code) for code in table.sheet.columns[column]],
        )
    if "event" not in table and (prefix := _prefix(set(columns))) != "event":
        table.derive(
            "event",
            "kind of export",
            [{"mark": "Mark", "obs": "Observation", "mort": "Recovery"}.get(prefix, "Recapture")]
            * len(table),
        )
    message = "A tag registry lists no untagged fish, so this gives survival and movement, but no abundance."
    table.inquiry.note("tagged-only", message, table.at())


def is_reader(table: Table) -> bool:
    """Tags read as fish swam by: nothing was handled."""
    if table.sheet.format == PTAGIS or table.has_any(
        "species", "length", "weight", "count", "event", "recaptured"
    ):
        return False
    return table.has_any("tag", "decimal_tag") and (
        "time" in table or any(map(dates.has_time, table.distinct("date")[:20]))
    )


def reader_name(table: Table) -> str:
    column = next((name for name in table.sheet.columns if squash(name) == "readerid"), "")
    readers = table.distinct(column=column) if column else []
    if len(readers) > 1 and "site" not in table:
        table.derive("site", "reader", [f"Reader {text}".strip() for text in table.sheet.columns[column]])
    return f"Reader {readers[0]}" if readers else ""


def species_by_tag(table: Table, context: Context) -> list[Species | None]:
    """A reader knows no species. It is that of the fish that has the tag, where the project knows it."""
    marks = context.plan.stored(Mark).exclude(code="").exclude(catch__species__name=UNKNOWN_SPECIES)
    by_id = {one.id: one for one in context.species.known}
    known = {
        code: by_id[species] for code, species in marks.values_list("code", "catch__species")
    } | context.tagged_species
    tags = read_tags(table, "tag" if "tag" in table else "decimal_tag")
    species = [known.get(tag.code) if tag else None for tag in tags]
    unknown = None if all(species) else context.species.of_sheet(table, may_be_unknown=True)
    return [one or unknown for one in species]


def set_aside_reset_clocks(table: Table) -> None:
    """A reader that loses power starts again at a New Year long past. Those reads are of no known day."""
    days = table.days("date")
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
    text = f"{table.source} has reads on {dates.spelled(min(reset))}. Was the reader's clock wrong?"
    if (
        table.inquiry.ask(
            table.key("reset-clock"), text, {"yes": "Yes: keep them apart", "no": "No"}, assumed="yes"
        )
        == "yes"
    ):
        table.inquiry.warn("reset-clock", message, table.at(index, "date"))
        table.derive("survey", "clock", [RESET_CLOCK_SURVEY if day in reset else "" for day in days])
