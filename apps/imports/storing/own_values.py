"""Storing the columns that are kept as own fields, and taking those fields back."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping

from apps.custom_fields.columns import column_values, find_or_create
from apps.custom_fields.models import CustomField
from apps.imports.matching.plan import OwnColumn, Plan
from apps.imports.reading.inquiry import Origin
from apps.records import write
from apps.records.custom_values import CUSTOM_VALUES, Value
from apps.records.models import Record, Source
from apps.surveys.models import Pass


class OwnValues:
    """Makes the fields that the project lacks, and gives new records their values."""

    def __init__(self, plan: Plan, sources: Mapping[str, Source]) -> None:
        self._columns: defaultdict[type[Record], list[tuple[OwnColumn, str, dict[str, Value]]]] = defaultdict(
            list
        )
        for column in plan.own_columns:
            cells = set(column.table.sheet.columns[column.name])
            field = find_or_create(
                plan.project, column.model, column.name, cells, sources[column.table.source]
            )
            self._columns[column.model].append((column, field.key, column_values(field, cells)))

    def give(self, record: Record, origin: Origin) -> None:
        if not (columns := self._columns.get(type(record))):
            return
        owner = (record.visit_id, record.number) if isinstance(record, Pass) else record.id
        found, index = {}, None
        for column, key, values in columns:
            if column.by_owner is not None:
                cell = column.by_owner.get(owner, "")
            elif column.table.source == origin.source and origin.row:
                index = bisect_left(column.table.sheet.row_numbers, origin.row) if index is None else index
                cell = column.table.sheet.columns[column.name][index]
            else:
                continue
            if cell in values:
                found[key] = values[cell]
        setattr(record, CUSTOM_VALUES, found)


def delete_unused(fields: Iterable[CustomField], reason: str) -> None:
    """As Fishproj made them, whoever imported. One that a manager has changed since stays."""
    for field in fields:
        holders = field.model.objects.filter(
            project=field.project_id, **{f"{CUSTOM_VALUES}__has_key": field.key}
        )
        if field.version == 1 and not holders.exists():
            write.delete(field, by=None, reason=reason)
