"""Opening the database, for every command that needs it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import django
from django.conf import settings
from django.core.management import call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor

from fishproj.environment import locked
from fishproj.errors import InputError

# Any number will do that other programs on the same database are unlikely to pick.
MIGRATION_LOCK = 0x66697368


def open_store() -> None:
    """Set Django up, and make or upgrade the tables. Import models only after this."""
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fishproj.settings")
    django.setup()
    with _one_process_at_a_time():
        executor = MigrationExecutor(connection)
        if executor.loader.applied_migrations.keys() - executor.loader.graph.nodes.keys():
            raise InputError("A newer release of Fishproj has upgraded this database. Install that release.")
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


@contextmanager
def _one_process_at_a_time() -> Iterator[None]:
    if connection.vendor == "sqlite":
        with locked(settings.DATA_DIR / "migration.lock"):
            _connect()
            yield
        return
    _connect()
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [MIGRATION_LOCK])
        try:
            yield
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [MIGRATION_LOCK])


def _connect() -> None:
    try:
        connection.ensure_connection()
    except DatabaseError as error:
        name = connection.settings_dict["NAME"]
        raise InputError(f'The database "{name}" cannot be opened: {" ".join(str(error).split())}') from None
