"""Capture histories in other layouts: a column for each occasion, and MARK's pairs of live and dead."""

import re
from collections.abc import Collection

from fishproj.tables import numbers, vocabulary
from fishproj.tables.sheet import Sheet, is_missing, squash

_MONTHS = (
    "jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sept?(ember)?|oct(ober)?"
    "|nov(ember)?|dec(ember)?"
)
_OCCASION = re.compile(rf".*\d.*|(early|mid|late)?({_MONTHS}|spring|summer|autumn|fall|winter)")
_FISH = re.compile(r"(fish|animal|individual|ind)(id|no|number)?|id")
# Alive on some occasions, then perhaps found dead, and never after that.
_LIVE_DEAD = re.compile(r"(00)*(?=1)([01]0)*([01]1(00)*)?")


def occasion_columns(sheet: Sheet, *, is_expected: bool = False) -> list[str]:
    """The columns of ones and zeros that are occasions, if the sheet has a row for each fish or history.

    Unless histories are expected, there must be three, with nothing to suggest passes or sites.
    """
    binary = [name for name, cells in sheet.columns.items() if _is_binary(cells) and not _is_count(name)]
    named = [name for name in binary if _OCCASION.fullmatch(squash(name))]
    if named:
        # An occasion on which nothing was caught may be left empty.
        order = list(sheet.columns)
        between = order[order.index(named[0]) : order.index(named[-1]) + 1]
        named = [name for name in between if _OCCASION.fullmatch(squash(name))]
    if is_expected:
        found = named if len(named) > 1 else binary
        return found if len(found) > 1 else []
    others = [name for name in sheet.columns if name not in named]
    names_fish = any(
        _FISH.fullmatch(squash(name)) or vocabulary.TAG.rank(name) is not None for name in others
    )
    is_fieldwork = any(vocabulary.DATE.rank(name) is not None for name in others)
    if len(named) < 3 or is_fieldwork or not (names_fish or all(map(_is_count, others))):
        return []
    return named if all(history.strip("0.") for history in join_occasions(sheet, named)) else []


def join_occasions(sheet: Sheet, names: list[str]) -> list[str]:
    """An empty cell is a 0 in a sheet that writes none, and otherwise a dot: an occasion with no record."""
    digits = [
        list(map({text: digit(text) for text in set(cells)}.get, cells))
        for cells in map(sheet.columns.__getitem__, names)
    ]
    blank = "." if any("0" in column for column in digits) else "0"
    return ["".join(cell or blank for cell in row) for row in zip(*digits, strict=True)]


def digit(text: str) -> str:
    """1 or 0, however a program writes it. Empty for a missing cell, and a question mark for any other."""
    figures = set(numbers.readings(text).values())
    return "" if is_missing(text) else "1" if figures == {1} else "0" if figures == {0} else "?"


def may_be_live_dead(histories: Collection[str]) -> bool:
    """Whether all fit pairs of digits for "seen alive" and "found dead", which few live histories do."""
    distinct = set(histories)
    return (
        len(distinct) > 2
        and all(len(text) >= 4 and _LIVE_DEAD.fullmatch(text) for text in distinct)
        and any("1" in text[1:-1:2] for text in distinct)
    )


def is_surely_live_dead(histories: Collection[str]) -> bool:
    """Fish were released on several odd occasions and no even one, and none outlived an even one."""
    distinct = set(histories)
    return may_be_live_dead(distinct) and len(distinct) > 7 and len({one.index("1") for one in distinct}) > 1


def _is_binary(cells: list[str]) -> bool:
    """For the most part, so that a slip is reported and does not lose the whole occasion."""
    found = [digit(text) for text in cells[:50] if not is_missing(text)]
    return bool(found) and found.count("?") <= len(found) / 3


def _is_count(name: str) -> bool:
    return vocabulary.COUNT.rank(name) is not None
