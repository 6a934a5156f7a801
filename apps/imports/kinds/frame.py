"""Lists of sections and sites, from a table or from GeoJSON."""

import json
from typing import Any

from apps.imports import units, vocabulary
from apps.imports.inquiry import Origin
from apps.imports.kinds.base import Desk, Kind
from apps.imports.mapped import Mapped
from apps.imports.mapping import reassign
from apps.imports.plan import Tally
from apps.imports.positions import read_positions
from apps.imports.vocabulary import Field
from apps.rivers.models import Section, Site
from fishproj.tables.geojson import LINE
from fishproj.tables.sheet import squash

_NAME = Field("name", "Name", "name label title id")
_SIZES = tuple(field for field in vocabulary.VISIT if field.name in ("site_length", "width", "area"))
_LABELS = Field(
    "label", "A label to group by", "basin catchment watershed population region district subbasin", many=True
)
_SITE_KINDS = {squash(text): kind for kind in Site.Kind for text in (kind.value, kind.label)}

SITE_FIELDS = (
    *vocabulary.PLACE,
    _NAME,
    *_SIZES,
    vocabulary.RIVER_KM,
    Field("kind", "Kind of site", "{site,}kind sitetype"),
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
    Field("line", "Line on the map", squash(LINE)),
    _LABELS,
    vocabulary.NOTES,
)


def _is_a_list(mapped: Mapped, field: str) -> bool:
    """Of places and nothing else: each is named once, and no column tells of a day or of fish."""
    reassign(mapped, "name", field)
    others = (vocabulary.DATE, vocabulary.YEAR, vocabulary.SPECIES, vocabulary.COUNT, vocabulary.TAG)
    if any(other.rank(column) is not None for column in mapped.unread for other in others):
        return field in mapped and mapped.sheet.format == "geojson"
    names = [mapped.sheet.columns[name] for name in map(mapped.column, ("river", "section", "site")) if name]
    return field in mapped and (
        len(set(zip(*names, strict=True))) == len(mapped) or mapped.sheet.format == "geojson"
    )


def _fits_sites(mapped: Mapped, _: Desk) -> bool:
    is_described = mapped.has_any(
        "latitude", "site_length", "area", "habitat", "section", "river_km", "river"
    )
    is_bare = "site" not in mapped and "latitude" not in mapped
    return _is_a_list(mapped, "site") and is_described and not is_bare and mapped.sheet.title != "lines"


def _fits_sections(mapped: Mapped, _: Desk) -> bool:
    names_sites = any(squash(name).startswith(("site", "station")) for name in mapped.unread)
    return (
        _is_a_list(mapped, "section")
        and mapped.has_any("line", "site_length", "start_km")
        and not names_sites
    )


def _mean_widths(mapped: Mapped) -> list[float | None]:
    columns = [mapped.measures("width", column=column) for column in mapped.columns("width")]
    rows = [[width for width in row if width] for row in zip(*columns, strict=True)]
    return [sum(row) / len(row) if row else None for row in rows] or [None] * len(mapped)


def _plan_sites(sheets: list[Mapped], desk: Desk) -> None:
    rows: list[list[str | int | None]] = []
    for mapped in sheets:
        desk.parents.append(mapped)
        positions = read_positions(mapped)
        columns: dict[str, list[Any]] = {
            "kind": mapped.choices("kind", _SITE_KINDS),
            "habitat": mapped.labels("habitat", 60),
            "length_m": mapped.measures("site_length"),
            "width_m": _mean_widths(mapped),
            "area_m2": mapped.measures("area"),
            "river_km": mapped.measures("river_km", positive=False),
            "latitude": [position and position[0] for position in positions],
            "longitude": [position and position[1] for position in positions],
            "notes": mapped.notes(),
        }
        for index, site in enumerate(desk.places.sites(mapped)):
            if site:
                _describe(
                    site, {name: values[index] for name, values in columns.items()}, mapped.at(index), desk
                )
                rows.append([site.section.name, site.name, _figure(site.length_m), _figure(site.area_m2)])
    desk.plan.tallies.append(Tally("Sites", ["Section", "Site", "Length (m)", "Area (m²)"], rows, 2))


def _plan_sections(sheets: list[Mapped], desk: Desk) -> None:
    sections: dict[Section, None] = {}
    for mapped in sheets:
        mapped.fill_down("river")
        names, rivers = mapped.labels("section"), mapped.labels("river")
        mapped.require("section", names)
        labels = {
            column[:60].casefold(): mapped.texts("label", column=column) for column in mapped.columns("label")
        }
        columns: dict[str, list[Any]] = {
            "length_m": mapped.measures("site_length"),
            "width_m": _mean_widths(mapped),
            "start_km": mapped.measures("start_km", positive=False),
            "end_km": mapped.measures("end_km", positive=False),
            "line": mapped.convert("line", json.loads)
            if mapped.sheet.format == "geojson"
            else [None] * len(mapped),
            "labels": [
                {key: texts[index] for key, texts in labels.items() if texts[index]}
                for index in range(len(mapped))
            ],
            "notes": mapped.notes(),
        }
        orders = mapped.whole_numbers("order", 0, 32_000)
        for index, name in enumerate(names):
            if name:
                section = desk.places.section(rivers[index], name, mapped.at(index, "section"))
                if not section.version:
                    section.order = orders[index] or section.order
                _describe(
                    section, {name: values[index] for name, values in columns.items()}, mapped.at(index), desk
                )
                sections[section] = None
    desk.plan.totals["sections"] = len(sections)
    rows: list[list[str | int | None]] = [
        [one.river.name, one.name, _figure(one.known_length_m)] for one in sections
    ]
    desk.plan.tallies.append(Tally("Sections", ["River", "Section", "Length (m)"], rows))


def _describe(place: Site | Section, values: dict[str, Any], at: Origin, desk: Desk) -> None:
    """The file fills in what a stored place lacks, and never overwrites."""
    for name, value in values.items():
        held = getattr(place, name)
        if value in (None, "", [], {}) or value == held:
            continue
        if held in (None, "", [], {}) or (name == "kind" and not place.version):
            setattr(place, name, value)
            if place.version and place not in desk.plan.edits:
                desk.plan.edits.append(place)
        elif name != "notes":
            label = place._meta.get_field(name).verbose_name  # type: ignore[union-attr]
            desk.inquiry.warn("place-differs", f"{place} has another {label} already, which is kept.", at)


def _figure(number: float | None) -> str | None:
    return None if number is None else f"{number:,.6g}"


SECTIONS = Kind("sections", "Sections", SECTION_FIELDS, _fits_sections, _plan_sections)
SITES = Kind("sites", "Sites", SITE_FIELDS, _fits_sites, _plan_sites)
