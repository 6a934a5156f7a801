"""Rows of totals that no word marks as such. They show only once the columns have meanings."""

from apps.imports.reading.account import TOTALS
from apps.imports.reading.table import Table
from fishproj.tables import dates, numbers
from fishproj.tables.sheet import is_missing


def drop_unlabelled_totals(table: Table) -> None:
    """Such a row has words for a date, names no place, and has the sums of the counts above it."""
    counted = table.columns("count") + table.columns("spread")
    words = {text for text in table.distinct("date") if not dates.readings(text)} if counted else set()
    words = {text for text in words if any(map(str.isalpha, text))}
    if not words:
        return
    columns = table.sheet.columns
    named = [columns[name] for field in ("site", "section", "species") for name in table.columns(field)]
    figures = {
        text: next(iter(numbers.readings(text).values()), 0.0)
        for name in counted
        for text in set(columns[name])
    }
    overall, recent = [0.0] * len(counted), [0.0] * len(counted)
    found, rows_added = set(), 0
    for index, day in enumerate(columns[table.column("date")]):
        counts = [figures[columns[name][index]] for name in counted]
        if (
            day in words
            and rows_added > 1
            and any(counts)
            and counts in (overall, recent)
            and all(is_missing(cells[index]) for cells in named)
            and table.sheet.row_numbers[index] not in table.account.rows_kept
        ):
            found.add(index)
            recent = [0.0] * len(counted)
            message = "This is no date, and the row adds up those above. It is left out as a row of totals."
            table.inquiry.note("totals-row", message, table.at(index, "date"))
        else:
            rows_added += any(counts)
            overall, recent = (
                [a + b for a, b in zip(sums, counts, strict=True)] for sums in (overall, recent)
            )
    table.drop_rows(found, TOTALS)
