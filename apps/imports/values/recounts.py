"""Several counts of one thing, at one place and on one day: parts add up, and repeats do not."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

from apps.imports.reading.table import Table
from fishproj.tables.sheet import squash

PARTS, REPEATS = "parts", "repeats"
# More counts than this of one thing are sightings along the way.
MOST_REPEATS = 6
_WHAT = ("species", "size_class", "length", "sex", "adipose", "clipped", "fate", "habitat", "age", "redd")
_WHO_OR_WHEN = ("crew", "start_time", "time", "occasion", "method")
_A_REPEAT = re.compile("rep(eat|licate|$|no)|swim|dive|observer|counter|round|trial")
_A_PART = re.compile(
    "lane|bank|side|stretch|segment|subreach|subunit|channel|riffle|pool|waypoint|wpt|coord|mile|km$"
    "|easting|northing|utm|obs(ervation)?(id|no|num)|size|length|stage|origin"
)
_A_RANGE = re.compile(r"\d+([.,]\d+)? ?(-|–|to) ?\d+([.,]\d+)? ?k?m?")


class Recounts(NamedTuple):
    answer: str
    # Which of its visit's counts each row is of, from 1.
    numbers: list[int]


def find_recounts(
    table: Table, visits: Sequence[Hashable | None], choices: Mapping[str, str]
) -> Recounts | None:
    """None where nothing is counted twice, or the counts are parts. `choices` are the ways of repeating."""
    columns = [table.sheet.columns[name] for field in _WHAT for name in table.columns(field)]
    things: list[Hashable] = list(zip(visits, *columns, strict=True))
    times = Counter(thing for thing, visit in zip(things, visits, strict=True) if visit)
    if (most := max(times.values(), default=0)) < 2:
        return None
    rows = [index for index, thing in enumerate(things) if times[thing] > 1]
    telling = _telling_columns(table, things, rows)
    teller = next((name for name in telling if _says_repeat(table, name)), "")
    if teller:
        most = len({table.sheet.columns[teller][row] for row in rows if visits[row] == visits[rows[0]]})
    is_plain = most > MOST_REPEATS or any(
        _says_part(table, name) for name in telling if not teller or _fixes(table, name, teller, visits)
    )
    alike = [row for row in rows if things[row] == things[rows[0]]][:2]
    first, second = (table.sheet.row_numbers[row] for row in alike)
    text = (
        f"Rows {first} and {second} of {table.source} both count {visits[rows[0]]}"
        f"{f', with another “{teller}”' if teller else ''}, and other rows may do the like. What are they?"
    )
    parts = {PARTS: "Parts of one count, such as lanes or stretches: add them up"}
    answer = table.inquiry.ask(table.key("recounts"), text, parts | dict(choices), assumed=PARTS * is_plain)
    if answer not in choices:
        return None
    return Recounts(answer, _by_teller(table, teller, visits) if teller else _by_turn(things))


def _telling_columns(table: Table, things: list[Hashable], rows: list[int]) -> list[str]:
    """Those in which the rows that count one thing differ."""
    names = [name for field in (*_WHO_OR_WHEN, "latitude") for name in table.columns(field)]
    names += [name for name in table.sheet.columns if name not in table.meanings]
    rows = rows[:5000]
    distinct = len({things[row] for row in rows})
    return [
        name
        for name in names
        if len({(things[row], table.sheet.columns[name][row]) for row in rows}) > distinct
    ]


def _says_repeat(table: Table, column: str) -> bool:
    return table.meanings.get(column) in _WHO_OR_WHEN or bool(_A_REPEAT.search(squash(column)))


def _says_part(table: Table, column: str) -> bool:
    if _says_repeat(table, column):
        return False
    return (
        table.meanings.get(column) == "latitude"
        or bool(_A_PART.search(squash(column)))
        or all(map(_A_RANGE.fullmatch, table.distinct(column=column)[:50]))
    )


def _fixes(table: Table, part: str, teller: str, visits: Sequence[Hashable | None]) -> bool:
    """Whether each lane or stretch has one counter or time, so that none was counted twice."""
    parts, tellers = table.sheet.columns[part], table.sheet.columns[teller]
    is_position = table.meanings.get(part) == "latitude"
    pairs = set(zip(visits, parts, strict=True))
    return not is_position and len(set(zip(visits, parts, tellers, strict=True))) == len(pairs)


def _by_teller(table: Table, teller: str, visits: Sequence[Hashable | None]) -> list[int]:
    cells, field = table.sheet.columns[teller], table.meanings.get(teller, "")
    if field.endswith("time"):
        cells = [str(clock or "") for clock in table.times(field)]
    seen: defaultdict[Hashable, dict[str, None]] = defaultdict(dict)
    for visit, cell in zip(visits, cells, strict=True):
        seen[visit][cell] = None
    numbers = {}
    for visit, texts in seen.items():
        is_ordered = field.endswith("time") or all(map(str.isdecimal, texts))
        ordered = sorted(texts, key=lambda text: text.zfill(12)) if is_ordered else texts
        numbers.update({(visit, text): number for number, text in enumerate(ordered, 1)})
    return [numbers[pair] for pair in zip(visits, cells, strict=True)]


def _by_turn(things: list[Hashable]) -> list[int]:
    seen: Counter[Hashable] = Counter()
    numbers = []
    for thing in things:
        seen[thing] += 1
        numbers.append(seen[thing])
    return numbers
