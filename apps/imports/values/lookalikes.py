"""Columns that hold lengths, weights, tags or passes, under a name that does not say so."""

import math
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise, permutations
from statistics import StatisticsError, correlation, linear_regression, median

from apps.imports.reading.headers import NONE, ask_for_column
from apps.imports.reading.table import Table
from apps.imports.values.sizes import LENGTH_KINDS
from fishproj.tables import numbers
from fishproj.tables.sheet import squash
from fishproj.tables.units import LONGEST_RIVER_FISH_MM

_ROWS_LOOKED_AT = 2000
_MOST_CANDIDATES = 12
_PIT = re.compile(r"[0-9A-F]{3}\.[0-9A-F]{10}|9\d\d[ ._]?\d{12}|3D[0-9A-F]{11}", re.IGNORECASE)
_PASS = re.compile(
    r"\b(?:pass|run|sweep|shock|passage|pasada|durchgang|omg[aå]ng|fiske)[ _.#-]*(\d\d?)\b"
    r"|\b(\d\d?)(?:st|nd|rd|th|er|e|\.)? ?(?:pass|run|sweep|passage|pasada|durchgang|omg[aå]ng)\b",
    re.IGNORECASE,
)
_NO_SIZE = re.compile(
    "depth|veloc|temp|coord|east|north|utm|mile|km$|dist|time|elev|flow|num|code|photo|page"
    "|row|week|day|age$|year|volt|wpt|waypoint|count|percent|pct"
)
_AN_IDENTIFIER = re.compile(r"(?i:(?<![a-z])(id|no|nr))\.?$|[a-z](ID|Id|No|Nr)$")
_WITH_UNITS = {"length": re.compile(r"[\d.,]+ ?[cm]m"), "weight": re.compile(r"[\d.,]+ ?k?g")}


def assume_column(table: Table, field: str, column: str, why: str) -> None:
    """Read a column as what its values show it to be, in a way that a person can overrule."""
    label = table.fields[field].label.lower()
    text = f"“{column}” {why}. Which column of {table.source} holds the {label}?"
    key = table.key(f"{field}-column")
    choices = {name: name for name in (column, *table.unread)} | {NONE: "None"}
    if (answer := table.inquiry.ask(key, text, choices, assumed=column)) != NONE:
        table.meanings[answer] = field
        table.fixed.add(answer)


def find_by_values(
    table: Table, field: str, fits: Callable[[str], object], why: str, *, among: list[str] | None = None
) -> None:
    """Take the one unread column, if there is one, in which nearly every value fits."""
    if field in table or field not in table.fields:
        return
    found = []
    for column in table.unread if among is None else among:
        texts = table.distinct(column=column)[:200]
        if texts and sum(bool(fits(text)) for text in texts) >= 0.8 * len(texts):
            found.append(column)
    if len(found) == 1:
        assume_column(table, field, found[0], why)
    else:
        ask_for_column(table, field, found, "it is not in the file")


def find_passes(table: Table) -> None:
    """Values such as "Pass 2" or "backpack, 2nd run" number the passes, whatever they stand under."""
    if table.has_any("pass", "spread"):
        return
    named = [name for field in ("method", "event", "notes", "visit") for name in table.columns(field)]
    for column in [name for name in named if name not in table.fixed] + table.unread:
        texts = table.distinct(column=column)
        if not 1 < len(texts) < 200:
            continue
        found = {text: str(int(said[1] or said[2])) for text in texts if (said := _PASS.search(text))}
        is_whole = len(found) == len(texts) or table.meanings.get(column) != "notes"
        if is_whole and len(found) >= 0.6 * len(texts) and {"1", "2"} <= set(found.values()):
            text = f"“{column}” has {' and '.join(list(found)[:2])}. Which column holds the pass?"
            choices = {column: column, NONE: "None: every visit had one pass"}
            if table.inquiry.ask(table.key("pass-column"), text, choices, assumed=column) != column:
                return
            if all(map(_PASS.fullmatch, found)) or table.meanings.get(column) != "method":
                table.meanings.pop(column, None)
            table.fixed.add(column)
            cells = table.sheet.columns[column]
            table.derive("pass", f"pass in {column}", [found.get(cell, cell) for cell in cells])
            return


