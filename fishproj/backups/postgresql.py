"""Emptying and refilling a PostgreSQL store that is in use."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.apps import apps
from django.core.management.color import no_style
from django.db import OperationalError, connection, transaction

from fishproj import outages
from fishproj.backups.snapshot import table_list

# Every request first reads one of these. With them held none starts, or a busy server would never fall quiet.
_WAY_IN = "django_session, accounts_apitoken"


@contextmanager
def alone(patience: float) -> Iterator[None]:
    """One transaction, during which all others wait."""
    deadline = time.monotonic() + patience
    with transaction.atomic():
        for tables in (_WAY_IN, table_list()):
            while not _lock(tables, min(patience, 5)):
                if time.monotonic() > deadline:
                    raise TimeoutError
                time.sleep(0.2)
        yield


@contextmanager
def emptied() -> Iterator[None]:
    """Empty every table, for the block to fill."""
    with connection.cursor() as cursor:
        cursor.execute(f"TRUNCATE {table_list()} RESTART IDENTITY")
        yield
        models = apps.get_models(include_auto_created=True)
        for statement in connection.ops.sequence_reset_sql(no_style(), models):
            cursor.execute(statement)
        # Or the first queries would be planned for the old rows.
        cursor.execute(f"ANALYZE {table_list()}")


def _lock(tables: str, seconds: float) -> bool:
    """Writers take the tables in other orders, so this may lose a deadlock. It then holds none of these."""
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute(f"SET LOCAL lock_timeout = {round(1000 * seconds)}")
            cursor.execute(f"LOCK {tables} IN ACCESS EXCLUSIVE MODE")
    except OperationalError as error:
        if outages.explain(error) != outages.BUSY:
            raise
        return False
    return True
