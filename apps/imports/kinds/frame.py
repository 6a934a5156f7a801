"""Lists of sections and sites, from a table or from a map."""

from typing import Any

from apps.imports.kinds.base import Context, Kind
from apps.imports.matching.plan import Tally
from apps.imports.reading.headers import reassign
from apps.imports.reading.inquiry import Origin
from apps.imports.reading.table import Table
from apps.imports.values.lines import Line, drawn_length, read_lengths, read_lines
from apps.imports.values.positions import read_positions
from apps.rivers.models import Section, Site
from fishproj.tables import units, vocabulary
from fishproj.tables.maps.features import FORMATS, LINE
from fishproj.tables.sheet import squash
from fishproj.tables.vocabulary import Field

_NAME = Field("name", "Name", "name label title id")
_SIZES = tuple(field for field in vocabulary.VISIT if field.name in ("site_length", "width", "area"))
_LABELS = Field(
    "label", "A label to group by", "basin catchment watershed population region district subbasin", many=True
)
_LINE = Field("line", "Line on the map", squash(LINE))
_SITE_KINDS = {squash(text): kind for kind in Site.Kind for text in (kind.value, kind.label)}

SITE_FIELDS = (
    *vocabulary.PLACE,
    _NAME,
    *_SIZES,
    vocabulary.RIVER_KM,
    Field("kind", "Kind of site", "{site,}kind sitetype"),
    _LINE,
    vocabulary.NOTES,
)
SECTION_FIELDS = (
    vocabulary.RIVER,
    Field("section", "Section", f"{vocabulary.SECTION.synonyms} reach{{,name,id,code}}"),
    _NAME,
    *_SIZES[:2],
    Field("order", "Order along the river", "{,section}order sequence"),
    Field(
        "start_km",
        "From river kilometre",
        "{start,from,lower,downstream}{,r,river}{km,mile,rm}",
        units.KILOMETRES,
    ),
    Field("end_km", "To river kilometre", "{end,to,upper,upstream}{,r,river}{km,mile,rm}", units.KILOMETRES),
    _LINE,
    _LABELS,
    vocabulary.NOTES,
)


def _is_a_list(table: Table, field: str) -> bool:
    """Of places and nothing else: each is named once, and no column tells of a day or of fish."""
    reassign(table, "name", field)
    others = (vocabulary.DATE, vocabulary.YEAR, vocabulary.SPECIES, vocabulary.COUNT, vocabulary.TAG)
    if any(other.rank(column) is not None for column in table.unread for other in others):
        return field in table and table.sheet.format in FORMATS
    names = [table.sheet.columns[name] for name in map(table.column, ("river", "section", "site")) if name]
    return field in table and (
        len(set(zip(*names, strict=True))) == len(table) or table.sheet.format in FORMATS
    )


def _fits_sites(table: Table, _: Context) -> bool:
    is_placed = table.has_any("latitude", "easting", "grid_reference", "line")
    is_described = is_placed or table.has_any(
        "site_length", "area", "habitat", "section", "river_km", "river"
    )
    is_bare = "site" not in table and not is_placed
    return _is_a_list(table, "site") and is_described and not is_bare


def _fits_sections(table: Table, _: Context) -> bool:
    names_sites = any(squash(name).startswith(("site", "station")) for name in table.unread)
    return (
        _is_a_list(table, "section") and table.has_any("line", "site_length", "start_km") and not names_sites
    )


def _mean_widths(table: Table) -> list[float | None]:
    columns = [table.measures("width", column=column) for column in table.columns("width")]
    rows = [[width for width in row if width] for row in zip(*columns, strict=True)]
    return [sum(row) / len(row) if row else None for row in rows] or [None] * len(table)


