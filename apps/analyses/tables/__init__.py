"""The rules by which records become tables. Each rule that acts leaves a note, which the pages show."""

from collections.abc import Iterable, Mapping
from typing import Any

from apps.analyses.contents import Columns

Row = dict[str, Any]


def as_columns(rows: Iterable[Mapping[str, Any]]) -> Columns:
    """Rows with the same keys, as columns. No rows give an empty table."""
    listed = list(rows)
    return {name: [row[name] for row in listed] for name in listed[0]} if listed else {}


def as_rows(table: Columns) -> list[Row]:
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]
