"""Fish lengths and weights, whose units a column's name often leaves out."""

import re
from collections import Counter
from statistics import median
from typing import NamedTuple

from apps.imports.reading.table import Table
from apps.imports.values import glossary
from apps.imports.values.mixed_lengths import mend_mixed_lengths
from apps.rivers.models import Species
from apps.surveys.models import Catch
from fishproj.tables.sheet import is_missing, squash
from fishproj.tables.units import LONGEST_RIVER_FISH_MM

# 100,000 × g / mm³, from eels to sunfish.
LIKELY_CONDITION = (0.1, 4.0)
# Wading crews do not catch fish whose median length is this many centimetres.
WADING_LIMIT = 40
LENGTH_KINDS = glossary.meanings(
    fork="fork forklength f fl lf fourche furcal gabellänge gaffellengde gaffellängd",
    total="total totallength t tl lt totale totallänge totallengde totallängd",
    standard="standard standardlength s sl ls estándar",
    mef="mef",
    meh="meh",
    poh="poh",
)
_KIND_WORDS = {
    "fork": "fork|fourche|furcal|horquilla|gabel|gaffel",
    "total": "total|gesamt",
    "standard": "standard",
}


class Lengths(NamedTuple):
    mm: list[float | None]
    kinds: list[str]


def read_lengths(table: Table, species: list[Species | None], *, by_wading: bool = False) -> Lengths:
    """Where there are lengths of several kinds, a fish has the kind that most of its species have."""
    _find_other_kinds(table)
    read = {column: _read_column(table, column, species, by_wading) for column in table.columns("length")}
    if not read:
        return Lengths([None] * len(table), [""] * len(table))
    if len(read) == 1:
        chosen, lengths = [table.column("length")] * len(table), read[table.column("length")]
    else:
        times = Counter(
            (id(one), name) for name, own in read.items() for one, mm in zip(species, own, strict=True) if mm
        )
        chosen = [
            max(read, key=lambda name: times[id(one), name] if read[name][index] else 0)
            for index, one in enumerate(species)
        ]
        lengths = [read[name][index] for index, name in enumerate(chosen)]
        if twice := times.total() - sum(map(bool, lengths)):
            message = f"A fish is stored with one length. {twice:,} second lengths stay in the file alone."
            table.inquiry.warn("second-length", message, table.at(column=list(read)[1]))
    labels = {kind.value: str(kind.label) for kind in Catch.LengthKind}
    stated = glossary.read_words(table, "length_kind", LENGTH_KINDS, labels)
    named = {column: length_kind(column) for column in read}
    rows = zip(lengths, stated, chosen, strict=True)
    return Lengths(lengths, [(kind or named[name]) if length else "" for length, kind, name in rows])


def _find_other_kinds(table: Table) -> None:
    """An eel has no fork, so its length stands in a second column."""
    first = table.sheet.columns.get(table.column("length"), ())
    for column in table.unread if first else ():
        if table.fields["length"].rank(column) is not None and length_kind(column):
            pairs = set(zip(first, table.sheet.columns[column], strict=True))
            if any((is_missing(own) or own == "0") and not is_missing(other) for own, other in pairs):
                table.meanings[column] = "length"


def _read_column(
    table: Table, column: str, species: list[Species | None], by_wading: bool
) -> list[float | None]:
    """Millimetres are assumed only where the figures cannot be centimetres. Otherwise a person is asked."""
    figures = table.figures(column)
    cells = zip(map(figures.get, table.sheet.columns[column]), species, strict=True)
    fish = [(length, one) for length, one in cells if length and length > 0][:20_000]
    if fish:
        too_long = sum(
            10 * length > ((one and one.max_length_mm) or LONGEST_RIVER_FISH_MM) for length, one in fish
        )
        middle = median(length for length, _ in fish)
        sure = (
            too_long > max(1, 0.03 * len(fish))
            or too_long == len(fish)
            or (by_wading and middle >= WADING_LIMIT)
        )
        table.unit(
            "length", column=column, sure=sure, likely="mm" if sure or middle >= WADING_LIMIT else "cm"
        )
    lengths = mend_mixed_lengths(table, column, table.measures("length", column=column), species)
    for index, (length, one) in enumerate(zip(lengths, species, strict=True)):
        if length and one and one.max_length_mm and length > one.max_length_mm:
            message = f"This is longer than {one} usually grows ({one.max_length_mm:g} mm)."
            table.inquiry.warn("too-long", message, table.at(index, column=column))
    return lengths


def read_weights(table: Table, lengths: list[float | None]) -> list[float | None]:
    if (column := table.column("weight")) and table.figures(column):
        cells = zip(map(table.figures(column).get, table.sheet.columns[column]), lengths, strict=True)
        conditions = [
            1e5 * weight / length**3 for weight, length in cells if weight and length and length >= 1
        ]
        condition = median(conditions) if conditions else 1.0
        fitting = [
            unit.name
            for unit in table.fields["weight"].units
            if LIKELY_CONDITION[0] <= condition * unit.factor <= LIKELY_CONDITION[1]
        ]
        unit = table.unit("weight", sure="g" in fitting, likely=next(iter(fitting), "g"))
        if unit and unit.name not in fitting and conditions:
            message = "The weights do not fit the lengths. Check the units of both."
            table.inquiry.warn("units-do-not-fit", message, table.at(None, "weight"))
    weights = table.measures("weight")
    _look_for_a_floor(table, lengths, weights)
    return weights


def length_kind(column: str) -> str:
    key = squash(column)
    if found := re.match("mef|meh|poh", key):
        return found[0]
    for kind, words in _KIND_WORDS.items():
        if re.search(words, key) or re.fullmatch(f"{kind[0]}l(mm|cm|in)?", key):
            return kind
    return ""


def _look_for_a_floor(table: Table, lengths: list[float | None], weights: list[float | None]) -> None:
    least = min(filter(None, weights), default=None)
    same = [length for length, weight in zip(lengths, weights, strict=True) if length and weight == least]
    if least and len(same) >= 10 and max(same) > 1.7 * min(same):
        message = (
            f"{len(same):,} fish of {min(same):g} to {max(same):g} mm all weigh {least:g} g. "
            "That may be the least that the scale shows, which would make their biomass too high."
        )
        table.inquiry.warn("scale-floor", message, table.at(weights.index(least), "weight"))
