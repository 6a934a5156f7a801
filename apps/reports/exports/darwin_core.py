"""A Darwin Core Archive of sampling events, as GBIF and OBIS take them."""

import csv
import io
import math
import zipfile
from collections.abc import Callable, Iterator
from typing import IO, Any, NamedTuple

from django.template.loader import render_to_string

from apps.analyses.models import Scope
from apps.reports.exports.extent import CHUNK, Extent
from apps.rivers.models import Species
from apps.spawning.models import Carcass, Redd
from apps.surveys.models import Catch, Pass, Visit

DWC = "http://rs.tdwg.org/dwc/terms/"
_METRES_IN_A_DEGREE = 111_320

Row = dict[str, Any]


def _events(extent: Extent) -> Iterator[Row]:
    """Each visit, and under it each pass. A cancelled visit sampled nothing, so it is no event."""
    visits = extent.records(Visit).select_related("site", "section__river", "survey")
    places = {}
    for visit in visits.iterator(CHUNK):
        places[visit.id] = place = _place(visit, extent)
        area = visit.fished_area_m2
        if (
            not visit.cancelled_because
            or visit.passes.exists()
            or visit.redds.exists()
            or visit.carcasses.exists()
        ):
            yield place | {
                "eventID": visit.id,
                "sampleSizeValue": area or visit.fished_length_m,
                "sampleSizeUnit": "square metre" if area else visit.fished_length_m and "metre",
            }
    for effort in extent.records(Pass).iterator(CHUNK):
        if effort.status == Pass.Status.NOT_FISHED and not effort.catches.exists():
            continue
        place = places[effort.visit_id]
        spent = [f"{effort.seconds:g} s of electrofishing"] if effort.seconds else []
        spent += [f"{effort.effort_hours:g} h"] if effort.effort_hours else []
        yield place | {
            "eventID": effort.id,
            "parentEventID": effort.visit_id,
            "samplingProtocol": "; ".join(
                filter(None, [place["samplingProtocol"], effort.get_gear_display()])
            ),
            "samplingEffort": "; ".join(spent),
            "eventRemarks": f"{effort}, {effort.status}. {place['eventRemarks']}",
        }


def _place(visit: Visit, extent: Extent) -> Row:
    exact = extent.decimals is None
    place = {
        "eventDate": visit.date,
        "samplingProtocol": visit.survey.get_design_display(),
        "eventRemarks": "" if visit.status == Visit.Status.APPROVED else "Provisional: not yet approved.",
        "waterBody": visit.section.river.name,
        "locationID": visit.site_id,
        "locality": f"{visit.section.name}, {visit.site.name}" if exact else "",
        "habitat": visit.site.habitat,
    }
    spot = visit if None not in (visit.latitude, visit.longitude) else visit.site
    if None in (spot.latitude, spot.longitude):
        return place
    place |= {
        "decimalLatitude": extent.rounded(spot.latitude),
        "decimalLongitude": extent.rounded(spot.longitude),
        "geodeticDatum": "EPSG:4326",
    }
    if extent.decimals is not None:
        step = 10.0**-extent.decimals
        # From the middle of the cell to its corner, and then along the reach.
        reach = step * _METRES_IN_A_DEGREE / math.sqrt(2) + (visit.fished_length_m or 0)
        place["coordinateUncertaintyInMeters"] = math.ceil(reach)
        place["dataGeneralizations"] = f"Position rounded to {step:g} degrees; site name withheld."
    return place


def _taxon(species: Species | None) -> Row:
    scientific = species.scientific_name if species else ""
    return {
        "basisOfRecord": "HumanObservation",
        "occurrenceStatus": "present",
        # The kingdom is all that is certain of a species with no scientific name.
        "scientificName": scientific or "Animalia",
        "kingdom": "Animalia",
        "vernacularName": species and species.name,
    }


