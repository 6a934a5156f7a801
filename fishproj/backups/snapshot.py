from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction


@contextmanager
def one_moment(*, against_restores: bool = True) -> Iterator[None]:
    """Read every table as it was at one moment, while others go on saving."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        names = table_list() if against_restores else ""
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
            if names:
                # A table that a restore empties would look empty to a snapshot from before it too.
                cursor.execute(f"LOCK {names} IN ACCESS SHARE MODE")
            yield
    else:
        # `atomic` would take SQLite's one write lock.
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                connection.connection.rollback()


def table_list() -> str:
    """Fishproj's tables, for SQL. Always in one order, so that two who lock them all do not deadlock."""
    names = connection.introspection.django_table_names(only_existing=True)
    return ", ".join(map(connection.ops.quote_name, sorted(names)))