def _plan_sites(sheets: list[Table], context: Context) -> None:
    rows: list[list[str | int | None]] = []
    for table in sheets:
        context.parents.append(table)
        sites = context.places.sites(table)
        lines = read_lines(table, sites, context.places.known)
        # A site that is drawn as a line lies where the line starts.
        positions = [
            position or (line[0][::-1] if line else None)
            for position, line in zip(read_positions(table, context.places.known), lines, strict=True)
        ]
        columns: dict[str, list[Any]] = {
            "kind": table.choices("kind", _SITE_KINDS),
            "habitat": table.labels("habitat", 60),
            "length_m": read_lengths(table, sites, lines),
            "width_m": _mean_widths(table),
            "area_m2": table.measures("area"),
            "river_km": table.measures("river_km", positive=False),
            "latitude": [position and position[0] for position in positions],
            "longitude": [position and position[1] for position in positions],
            "notes": table.notes(),
        }
        for index, site in enumerate(sites):
            if site:
                table.mark_stored([index])
                _describe(
                    site, {name: values[index] for name, values in columns.items()}, table.at(index), context
                )
                _measure(site, lines[index], table.at(index), context)
                rows.append([site.section.name, site.name, _figure(site.length_m), _figure(site.area_m2)])
    context.plan.tallies.append(Tally("Sites", ["Section", "Site", "Length (m)", "Area (m²)"], rows, 2))


def _plan_sections(sheets: list[Table], context: Context) -> None:
    sections: dict[Section, None] = {}
    for table in sheets:
        table.fill_down("river")
        names, rivers = table.labels("section"), table.labels("river")
        table.require("section", names)
        keys = list(zip(rivers, names, strict=True))
        lines = read_lines(table, keys, context.places.known)
        labels = {
            column[:60].casefold(): table.texts("label", column=column) for column in table.columns("label")
        }
        columns: dict[str, list[Any]] = {
            "length_m": read_lengths(table, keys, lines),
            "width_m": _mean_widths(table),
            "start_km": table.measures("start_km", positive=False),
            "end_km": table.measures("end_km", positive=False),
            "line": [list(map(list, line)) for line in lines],
            "labels": [
                {key: texts[index] for key, texts in labels.items() if texts[index]}
                for index in range(len(table))
            ],
            "notes": table.notes(),
        }
        orders = table.whole_numbers("order", 0, 32_000)
        for index, name in enumerate(names):
            if name:
                section = context.places.section(rivers[index], name, table.at(index, "section"))
                if not section.version:
                    section.order = orders[index] or section.order
                _describe(
                    section,
                    {name: values[index] for name, values in columns.items()},
                    table.at(index),
                    context,
                )
                _measure(section, lines[index], table.at(index), context)
                sections[section] = None
                table.mark_stored([index])
    context.plan.totals["sections"] = len(sections)
    rows: list[list[str | int | None]] = [
        [one.river.name, one.name, _figure(one.known_length_m)] for one in sections
    ]
    context.plan.tallies.append(Tally("Sections", ["River", "Section", "Length (m)"], rows))


def _describe(place: Site | Section, values: dict[str, Any], at: Origin, context: Context) -> None:
    """The file fills in what a stored place lacks, and never overwrites."""
    for name, value in values.items():
        held = getattr(place, name)
        if value in (None, "", [], {}) or value == held:
            continue
        if held in (None, "", [], {}) or (name == "kind" and not place.version):
            setattr(place, name, value)
            if place.version and place not in context.plan.edits:
                context.plan.edits.append(place)
        elif name != "notes":
            label = place._meta.get_field(name).verbose_name  # type: ignore[union-attr]
            context.inquiry.warn("place-differs", f"{place} has another {label} already, which is kept.", at)


def _measure(place: Site | Section, line: Line, at: Origin, context: Context) -> None:
    """A place with no length of its own takes that of its line."""
    stated = place.known_length_m if isinstance(place, Section) else place.length_m
    if stated is None and (length := drawn_length(line)):
        _describe(place, {"length_m": length}, at, context)
        message = (
            "Lengths are measured along the lines. A line that cuts the river's bends makes totals too low."
        )
        context.inquiry.note("length-from-line", message, Origin(at.source))


def _figure(number: float | None) -> str | None:
    return None if number is None else f"{number:,.6g}"


SECTIONS = Kind("sections", "Sections", SECTION_FIELDS, _fits_sections, _plan_sections)
SITES = Kind("sites", "Sites", SITE_FIELDS, _fits_sites, _plan_sites)
