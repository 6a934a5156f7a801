"""Latitudes and longitudes, from decimal degrees, from degrees, minutes and seconds, or from a grid."""

import re
from collections.abc import Sequence

from apps.imports.reading.table import Table
from apps.imports.values import grids
from fishproj.tables import dates
from fishproj.tables.maps.grids import Point

Positions = list[tuple[float, float] | None]


def read_degrees(text: str, limit: int) -> float:
    parts = re.fullmatch(r"([NSEW]?) ?([+−-]?)([\d.,°º*˚'′’\"″” :_-]{1,40}?) ?([NSEW]?)", text.upper())
    figures = re.findall(r"[0-9]+(?:\.[0-9]+)?", parts[3].replace(",", ".")) if parts else []
    if parts and parts[3].count(".") > 1 and re.fullmatch(r"[0-9]+\.[0-9]{2}\.[0-9]{2}(\.[0-9]+)?", parts[3]):
        figures = parts[3].split(".", 2)
    if not parts or not 1 <= len(figures) <= 3 or any("." in figure for figure in figures[:-1]):
        raise ValueError("This is not a position in degrees.")
    degrees: float = sum(float(figure) / 60**place for place, figure in enumerate(figures))
    if degrees > limit or any(float(figure) >= 60 for figure in figures[1:]):
        raise ValueError("This is not a position in degrees.")
    is_negative = parts[2] in ("-", "−") or (parts[1] or parts[4]) in ("S", "W")
    return round(-degrees if is_negative else degrees, 7)


def read_positions(table: Table, known: Sequence[Point] = ()) -> Positions:
    """Each row's latitude and longitude. `known` are the longitudes and latitudes of the project's sites."""
    pairs = _read_pairs(table)
    if not table.has_any(*grids.FIELDS):
        return pairs
    near = [(pair[1], pair[0]) for pair in dict.fromkeys(pairs) if pair] or known
    points = grids.read_grid_positions(table, [not pair for pair in pairs], near)
    return [pair or (point and (point[1], point[0])) for pair, point in zip(pairs, points, strict=True)]


def _read_pairs(table: Table) -> Positions:
    latitudes = table.convert("latitude", lambda text: read_degrees(text, 90))
    longitudes = table.convert("longitude", lambda text: read_degrees(text, 180))
    pairs = [
        (y, x) if y is not None and x is not None and (y or x) else None
        for y, x in zip(latitudes, longitudes, strict=True)
    ]
    texts = table.distinct("longitude")
    eastern = next((pair for pair in pairs if pair and pair[1] > 0), None)
    if eastern is None or any("E" in text.upper() for text in texts):
        return pairs
    # Crews in North America often leave out the minus sign; there, the same figures east are in Asia.
    zone = table.inquiry.given("time-zone")
    if not (eastern[0] > 14 and eastern[1] > 52) or zone.startswith("Asia/"):
        return pairs
    question = f"The longitudes in {table.source} have no minus sign, such as {eastern[1]:g}. Where are they?"
    choices = {"west": "West of Greenwich, in the Americas", "east": "East of Greenwich, in Asia"}
    is_american = zone.startswith(("America/", "US/", "Canada/")) or table.date_order == dates.MONTH_FIRST
    assumed = "west" if is_american else ""
    side = table.inquiry.ask(table.key("longitudes"), question, choices, suggested="west", assumed=assumed)
    if side == "west":
        table.inquiry.warn(
            "no-minus",
            "These longitudes lack their minus sign, which is put in.",
            table.at(None, "longitude"),
        )
    return [pair and (pair[0], -abs(pair[1])) for pair in pairs] if side == "west" else pairs
