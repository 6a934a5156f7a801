"""Opening the database, for every command that needs it."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import django
from django.conf import settings
from django.core.management import call_command
from django.db import DatabaseError, Error, connection

from fishproj.backups import schema, sqlite
from fishproj.environment import locked
from fishproj.errors import InputError

# Any number will do that other programs on the same database are unlikely to pick.
MIGRATION_LOCK = 0x66697368


def open_store() -> None:
    """Set Django up, and make or upgrade the tables. Import models only after this."""
    set_up_django()
    with one_process_at_a_time():
        applied = applied_migrations()
        if applied != schema.known():
            _upgrade(is_new=not applied)
        from apps.analyses import corrections

        corrections.begin()


def _upgrade(*, is_new: bool) -> None:
    if not is_new and connection.vendor == "sqlite":
        kept_at = sqlite.keep_copy("before-upgrade")
        print(f"Upgrading the database. A copy of it as it was is in {kept_at}", file=sys.stderr)
    call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


def set_up_django() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fishproj.settings")
    django.setup()


def applied_migrations() -> set[schema.Migration]:
    """Raises InputError if the database cannot be opened, or is too new for this release."""
    with _opening():
        applied = schema.applied()
    if applied - schema.known():
        raise InputError("A newer release of Fishproj has upgraded this database. Install that release.")
    return applied


@contextmanager
def one_process_at_a_time() -> Iterator[None]:
    if connection.vendor == "sqlite":
        with locked(settings.DATA_DIR / "migration.lock"):
            yield
        return
    with _opening():
        connection.ensure_connection()
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [MIGRATION_LOCK])
        try:
            yield
        finally:
            # A connection that is lost has let go already.
            with suppress(Error):
                cursor.execute("SELECT pg_advisory_unlock(%s)", [MIGRATION_LOCK])


@contextmanager
def _opening() -> Iterator[None]:
    try:
        yield
    except DatabaseError as error:
        name, cause = connection.settings_dict["NAME"], " ".join(str(error).split())
        advice = ". `fishproj restore` can put a backup in its place." if sqlite.is_damage(error) else ""
        raise InputError(f'The database "{name}" cannot be opened: {cause}{advice}') from None