def find_sizes_and_tags(table: Table) -> None:
    _find_numbered(table)
    if not table.has_any("tag", "decimal_tag", "tag_given", "tag_seen", "pit"):
        field = "pit" if "pit" in table.fields else "tag"
        find_by_values(table, field, _PIT.fullmatch, "has PIT codes")
    for field, pattern in _WITH_UNITS.items() if _is_of_single_fish(table) else ():
        sizes = [
            name for name in table.unread if not _is_no_size(name) and _varies_within_visits(table, name)
        ]
        find_by_values(table, field, pattern.fullmatch, f"has the units of a {field}", among=sizes)
    if "weight" in table.fields and not ("length" in table and "weight" in table):
        _find_length_with_weight(table)
    if "length" in table:
        find_by_values(
            table,
            "length_kind",
            lambda text: len(text) > 1 and LENGTH_KINDS.get(squash(text)),
            "has kinds of length",
        )


def ask_for_lengths(table: Table) -> None:
    """Figures of a fish's size that differ from fish to fish may be lengths, or anything else."""
    if "length" not in table and _is_of_single_fish(table):
        candidates = [
            name
            for name in _candidates(table)
            if median(figures := _figures(table, name).values()) >= 3
            and max(figures) <= LONGEST_RIVER_FISH_MM
            and _varies_within_visits(table, name)
        ]
        ask_for_column(table, "length", candidates, "the fish were not measured")


def _find_numbered(table: Table) -> None:
    """A lone "Length1" is the length."""
    for field in ("length", "weight"):
        if field in table.fields and field not in table:
            stems = {name: re.sub(r"(?<=\D)\d(?!\d)", "", name) for name in table.unread}
            found = [name for name, stem in stems.items() if table.fields[field].rank(stem) is not None]
            if len(found) == 1:
                table.meanings[found[0]] = field


def _find_length_with_weight(table: Table) -> None:
    """Weight goes as the cube of length, which no other two columns of a fish do."""
    if "spread" in table or not (candidates := _candidates(table)):
        return
    known = {field: table.column(field) for field in ("length", "weight")}
    figures = {name: _figures(table, name) for name in (*candidates, *filter(None, known.values()))}
    for length, weight in permutations(figures, 2):
        is_free = known["length"] in ("", length) and known["weight"] in ("", weight)
        if is_free and _goes_as_the_cube(figures[length], figures[weight]):
            if not known["length"]:
                assume_column(table, "length", length, f"goes with “{weight}” as length does with weight")
            if not known["weight"]:
                assume_column(table, "weight", weight, f"goes with “{length}” as weight does with length")
            return


def _goes_as_the_cube(lengths: dict[int, float], weights: dict[int, float]) -> bool:
    rows = [row for row in lengths if row in weights]
    x, y = ([math.log(figures[row]) for row in rows] for figures in (lengths, weights))
    with suppress(StatisticsError):
        return len(set(x)) >= 5 and correlation(x, y) > 0.93 and 2.4 < linear_regression(x, y).slope < 3.7
    return False


def _figures(table: Table, column: str) -> dict[int, float]:
    """The positive figures of the first rows. It asks nothing, as the column may be of no interest."""
    cells = table.sheet.columns[column][:_ROWS_LOOKED_AT]
    read = {text: min(numbers.readings(text).values(), default=0) for text in set(cells)}
    return {row: read[cell] for row, cell in enumerate(cells) if 0 < read[cell] < 1e8}


def _is_no_size(column: str) -> bool:
    return bool(_NO_SIZE.search(squash(column)) or _AN_IDENTIFIER.search(column))


def _candidates(table: Table) -> list[str]:
    found = []
    for column in table.unread:
        texts = [] if _is_no_size(column) else table.distinct(column=column)[:200]
        if len(texts) > 2 and sum(bool(numbers.readings(text)) for text in texts) >= 0.9 * len(texts):
            figures = list(_figures(table, column).values())
            steps = sum(later == earlier + 1 for earlier, later in pairwise(figures))
            if steps < 0.6 * (len(figures) - 1):
                found.append(column)
    return found[:_MOST_CANDIDATES]


def _is_of_single_fish(table: Table) -> bool:
    if "count" not in table:
        return "spread" not in table
    return Counter(table.sheet.columns[table.column("count")])["1"] > len(table) / 2


def _varies_within_visits(table: Table, column: str) -> bool:
    placing = [name for name in map(table.column, ("site", "visit", "date", "pass")) if name]
    rows = set(
        zip(*(table.sheet.columns[name][:_ROWS_LOOKED_AT] for name in (column, *placing)), strict=True)
    )
    return len(rows) > len({row[1:] for row in rows})
