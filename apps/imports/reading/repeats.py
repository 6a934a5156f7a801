"""Rows that a database join has repeated. Adding them up would multiply the fish."""

import re

from apps.imports.reading.table import Table
from fishproj.tables.sheet import is_missing, squash

ONCE, EVERY = "once", "every"
_IDENTIFIER = re.compile(r".*(id|key)")
_OF_A_FISH = re.compile("fish|obs|catch|count|record|specimen")
_CONTENT = (
    "site",
    "visit",
    "date",
    "pass",
    "species",
    "size_class",
    "count",
    "spread",
    "length",
    "weight",
    "tag",
)


def drop_joined_repeats(table: Table) -> None:
    """Look for an identifier that repeats, always with the same fish."""
    content = [table.sheet.columns[name] for field in _CONTENT for name in table.columns(field)]
    found: dict[str, set[int]] = {}
    for column in table.unread:
        if _IDENTIFIER.fullmatch(squash(column)) and (
            repeats := _repeats(table.sheet.columns[column], content)
        ):
            found[column] = repeats
    if not found:
        return
    column = max(
        found, key=lambda name: (bool(_OF_A_FISH.search(squash(name))), len(table.distinct(column=name)))
    )
    repeats, at = found[column], table.at(min(found[column]), column=column)
    text = (
        f"{len(repeats):,} rows of {table.source} repeat an earlier row's “{column}” and its "
        "fish. How are they counted?"
    )
    choices = {ONCE: f"Once for each “{column}”", EVERY: "Every row is further fish"}
    is_plain = _OF_A_FISH.search(squash(column)) and table.has_any("count", "spread")
    key = table.key("repeats")
    if table.inquiry.ask(key, text, choices, suggested=ONCE, assumed=ONCE if is_plain else "") == ONCE:
        message = (
            f"This is the first of {len(repeats):,} rows that repeat an earlier one, as a join "
            "does. They are left out."
        )
        table.inquiry.warn("joined-repeats", message, at)
        table.drop_rows(repeats, "Repeats an earlier row, as a join does")
        table.fixed.add(column)


def _repeats(identifiers: list[str], content: list[list[str]]) -> set[int]:
    first: dict[str, int] = {}
    repeats = set()
    for index, identifier in enumerate(identifiers):
        if not is_missing(identifier) and (earlier := first.setdefault(identifier, index)) != index:
            if any(cells[index] != cells[earlier] for cells in content):
                return set()
            repeats.add(index)
    return repeats
