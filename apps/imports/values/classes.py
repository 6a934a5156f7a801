"""Classes such as "1-2", which spreadsheets turn into dates."""

import re

from apps.imports.reading.table import Table
from fishproj.tables import dates


def read_classes(table: Table, field: str, longest: int = 60, *, column: str = "") -> list[str]:
    classes = table.labels(field, longest, column=column)
    mended = {text: span for text in set(classes) if (span := _span(text))}
    messages = {
        text: f"A spreadsheet seems to have made a date of this. It is read as {span}."
        for text, span in mended.items()
    }
    table.report_cells(column or table.column(field), messages, "warning", "date-for-class")
    return list(map(mended.get, classes, classes)) if mended else classes


def _span(text: str) -> str:
    figures: list[int] = []
    if parts := re.fullmatch(r"(?:([0-9]{1,2})[-. ]+)?([^\W\d]{3,4})\.?(?:[- ]([0-9]{1,2}))?", text):
        month = dates.month_number(parts[2])
        figures = [month, int(parts[1] or parts[3])] if month and bool(parts[1]) != bool(parts[3]) else []
    elif re.fullmatch(r"\d{4}-\d\d-\d\d", text) and (day := dates.readings(text).get("")):
        figures = [day.month, day.day]
    return "-".join(map(str, sorted(figures)))
