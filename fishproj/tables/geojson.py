"""GeoJSON features become rows: their properties, and their position or line."""

import json
import re
from collections.abc import Iterator
from typing import Any

from fishproj.errors import InputError
from fishproj.tables import limits
from fishproj.tables.sheet import Sheet
from fishproj.tables.tidying import clean

LINE = "geometry line"
_KINDS = {"Point": "points", "LineString": "lines", "MultiLineString": "lines"}


def read_geojson(lines: Iterator[str], source: str) -> list[Sheet]:
    """A sheet of points and a sheet of lines. A row's number is its feature's place in the file."""
    try:
        document = json.loads("".join(lines))
    except (ValueError, RecursionError) as error:
        raise InputError(
            "this is not valid JSON.", source=source, row=getattr(error, "lineno", None)
        ) from None
    features = [document] if document.get("type") == "Feature" else document.get("features")
    if not isinstance(features, list):
        raise InputError("JSON is read only as GeoJSON features. Save other tables as CSV.", source=source)
    if "crs" in document and not re.search(r"CRS84|4326|4269|4258|4283", json.dumps(document["crs"])):
        raise InputError("its positions are not latitude and longitude. Export it as WGS 84.", source=source)
    limits.check(len(features), limits.MOST_ROWS, "features", source)
    found: dict[str, dict[int, dict[str, str]]] = {}
    for number, feature in enumerate(features, 1):
        try:
            kind, row = _row(feature)
        except (AttributeError, TypeError, LookupError, ValueError, OverflowError):
            problem = "this feature is not a point or one unbroken line, in latitude and longitude."
            raise InputError(problem, source=source, row=number) from None
        found.setdefault(kind, {})[number] = row
    sheets = []
    for kind, rows in found.items():
        names = dict.fromkeys(name for row in rows.values() for name in row)
        limits.check(len(names), limits.MOST_COLUMNS, "properties", source)
        limits.check(len(names) * len(rows), limits.MOST_CELLS, "cells", source)
        columns = {name: [row.get(name, "") for row in rows.values()] for name in names}
        name = f"{source}, {kind}" if len(found) > 1 else source
        sheets.append(Sheet(name, columns, list(rows), format="geojson", title=kind))
    return sheets


def _row(feature: Any) -> tuple[str, dict[str, str]]:
    row = {
        _text(name): _text(value) for name, value in (feature.get("properties") or {}).items() if _text(name)
    }
    if not (geometry := feature.get("geometry")):
        return "points", row
    kind, points = _KINDS[geometry["type"]], geometry["coordinates"]
    if kind == "points":
        longitude, latitude = _position(points)
        return kind, row | {"longitude": f"{longitude:.7f}", "latitude": f"{latitude:.7f}"}
    if geometry["type"] == "MultiLineString":
        line = list(points[0])
        for part in points[1:]:
            if part[0] != line[-1]:
                raise ValueError
            line += part[1:]
        points = line
    return kind, row | {LINE: json.dumps([_position(point) for point in points])}


def _position(point: Any) -> tuple[float, float]:
    longitude, latitude = float(point[0]), float(point[1])
    if not (abs(longitude) <= 180 and abs(latitude) <= 90):
        raise ValueError
    return longitude, latitude


def _text(value: Any) -> str:
    text = "" if value is None or isinstance(value, list | dict) else clean(str(value))
    return "".join(filter(str.isprintable, text))
