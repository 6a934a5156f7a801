"""Positions in UTM or another grid. The file says which, or a person does, and the figures must fit it."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from apps.imports.reading.table import Table
from fishproj.tables import numbers
from fishproj.tables.maps import grids
from fishproj.tables.maps.grids import Grid, Point
from fishproj.tables.sheet import is_missing, squash

NO_GRID = "none"
FIELDS = ("easting", "northing", "grid", "datum", "grid_reference")
_ZONE = re.compile(
    r"(?:.*?(?:utm|zone|sone)\D{0,12}?)?(\d{1,2})(?!\d) ?(north|south|[c-hj-np-x](?![a-z]))?.*"
)
_ZONE_IN_NAME = re.compile(r"(?:utm|zone|sone|(?<![a-z])z)[ _]?(\d{1,2})(?!\d)([ns](?![a-z]))?")
_DATUM = re.compile(r"(nad|wgs|ed|etrs|euref|gda)[ -]?\d\d", re.IGNORECASE)
_UTM_REFERENCE = re.compile(r"(\d{1,2} ?[a-z]?)[ ,]+(\d{6,7}(?:\.\d+)?) ?m?e?[ ,]+(\d{6,7}(?:\.\d+)?) ?m?n?")
# Names such as UTM33_E and "Y (SWEREF99 TM)": an axis, and otherwise only what tells the grid.
_GRID_WORDS = (
    r"(?:utm|zone|z|nad|wgs|etrs|euref|epsg|sweref|tm|rt|lambert|l|lv|nztm|itm|bng|osgb|os|m|\d++n?)*"
)
_AXES = {
    "easting": re.compile(rf"{_GRID_WORDS}(?:x|e|east|easting|ost|øst|este){_GRID_WORDS}"),
    "northing": re.compile(rf"{_GRID_WORDS}(?:y|n|north|northing|nord|norte){_GRID_WORDS}"),
}
# The zones in which the southern half is all sea, and the northings of latitude band S.
_ONLY_NORTH = (*range(1, 17), *range(26, 32), 42, 43, 44, 45, 46)
_BAND_S = (3_540_000, 4_440_000)
_NEAR_M = 50_000
# Smaller figures are distances within a site.
_LEAST_METRES = 10_000


class Reference(NamedTuple):
    # What the row says of its grid, if anything.
    grid: str
    datum: str
    point: Point


def find_axes(table: Table) -> None:
    """Let the figures say which pair of columns is in metres, whatever the pair is called."""
    if "easting" not in table.fields:
        return
    degrees, metres = ("longitude", "latitude"), ("easting", "northing")
    for named, meant, are_so in ((degrees, metres, _are_metres), (metres, degrees, _are_degrees)):
        pair = list(map(table.column, named))
        if all(pair) and not table.has_any(*meant) and all(are_so(table, name) for name in pair):
            table.meanings |= zip(pair, meant, strict=True)
    found = {
        field: table.column(field)
        or next(
            (name for name in table.unread if axis.fullmatch(squash(name)) and _are_metres(table, name)), ""
        )
        for field, axis in _AXES.items()
    }
    if all(found.values()):
        table.meanings |= {name: field for field, name in found.items()}
        _find_zone(table)
        # In German, a Datum is a date.
        for name in (*table.unread, *table.columns("date")):
            if "datum" in squash(name) and any(map(_DATUM.match, table.distinct(column=name)[:5])):
                table.meanings |= {} if "datum" in table else {name: "datum"}


def read_grid_positions(table: Table, wanted: Sequence[bool], near: Sequence[Point]) -> list[Point | None]:
    """The longitude and latitude of the `wanted` rows. `near` are places known to be in the same study."""
    references = [
        one if is_wanted else None for one, is_wanted in zip(_references(table), wanted, strict=True)
    ]
    groups: defaultdict[tuple[str, str], dict[Point, int]] = defaultdict(dict)
    for index, one in enumerate(references):
        if one and max(map(abs, one.point)) > _LEAST_METRES:
            groups[one.grid, one.datum].setdefault(one.point, index)
    placed: dict[Reference | None, Point | None] = {}
    column = table.column("easting") or table.column("grid_reference")
    for (said, datum), rows in groups.items():
        if not (grid := choose_grid(table, list(rows), near, said, datum)):
            continue
        found = fitted(table, grid, list(rows))
        for (point, index), position in zip(rows.items(), found, strict=True):
            placed[Reference(said, datum, point)] = position
            if position is None:
                message = f"This lies outside {grid.name}. The position is left empty."
                table.inquiry.warn("bad-position", message, table.at(index, column=column))
        for index, position in [(row, one) for row, one in zip(rows.values(), found, strict=True) if one][:1]:
            message = (
                f"Positions are read in {grid.name}. This one lies at {position[1]:.5f}, {position[0]:.5f}."
            )
            table.inquiry.note("grid", message, table.at(index, column=column))
            if near and (km := _distance_m(position, near) / 1000) > 300:
                message = f"This lies {km:,.0f} km from the nearest known place. Check the grid and its zone."
                table.inquiry.warn("far-away", message, table.at(index, column=column))
    if not any(placed.values()) and not table.inquiry.open_questions:
        # Unread, they are kept as the file has them.
        table.meanings = {
            name: field
            for name, field in table.meanings.items()
            if field not in FIELDS or name in table.fixed
        }
    return list(map(placed.get, references))


def choose_grid(
    table: Table, points: Sequence[Point], near: Sequence[Point], said: str = "", datum: str = ""
) -> Grid | None:
    """The grid that a row, a column's name or a person gives, if most of the points fit it."""
    key, headings = table.key("grid", said), " ".join(map(table.column, FIELDS))
    datum = f"{datum} {headings}"
    if not table.inquiry.given(key) and table.inquiry.given(table.key("grid")):
        key = table.key("grid")
    zone = _ZONE_IN_NAME.search(headings.casefold())
    stated = said or (zone and zone[1] + (zone[2] or "")) or (grids.named_code(headings) and headings) or ""
    doubt = "does not say which grid its positions are in"
    if stated and not table.inquiry.given(key):
        grid = _named(table, stated, datum, points[0], near)
        if grid and _fits(grid, points):
            return grid
        doubt = (
            f"gives the grid as “{stated}”, which {'its positions do not fit' if grid else 'is not known'}"
        )
    example = ", ".join(f"{figure:.0f}" for figure in points[0])
    text = (
        f"{table.source} {doubt}. One is {example}. Give its UTM zone, such as "
        f"“10 north”, or a code such as “EPSG:27700”; or “{NO_GRID}” to do without them."
    )
    answer = table.inquiry.ask(key, text, suggested=_zone_near(points[0], near) or NO_GRID)
    if answer.casefold() in (NO_GRID, ""):
        if not table.inquiry.is_open(key):
            table.inquiry.warn(
                "no-grid", "With no grid, these are not put on the map.", table.at(None, "easting")
            )
        return None
    grid = _named(table, answer, f"{answer} {datum}", points[0], near)
    if grid and _fits(grid, points):
        return grid
    problem = (
        f"A position such as {example} cannot be in {grid.name}" if grid else "It is no zone or EPSG code"
    )
    table.inquiry.error("answer", f'"{answer}" does not answer "{key}". {problem}.')
    return None


