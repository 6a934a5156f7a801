"""KML placemarks. A file's links are never followed, and one that declares entities is refused."""

import html
import io
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from fishproj.errors import InputError
from fishproj.tables import limits
from fishproj.tables.maps.features import Feature, sheets_of
from fishproj.tables.maps.grids import Grid, Point
from fishproj.tables.sheet import Sheet


def read_kml(content: bytes, source: str) -> list[Sheet]:
    if not (sheets := sheets_of(_features(content, source), source, "kml", Grid())):
        problem = "it has no placemarks. If it links to a map elsewhere, export that map's own data."
        raise InputError(problem, source=source)
    return sheets


def _features(content: bytes, source: str) -> Iterator[Feature]:
    for number, placemark in enumerate(_placemarks(content, source), 1):
        try:
            yield _feature(placemark)
        except ValueError:
            problem = "this placemark's coordinates are not pairs of longitude and latitude."
            raise InputError(problem, source=source, row=number) from None
        placemark.clear()


def _placemarks(content: bytes, source: str) -> Iterator[Element]:
    limits.check(content.count(b"<"), limits.MOST_ROWS, "XML tags", source)
    try:
        for _, element in iterparse(io.BytesIO(content.lstrip()), forbid_dtd=True):
            element.tag = element.tag.rpartition("}")[2]
            if element.tag == "Placemark":
                yield element
    except DefusedXmlException:
        problem = "it declares a document type or entities, which KML does not use. Export it again."
        raise InputError(problem, source=source) from None
    except (ParseError, ValueError, LookupError) as error:
        raise InputError(f"this is not valid KML ({str(error)[:80]}).", source=source) from None


def _feature(placemark: Element) -> Feature:
    properties = {"name": placemark.findtext("name", "")}
    if description := placemark.findtext("description", "").strip():
        properties["notes"] = html.unescape(re.sub(r"<[^<>]*>", " ", description))
    for data in (*placemark.iter("Data"), *placemark.iter("SimpleData")):
        if (value := data.findtext("value") or data.text or "").strip():
            properties[data.get("name", "")] = value
    lines = [_points(line.findtext("coordinates", "")) for line in placemark.iter("LineString")]
    for track in placemark.iter("Track"):
        lines.append([_point(fix.text.split()) for fix in track.findall("coord") if fix.text])
    points = [one for point in placemark.iter("Point") for one in _points(point.findtext("coordinates", ""))]
    if lines:
        return Feature("lines", properties, lines)
    if len(points) == 1:
        return Feature("points", properties, [points])
    is_shaped = points or placemark.find(".//coordinates") is not None
    return Feature("other" if is_shaped else "points", properties)


def _points(text: str) -> list[Point]:
    tuples = " ".join(text.split()).replace(" ,", ",").replace(", ", ",").split()
    return [_point(one.split(",")) for one in tuples]


def _point(figures: list[str]) -> Point:
    if len(figures) > 3:
        raise ValueError
    longitude, latitude = figures[:2]
    return float(longitude), float(latitude)
