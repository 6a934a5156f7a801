"""`fishproj backup`"""

import os
from pathlib import Path

from django.db import DatabaseError, connection

from fishproj.backups import files, sqlite
from fishproj.backups.zipped import Backup, is_backup
from fishproj.cli import command_parser
from fishproj.cli.store import applied_migrations, set_up_django
from fishproj.errors import InputError
from fishproj.text import printable


def main(arguments: list[str]) -> int:
    parser = command_parser("backup")
    parser.epilog = "The file holds every project and account, and is not encrypted. Keep it on another disk."
    place = parser.add_mutually_exclusive_group()
    place.add_argument(
        "file", nargs="?", metavar="FILE", help="or a folder; by default a dated name in the current one"
    )
    place.add_argument("--output", metavar="FILE", help="the same")
    given = parser.parse_args(arguments)
    set_up_django()
    path = _path(given.file or given.output or ".")
    # It must not upgrade the database: a backup is what one wants before that.
    if (connection.vendor == "sqlite" and not sqlite.live_file().exists()) or not applied_migrations():
        raise InputError(
            f'There is nothing to back up in "{connection.settings_dict["NAME"]}". '
            "Set FISHPROJ_DATA_DIR and DATABASE_URL as the server has them."
        )
    try:
        backup = Backup.write(path)
    except DatabaseError as error:
        raise InputError(f"The database failed, so no backup was made: {error}") from None
    size = f"{backup.row_count:,} rows, {path.stat().st_size / 1e6:,.1f} MB"
    print(printable(f"Wrote {path} ({size}). Projects: {', '.join(backup.projects().values()) or 'none'}"))
    return 0


def _path(text: str) -> Path:
    path = Path(text)
    if path.is_dir() or text.endswith(("/", os.sep)):
        return files.dated(path, "fishproj-backup", ".zip")
    if path.exists() and not (path.is_file() and (not path.stat().st_size or is_backup(path))):
        raise InputError("this exists and is not a backup, so it stays. Choose another name.", source=text)
    return path
