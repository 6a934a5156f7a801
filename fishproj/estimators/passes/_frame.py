"""Sites, and the frame: the water that each stratum's sites stand for."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeVar

from fishproj.estimators.core import Column, Group, Rows, Table

# Section, stratum and site. The stratum is empty where there are none.
SiteKey = tuple[str, ...]
Measure = Literal["length_m", "area_m2"]
Size = Mapping[Measure, float]
Cell = TypeVar("Cell", str, float)

MEASURES: tuple[Measure, ...] = ("length_m", "area_m2")
_UNITS = {"length_m": "m", "area_m2": "m²"}
_ROUNDING = 1e-9

_SECTION = Column("section", "text", "The river section.")
_STRATUM = Column("stratum", "text", "The kind of water within the section, such as pools.", optional=True)
SITE_COLUMNS = (
    _SECTION,
    _STRATUM,
    Column("site", "text", "The site's name."),
    Column("length_m", "number", "The length fished.", optional=True, above=0),
    Column("area_m2", "number", "The area fished.", optional=True, above=0),
)
FRAME = Rows(
    "The water that the sites stand for: one row for each stratum of each section. "
    "Without it, totals are of the sites fished.",
    Column(_SECTION.name, "text", _SECTION.help, blank="refuse"),
    _STRATUM,
    Column("length_m", "number", "Its whole length; of bank, for bank sites.", optional=True, above=0),
    Column("area_m2", "number", "Its whole area.", optional=True, above=0),
    Column(
        "width_m", "number", "Its mean width, which with the length gives an area.", optional=True, above=0
    ),
)


@dataclass(frozen=True)
class Site:
    """`size` holds the measures that are known, and `rows` the site's rows in its table."""

    key: SiteKey
    group: Group
    size: Size
    rows: Sequence[int]


@dataclass(frozen=True)
class Stratum:
    group: Group
    size: Size
    sites: Sequence[Site]

    @property
    def measure(self) -> Measure | None:
        """What the sites are expanded by: the first measure that the stratum and all of them have."""
        sizes = [self.size, *(site.size for site in self.sites)]
        return next((measure for measure in MEASURES if all(measure in size for size in sizes)), None)

    def expansion(self, sites: Sequence[Site]) -> float:
        """How many times larger the stratum is than these sites of it; 1 if that is not known."""
        if not (measure := self.measure):
            return 1.0
        ratio = self.size[measure] / sum(site.size[measure] for site in sites)
        return 1.0 if abs(ratio - 1) < _ROUNDING else ratio

    def extent(self, sites: Sequence[Site]) -> Size:
        """The length and area that a total from these sites is spread over, where known."""
        if not sites:
            return self.size
        extent = dict(self.size) if self.measure else {}
        for measure in MEASURES:
            if all(measure in site.size for site in sites):
                extent[measure] = self.expansion(sites) * sum(site.size[measure] for site in sites)
        return extent


def read_strata(table: Table, frame: Table | None) -> list[Stratum]:
    """Every stratum of the frame with its sites, or with no frame, every stratum that has sites."""
    frame = frame or Table({})
    keys = ("section", "stratum") if any(table.text("stratum") + frame.text("stratum")) else ("section",)
    members: dict[tuple[str, ...], list[Site]] = defaultdict(list)
    for site in _read_sites(table, keys):
        members[site.key[:2]].append(site)
    sizes = _read_frame(frame) or {key: {} for key in members}
    for key, sites in members.items():
        if key not in sizes:
            column = "stratum" if key[0] in frame.text("section") and "stratum" in table else "section"
            named = f'the stratum "{key[1]}"' if key[1] else "sites with no stratum"
            problem = f'the table of sections has no row for {named} in "{key[0]}".'
            table.refuse(sites[0].rows[0], column, problem)
    strata = [Stratum(dict(zip(keys, key, strict=False)), size, members[key]) for key, size in sizes.items()]
    for stratum in strata:
        _refuse_overfull(table, stratum)
    return strata


def all_sites(strata: Sequence[Stratum]) -> list[Site]:
    return [site for stratum in strata for site in stratum.sites]


def site_value(table: Table, column: str, cells: Sequence[Cell], rows: Sequence[int]) -> Cell | None:
    """The one value that a site's rows give in a column, if any. Rows that disagree are refused."""
    given = [row for row in rows if cells[row] != "" and cells[row] == cells[row]]
    for row in given:
        if cells[row] != cells[given[0]]:
            table.refuse(row, column, f"row {table.row_numbers[given[0]]} gives this site another value.")
    return cells[given[0]] if given else None


def _read_sites(table: Table, keys: Sequence[str]) -> list[Site]:
    columns = {measure: table.numbers(measure).tolist() for measure in MEASURES}
    sites = []
    for key, rows in table.groups("section", "stratum", "site").items():
        group = dict(zip(keys, key, strict=False)) | {"site": key[2]}
        size = {m: value for m, cells in columns.items() if (value := site_value(table, m, cells, rows))}
        sites.append(Site(key, group, size, rows))
    return sites


def _read_frame(frame: Table) -> dict[tuple[str, ...], Size]:
    lengths, areas, widths = (frame.numbers(name).tolist() for name in ("length_m", "area_m2", "width_m"))
    sizes: dict[tuple[str, ...], Size] = {}
    for key, (row, *repeats) in frame.groups("section", "stratum").items():
        if repeats:
            column = "stratum" if key[1] else "section"
            frame.refuse(repeats[0], column, f"this {column} is already in row {frame.row_numbers[row]}.")
        area = lengths[row] * widths[row] if math.isnan(areas[row]) else areas[row]
        sizes[key] = {m: size for m, size in zip(MEASURES, (lengths[row], area), strict=True) if size > 0}
    return sizes


def _refuse_overfull(table: Table, stratum: Stratum) -> None:
    if stratum.sites and (measure := stratum.measure) and stratum.expansion(stratum.sites) < 1:
        fished, unit = sum(site.size[measure] for site in stratum.sites), _UNITS[measure]
        problem = (
            f'the sites of "{", ".join(stratum.group.values())}" add up to {fished:,g} {unit}, '
            f"but the whole of it is given as {stratum.size[measure]:,g} {unit}."
        )
        table.refuse(stratum.sites[-1].rows[0], measure, problem)
