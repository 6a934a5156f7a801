"""What was seen of a carcass's eggs and fins. Files write these in ways that look alike, and differ."""

import re
from collections.abc import Sequence

from apps.imports.reading.table import Table
from fishproj.tables import numbers
from fishproj.tables.languages import TRUTHS
from fishproj.tables.sheet import squash

_PERCENT, _SHARE, _COUNT = "percent", "share", "count"
_SCALES = {_PERCENT: "Percent: 100 is all", _SHARE: "A share: 1 is all", _COUNT: "A number of eggs"}


def read_egg_retention(table: Table) -> list[float | None]:
    """In percent. A spreadsheet holds a cell that shows 50% as 0.5, whatever the column is called."""
    column = table.column("eggs")
    plain = table.figures(column) if column else {}
    per_unit = _percent_per_unit(table, list(plain.values())) if plain else None

    def read(text: str) -> float | None:
        signed = numbers.readings(text[:-1].strip()) if text.endswith("%") else {}
        figure = next(iter(signed.values()), plain.get(text))
        if figure is None or not 0 <= figure < 1e8:
            raise ValueError("This is not an amount of eggs.")
        if signed or per_unit is None:
            return figure if signed else None
        factor, most = per_unit
        return min(round(figure * factor, 6), most)

    return table.convert("eggs", read)


def _percent_per_unit(table: Table, figures: Sequence[float]) -> tuple[float, float] | None:
    """With the most that it can come to: a female may well hold more eggs than is usual."""
    column, inquiry = table.column("eggs"), table.inquiry
    if max(figures) <= 0:
        return 1, 100
    text = f"How does “{column}” give the eggs retained? It runs up to {max(figures):,g}."
    scale = inquiry.ask(table.key("unit", column), text, _SCALES, assumed=_evident_scale(column, figures))
    if scale != _COUNT:
        return {_PERCENT: (1, 1e10), _SHARE: (100, 1e10)}.get(scale)
    text = f"“{column}” counts eggs. About how many does a female hold before she spawns?"
    answer = inquiry.ask(table.key("fecundity"), text)
    if (eggs := next(iter(numbers.readings(answer).values()), 0)) >= 10:
        return 100 / eggs, 100
    if answer:
        inquiry.error("answer", f'"{answer}" is not a number of eggs. Write it like 4500.')
    return None


def _evident_scale(column: str, figures: Sequence[float]) -> str:
    name, most = column.casefold(), max(figures)
    if re.search(r"count|number|#|(^|[\W_])(n|no|num)([\W_]|$)", name):
        return _COUNT
    if re.search(r"%|pct|percent", name) and most > 1:
        return _PERCENT
    if most <= 1:
        return _SHARE if any(figure % 1 for figure in figures) or "retention" in name else ""
    if most > 100:
        return _COUNT
    return _PERCENT if "retention" in name or most == 100 else ""


def fill_blanks(
    table: Table,
    field: str,
    values: Sequence[str | None],
    opposites: dict[str, tuple[str, str]],
    rows: Sequence[bool],
) -> list[str]:
    """Where a column says only one thing of these rows, an empty cell may say the other, or nothing.

    `opposites` has the other value, and its words, for each.
    """
    found = [value or "" for value in values]
    cells = table.sheet.columns.get(column := table.column(field), ())
    blank = [index for index, cell in enumerate(cells) if not cell and rows[index]]
    said = {value: cell for value, cell, counts in zip(found, cells, rows, strict=False) if value and counts}
    others = {opposites.get(value) for value in said}
    if not blank or len(others) != 1 or (other := others.pop()) is None:
        return found
    cell = next(iter(said.values()))
    text = f"“{column}” has “{cell}” or is empty. What does an empty cell mean?"
    choices = {other[0]: other[1], "unknown": "It was not checked"}
    # A crew that spells out the usual state does not leave the unusual one unsaid.
    assumed = "unknown" if other[0] in ("absent", "no") and squash(cell) not in TRUTHS else ""
    if table.inquiry.ask(table.key("blank", column), text, choices, assumed=assumed) == other[0]:
        for index in blank:
            found[index] = other[0]
    return found
