"""Putting a backup in the place of what the store holds: all of it or nothing, while others use the store.

A backup of an earlier release is first loaded into a scratch SQLite file, and migrated there.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from uuid import UUID

from django.core.management import call_command
from django.db import DatabaseError, connection, transaction

from apps.accounts.models import Project, User
from apps.analyses import corrections
from apps.jobs import lifecycle
from fishproj.backups import files, generation, postgresql, schema, sqlite, zipped
from fishproj.backups.zipped import Backup
from fishproj.errors import InputError

# Seconds to wait for other writers to finish.
PATIENCE = 60.0

Projects = dict[UUID, str]


@dataclass
class Restore:
    """`path` is a backup or an SQLite store. `replace` allows it to be that of another installation."""

    path: Path
    replace: bool = False
    made_at: datetime | None = None
    projects: Projects = field(default_factory=dict)
    # What the store held before: its projects, and where it is now kept.
    earlier: Projects = field(default_factory=dict)
    kept_at: Path | None = None

    def run(self) -> None:
        backup = self._read()
        self.made_at = backup.made_at if backup else None
        try:
            with sqlite.scratch_folder() as scratch:
                if connection.vendor == "sqlite":
                    self._into_sqlite(backup, scratch)
                else:
                    self._into_postgresql(backup, scratch)
        except TimeoutError:
            raise InputError(
                "The database is busy with a long change, such as an import. Nothing was changed: "
                "wait for it or cancel it, and try again."
            ) from None
        except (DatabaseError, sqlite3.Error, OSError) as error:
            cause = " ".join(str(error).split())
            raise InputError(f"The restore failed ({cause}). Nothing was changed.") from error

    def _read(self) -> Backup | None:
        try:
            with self.path.open("rb") as file:
                start = file.read(len(sqlite.SIGNATURE))
        except OSError as error:
            raise zipped.refusal(self.path, f"the file cannot be read ({error.strerror}).") from None
        if start == sqlite.SIGNATURE:
            return None
        if not start.startswith(b"PK"):
            raise zipped.foreign(self.path)
        return Backup.read(self.path)

    def _into_sqlite(self, backup: Backup | None, scratch: Path) -> None:
        with self._staged(backup, scratch) as staged:
            self._make_ready()
            connection.cursor().execute("ANALYZE")
        try:
            sqlite.overwrite(staged, once_locked=self._keep_earlier, patience=PATIENCE)
        except (DatabaseError, sqlite3.Error) as error:
            if not sqlite.is_damage(error):
                raise
            self.kept_at = sqlite.set_aside()
            sqlite.overwrite(staged, once_locked=lambda: None, patience=PATIENCE)

    def _into_postgresql(self, backup: Backup | None, scratch: Path) -> None:
        if backup is None or backup.migrations != schema.known():
            with self._staged(backup, scratch):
                backup = Backup.write(scratch / self.path.name)
        self.projects = backup.projects()
        with postgresql.alone(PATIENCE):
            self._keep_earlier()
            with postgresql.emptied():
                backup.load()
            self._make_ready()

    @contextmanager
    def _staged(self, backup: Backup | None, scratch: Path) -> Iterator[Path]:
        """Within the block, the store is a scratch file: the backup's rows in this release's tables."""
        staged = scratch / "staged.sqlite3"
        with sqlite.as_the_store(staged):
            if backup:
                schema.build(backup.migrations)
                with connection.constraint_checks_disabled(), transaction.atomic():
                    # A migration may have added rows, which the backup has too.
                    for table in schema.tables(backup.migrations):
                        connection.cursor().execute(f"DELETE FROM {connection.ops.quote_name(table)}")
                    backup.load()
            else:
                self._copy_store(staged)
            if schema.applied() != schema.known():
                call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
            yield staged

    def _copy_store(self, staged: Path) -> None:
        try:
            sqlite.copy(self.path, staged)
            [verdict] = connection.cursor().execute("PRAGMA integrity_check(1)").fetchone()
        except (DatabaseError, sqlite3.Error) as error:
            if not sqlite.is_damage(error):
                raise
            verdict = str(error)
        if verdict != "ok":
            raise zipped.damaged(self.path, verdict)
        if ("rivers", "0001_initial") not in schema.applied():
            raise zipped.foreign(self.path)
        if schema.applied() - schema.known():
            raise zipped.too_new(self.path)

    def _make_ready(self) -> None:
        self.projects = dict(Project.objects.values_list("id", "name"))
        lifecycle.requeue_running()
        corrections.begin()
        generation.renew()

    def _keep_earlier(self) -> None:
        """Others are kept out by now, so that nothing is confirmed between this copy and the restore."""
        if Project._meta.db_table not in connection.introspection.table_names():
            return
        self.earlier = dict(Project.objects.values_list("id", "name"))
        real = dict(Project.objects.filter(simulated=False).values_list("id", "name"))
        if real and not real.keys() & self.projects.keys() and not self.replace:
            raise zipped.refusal(
                self.path,
                f"this backup has none of the projects that are here ({', '.join(real.values())}), and a "
                "restore replaces everything. To add a project, use `fishproj export --format archive` "
                "and `fishproj unpack`. To go ahead, add --replace.",
            )
        if not self.earlier and not User.objects.exists():
            return
        if connection.vendor == "sqlite":
            self.kept_at = sqlite.keep_copy("before-restore")
        else:
            self.kept_at = Backup.write(files.in_data_folder("before-restore", ".zip")).path
