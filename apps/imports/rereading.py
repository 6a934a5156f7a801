"""The files' own rows, read again to be shown beside what a preview says of them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from apps.imports.pipeline import GivenFile, sheets_of
from apps.imports.reading.account import read_ranges
from fishproj.errors import InputError
from fishproj.tables.sheet import Sheet
from fishproj.tables.writing import csv_lines


def whole_sheets(files: Sequence[GivenFile], preview: Mapping[str, Any]) -> Iterator[Sheet]:
    """With the rows that are not data in their places."""
    answers = {question["key"]: question["answer"] for question in preview.get("settled", ())}
    for file in files:
        try:
            sheets = sheets_of(file, answers.get("code-page", ""))
        except InputError:
            continue
        for sheet in sheets:
            sheet.restore(sheet.dropped)
            yield sheet


def reasons_by_row(table: Mapping[str, Any]) -> dict[int, str]:
    """For a table of a preview. One that an earlier release made has no account."""
    if not (account := table.get("account")):
        return {}
    groups = [*account["set_aside"], account["unaccounted"] | {"reason": "Not accounted for"}]
    return {row: group["reason"] for group in groups for row in read_ranges(group["rows"])}


def set_aside_csv(files: Sequence[GivenFile], preview: Mapping[str, Any]) -> Iterator[str]:
    """The rows that are not stored, as they came. Once mended, they can be imported from this file."""
    reasons = {table["file"]: reasons_by_row(table) for table in preview["tables"] if table["kind"] != "skip"}
    sheets = [sheet for sheet in whole_sheets(files, preview) if reasons.get(sheet.source)]
    names = list(dict.fromkeys(name for sheet in sheets for name in sheet.columns))
    rows = (
        [
            *(sheet.columns[name][index] if name in sheet.columns else "" for name in names),
            f"{sheet.source}, row {number}",
            reasons[sheet.source][number],
        ]
        for sheet in sheets
        for index, number in enumerate(sheet.row_numbers)
        if number in reasons[sheet.source]
    )
    return csv_lines([*names, "Came from", "Why set aside"], rows)
