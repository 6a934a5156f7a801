"""A mark that changes with each restore, by which devices learn that what was confirmed may be gone.

It is about the store and not in it, so no backup carries it.
"""

import secrets

from django.db import connection

FIRST = "0"


def current() -> str:
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("PRAGMA user_version")
        else:
            cursor.execute("SELECT obj_description(to_regclass('django_migrations'), 'pg_class')")
        return str(cursor.fetchone()[0] or FIRST)


def renew() -> None:
    number = 1 + secrets.randbelow(2**31 - 1)
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute(f"PRAGMA user_version = {number}")
        else:
            cursor.execute(f"COMMENT ON TABLE django_migrations IS '{number}'")
