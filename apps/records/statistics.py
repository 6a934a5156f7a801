"""Telling the database how its tables have grown, or it may read a whole project to find one row.

SQLite gathers no statistics by itself, and PostgreSQL none while an import's transaction is open.
"""

from collections import Counter

from django.db import connection

ROWS_WORTH_NOTING = 5000

_added: Counter[str] = Counter()


def note_rows_added(table: str, rows: int) -> None:
    """Have the table analysed each time that this process has made it grow by half."""
    before = _added[table]
    _added[table] += rows
    if _added[table] // ROWS_WORTH_NOTING > before // ROWS_WORTH_NOTING and 2 * _added[table] > _size(table):
        _added[table] = 0
        waiting_for_none = "(SKIP_LOCKED)" if connection.vendor == "postgresql" else ""
        with connection.cursor() as cursor:
            cursor.execute(f"ANALYZE {waiting_for_none} {connection.ops.quote_name(table)}")


def _size(table: str) -> float:
    """As the database believes it to be."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT reltuples FROM pg_class WHERE oid = %s::regclass", [table])
        elif cursor.execute("SELECT 1 FROM sqlite_master WHERE name = 'sqlite_stat1'").fetchone():
            cursor.execute("SELECT max(CAST(stat AS INTEGER)) FROM sqlite_stat1 WHERE tbl = %s", [table])
        return float((cursor.fetchone() or [0])[0] or 0)