def _occurrences(extent: Extent) -> Iterator[Row]:
    for fish in extent.records(Catch).select_related("species").iterator(CHUNK):
        yield _taxon(fish.species) | {
            "eventID": fish.fishing_pass_id,
            "occurrenceID": fish.id,
            "occurrenceStatus": "present" if fish.count else "absent",
            "individualCount": fish.count,
            "lifeStage": fish.size_class,
            "sex": fish.sex,
            "occurrenceRemarks": "The count is an estimate." if fish.count_is_estimated else "",
        }
    for carcass in extent.records(Carcass).select_related("species").iterator(CHUNK):
        yield _taxon(carcass.species) | {
            "eventID": carcass.visit_id,
            "occurrenceID": carcass.id,
            "occurrenceStatus": "present" if carcass.count else "absent",
            "individualCount": carcass.count,
            "sex": carcass.sex,
            "occurrenceRemarks": "Found dead.",
        }
    for redd in extent.records(Redd).select_related("species").iterator(CHUNK):
        yield _taxon(redd.species) | {
            "eventID": redd.visit_id,
            "occurrenceID": redd.id,
            "organismQuantity": 1,
            "organismQuantityType": "redds",
            "identificationRemarks": "The species is uncertain." if redd.species_unsure else "",
        }


def _measurements(extent: Extent) -> Iterator[Row]:
    def measured(event: Any, occurrence: Any, kind: str, value: float | None, unit: str) -> Iterator[Row]:
        if value is not None:
            yield dict(zip(_MEASUREMENT_TERMS, (event, occurrence, kind, value, unit), strict=True))

    def length(kind: str) -> str:
        return f"{Catch.LengthKind(kind).label.lower()} length" if kind else "length"

    for visit in extent.records(Visit).filter(cancelled_because="").iterator(CHUNK):
        yield from measured(visit.id, "", "water temperature", visit.water_temperature_c, "°C")
        conductivity = f"{visit.conductivity_kind} conductivity".strip()
        yield from measured(visit.id, "", conductivity, visit.conductivity_us_cm, "µS/cm")
    for fish in extent.records(Catch).iterator(CHUNK):
        yield from measured(fish.fishing_pass_id, fish.id, length(fish.length_kind), fish.length_mm, "mm")
        weight = "weight" if fish.count == 1 else "mean weight"
        yield from measured(fish.fishing_pass_id, fish.id, weight, fish.weight_g, "g")
    for dead in extent.records(Carcass).iterator(CHUNK):
        yield from measured(dead.visit_id, dead.id, length(dead.length_kind), dead.length_mm, "mm")


class _Part(NamedTuple):
    file: str
    row_type: str
    # The first links it to the core.
    terms: tuple[str, ...]
    rows: Callable[[Extent], Iterator[Row]]


_EVENT_TERMS = (
    *("eventID", "parentEventID", "eventDate", "samplingProtocol", "samplingEffort", "sampleSizeValue"),
    *("sampleSizeUnit", "eventRemarks", "habitat", "locationID", "waterBody", "locality", "decimalLatitude"),
    *("decimalLongitude", "geodeticDatum", "coordinateUncertaintyInMeters", "dataGeneralizations"),
)
_OCCURRENCE_TERMS = (
    *("eventID", "occurrenceID", "basisOfRecord", "occurrenceStatus", "scientificName", "kingdom"),
    *("vernacularName", "individualCount", "organismQuantity", "organismQuantityType", "lifeStage", "sex"),
    *("occurrenceRemarks", "identificationRemarks"),
)
_MEASUREMENT_TERMS = ("eventID", "occurrenceID", "measurementType", "measurementValue", "measurementUnit")
_PARTS = (
    _Part("event.txt", f"{DWC}Event", _EVENT_TERMS, _events),
    _Part("occurrence.txt", f"{DWC}Occurrence", _OCCURRENCE_TERMS, _occurrences),
    _Part(
        "measurement.txt",
        "http://rs.iobis.org/obis/terms/ExtendedMeasurementOrFact",
        _MEASUREMENT_TERMS,
        _measurements,
    ),
)


def write_darwin_core(extent: Extent, file: IO[bytes]) -> None:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("meta.xml", render_to_string("reports/meta.xml", {"parts": _PARTS, "dwc": DWC}))
        described = {"project": extent.project, "approved": extent.scope == Scope.APPROVED}
        archive.writestr("eml.xml", render_to_string("reports/eml.xml", described))
        for part in _PARTS:
            member = archive.open(part.file, "w", force_zip64=True)
            with io.TextIOWrapper(member, encoding="utf-8", newline="") as text:
                writer = csv.writer(
                    text, delimiter="\t", lineterminator="\n", quoting=csv.QUOTE_NONE, quotechar=None
                )
                writer.writerow(part.terms)
                writer.writerows(
                    [_one_line(row.get(term)) for term in part.terms] for row in part.rows(extent)
                )


def _one_line(value: Any) -> Any:
    return " ".join(value.split()) if isinstance(value, str) else value
