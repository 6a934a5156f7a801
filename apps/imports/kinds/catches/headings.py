"""Wide tables, where a column's name says which pass, species or class it counts."""

import re
from typing import NamedTuple

from apps.imports.kinds.base import Context
from apps.imports.reading.headers import reassign
from apps.imports.reading.table import Table

_ORDINALS = ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"]
_ROMAN = ["i", "ii", "iii", "iv", "v", "vi"]
_CARDINALS = ["one", "two", "three", "four", "five", "six"]
_PASS_WORD = "pass|run|catch|shock|sweep|haul|dive|removal|durchgang|passage|omgang|omgång|fiske|pasada"
_NUMBERED = re.compile(
    rf"\b(?:(?:{_PASS_WORD}|count|fish|p|c|r|n) ?)?0?([1-9][0-9]?)(?: ?(?:st|nd|rd|th))?\b"
)
_WORDED = re.compile(rf"\b({'|'.join(_ORDINALS)})\b|\b(?:{_PASS_WORD}) ({'|'.join(_ROMAN + _CARDINALS)})\b")
_CLASS = re.compile(
    r"\bage ?\d\+*|\b\d\++|\b\d+ ?(?:-|–|to) ?\d+(?: ?(?:mm|cm|in))?|[<>≤≥]=? ?\d+(?: ?(?:mm|cm|in))?"
    r"|\b(?:fry|parr|smolts?|yoy|juveniles?|juv|adults?|yearlings?|fingerlings?)\b"
)
_FILLER = re.compile(rf"\b({_PASS_WORD}|count|number|num|no|n|of|fish|caught|total)\b")


class Heading(NamedTuple):
    species: str
    size_class: str
    pass_number: int | None


def parse(column: str) -> Heading:
    text = re.sub(r"[\s_.#():,]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column)).strip()
    text = re.sub(r"(?<=[A-Za-z]{2})(?=\d)", " ", text)
    lower = "".join(letter.lower()[0] for letter in text)
    size_class, number = "", None
    if found := _CLASS.search(lower):
        size_class = text[found.start() : found.end()]
        lower = _blank(lower, found)
    if found := _NUMBERED.search(lower):
        number = int(found[1])
    elif found := _WORDED.search(lower):
        word = found[1] or found[2]
        number = next(words.index(word) + 1 for words in (_ORDINALS, _ROMAN, _CARDINALS) if word in words)
    for part in filter(None, (found, *_FILLER.finditer(lower))):
        lower = _blank(lower, part)
    rest = "".join(" " if kept == " " else letter for letter, kept in zip(text, lower, strict=True))
    return Heading(" ".join(rest.strip(" -").split()), size_class, number)


def of(table: Table, column: str) -> Heading:
    """What a column of counts is of, given what a person said of it and what else the table has."""
    heading = parse(column)
    if number := table.pass_columns.get(column):
        # Where each pass has one column, the rest of its name is only a word for a pass.
        if list(table.pass_columns.values()).count(number) == 1:
            return Heading("", "", number)
        heading = heading._replace(pass_number=number)
    if heading.species and heading.pass_number and "species" in table:
        return Heading("", f"{heading.species} {heading.size_class}".strip(), heading.pass_number)
    return heading


def _blank(text: str, found: re.Match[str]) -> str:
    return text[: found.start()] + " " * len(found[0]) + text[found.end() :]


def find_spread_columns(table: Table, context: Context) -> None:
    """Take as counts the columns whose whole name is made of a pass, a known species or a class."""
    count = table.column("count")
    if count and not (parse(count) == ("", "", None) and "total" in count.casefold()) and "pass" in table:
        return
    found = []
    for column in table.sheet.columns:
        if column in table.meanings or column in table.fixed or column.startswith("column "):
            continue
        species, size_class, number = heading = parse(column)
        clashes = (
            (species and "species" in table)
            or (size_class and "size_class" in table)
            or (number and "pass" in table)
        )
        if any(heading) and not clashes and (not species or context.species.index.matches(species)):
            found.append(column)
    numbers = {parse(column).pass_number for column in found} - {None}
    is_lone = len(found) < 2 and bool(count or table.has_any("length", "weight"))
    is_lone |= table.has_any("weight", "tag") and not numbers
    if found and not is_lone and (not numbers or 1 in numbers) and any(map(table.holds_whole_numbers, found)):
        table.meanings |= dict.fromkeys(found, "spread")
        reassign(table, "count", "row_total")
