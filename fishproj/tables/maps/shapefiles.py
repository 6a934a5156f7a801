"""A shapefile, from the bytes of its parts."""

import codecs
import io
import struct
import warnings
from collections.abc import Mapping
from itertools import islice, pairwise
from typing import Any

import shapefile

from fishproj.errors import InputError
from fishproj.tables import decoding, limits
from fishproj.tables.maps import grids
from fishproj.tables.maps.features import Feature, sheets_of
from fishproj.tables.sheet import Note, Sheet

_POINTS = (shapefile.POINT, shapefile.POINTZ, shapefile.POINTM)
_MULTIPOINTS = (shapefile.MULTIPOINT, shapefile.MULTIPOINTZ, shapefile.MULTIPOINTM)
_LINES = (shapefile.POLYLINE, shapefile.POLYLINEZ, shapefile.POLYLINEM)
# What the library raises on bytes that are not what their headers say.
_DAMAGE = (shapefile.ShapefileException, struct.error, ValueError, LookupError, ArithmeticError, TypeError)


def read_shapefile(parts: Mapping[str, bytes], source: str, code_page: str = "") -> list[Sheet]:
    """`parts` are by their endings. With no .prj that can be read, figures too large for degrees stay."""
    if "dbf" not in parts:
        raise InputError("its .dbf, which holds the names, is missing. Zip all its parts.", source=source)
    declared = _declared_encoding(parts.get("cpg", b""))
    try:
        # Every byte is a letter in Latin-1, so the text can be decoded once all of it has been seen.
        features = _features(parts)
    except _DAMAGE:
        raise InputError("the shapefile is damaged. Export it again.", source=source) from None
    texts = [
        text for one in features for pair in one.properties.items() for text in pair if isinstance(text, str)
    ]
    strays = [text for text in texts if not declared and "\ufffd" in _decoded(text, "utf-8")]
    encoding = declared or ((code_page or decoding.USUAL_CODE_PAGE) if strays else "utf-8")
    features = [
        one._replace(
            properties={_decoded(k, encoding): _decoded(v, encoding) for k, v in one.properties.items()}
        )
        for one in features
    ]
    grid = grids.by_definition(parts["prj"].decode("utf-8-sig", "replace")) if "prj" in parts else None
    notes = []
    if strays:
        word = _decoded(strays[0], encoding)[:40]
        notes.append(
            Note(
                "code-page",
                f'The file is not Unicode. Read as {decoding.CODE_PAGES[encoding]}, it has "{word}".',
            )
        )
    if grid is None and all(
        grids.is_in_degrees(point) for one in features for part in one.parts for point in part
    ):
        grid = grids.Grid()
        notes.append(
            Note("no-grid", "No .prj says what the positions are. They are read as degrees in WGS 84.")
        )
    sheets = sheets_of(features, source, "shapefile", grid)
    for sheet in sheets[:1]:
        sheet.notes += notes
    return sheets


def _features(parts: Mapping[str, bytes]) -> list[Feature]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        reader = shapefile.Reader(
            shp=io.BytesIO(parts["shp"]), dbf=io.BytesIO(parts["dbf"]), encoding="latin-1"
        )
        shapes = list(islice(reader.iterShapes(), limits.MOST_FEATURES + 1))
        if len(shapes) != min(len(reader), limits.MOST_FEATURES + 1):
            raise ValueError
        # A deleted record keeps its shape, so the two are paired by their place.
        records = map(reader.record, range(len(shapes)))
        return [
            _feature(shape, record.as_dict())
            for shape, record in zip(shapes, records, strict=True)
            if record is not None
        ]


def _feature(shape: Any, properties: dict[str, Any]) -> Feature:
    points = [(point[0], point[1]) for point in shape.points]
    if shape.shapeType in _LINES:
        starts = [*shape.parts, len(points)]
        if starts != sorted(starts) or starts[0] < 0:
            raise ValueError
        return Feature("lines", properties, [points[start:end] for start, end in pairwise(starts)])
    if shape.shapeType in (shapefile.NULL, *_POINTS, *_MULTIPOINTS) and len(points) < 2:
        return Feature("points", properties, [points] if points else [])
    return Feature("other", properties)


def _declared_encoding(cpg: bytes) -> str:
    name = cpg[:40].decode("ascii", "ignore").casefold().removeprefix("ansi").strip()
    name = (
        "utf-8" if name == "65001" else f"iso8859-{name[4:].strip('-')}" if name.startswith("8859") else name
    )
    try:
        found = codecs.lookup(name).name
    except (LookupError, ValueError):
        return ""
    return found if found.startswith(("utf-8", "cp", "iso8859", "gb", "shift", "big5", "euc", "koi")) else ""


def _decoded(value: Any, encoding: str) -> Any:
    return value.encode("latin-1", "replace").decode(encoding, "replace") if isinstance(value, str) else value
