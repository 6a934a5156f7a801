"""One name for two places, which shows in their identifiers or their positions."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Container
from typing import NamedTuple

from apps.imports.reading.table import Table
from apps.imports.values.positions import Positions
from apps.rivers.positions import metres_from_line
from apps.surveys.models import Design
from fishproj.tables.sheet import is_missing, squash

APART, SAME = "apart", "same"
# Farther than a site's position moves between visits; and farther than any site is long.
_NEAR_KM, _FAR_KM = 5, 50
_MOST_PLACES_OF_A_NAME = 50
_IDENTIFIER = re.compile(r"(.+?)(id|key|code|no|nr|number|num|ref|kod|kode)")

Position = tuple[float, float]


class Place(NamedTuple):
    river: str
    section: str
    site: str

    def __str__(self) -> str:
        return ", ".join(dict.fromkeys(filter(None, self)))

    def told_by(self, level: str, label: str) -> "Place":
        name = getattr(self, level)
        told = _with_label(name, label)
        # In a table with no sites, the site has the name of its river or section.
        return self._replace(**{level: told} | ({"site": told} if self.site == name else {}))


def _with_label(name: str, label: str) -> str:
    return f"{name[:85]} ({label[:32]})"


def _km(one: Position, other: Position) -> float:
    return metres_from_line(one[1], one[0], [other[::-1]]) / 1000


def by_identifiers(
    table: Table, places: list[Place], positions: Positions, stored_names: Container[str]
) -> list[Place]:
    for column in table.unread:
        if not (level := _level_identified(table, column)):
            continue
        depth = Place._fields.index(level) + 1
        rows = list(zip(places, table.sheet.columns[column], strict=True))
        identifiers: defaultdict[tuple[str, ...], dict[str, Position | None]] = defaultdict(dict)
        for (place, text), position in dict(zip(rows, positions, strict=True)).items():
            if place[depth - 1] and not is_missing(text):
                identifiers[place[:depth]][text] = position
        shared = {name: own for name, own in identifiers.items() if len(own) > 1}
        if shared and not _are_apart(table, column, shared):
            continue
        told = {
            (place, text): place.told_by(level, text)
            for place, text in set(rows)
            if not is_missing(text)
            and (place[:depth] in shared or _with_label(place[depth - 1], text).casefold() in stored_names)
        }
        places = [told.get(row, row[0]) for row in rows]
    return places


def _level_identified(table: Table, column: str) -> str:
    stem = found[1] if (found := _IDENTIFIER.fullmatch(squash(column))) else ""
    for level in Place._fields if stem else ():
        name = squash(table.column(level))
        if name and stem in (name, name.removesuffix("name")):
            return level
    return ""


def _are_apart(table: Table, column: str, shared: dict[tuple[str, ...], dict[str, Position | None]]) -> bool:
    name, own = next(iter(shared.items()))
    text = (
        f"In {table.source}, “{name[-1]}” has more than one “{column}”: {' and '.join(list(own)[:2])}. "
        "Are those different places?"
    )
    choices = {APART: "Yes: keep them apart, each with its identifier", SAME: "No: one name is one place"}
    known = [[position for position in one.values() if position] for one in shared.values()]
    is_plain = all(len(one) > 1 and _km(one[0], one[1]) > _NEAR_KM for one in known)
    key = table.key("namesakes", column)
    return table.inquiry.ask(key, text, choices, assumed=APART * is_plain) != SAME


def by_positions(
    table: Table, places: list[Place], positions: Positions, stored: Callable[[Place], Position | None]
) -> list[Place]:
    """The first place of a name, or the stored one, keeps it. Others have their position added."""
    if not any(positions):
        return places
    spots = [position and (round(position[0], 2), round(position[1], 2)) for position in positions]
    rows = list(zip(places, spots, strict=True))
    # Each redd or fish may have a position of its own, anywhere along a reach.
    design = table.inquiry.questions.get("design")
    is_a_walk = design and (design.answer or design.assumed) in (Design.REDD, Design.CARCASS)
    is_of_sites = not is_a_walk and _has_one_a_visit(table, places, positions)
    reach = _NEAR_KM if is_of_sites else _FAR_KM
    anchors: dict[Place, list[Position]] = {}
    away: dict[tuple[Place, Position | None], Position] = {}
    for place, spot in dict.fromkeys(rows):
        if spot and place.site:
            if place not in anchors:
                anchors[place] = [stored(place) or spot]
            own = anchors[place]
            anchor = next((one for one in own if _km(one, spot) <= reach), spot)
            if anchor not in own and len(own) < _MOST_PLACES_OF_A_NAME:
                own.append(anchor)
            if anchor != own[0]:
                away[place, spot] = anchor
    if not away:
        return places
    first = next(index for index, row in enumerate(rows) if row in away)
    place, at = places[first], table.at(first, "latitude")
    distance = _km(anchors[place][0], away[rows[first]])
    rows_away = Counter((row[0], away[row]) for row in rows if row in away)
    is_a_slip = not is_of_sites and "count" not in table and max(rows_away.values()) == 1
    others = f" So are {len(rows_away) - 1:,} more." if len(rows_away) > 1 else ""
    text = (
        f"“{place}” is at two positions, {distance:,.0f} km apart ({at.source}, row {at.row}).{others} "
        "Are those different places?"
    )
    choices = {APART: "Yes: keep them apart", SAME: "No: it is one place, or a position is wrong"}
    answer = table.inquiry.ask(table.key("namesakes"), text, choices, assumed=SAME * is_a_slip)
    if answer == SAME:
        table.inquiry.warn("far-position", f"This is {distance:,.0f} km from the rest of “{place}”.", at)
        return places
    told = {}
    for (place, spot), anchor in away.items():
        is_far = place.river and _km(anchors[place][0], anchor) > _FAR_KM
        told[place, spot] = place.told_by("river" if is_far else "site", f"{anchor[0]:.2f}, {anchor[1]:.2f}")
    # A visit's position may stand on its first row alone.
    days = table.sheet.columns.get(table.column("date"), [""] * len(table))
    of_day = {(row[0], day): told[row] for row, day in zip(rows, days, strict=True) if row in told}
    return [
        told.get(row, row[0]) if row[1] else of_day.get((row[0], day), row[0])
        for row, day in zip(rows, days, strict=True)
    ]


def _has_one_a_visit(table: Table, places: list[Place], positions: Positions) -> bool:
    days = table.sheet.columns.get(table.column("date"), [""] * len(table))
    found = {row for row in zip(places, days, positions, strict=True) if row[2]}
    return len(found) <= 1.2 * len({row[:2] for row in found}) or len(found) == 2