def fitted(table: Table, grid: Grid, points: Sequence[Point]) -> list[Point | None]:
    """Many national grids call the northing X, so the axes are swapped where only that fits."""
    straight = _within(grid, points)
    if not _mostly(straight) and _mostly(swapped := _within(grid, [(y, x) for x, y in points])):
        message = f"To fit {grid.name}, the figures under this name are read as northings."
        table.inquiry.note("axes-swapped", message, table.at(None, "easting"))
        return swapped
    return straight


def _within(grid: Grid, points: Sequence[Point]) -> list[Point | None]:
    return [point if grid.covers(point) else None for point in grid.to_degrees(points)]


def _mostly(found: Sequence[Point | None]) -> bool:
    return 2 * sum(map(bool, found)) > len(found)


def _fits(grid: Grid, points: Sequence[Point]) -> bool:
    return _mostly(_within(grid, points)) or _mostly(_within(grid, [(y, x) for x, y in points]))


def _references(table: Table) -> list[Reference | None]:
    if "easting" not in table or "northing" not in table:
        return table.convert("grid_reference", _read_reference)
    axes = []
    for field in ("easting", "northing"):
        cells = table.sheet.columns[column := table.column(field)]
        figures = {text: _metres(text) for text in table.distinct(field)}
        unread = {
            text: "This is not a number. The position is left empty."
            for text in figures
            if figures[text] is None
        }
        table.report_cells(column, unread, "warning", "bad-position")
        axes.append(list(map(figures.get, cells)))
    said = table.texts("grid")
    if len(only := set(said) - {""}) == 1:
        said = [*only] * len(table)
    datums = table.texts("datum")
    return [
        Reference(grid, datum, (x, y)) if x and y else None
        for grid, datum, x, y in zip(said, datums, *axes, strict=True)
    ]


