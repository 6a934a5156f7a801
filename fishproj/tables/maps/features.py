"""A map's features become rows: their properties, and their position or line."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, Literal, NamedTuple

from fishproj.errors import InputError
from fishproj.tables import limits
from fishproj.tables.maps.grids import Grid, Point, is_in_degrees
from fishproj.tables.sheet import Note, Sheet, squash
from fishproj.tables.tidying import clean

LINE = "geometry line"
FORMATS = ("geojson", "kml", "shapefile")


class Feature(NamedTuple):
    """A point has one part of one point, or no part if its place is not known."""

    kind: Literal["points", "lines", "other"]
    properties: dict[str, Any]
    parts: Sequence[Sequence[Point]] = ()


def sheets_of(features: Iterable[Feature], source: str, format: str, grid: Grid | None) -> list[Sheet]:
    """A sheet of points and a sheet of lines. A row's number is its feature's place in the file.

    With no `grid`, the figures stay as they are, for a person to say what they mean.
    """
    found: defaultdict[str, dict[int, dict[str, str]]] = defaultdict(dict)
    notes: defaultdict[str, list[Note]] = defaultdict(list)
    for number, feature in enumerate(features, 1):
        limits.check(number, limits.MOST_FEATURES, "features", source)
        row = {name: _text(value) for key, value in feature.properties.items() if (name := _text(key)[:300])}
        if feature.kind == "lines":
            if line := join_lines(feature.parts):
                row[LINE] = json.dumps(_placed(line, grid, source, number))
            else:
                message = "This line is broken or branches, so it is not drawn and gives no length."
                notes["lines"].append(Note("feature-left-out", message, number))
        elif feature.kind == "points" and feature.parts:
            x, y = _placed(feature.parts[0], grid, source, number)[0]
            position = dict(
                zip(("longitude", "latitude") if grid else ("easting", "northing"), (x, y), strict=True)
            )
            row = {(f"{key} (attribute)" if squash(key) in position else key): row[key] for key in row}
            row |= {key: f"{figure:.7f}" for key, figure in position.items()}
        found[feature.kind][number] = row
    others = found.pop("other", {})
    if others and not found:
        raise InputError(
            "it has only areas or other shapes. Sites are points, and sections lines.", source=source
        )
    sheets = []
    for kind, rows in found.items():
        names = dict.fromkeys(name for row in rows.values() for name in row)
        limits.check(len(names), limits.MOST_COLUMNS, "properties", source)
        limits.check(len(names) * len(rows), limits.MOST_CELLS, "cells", source)
        columns = {name: [row.get(name, "") for row in rows.values()] for name in names}
        name = f"{source}, {kind}" if len(found) > 1 else source
        sheets.append(Sheet(name, columns, list(rows), notes=notes[kind], format=format, title=kind))
    for number in others:
        sheets[0].notes.append(
            Note("feature-left-out", "This is neither a point nor a line: left out.", number)
        )
    return sheets


def join_lines(parts: Sequence[Sequence[Point]]) -> list[Point]:
    """The one line that the parts make end to end, in any order and direction. Empty if they make none."""
    parts = [part for part in parts if len(part) > 1]
    if len(parts) < 2:
        return list(parts[0]) if parts else []
    ends: defaultdict[Point, list[int]] = defaultdict(list)
    for place, part in enumerate(parts):
        ends[part[0]].append(place)
        ends[part[-1]].append(place)
    loose = [end for end, meeting in ends.items() if len(meeting) == 1]
    if len(loose) != 2 or any(len(meeting) > 2 for meeting in ends.values()):
        return []
    line = [next((end for end in loose if parts[ends[end][0]][0] == end), loose[0])]
    used: set[int] = set()
    while unused := [place for place in ends[line[-1]] if place not in used]:
        used.add(unused[0])
        part = parts[unused[0]]
        line += (part if part[0] == line[-1] else part[::-1])[1:]
    return line if len(used) == len(parts) else []


def _placed(points: Sequence[Point], grid: Grid | None, source: str, number: int) -> list[Point]:
    placed = grid.to_degrees(points) if grid else list(points)
    if not all(is_in_degrees(point) if grid else abs(point[0]) + abs(point[1]) < 1e9 for point in placed):
        problem = f"this feature's position cannot be one in {grid.name if grid else 'any grid'}."
        raise InputError(problem, source=source, row=number)
    return placed


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    text = "" if value is None or isinstance(value, list | dict) else clean(str(value))
    return "".join(filter(str.isprintable, text))
