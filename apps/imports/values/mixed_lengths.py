"""A column of lengths in which some crews wrote centimetres and others millimetres."""

from collections import defaultdict
from statistics import median

from apps.imports.reading.table import Table
from apps.rivers.models import Species

OTHER_UNIT, AS_WRITTEN = "other", "as-written"
# Hardly any river fish that is caught and measured is shorter.
_SHORTEST_MM = 25
_FEWEST = 3


def mend_mixed_lengths(
    table: Table, column: str, lengths: list[float | None], species: list[Species | None]
) -> list[float | None]:
    if (unit := table.units.get(column)) is None or unit.name not in ("mm", "cm"):
        return lengths
    if unit.name == "mm":
        other, factor, odd = "centimetres", 10.0, _too_short(table, lengths, species)
    else:
        other, factor, odd = "millimetres", 0.1, _too_long(lengths, species)
    if len(odd) < _FEWEST:
        return lengths
    at = table.at(min(odd), column=column)
    text = (
        f"{len(odd):,} lengths under “{column}”, such as {at.value} in row {at.row} of {at.source}, "
        f"look like {other}. The others are {unit.label}. What are they?"
    )
    choices = {OTHER_UNIT: other.capitalize(), AS_WRITTEN: f"{unit.label.capitalize()}, like the others"}
    if table.inquiry.ask(table.key("mixed-units", column), text, choices) != OTHER_UNIT:
        return lengths
    table.inquiry.warn("mixed-units", f"This is the first of {len(odd):,} that are read as {other}.", at)
    return [
        round(length * factor, 6) if length and index in odd else length
        for index, length in enumerate(lengths)
    ]


def _too_short(table: Table, lengths: list[float | None], species: list[Species | None]) -> set[int]:
    """The rows of those visits at which a species is a tenth as long as it is at others."""
    if not any(length and length < _SHORTEST_MM for length in lengths):
        return set()
    placing = [table.sheet.columns[name] for name in map(table.column, ("site", "date", "year")) if name]
    rows_of: defaultdict[tuple[object, ...], list[int]] = defaultdict(list)
    for index, key in enumerate(zip(map(id, species), *placing, strict=True)):
        if lengths[index]:
            rows_of[key].append(index)
    middles = {key: median(lengths[row] or 0 for row in rows) for key, rows in rows_of.items()}
    usual: defaultdict[object, list[float]] = defaultdict(list)
    for key, middle in middles.items():
        if middle >= _SHORTEST_MM:
            usual[key[0]].append(middle)
    typical = {one: median(own) for one, own in usual.items()}
    return {
        row
        for key, middle in middles.items()
        if middle < _SHORTEST_MM and 5 * middle < typical.get(key[0], 0)
        for row in rows_of[key]
    }


def _too_long(lengths: list[float | None], species: list[Species | None]) -> set[int]:
    return {
        index
        for index, (length, one) in enumerate(zip(lengths, species, strict=True))
        if length and one and one.max_length_mm and length / 10 <= one.max_length_mm < length
    }