def _find_zone(table: Table) -> None:
    """A column called Zone may as well hold a study's own zones, which are many or have small numbers."""
    for name in (*table.unread, *table.columns("section")):
        if "grid" in table or name in table.fixed or squash(name) not in ("zone", "sone"):
            continue
        found = [re.fullmatch(r"(\d{1,2}) ?[A-Za-z]?", text) for text in table.distinct(column=name)]
        zones = [int(one[1]) for one in found if one]
        if zones and len(zones) == len(found) and min(zones) > 2 and max(zones) - min(zones) < 4:
            table.meanings[name] = "grid"


def _read_reference(text: str) -> Reference:
    if point := grids.british_point(text):
        return Reference(f"EPSG:{grids.BRITISH}", "", point)
    if found := _UTM_REFERENCE.fullmatch(text.casefold()):
        return Reference(found[1].upper(), "", (float(found[2]), float(found[3])))
    raise ValueError("This is not a grid reference like NN 166 712 or 10T 512345 5212345.")


def _metres(text: str) -> float | None:
    """Of 512,345 and 512.345, the reading that is a distance in a grid."""
    return max(numbers.readings(re.sub(r" ?m? ?[EN]?$", "", text)).values(), key=abs, default=None)


def _sample(table: Table, column: str) -> list[str]:
    return [
        text for text in dict.fromkeys(table.sheet.columns[column]) if not is_missing(text) and text != "0"
    ][:200]


def _are_metres(table: Table, column: str) -> bool:
    texts = _sample(table, column)
    figures = [min(map(abs, numbers.readings(text).values()), default=0) for text in texts]
    return 2 * sum(_LEAST_METRES <= figure < 1e8 for figure in figures) > len(texts)


def _are_degrees(table: Table, column: str) -> bool:
    texts = _sample(table, column)
    return 2 * sum(bool(re.fullmatch(r"-?\d{1,3}[.,]\d{4,}", text)) for text in texts) > len(texts)


def _named(table: Table, text: str, datum: str, point: Point, near: Sequence[Point]) -> Grid | None:
    if code := grids.named_code(text):
        return grids.by_code(code)
    found = _ZONE.fullmatch(text.casefold()[:120])
    if not found or not 1 <= (zone := int(found[1])) <= 60:
        return None
    south = _is_south(table, zone, found[2] or "", max(point), near)
    return grids.by_code(grids.utm_code(zone, south=south, datum=f"{text} {datum}"))


def _is_south(table: Table, zone: int, letter: str, northing: float, near: Sequence[Point]) -> bool:
    """A letter is a band of latitude, or N or S for a half of the globe. S is both, and band S is north."""
    if letter == "s" and not _BAND_S[0] <= northing <= _BAND_S[1]:
        return True
    if letter not in ("", "s"):
        return letter == "south" or letter < "n"
    # At band S's northings, the only southern land is Patagonia and the Falklands.
    if zone in _ONLY_NORTH or (letter == "s" and not 18 <= zone <= 21):
        return False
    clock = table.inquiry.given("time-zone")
    likely = "north" if clock.startswith(("Europe/", "US/", "Canada/")) else ""
    likely = "south" if clock.startswith(("Australia/", "Pacific/Auckland")) else likely
    likely = ("south" if near[0][1] < 0 else "north") if near else likely
    text = f"Are the positions in {table.source}, in UTM zone {zone}, north or south of the equator?"
    choices = {"north": "North", "south": "South"}
    suggested = "south" if zone >= 55 else "north"
    return (
        table.inquiry.ask(table.key("hemisphere"), text, choices, suggested=suggested, assumed=likely)
        == "south"
    )


def _zone_near(point: Point, near: Sequence[Point]) -> str:
    """The UTM zone of a known place, if the point then lies close to one."""
    for zone, south in dict.fromkeys((int((x + 180) // 6) % 60 + 1, y < 0) for x, y in near):
        grid = grids.by_code(grids.utm_code(zone, south=south))
        if grid and (found := _within(grid, [point])[0]) and _distance_m(found, near) < _NEAR_M:
            return f"{zone} {'south' if south else 'north'}"
    return ""


def _distance_m(point: Point, near: Sequence[Point]) -> float:
    return min(grids.length_m([point, other]) for other in near[:500])
