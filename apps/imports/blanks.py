"""Blank templates. They are workbooks, as only there can a column of tags or classes be marked as text."""

import io
from dataclasses import dataclass

import xlsxwriter

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_TEXT_COLUMNS = (
    "Site",
    "Section",
    "Species",
    "Life stage",
    "Size class",
    "Tag",
    "Redd ID",
    "Carcass ID",
    "Sample ID",
    "Scale ID",
    "Release ID",
)


@dataclass(frozen=True)
class Blank:
    title: str
    advice: str
    header: tuple[str, ...]
    example: tuple[str, ...]


def _blank(title: str, advice: str, columns: str) -> Blank:
    header, example = zip(*(column.split("=") for column in columns.split("|")), strict=True)
    return Blank(title, advice, header, example)


_VISIT = "Section=Upper|Site=Ford|Date=2024-08-31"
_SIZE = "Site length (m)=100|Wetted width (m)=4.5"

BLANKS = {
    "passes": _blank(
        "Removal passes, counted",
        "One row for each species and life stage at a visit. "
        "Write 0 for a pass with none, and NA for a pass not made.",
        f"{_VISIT}|{_SIZE}|Species=Brown trout|Life stage=parr|Pass 1=34|Pass 2=10|Pass 3=5|Pass 4=NA",
    ),
    "fish": _blank(
        "Fish, measured or counted",
        "One row for each measured fish, and one with a count for the rest. "
        "For a pass with none, write NFC as the species.",
        f"{_VISIT}|{_SIZE}|Pass=1|Shock seconds=540|Species=Brown trout|Count=1|Fork length "
        "(mm)=112|Weight (g)=15.8|Fate=released|Scale ID=|Notes=",
    ),
    "snorkel": _blank(
        "Snorkel counts",
        "One row for each species and size class in a dive. Write a count of 0 for a dive that saw none.",
        f"{_VISIT}|Habitat=pool|{_SIZE}|Dive=1|Species=Coho salmon|Size class=50-100 mm|Count=18",
    ),
    "tags": _blank(
        "Tagged fish",
        "One row each time a tagged fish is handled. The event is Mark or Recapture.",
        f"{_VISIT}|Species=Brown trout|Tag=3D9.1C2DF852FF|Event=Mark|Fork length "
        "(mm)=112|Weight (g)=15.8|Notes=",
    ),
    "redds": _blank(
        "Redds",
        "One row each time a redd is seen, under the same ID. Its age runs from 1 (new) to 5 (gone).",
        f"{_VISIT}|Redd ID=R01|Species=Atlantic "
        "salmon|Age=1|Latitude=56.6125|Longitude=-3.8712"
        "|Length (m)=1.9|Width (m)=1.1|Pit depth (m)=0.4|Fish on redd=1|Notes=",
    ),
    "carcasses": _blank(
        "Carcasses",
        "One row each time a carcass is handled. The action is tagged, recovered, chopped or left.",
        f"{_VISIT}|Carcass ID=C01|Tag=0417|Action=tagged|Species=Chinook salmon|Sex=female|Fork "
        "length (mm)=780|Condition=fresh|Spawned=yes|Adipose fin=present|Notes=",
    ),
    "ages": _blank(
        "Ages",
        "One row for each reading of a sample that the project has. "
        "With no reader, the age is the final one.",
        "Sample ID=24-017|Reader=|Age=3",
    ),
    "trap-trials": _blank(
        "Trap efficiency trials",
        "One row for each release of marked fish, with all its recaptures.",
        "Release ID=T01|Date=2024-04-12|Site=Weir trap|Species=Coho "
        "salmon|Released=250|Recaptured=41|Include=yes",
    ),
    "series": _blank(
        "Flow or temperature",
        "One row for each reading, by a clock that keeps no summer time.",
        "Gauge=Ford|Date=2024-08-31|Time=14:00|Discharge (m3/s)=2.4|Water temperature (C)=13.5",
    ),
    "sections": _blank(
        "Sections",
        "One row for each section, in their order along the river.",
        "River=Alder|Section=Upper|From km=12.5|To km=16.5|Section length (m)=4000|Wetted width "
        "(m)=5|Basin=Tay",
    ),
    "sites": _blank(
        "Sites",
        "One row for each site. Positions are in decimal degrees, negative to the south and west.",
        f"River=Alder|Section=Upper|Site=Ford|Habitat=riffle|{_SIZE}|Latitude=56.6125|Longitude=-3.8712",
    ),
}


def workbook(blank: Blank) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        day = book.add_format({"num_format": "yyyy-mm-dd"})
        data, help_sheet = book.add_worksheet("Data"), book.add_worksheet("Read me")
        data.freeze_panes(1, 0)
        help_sheet.set_column(0, 1, 24)
        help_sheet.write_string(
            0, 0, f"{blank.title}. {blank.advice} Columns that you do not need may stay empty."
        )
        help_sheet.write_row(2, 0, ("Column", "Example"), bold)
        for place, (name, example) in enumerate(zip(blank.header, blank.example, strict=True)):
            style = text if name in _TEXT_COLUMNS else day if "date" in name.casefold() else None
            data.set_column(place, place, max(len(name) + 3, len(example) + 3, 12), style)
            data.write_string(0, place, name, bold)
            help_sheet.write_string(place + 3, 0, name)
            help_sheet.write_string(place + 3, 1, example)
    return content.getvalue()
