"""Columns that nothing else reads are kept as the project's own fields, of the record that they describe."""

from collections.abc import Hashable, Iterator, Sequence

from apps.custom_fields.models import CustomField
from apps.imports.kinds.base import Context
from apps.imports.matching.plan import OwnColumn
from apps.imports.reading.table import IGNORE, OWN, Table
from apps.records.models import Record
from apps.rivers.models import Site
from apps.spawning.models import Carcass, Redd
from apps.surveys.models import Catch, Pass, Visit

MOST_COLUMNS_KEPT = 100
_MADE_OF_A_ROW: dict[str, type[Record]] = {
    "catches": Catch,
    "redds": Redd,
    "carcasses": Carcass,
    "sites": Site,
}

# A kind of record, and the key of the one that each row is of. With no keys, each row makes its own.
Level = tuple[type[Record], Sequence[Hashable] | None]


def keep_unknown_columns(context: Context) -> None:
    plan = context.plan
    stored = {
        (record_type, name.casefold())
        for record_type, name in plan.stored(CustomField).values_list("record_type", "name")
    }
    for kind, table in plan.sheets:
        if kind not in _MADE_OF_A_ROW or not (names := _unknown(table, context)):
            continue
        text = (
            f"What shall become of the columns of {table.source} that Fishproj has no place for? "
            "A new own field is hidden from agency staff."
        )
        choices = {OWN: "Keep them as own fields", IGNORE: "Leave them out"}
        is_wanted = table.inquiry.ask(table.key("unknown-columns"), text, choices, assumed=OWN) == OWN
        levels = list(_levels(table, _MADE_OF_A_ROW[kind], context))
        for place, name in enumerate(names):
            if not is_wanted and name not in table.own:
                reason = "Left out, as you asked"
            elif place >= MOST_COLUMNS_KEPT and name not in table.own:
                reason = f"Beyond the {MOST_COLUMNS_KEPT} that are kept as own fields"
            else:
                reason = _keep(table, name, levels, stored, context)
            if reason:
                table.account.columns_aside[name] = reason


def _unknown(table: Table, context: Context) -> list[str]:
    """With those whose name is known, but which no record of this table has a place for."""
    read = {
        *table.account.columns_read,
        *table.derived,
        *table.columns("row_total"),
        *table.columns("estimate"),
    }
    unplaced = table.meanings.keys() - read if table.source in context.visits.by_row else set()
    names = unplaced | table.own | set(table.unread)
    names -= table.account.columns_aside.keys()
    return [name for name, cells in table.sheet.columns.items() if name in names and any(cells)]


def _levels(table: Table, model: type[Record], context: Context) -> Iterator[Level]:
    """The coarsest first."""
    if by_row := context.visits.by_row.get(table.source):
        visits = [visit and visit.record.id for visit in by_row.of(table.sheet)]
        yield Visit, visits
        if passes := context.pass_numbers.get(table.source):
            keys = dict[Hashable, Hashable]()
            pairs = zip(visits, passes.of(table.sheet), strict=True)
            yield Pass, [keys.setdefault(pair, pair) if all(pair) else None for pair in pairs]
    if model is not Catch or table.account.fish:
        yield model, None


def _keep(
    table: Table, name: str, levels: list[Level], stored: set[tuple[str, str]], context: Context
) -> str:
    """Plan a column as an own field, or say why it cannot be one."""
    plan, cells = context.plan, table.sheet.columns[name]
    fitting = []
    for model, keys in levels:
        column = OwnColumn(name, model, table, None if keys is None else _one_each(keys, cells))
        rivals = (other for other in plan.own_columns if other.is_same_field(column))
        if keys is None or (column.by_owner is not None and all(map(column.agrees_with, rivals))):
            fitting.append(column)
    if not levels:
        return "The table makes no records of its own"
    if not fitting:
        return "Differs between the rows of one visit or pass"
    known = [one for one in fitting if (one.model._meta.label_lower, name.casefold()) in stored]
    column = known[0] if known else _likeliest(fitting, table)
    if plan.additions[column.model]:
        plan.own_columns.append(column)
    elif not known:
        return "Its records are in the project already, and are not changed"
    table.account.columns_kept[name] = CustomField.RecordType(column.model._meta.label_lower).label.lower()
    return ""


def _likeliest(fitting: list[OwnColumn], table: Table) -> OwnColumn:
    """A value is a visit's if its rows repeat it, or if the table has a row for each visit."""
    is_list_of_visits = table.has_any("spread") or (table.has_any("count") and "species" not in table)
    for column in fitting if fitting[-1].by_owner is None else ():
        filled = sum(map(bool, table.sheet.columns[column.name]))
        if column.by_owner is not None and (
            is_list_of_visits or sum(map(bool, column.by_owner.values())) <= 0.75 * filled
        ):
            return column
    return fitting[-1]


def _one_each(keys: Sequence[Hashable], cells: list[str]) -> dict[Hashable, str] | None:
    """Each owner's cell, if all its rows have the same."""
    found: dict[Hashable, str] = {}
    for key, cell in zip(keys, cells, strict=True):
        if key and found.setdefault(key, cell) != cell:
            return None
    return found
