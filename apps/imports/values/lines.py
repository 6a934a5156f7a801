"""Lines from a map, and the lengths that follow from them."""

import json
import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from statistics import median

from apps.imports.reading.table import Table
from apps.imports.values.grids import choose_grid
from fishproj.tables.maps import features, grids
from fishproj.tables.maps.grids import Point

Line = list[Point]


def read_lines(table: Table, names: Sequence[Hashable], near: Sequence[Point]) -> list[Line]:
    """Each row's line, in degrees. Rows of one name are pieces of one line, and the first gets it whole."""
    lines: list[Line] = [[] for _ in range(len(table))]
    if table.sheet.format not in features.FORMATS or table.column("line") != features.LINE:
        return lines
    pieces: defaultdict[Hashable, dict[int, Line]] = defaultdict(dict)
    for index, line in enumerate(table.convert("line", _read_line)):
        pieces[names[index]][index] = line or []
    for own in pieces.values():
        first = min(own)
        lines[first] = features.join_lines(list(own.values())) if all(own.values()) else []
        if len(own) > 1 and not lines[first]:
            message = (
                f"The {len(own):,} lines of this name do not join, so they are not drawn and give no length."
            )
            table.inquiry.warn("feature-left-out", message, table.at(first))
    if all(grids.is_in_degrees(point) for line in lines for point in line):
        return lines
    grid = choose_grid(table, [line[0] for line in lines if line], near)
    placed = [grid.to_degrees(line) if grid else [] for line in lines]
    for index, line in enumerate(placed):
        if grid and not all(map(grid.covers, line)):
            table.inquiry.error("bad-position", f"This line lies outside {grid.name}.", table.at(index))
            placed[index] = []
    return placed


def read_lengths(table: Table, names: Sequence[Hashable], lines: Sequence[Line]) -> list[float | None]:
    """The lengths that the file states, checked against its lines. Those of one line's pieces are added."""
    if not any(lines) or not (column := table.column("site_length")):
        return table.measures("site_length")
    rows: defaultdict[Hashable, list[int]] = defaultdict(list)
    for index, name in enumerate(names):
        rows[name].append(index)
    drawn = list(map(drawn_length, lines))
    figures = list(map(table.figures(column).get, table.sheet.columns[column]))
    if ratios := [
        m / figure for m, figure in zip(drawn, figures, strict=True) if m and figure and figure > 0
    ]:
        likely = min(
            table.fields["site_length"].units, key=lambda unit: abs(math.log(median(ratios) / unit.factor))
        )
        is_metres = 0.5 < median(ratios) < 2
        table.unit("site_length", sure=is_metres, likely="m" if is_metres else likely.name)
    lengths = table.measures("site_length")
    for first, *others in rows.values():
        parts = [lengths[index] for index in (first, *others)]
        whole, along = parts[0], drawn[first]
        if others and along:
            # Each piece may state its own length, or that of the whole.
            total = sum(filter(None, parts)) if all(parts) else None
            whole = min(filter(None, (whole, total)), key=lambda one: abs(one - along), default=None)
            lengths[first] = whole
            for index in others:
                lengths[index] = None
        if whole and along and not 0.75 < whole / along < 1.5:
            message = f"This is {whole:,.0f} m, and is kept, but the line on the map is {along:,.0f} m long."
            table.inquiry.warn("length-differs", message, table.at(first, "site_length"))
    return lengths


def drawn_length(line: Line) -> float | None:
    return (round(grids.length_m(line), 1) or None) if line else None


def _read_line(text: str) -> Line:
    try:
        return [(float(x), float(y)) for x, y in json.loads(text)]
    except (TypeError, ValueError):
        raise ValueError("This is not a line.") from None
