"""The backup file: a zip of `backup.json`, and a file of rows for each table.

Every later release must read what this one writes. A change to the tables needs nothing here, as a backup
names its migrations. A change to the file itself takes a new FORMAT, and the old one stays readable.
"""

import io
import json
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, Self
from uuid import UUID

from django.db import DataError, IntegrityError, ProgrammingError, connection
from django.utils import timezone

from fishproj import __version__
from fishproj.backups import files, rows, schema
from fishproj.backups.snapshot import one_moment
from fishproj.errors import InputError

FORMAT = 1
KIND = "fishproj-backup"
CONTENTS = "backup.json"
_BUFFER = 2**20
_UNREADABLE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError)
_MALFORMED = (LookupError, TypeError, ValueError, AttributeError)


@dataclass(frozen=True)
class Backup:
    path: Path
    made_at: datetime
    migrations: set[schema.Migration]
    # By name: each has `columns`, and the number of its `rows`.
    tables: dict[str, dict[str, Any]]

    @classmethod
    def write(cls, path: Path) -> Self:
        """Back up the store as it is at one moment, without upgrading it."""
        with (
            files.whole_or_absent(path) as partial,
            zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive,
            one_moment(),
        ):
            backup = cls(path, timezone.now(), schema.applied(), {})
            for name, model in sorted(schema.tables(backup.migrations).items()):
                member: Any = archive.open(f"{name}.jsonl", "w", force_zip64=True)
                with io.BufferedWriter(member, _BUFFER) as file:
                    backup.tables[name] = {"columns": list(rows.kinds(model)), "rows": rows.dump(model, file)}
            contents = {
                "kind": KIND,
                "format": FORMAT,
                "fishproj": __version__,
                "made_at": backup.made_at.isoformat(),
                "database": connection.vendor,
                "migrations": sorted(backup.migrations),
                "tables": backup.tables,
            }
            archive.writestr(CONTENTS, json.dumps(contents, indent=1))
        return backup

    @classmethod
    def read(cls, path: Path) -> Self:
        """Raises InputError unless it is a backup that this release can restore, with every byte intact."""
        with _opened(path) as archive:
            if "archive.json" in archive.namelist():
                raise refusal(path, "this is one project's archive. Add it with `fishproj unpack`.")
            contents = json.loads(archive.read(CONTENTS)) if CONTENTS in archive.namelist() else {}
            if contents.get("kind") != KIND:
                raise foreign(path)
            newer = contents["format"] > FORMAT
            migrations = set() if newer else {(app, name) for app, name in contents["migrations"]}
            if newer or migrations - schema.known():
                raise too_new(path, contents["fishproj"])
            if name := archive.testzip():
                raise ValueError(f"{name} fails its checksum")
            return cls(path, datetime.fromisoformat(contents["made_at"]), migrations, contents["tables"])

    def load(self) -> None:
        """Fill empty tables that have had the backup's migrations, inside the caller's transaction."""
        with _opened(self.path) as archive:
            models = schema.tables(self.migrations)
            if odd := models.keys() ^ self.tables.keys():
                raise ValueError(f"the table {min(odd)} is missing or unknown")
            for name, model in models.items():
                columns = self.tables[name]["columns"]
                if sorted(columns) != sorted(rows.kinds(model)):
                    raise ValueError(f"{name} has other columns than it should")
                member: Any = archive.open(f"{name}.jsonl")
                with io.BufferedReader(member, _BUFFER) as file:
                    if rows.load(model, columns, file) != self.tables[name]["rows"]:
                        raise ValueError(f"{name} has lost or gained rows")
            connection.check_constraints()

    def projects(self) -> dict[UUID, str]:
        with _opened(self.path) as archive, archive.open("accounts_project.jsonl") as member:
            columns = self.tables["accounts_project"]["columns"]
            found = (dict(zip(columns, json.loads(line), strict=True)) for line in member)
            return {UUID(project["id"]): project["name"] for project in found}

    @property
    def row_count(self) -> int:
        return sum(table["rows"] for table in self.tables.values())


def is_backup(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return CONTENTS in archive.namelist()
    except _UNREADABLE:
        return False


def refusal(path: Path, problem: str) -> InputError:
    return InputError(f"{problem} Nothing was changed.", source=str(path))


def foreign(path: Path) -> InputError:
    return refusal(path, "this is not a Fishproj backup. `fishproj backup` makes one.")


def damaged(path: Path, cause: object) -> InputError:
    return refusal(path, f"this backup is damaged or cut short ({_one_line(cause)}). Try another copy.")


def too_new(path: Path, release: str = "") -> InputError:
    made_by = f"a newer release of Fishproj {f'({release}) ' * bool(release)}made this backup"
    return refusal(path, f"{made_by}. Upgrade, and try again.")


@contextmanager
def _opened(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except InputError:
        raise
    except DataError as error:
        raise refusal(path, f"it holds a value that this database refuses ({_one_line(error)}).") from error
    except (*_UNREADABLE, *_MALFORMED, IntegrityError, ProgrammingError) as error:
        raise damaged(path, error) from error


def _one_line(cause: object) -> str:
    return " ".join(str(cause).split())[:300]
