"""GeoJSON: in latitude and longitude, or in the grid that an older file's `crs` names."""

import json
import re
from collections.abc import Iterator
from typing import Any

from fishproj.errors import InputError
from fishproj.tables.maps import grids
from fishproj.tables.maps.features import Feature, sheets_of
from fishproj.tables.sheet import Sheet


def read_geojson(lines: Iterator[str], source: str) -> list[Sheet]:
    try:
        document = json.loads("".join(lines))
    except (ValueError, RecursionError) as error:
        raise InputError(
            "this is not valid JSON.", source=source, row=getattr(error, "lineno", None)
        ) from None
    features = [document] if document.get("type") == "Feature" else document.get("features")
    if not isinstance(features, list):
        raise InputError("JSON is read only as GeoJSON features. Save other tables as CSV.", source=source)
    return sheets_of(_features(features, source), source, "geojson", _grid(document.get("crs"), source))


def _grid(crs: Any, source: str) -> grids.Grid:
    text = json.dumps(crs)
    if crs is None or re.search(r"CRS84|\b(4326|4269|4258|4283)\b", text):
        return grids.Grid()
    code = grids.named_code(text)
    if not code or not (grid := grids.by_code(code)):
        raise InputError("its crs names no EPSG grid. Export it as WGS 84.", source=source)
    return grid


def _features(features: list[Any], source: str) -> Iterator[Feature]:
    for number, feature in enumerate(features, 1):
        try:
            yield _feature(dict(feature.get("properties") or {}), feature.get("geometry"))
        except (AttributeError, TypeError, LookupError, ValueError, OverflowError):
            raise InputError("this is not a GeoJSON feature.", source=source, row=number) from None


def _feature(properties: dict[str, Any], geometry: Any) -> Feature:
    if not geometry:
        return Feature("points", properties)
    match geometry["type"], geometry.get("coordinates"):
        case ("Point", point) | ("MultiPoint", [point]):
            return Feature("points", properties, [_points([point])])
        case "LineString", line:
            return Feature("lines", properties, [_points(line)])
        case "MultiLineString", parts:
            return Feature("lines", properties, list(map(_points, parts)))
    return Feature("other", properties)


def _points(points: Any) -> list[grids.Point]:
    return [(float(point[0]), float(point[1])) for point in points]
