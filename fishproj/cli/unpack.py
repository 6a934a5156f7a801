"""`fishproj unpack`"""

from pathlib import Path

from fishproj.cli import command_parser
from fishproj.cli.store import open_store
from fishproj.errors import InputError
from fishproj.text import printable


def main(arguments: list[str]) -> int:
    parser = command_parser("unpack")
    parser.add_argument("file", type=Path, metavar="FILE", help="made by `fishproj export --format archive`")
    parser.add_argument("--project", default="", metavar="NAME", help="a new name, if its own is taken")
    given = parser.parse_args(arguments)
    if not given.file.is_file():
        raise InputError("there is no such file.", source=str(given.file))
    open_store()
    from apps.reports.exports.archive import read_archive

    with given.file.open("rb") as file:
        project = read_archive(file, by=None, name=given.project)
    print(printable(f"Imported {project}. Its members sign in once `fishproj password` has set theirs."))
    return 0
