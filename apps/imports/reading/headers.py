"""Which column holds what: proposed from the columns' names, unless a person has said otherwise."""

import difflib
from collections.abc import Iterable, Mapping

from apps.imports.reading.inquiry import Inquiry
from apps.imports.reading.table import IGNORE, Table
from fishproj.tables.sheet import Sheet, squash
from fishproj.tables.vocabulary import Field

NONE = "none"
# Long enough that one slip of the pen cannot make them another word.
_OFTEN_MISSPELT = ("species", "latitude", "longitude", "comments", "temperature")


def map_columns(
    sheet: Sheet, fields: Iterable[Field], inquiry: Inquiry, published: Mapping[str, str] | None = None
) -> Table:
    """`published` gives the fields of a published format's columns, by their squashed names."""
    table = Table(sheet, fields, inquiry)
    candidates: list[tuple[bool, int, int, str, Field]] = []
    for place, column in enumerate(sheet.columns):
        said = inquiry.given(table.key("column", column)).casefold().replace("-", "_")
        said = said or (published or {}).get(squash(column), "")
        if said == IGNORE or said in table.fields:
            table.fixed.add(column)
            if said != IGNORE:
                table.meanings[column] = said
            continue
        spelt = difflib.get_close_matches(squash(column)[:40], _OFTEN_MISSPELT, n=1, cutoff=0.8)
        for field in table.fields.values():
            rank = field.rank(column)
            if rank is None and spelt and field.rank(spelt[0]) is not None and squash(column).isalpha():
                rank = 20_000 if abs(len(spelt[0]) - len(squash(column))) < 2 else None
            if rank is not None:
                candidates.append((not any(sheet.columns[column]), rank, place, column, field))
    for *_, column, field in sorted(candidates, key=lambda candidate: candidate[:3]):
        if column not in table.meanings and (field.many or field.name not in table):
            table.meanings[column] = field.name
    return table


def reassign(table: Table, field: str, to: str | None) -> None:
    """Correct a proposal, where what a column holds belies its name."""
    for column in table.columns(field):
        if column in table.fixed:
            continue
        if to is None or (to in table and not table.fields[to].many):
            del table.meanings[column]
        else:
            table.meanings[column] = to


def ask_for_column(table: Table, field: str, candidates: list[str], without: str) -> None:
    """Nothing is named like a field that matters, and one of these columns may be it."""
    if field in table or not candidates:
        return
    label = table.fields[field].label.lower()
    text = f"Which column of {table.source} holds the {label}?"
    choices = {name: f"{name} ({', '.join(table.distinct(column=name)[:3])[:40]})" for name in candidates}
    answer = table.inquiry.ask(table.key(f"{field}-column"), text, choices | {NONE: f"None: {without}"})
    if answer in candidates:
        table.meanings[answer] = field
        table.fixed.add(answer)
