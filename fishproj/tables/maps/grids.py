"""Map grids, and the way from them to latitude and longitude. PROJ is loaded only when one is met."""

import re
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any

# Easting and northing, or longitude and latitude.
Point = tuple[float, float]

BRITISH = 27700
# What people call some grids, without spaces or marks, and their EPSG codes.
_NAMES = {
    "osgb|bng|british": BRITISH,
    "irishgrid": 29903,
    r"\bitm": 2157,
    "sweref(99)?tm": 3006,
    "rt90": 3021,
    "tm35fin": 3067,
    "lambert93|l93": 2154,
    "lv95": 2056,
    "lv03": 21781,
    "nztm": 2193,
    "nzmg": 27200,
    "bcalbers": 3005,
}
# UTM on datums that lie 100 m or more from WGS 84: the code of zone 0, and the zones that there are.
_OLD_DATUMS = {"nad27": (26700, range(1, 23)), "ed50": (23000, range(28, 39))}
# A definition can name files for PROJ to open, which is not for an upload to choose.
_NAMES_A_FILE = re.compile(r"grids=(?!@null\b)|init=|file=|PARAMETERFILE|PROJ4_GRIDS", re.IGNORECASE)
_BRITISH_SQUARE = re.compile(r"([HNOST])([A-HJ-Z]) ?(\d{3,5}) ?(\d{3,5})", re.ASCII)


class Grid:
    """Latitude and longitude in WGS 84, unless a `crs` of pyproj's is given."""

    def __init__(self, crs: Any = None) -> None:
        self._crs = crs
        self.name: str = "latitude and longitude" if crs is None else crs.name[:80]
        self._transformer = crs and _pyproj().Transformer.from_crs(crs, 4326, always_xy=True)

    def to_degrees(self, points: Sequence[Point]) -> list[Point]:
        """A point that the grid cannot have comes back infinite."""
        if self._crs is None or not points:
            return list(points)
        xs, ys = self._transformer.transform(*map(list, zip(*points, strict=True)))
        return [(round(x, 7), round(y, 7)) for x, y in zip(xs, ys, strict=True)]

    def covers(self, point: Point) -> bool:
        """Whether a longitude and latitude lie in or near the area that the grid was made for."""
        area = self._crs and self._crs.area_of_use
        if not is_in_degrees(point) or not area:
            return is_in_degrees(point)
        # A country may use one UTM zone throughout, as Norway does.
        margin = 15 if "UTM" in self.name else 1
        is_within = (point[0] - area.west + margin) % 360 <= (
            (area.east - area.west) % 360 or 360
        ) + 2 * margin
        return bool(is_within and area.south - 1 <= point[1] <= area.north + 1)


def is_in_degrees(point: Point) -> bool:
    return abs(point[0]) <= 180 and abs(point[1]) <= 90


@lru_cache(maxsize=256)
def by_code(code: int) -> Grid | None:
    """The grid with this EPSG code, if there is one."""
    if code == 4326:
        return Grid()
    try:
        return _usable(_pyproj().CRS.from_epsg(code))
    except _pyproj().exceptions.ProjError:
        return None


def by_definition(text: str) -> Grid | None:
    """The grid that a shapefile's .prj defines, if it can be read."""
    if len(text) > 20_000 or _NAMES_A_FILE.search(text):
        return None
    try:
        return _usable(_pyproj().CRS.from_wkt(text.strip()))
    except (_pyproj().exceptions.ProjError, ValueError):
        return None


def named_code(text: str) -> int | None:
    """The EPSG code that a text gives, or whose grid it names."""
    if found := re.search(r"epsg\D{0,3}(\d{4,6})|^(\d{4,6})$", text, re.IGNORECASE | re.ASCII):
        return int(found[1] or found[2])
    words = re.sub(r"[\W_]+", " ", text.casefold())
    spellings = f"{words} {words.replace(' ', '')}"
    return next((code for name, code in _NAMES.items() if re.search(name, spellings)), None)


def utm_code(zone: int, *, south: bool, datum: str = "") -> int:
    """Newer datums, such as NAD83 and ETRS89, are within two metres of WGS 84."""
    said = re.sub(r"[\W_]+|19(?=27|50)", "", datum.casefold())
    old = (first for name, (first, zones) in _OLD_DATUMS.items() if name in said and zone in zones)
    return zone + (32700 if south else next(old, 32600))


def british_point(text: str) -> Point | None:
    """The easting and northing of an Ordnance Survey reference, such as NN 166 712."""
    found = _BRITISH_SQUARE.fullmatch(text.upper())
    if not found or len(digits := found[3] + found[4]) % 2:
        return None
    large, small = ("ABCDEFGHJKLMNOPQRSTUVWXYZ".index(letter) for letter in (found[1], found[2]))
    east, north = (
        int(part.ljust(5, "0")) for part in (digits[: len(digits) // 2], digits[len(digits) // 2 :])
    )
    return (
        100_000 * (5 * (large % 5 - 2) + small % 5) + east,
        100_000 * (19 - 5 * (large // 5) - small // 5) + north,
    )


def length_m(line: Sequence[Point]) -> float:
    """Along a line of longitudes and latitudes, on the ellipsoid."""
    return float(_pyproj().Geod(ellps="WGS84").line_length(*zip(*line, strict=True)))


def _usable(crs: Any) -> Grid | None:
    return Grid(crs) if crs.is_projected or crs.is_geographic else None


@cache
def _pyproj() -> Any:
    import pyproj

    pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
    return pyproj
