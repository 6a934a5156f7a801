"""`fishproj export`"""

from collections.abc import Iterable
from pathlib import Path

from fishproj.cli import command_parser
from fishproj.cli.store import open_store
from fishproj.errors import InputError
from fishproj.tables.writing import csv_lines


def main(arguments: list[str]) -> int:
    parser = command_parser("export")
    parser.add_argument("--project", required=True, metavar="NAME")
    parser.add_argument("--format", required=True, choices=["csv", "pdf", "docx"])
    parser.add_argument("--output", required=True, type=Path, metavar="FILE")
    parser.add_argument(
        "--table", choices=["estimates", "catch"], default="estimates", help="default: estimates"
    )
    parser.add_argument("--approved", action="store_true", help="use approved visits only")
    given = parser.parse_args(arguments)
    open_store()

    from apps.accounts.projects import project_named
    from apps.analyses.models import Scope
    from apps.analyses.refresh import refresh_stale
    from apps.reports import issuing
    from apps.reports.models import Report
    from apps.reports.tables import SHEETS
    from apps.surveys.models import Survey

    project = project_named(given.project)
    refresh_stale(project.id, automatic_only=True)
    scope = Scope.APPROVED if given.approved else Scope.PROVISIONAL
    if given.format == "csv":
        sheet = SHEETS[given.table](Survey.objects.filter(project=project), scope)
        pieces: Iterable[bytes] = (text.encode() for text in csv_lines(sheet.columns, sheet.rows))
    else:
        report = Report(
            project=project, title=f"{project}: fish populations", include_provisional=not given.approved
        )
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
