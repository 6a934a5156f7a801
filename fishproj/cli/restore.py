"""`fishproj restore`"""

from pathlib import Path

from django.db import connection

from fishproj.cli import command_parser
from fishproj.cli.store import one_process_at_a_time, open_store, set_up_django
from fishproj.text import printable


def main(arguments: list[str]) -> int:
    parser = command_parser("restore")
    parser.epilog = "What is stored now is first copied to the folder `backups`, in the data folder."
    parser.add_argument(
        "file", type=Path, metavar="FILE", help="made by `fishproj backup`, or a Fishproj SQLite database"
    )
    parser.add_argument(
        "--replace", action="store_true", help="go ahead even if it has none of the projects that are here"
    )
    given = parser.parse_args(arguments)
    set_up_django()
    from fishproj.backups.restoring import Restore

    # An SQLite store is replaced whole, so it may be damaged, or a newer release's.
    if connection.vendor != "sqlite":
        open_store()
    restore = Restore(given.file, replace=given.replace)
    with one_process_at_a_time():
        restore.run()
    made = f", made {restore.made_at:%Y-%m-%d %H:%M} UTC" if restore.made_at else ""
    lines = [f"Restored {given.file}{made}. Projects: {', '.join(restore.projects.values()) or 'none'}"]
    if gone := [name for key, name in restore.earlier.items() if key not in restore.projects]:
        lines.append(f"Not in the backup, so no longer here: {', '.join(gone)}")
    if restore.kept_at:
        lines.append(f"What was here before is kept in {restore.kept_at}")
    print(*map(printable, lines), sep="\n")
    return 0
