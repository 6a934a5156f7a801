"""`fishproj export`"""

from collections.abc import Iterable
from pathlib import Path

from fishproj.cli import command_parser
from fishproj.cli.store import open_store
from fishproj.errors import InputError

_FILES = {"xlsx": "workbook.xlsx", "dwca": "darwin-core.zip", "archive": "archive.zip"}


def main(arguments: list[str]) -> int:
    parser = command_parser("export")
    parser.add_argument("--project", required=True, metavar="NAME")
    parser.add_argument("--format", required=True, choices=["csv", "pdf", "docx", "geojson", *_FILES])
    parser.add_argument("--output", required=True, type=Path, metavar="FILE")
    parser.add_argument(
        "--table",
        help="for csv: estimates (the default), catch, take, ptagis, or records such as visits or fish; "
        "for geojson: sites (the default) or redds",
    )
    parser.add_argument("--approved", action="store_true", help="use approved visits only")
    parser.add_argument("--decimals", type=int, choices=range(5), help="round positions in dwca and geojson")
    parser.add_argument("--year", type=int, help="only that year's visits, and the surveys begun in it")
    given = parser.parse_args(arguments)
    if given.year is not None and given.format == "archive":
        raise InputError("An archive is of the whole project, so it takes no --year.")
    if given.decimals is not None and given.format not in ("dwca", "geojson"):
        raise InputError("--decimals rounds positions only in the formats dwca and geojson.")
    open_store()

    from apps.accounts.projects import project_named
    from apps.analyses.models import Scope
    from apps.analyses.refresh import refresh_stale
    from apps.reports import issuing
    from apps.reports.exports.catalogue import EXPORTS
    from apps.reports.exports.extent import YEARS, Extent
    from apps.reports.models import Report

    if given.year is not None and given.year not in YEARS:
        raise InputError(f"--year is {given.year}. Give it in four digits, such as 2024.")
    project = project_named(given.project)
    table = given.table or ("estimates" if given.format == "csv" else "sites")
    name = _FILES.get(given.format, f"{table}.{given.format}")
    if given.format in ("csv", "geojson") and name not in EXPORTS:
        known = ", ".join(Path(file).stem for file in EXPORTS if file.endswith(given.format))
        raise InputError(f'There is no table "{table}" in this format. The tables are: {known}.')
    if given.format in ("pdf", "docx", "xlsx") or name == "estimates.csv":
        refresh_stale(project.id, automatic_only=True)
    if name in EXPORTS:
        scope = Scope.APPROVED if given.approved else Scope.PROVISIONAL
        extent = Extent(project, scope, decimals=given.decimals, year=given.year)
        pieces: Iterable[bytes] = EXPORTS[name].pieces(extent)
    else:
        report = Report(
            project=project, title=f"{project}: fish populations", include_provisional=not given.approved
        )
        report.first_year = report.last_year = given.year
        pieces = [issuing.render(issuing.write_up(report)[0], project, given.format)]
    try:
        with given.output.open("wb") as file:
            file.writelines(pieces)
    except OSError as error:
        raise InputError(
            f"the file cannot be written ({error.strerror}).", source=str(given.output)
        ) from None
    print(f"Wrote {given.output}")
    return 0
