"""Tidy tables: columns of texts, numbers and None, and the same as rows."""

from collections.abc import Iterable, Mapping
from typing import Any

Columns = dict[str, list[Any]]
Row = dict[str, Any]


def as_columns(rows: Iterable[Mapping[str, Any]]) -> Columns:
    """Rows with the same keys, as columns. No rows give an empty table."""
    listed = list(rows)
    return {name: [row[name] for row in listed] for name in listed[0]} if listed else {}


def as_rows(table: Columns) -> list[Row]:
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]


def labelled(rows: Iterable[Mapping[str, Any]], **labels: str) -> list[dict[str, Any]]:
    return [{**labels, **row} for row in rows]


def rows_with(table: Columns | None, **labels: str) -> Columns:
    """The rows that have these labels."""
    return as_columns(row for row in as_rows(table or {}) if labels.items() <= row.items())
