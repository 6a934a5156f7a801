"""Storing the columns that are kept as own fields, and taking those fields back."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

from apps.custom_fields.columns import column_values, find_or_create, kind_of
from apps.custom_fields.models import CustomField
from apps.imports.matching.plan import OwnColumn, Plan
from apps.imports.reading.inquiry import Origin
from apps.records import write
from apps.records.custom_values import CUSTOM_VALUES, Value
from apps.records.models import Record, Source
from apps.surveys.models import Pass
from fishproj.tables.sheet import is_missing

Reader = Callable[[str], Value | None]
# A column of serial numbers has a million different texts, whose readings must not all be held at once.
_TEXTS_AT_ONCE = 10_000


class OwnValues:
    """Makes the fields that the project lacks, and gives new records their values."""

    def __init__(self, plan: Plan, sources: Mapping[str, Source]) -> None:
        self._columns: defaultdict[type[Record], list[tuple[OwnColumn, str, Reader]]] = defaultdict(list)
        for column in plan.own_columns:
            texts = list(dict.fromkeys(column.table.sheet.columns[column.name]))
            source = sources[column.table.source]
            field = find_or_create(plan.project, column.model, column.name, _telling(texts), source)
            self._columns[column.model].append((column, field.key, _reader(field, texts)))

    def give(self, record: Record, origin: Origin) -> None:
        if not (columns := self._columns.get(type(record))):
            return
        owner = (record.visit_id, record.number) if isinstance(record, Pass) else record.id
        found, index = {}, None
        for column, key, read in columns:
            if column.by_owner is not None:
                cell = column.by_owner.get(owner, "")
            elif column.table.source == origin.source and origin.row:
                index = bisect_left(column.table.sheet.row_numbers, origin.row) if index is None else index
                cell = column.table.sheet.columns[column.name][index]
            else:
                continue
            if cell and (value := read(cell)) is not None:
                found[key] = value
        setattr(record, CUSTOM_VALUES, found)


def _telling(texts: list[str]) -> list[str]:
    """A few of the texts, from which a field gets the kind that fits them all."""
    first = texts[:_TEXTS_AT_ONCE]
    if len(texts) > len(first) and (kind := kind_of(first)) != CustomField.Kind.TEXT:
        for start in range(len(first), len(texts), _TEXTS_AT_ONCE):
            if kind_of(more := first[:10] + texts[start : start + _TEXTS_AT_ONCE]) != kind:
                return first + more
    return first


def _reader(field: CustomField, texts: list[str]) -> Reader:
    if field.kind == CustomField.Kind.TEXT:
        return str
    is_plain = field.kind == CustomField.Kind.NUMBER and not any("," in text for text in texts)
    if is_plain and len(texts) > _TEXTS_AT_ONCE:
        return lambda text: None if is_missing(text) else field.read(text)
    return column_values(field, texts).get


def delete_unused(fields: Iterable[CustomField], reason: str) -> None:
    """As Fishproj made them, whoever imported. One that a manager has changed since stays."""
    for field in fields:
        holders = field.model.objects.filter(
            project=field.project_id, **{f"{CUSTOM_VALUES}__has_key": field.key}
        )
        if field.version == 1 and not holders.exists():
            write.delete(field, by=None, reason=reason)
