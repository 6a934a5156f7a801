"""Which column holds what: proposed from the columns' names, unless a person has said otherwise."""

import difflib
import re
from collections.abc import Iterable, Mapping

from apps.imports.reading.inquiry import Inquiry
from apps.imports.reading.table import IGNORE, OWN, Table
from fishproj.tables.sheet import Sheet, squash
from fishproj.tables.vocabulary import Field

NONE = "none"
_PASS = re.compile(r"pass_([1-9][0-9]?)")
# Long enough that one slip of the pen cannot make them another word.
_OFTEN_MISSPELT = ("species", "latitude", "longitude", "comments", "temperature")


def map_columns(
    sheet: Sheet, fields: Iterable[Field], inquiry: Inquiry, published: Mapping[str, str] | None = None
) -> Table:
    """`published` gives the fields of a published format's columns, by their squashed names."""
    table = Table(sheet, fields, inquiry)
    candidates: list[tuple[bool, int, int, str, Field]] = []
    passes = _listed_passes(table)
    for place, column in enumerate(sheet.columns):
        key = table.key("column", column)
        said = inquiry.peek(key).casefold().replace("-", "_")
        is_newer = (
            table.key("pass-columns").casefold() in inquiry.answers and key.casefold() not in inquiry.answers
        )
        if column in passes and (is_newer or not said):
            key, said = table.key("pass-columns"), f"pass_{passes[column]}"
        if _take(table, column, said):
            table.account.answers_taken.add(key.casefold())
            if said == IGNORE:
                table.set_aside_column(column, "Left out, as you asked")
            continue
        if _take(table, column, (published or {}).get(squash(column), "")):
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


def _take(table: Table, column: str, meaning: str) -> bool:
    """Fix a column's meaning, if that is one."""
    if (numbered := _PASS.fullmatch(meaning)) and "spread" in table.fields:
        table.pass_columns[column], meaning = int(numbered[1]), "spread"
    if meaning in table.fields:
        table.meanings[column] = meaning
    elif meaning == OWN:
        table.own.add(column)
    elif meaning != IGNORE:
        return False
    table.fixed.add(column)
    return True


def _listed_passes(table: Table) -> dict[str, int]:
    """The columns of `pass-columns=A,B,C`, if the table has them all."""
    columns = {name.casefold(): name for name in table.sheet.columns}
    names = [name.strip() for name in table.inquiry.peek(table.key("pass-columns")).casefold().split(",")]
    has_all = all(name in columns for name in names)
    return {columns[name]: number for number, name in enumerate(names, 1)} if has_all else {}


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
