"""What makes `write.create_many` quick. Many records repeat few values, so each is worked on once."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import compress, repeat
from operator import attrgetter, is_, is_not
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import connections, models
from django.db.models.base import ModelState

from apps.records.models import Record
from apps.records.statistics import note_rows_added

R = TypeVar("R", bound=Record)


def like(pattern: R, **values: Any) -> R:
    """A new record like an unsaved one, in a tenth of its constructor's time. Links stay the pattern's."""
    record = object.__new__(type(pattern))
    record.__dict__ = pattern.__dict__ | values
    record._state = ModelState()
    record._state.fields_cache = pattern._state.fields_cache.copy()
    return record


def clean_column(records: Sequence[Record], field: "models.Field[Any, Any]") -> None:
    """As `Model.clean_fields`, for one field of many records."""

    def clean(value: Any) -> Any:
        return value if field.blank and value in field.empty_values else field.clean(value, records[0])

    given = list(map(attrgetter(field.attname), records))
    try:
        cleaned = _once_each(clean, given)
    except ValidationError as error:
        raise ValidationError({field.name: error.error_list}) from None
    for record, after in compress(zip(records, cleaned, strict=True), map(is_not, given, cleaned)):
        setattr(record, field.attname, after)


def insert(records: Sequence[models.Model]) -> None:
    """As `bulk_create`, which spends most of its time building a placeholder for every value."""
    model = type(records[0])
    insert_columns(
        model, {f.attname: list(map(attrgetter(f.attname), records)) for f in model._meta.concrete_fields}
    )
    for record in records:
        record._state.adding, record._state.db = False, "default"


def insert_columns(model: type[models.Model], values: Mapping[str, Sequence[Any]]) -> None:
    """Store rows that are given as a list for each column, with no object made of any."""
    connection, meta = connections["default"], model._meta
    fields = meta.concrete_fields
    columns = [
        _once_each(partial(field.get_db_prep_save, connection=connection), values[field.attname])
        for field in fields
    ]
    quote = connection.ops.quote_name
    target = f"{quote(meta.db_table)} ({', '.join(quote(str(field.column)) for field in fields)})"
    rows = zip(*columns, strict=True)
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(fields))})", list(rows))
    note_rows_added(meta.db_table, len(columns[0]))


def _once_each(convert: Callable[[Any], Any], values: Sequence[Any]) -> list[Any]:
    """By identity, since 1, 1.0 and True are equal and lists have no hash."""
    if all(map(is_, values, repeat(values[0]))):
        return [convert(values[0])] * len(values)
    distinct = dict(zip(map(id, values), values, strict=True))
    converted = {key: convert(value) for key, value in distinct.items()}
    return list(map(converted.__getitem__, map(id, values)))
