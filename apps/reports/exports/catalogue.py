"""Every file that a project exports, by its name. Pages, the API and the command all read this list."""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import IO, NamedTuple

from apps.accounts.models import Role
from apps.ages.models import AgeReading, FinalAge, Sample
from apps.analyses.models import Scope
from apps.imports.blanks import XLSX
from apps.marks.models import Mark
from apps.records.models import Record
from apps.reports.exports.account import account_sheet
from apps.reports.exports.archive import write_archive
from apps.reports.exports.darwin_core import write_darwin_core
from apps.reports.exports.estimates import estimates_sheet
from apps.reports.exports.extent import Extent, Sheet
from apps.reports.exports.geojson import geojson
from apps.reports.exports.ptagis import ptagis_sheet
from apps.reports.exports.records import catch_sheet, record_sheet
from apps.reports.exports.take import take_sheet
from apps.reports.exports.workbook import write_workbook
from apps.rivers.models import River, Section, Site, Species
from apps.spawning.models import Carcass, CarcassSighting, Redd, ReddSighting
from apps.surveys.models import Catch, Pass, SizeClass, Stratum, Survey, Visit
from fishproj.tables.writing import csv_lines

RECORD_TABLES: dict[str, type[Record]] = {
    "visits": Visit,
    "passes": Pass,
    "fish": Catch,
    "marks": Mark,
    "redds": Redd,
    "redd-sightings": ReddSighting,
    "carcasses": Carcass,
    "carcass-sightings": CarcassSighting,
    "samples": Sample,
    "age-readings": AgeReading,
    "ages": FinalAge,
    "rivers": River,
    "sections": Section,
    "sites": Site,
    "species": Species,
    "size-classes": SizeClass,
    "surveys": Survey,
    "strata": Stratum,
}
TABLES: dict[str, Callable[[Extent], Sheet]] = {
    "estimates": estimates_sheet,
    "account": account_sheet,
    "catch": catch_sheet,
    "take": take_sheet,
    "ptagis": ptagis_sheet,
    **{name: partial(record_sheet, model) for name, model in RECORD_TABLES.items()},
}
_ALWAYS_IN_WORKBOOK = ("estimates", "visits", "passes", "fish")
_IN_WORKBOOK_IF_ANY = (
    "marks",
    "redds",
    "redd-sightings",
    "carcasses",
    "carcass-sightings",
    "samples",
    "ages",
)
_PIECE = 1 << 16


class Export(NamedTuple):
    media_type: str
    pieces: Callable[[Extent], Iterable[bytes]]
    role: Role = Role.AGENCY


def _csv(table: str, extent: Extent) -> Iterator[bytes]:
    sheet = TABLES[table](extent)
    return (text.encode() for text in csv_lines(list(sheet.columns), sheet.rows))


def _workbook(extent: Extent, file: IO[bytes]) -> None:
    held = [name for name in _IN_WORKBOOK_IF_ANY if extent.records(RECORD_TABLES[name]).exists()]
    names = (*_ALWAYS_IN_WORKBOOK, *held, "take", "account")
    approved = extent.scope == Scope.APPROVED
    about = [
        f"{extent.project}, exported on {extent.project.today}.",
        *(["These data are simulated."] if extent.project.simulated else []),
        "Approved visits only." if approved else "Holds visits that are not approved. Their rows say so.",
        *([f"Visits made in {extent.year}, and estimates of surveys begun then."] if extent.year else []),
        "Measurements are metric. An empty cell was not recorded; it is not zero.",
    ]
    write_workbook({name.capitalize(): TABLES[name](extent) for name in names}, about, file)


def _through_file(write: Callable[[Extent, IO[bytes]], None], extent: Extent) -> Iterator[bytes]:
    """Writes at once, so that a fault gives an error and not half a download."""
    file = tempfile.TemporaryFile()  # noqa: SIM115 (closed after its last piece)
    write(extent, file)

    def pieces() -> Iterator[bytes]:
        with file:
            file.seek(0)
            yield from iter(partial(file.read, _PIECE), b"")

    return pieces()


EXPORTS = {
    **{f"{table}.csv": Export("text/csv; charset=utf-8", partial(_csv, table)) for table in TABLES},
    "workbook.xlsx": Export(XLSX, partial(_through_file, _workbook)),
    "sites.geojson": Export("application/geo+json", partial(geojson, Site)),
    "redds.geojson": Export("application/geo+json", partial(geojson, Redd)),
    "darwin-core.zip": Export("application/zip", partial(_through_file, write_darwin_core)),
    "archive.zip": Export(
        "application/zip",
        partial(_through_file, lambda extent, file: write_archive(extent.project, file)),
        Role.MANAGER,
    ),
}
