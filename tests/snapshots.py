"""Records that many tests start from are built once in a process, and after that copied in as rows.

This needs a transaction on SQLite, where no worker is listening and no sequence has moved on. On PostgreSQL,
and in tests that commit, everything is built each time.
"""

import io
import pickle
from functools import wraps

from django.apps import apps
from django.db import connection

from apps.accounts.models import Project, User
from tests.cast import Cast

_FILLED_BY_MIGRATING = {"auth_permission", "django_content_type"}
_snapshots = {}


def new_cast():
    in_transaction = connection.vendor == "sqlite" and connection.in_atomic_block
    if not in_transaction or Project.objects.exists() or User.objects.exists():
        return Cast()
    cast = Cast.__new__(Cast)
    _build_or_copy(Cast.__init__, cast)
    cast.untouched_at = _rows_written()
    return cast


def built_once(build):
    """For a fixture or function that takes only the cast, and does nothing but write and return records."""

    @wraps(build)
    def built(cast):
        is_untouched = hasattr(cast, "untouched_at") and cast.untouched_at == _rows_written()
        return _build_or_copy(build, cast) if is_untouched else build(cast)

    return built


def _rows_written():
    return connection.connection.total_changes


def _stored_rows(table):
    execute = connection.connection.execute
    # The plus sign keeps Django from turning texts into dates and times.
    columns = ", ".join(f'+"{name}"' for _, name, *_ in execute(f'PRAGMA table_info("{table}")'))
    return execute(f'SELECT {columns} FROM "{table}" ORDER BY rowid').fetchall()


def _build_or_copy(build, cast):
    if build in _snapshots:
        return _snapshots[build].restore(cast)
    result = build(cast)
    _snapshots[build] = _Snapshot(cast, result)
    return result


class _Snapshot:
    """Every row, the cast, and what was built with it. Each test gets objects of its own."""

    def __init__(self, cast, result):
        models = apps.get_models(include_auto_created=True)
        tables = {model._meta.db_table for model in models} - _FILLED_BY_MIGRATING
        self.rows = {table: _stored_rows(table) for table in tables}
        self.objects = io.BytesIO()
        pickler = pickle.Pickler(self.objects)
        pickler.persistent_id = lambda one: "cast" if one is cast else None
        pickler.dump(({name: one for name, one in vars(cast).items() if name != "untouched_at"}, result))

    def restore(self, cast):
        for table, rows in self.rows.items():
            connection.connection.execute(f'DELETE FROM "{table}"')
            if rows:
                places = ", ".join("?" * len(rows[0]))
                connection.connection.executemany(f'INSERT INTO "{table}" VALUES ({places})', rows)
        unpickler = pickle.Unpickler(io.BytesIO(self.objects.getvalue()))
        unpickler.persistent_load = lambda _: cast
        members, result = unpickler.load()
        vars(cast).update(members)
        return result
