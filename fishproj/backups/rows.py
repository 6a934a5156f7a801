"""A table's rows as lines of JSON that mean the same to both databases, and back.

Values are spelt as SQLite stores them. Plain SQL carries them, as the models would stamp new times on rows.
"""

import base64
import json
from collections.abc import Iterator
from typing import IO, Any

from django.db import connection

_BYTES_AT_ONCE = 2_000_000
_WITH_MICROSECONDS = "replace(to_char({}, '%sHH24:MI:SS.US'), '.000000', '')"
_INTEGER_FIELDS = [
    f"{sign}{size}IntegerField" for sign in ("", "Positive") for size in ("", "Small", "Big")
] + ["AutoField", "BigAutoField"]
# For each kind of column: how PostgreSQL spells it so, and the type that gives. Add kinds, and change none.
SPELLINGS = {
    **dict.fromkeys(_INTEGER_FIELDS, ("{}", "int8")),
    **dict.fromkeys(("CharField", "TextField", "JSONField"), ("{}", "text")),
    "FloatField": ("{}", "float8"),
    "BooleanField": ("{}::int", "int8"),
    "UUIDField": ("replace({}::text, '-', '')", "text"),
    "DateField": ("to_char({}, 'YYYY-MM-DD')", "text"),
    "TimeField": (_WITH_MICROSECONDS % "", "text"),
    "DateTimeField": (_WITH_MICROSECONDS % "YYYY-MM-DD ", "text"),
    "BinaryField": ("{}", "bytea"),
}

_encode = json.JSONEncoder(
    separators=(",", ":"), check_circular=False, default=lambda data: base64.b64encode(data).decode()
).encode


def kinds(model: Any) -> dict[str, str]:
    """The kind of each column, by its name."""

    def kind(field: Any) -> str:
        return kind(field.target_field) if field.is_relation else str(field.get_internal_type())

    return {field.column: kind(field) for field in model._meta.local_concrete_fields}


def dump(model: Any, file: IO[bytes]) -> int:
    """Write a line for each row, and return how many."""
    count = 0
    for row in _select(model):
        file.write(_encode(row).encode() + b"\n")
        count += 1
    return count


def load(model: Any, columns: list[str], file: IO[bytes]) -> int:
    """Insert a row for each line, and return how many."""
    quote, kind_of, count = connection.ops.quote_name, kinds(model), 0
    target = f"{quote(model._meta.db_table)} ({', '.join(map(quote, columns))})"
    binary = [place for place, column in enumerate(columns) if kind_of[column] == "BinaryField"]
    while lines := file.readlines(_BYTES_AT_ONCE):
        batch = json.loads(b"[%s]" % b",".join(lines))
        for row in batch:
            for place in binary:
                row[place] = None if row[place] is None else base64.b64decode(row[place], validate=True)
        with connection.cursor() as cursor, connection.wrap_database_errors:
            if connection.vendor == "postgresql":
                with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                    for row in batch:
                        copy.write_row(row)
            else:
                cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(columns))})", batch)
        count += len(batch)
    return count


def _select(model: Any) -> Iterator[Any]:
    quote = connection.ops.quote_name
    table, columns = quote(model._meta.db_table), kinds(model)
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            spelt = ", ".join(SPELLINGS[kind][0].format(quote(name)) for name, kind in columns.items())
            with cursor.copy(f"COPY (SELECT {spelt} FROM {table}) TO STDOUT") as copy:
                copy.set_types([SPELLINGS[kind][1] for kind in columns.values()])
                yield from copy.rows()
        else:
            # An expression has no declared type, so Python leaves its value as it is stored.
            cursor.execute(f"SELECT {', '.join(f'+{table}.{quote(name)}' for name in columns)} FROM {table}")
            yield from cursor
