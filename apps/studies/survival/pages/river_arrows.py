"""Moves between sections, laid out along a river that flows down the page."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

_WIDTH, _BOX_WIDTH, _BOX_HEIGHT, _PITCH = 340, 128, 50, 84
_WIDEST_BOW, _LONGEST_NAME = 88, 17
# More would hide one another. The table has them all.
MOST_ARROWS = 24


@dataclass(frozen=True)
class Box:
    name: str
    short_name: str
    stayed: int
    y: int
    joins_next: bool


@dataclass(frozen=True)
class Arrow:
    origin: str
    arrival: str
    fish: int
    down: bool
    curve: str
    head: str
    width: str
    x: int
    y: int


@dataclass(frozen=True)
class RiverDrawing:
    boxes: list[Box]
    arrows: list[Arrow]
    height: int
    left_out: int


def along_the_river(sections: Sequence[tuple[str, str]], ways: Counter[tuple[str, str]]) -> RiverDrawing:
    """`sections` are each a name and its river, from the top. Moves down the page bow to the right."""
    places = {name: place for place, (name, _) in enumerate(sections)}
    boxes = [
        Box(
            name,
            name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…",
            ways[name, name],
            place * _PITCH,
            place + 1 < len(sections) and sections[place + 1][1] == river,
        )
        for place, (name, river) in enumerate(sections)
    ]
    moves = [(way, fish) for way, fish in ways.most_common() if way[0] != way[1]]
    shown = moves[:MOST_ARROWS]
    reaches = sorted({abs(places[origin] - places[arrival]) for (origin, arrival), _ in shown})
    arrows = []
    for (origin, arrival), fish in shown:
        steps = places[arrival] - places[origin]
        side, share = (1 if steps > 0 else -1), (reaches.index(abs(steps)) + 1) / len(reaches)
        # Longer moves bow wider and meet a box nearer its middle, so that they pass around shorter ones.
        bow, inset = 22 + (_WIDEST_BOW - 22) * share * min(len(reaches), 3) / 3, 23 - 17 * share
        edge = _WIDTH / 2 + side * _BOX_WIDTH / 2
        start = places[origin] * _PITCH + _BOX_HEIGHT / 2 + side * inset
        end = places[arrival] * _PITCH + _BOX_HEIGHT / 2 - side * inset
        far, neck = edge + side * bow * 4 / 3, edge + side * 9
        width = 1 + 4 * math.sqrt(fish / shown[0][1])
        curve = f"M{edge:.0f} {start:.0f}C{far:.0f} {start:.0f} {far:.0f} {end:.0f} {neck:.0f} {end:.0f}"
        head = f"M{edge:.0f} {end:.0f}l{side * 10} {-width / 2 - 3:.1f}v{width + 6:.1f}z"
        middle = round(edge + side * (bow + 1)), round((start + end) / 2)
        arrows.append(Arrow(origin, arrival, fish, steps > 0, curve, head, f"{width:.1f}", *middle))
    return RiverDrawing(boxes, arrows, (len(boxes) - 1) * _PITCH + _BOX_HEIGHT + 2, len(moves) - len(shown))
