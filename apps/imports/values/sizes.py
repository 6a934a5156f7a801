"""Fish lengths and weights, whose units a column's name often leaves out."""

import re
from statistics import median

from apps.imports.reading.table import Table
from apps.rivers.models import Species
from fishproj.tables.sheet import squash
from fishproj.tables.units import LONGEST_RIVER_FISH_MM

# 100,000 × g / mm³, from eels to sunfish.
LIKELY_CONDITION = (0.1, 4.0)
# Wading crews do not catch fish whose median length is this many centimetres.
WADING_LIMIT = 40


def read_lengths(
    table: Table, species: list[Species | None], *, by_wading: bool = False
) -> list[float | None]:
    """Millimetres are assumed only where the figures cannot be centimetres. Otherwise a person is asked."""
    if column := table.column("length"):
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
            table.unit("length", sure=sure, likely="mm" if sure or middle >= WADING_LIMIT else "cm")
    lengths = table.measures("length")
    for index, (length, one) in enumerate(zip(lengths, species, strict=True) if column else ()):
        if length and one and one.max_length_mm and length > one.max_length_mm:
            message = f"This is longer than {one} usually grows ({one.max_length_mm:g} mm)."
            table.inquiry.warn("too-long", message, table.at(index, "length"))
    return lengths


def read_weights(table: Table, lengths: list[float | None]) -> list[float | None]:
    if (column := table.column("weight")) and table.distinct("weight"):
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
    for kind in ("fork", "total", "standard"):
        if kind in key or re.fullmatch(f"{kind[0]}l(mm|cm|in)?", key):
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
