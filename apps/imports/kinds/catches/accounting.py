"""Checking, row by row, that the fish which are planned are those which the file's cells count."""

from array import array
from collections.abc import Mapping, Sequence

from apps.imports.kinds.base import Context
from apps.imports.kinds.catches.columns import OF_FISH
from apps.imports.kinds.catches.details import TAG_FIELDS
from apps.imports.kinds.catches.drafts import Catches
from apps.imports.reading.account import FishAccount
from apps.imports.reading.table import Table
from fishproj.tables.sheet import is_missing

NO_FISH = -1


def fish_by_row(catches: Catches, sheets: list[Table]) -> dict[str, Sequence[int]]:
    """For each table, the number of fish by the number of the row."""
    found = {table.source: array("q", [NO_FISH]) * (max(table.account.rows) + 1) for table in sheets}
    for draft in catches.all_passes():
        for fish in draft.fish:
            rows = found[fish.source]
            rows[fish.row] = max(rows[fish.row], 0) + fish.number
    return dict(found)


def account_for(
    sheets: list[Table], as_read: Mapping[str, Sequence[int]], catches: Catches, context: Context
) -> None:
    """`as_read` is from before fish that two tables share were taken out of one."""
    planned = fish_by_row(catches, sheets)
    for table in sheets:
        visits = context.visits.by_row[table.source].of(table.sheet)
        if not table.has_any(*OF_FISH):
            table.mark_stored(index for index, visit in enumerate(visits) if visit)
            continue
        account, in_file, stored, aside = table.account, 0, 0, 0
        rows = zip(table.sheet.row_numbers, visits, _counted(table), strict=True)
        for index, (row, visit, counted) in enumerate(rows):
            read, kept = as_read[table.source][row], planned[table.source][row]
            # A row that gives no number is one fish, if it is any.
            number = max(read, 0) if counted is None else counted
            in_file += number
            if kept == NO_FISH != read:
                table.set_aside_rows([index], "Its fish are in another table too")
            if row in account.rows_aside or row in table.inquiry.faulty_rows[table.source]:
                aside += number
            elif kept != NO_FISH:
                account.mark_stored([row])
                stored, aside = stored + kept, aside + read - kept
            elif visit and not number and not _describes_a_fish(table, index):
                # It says that none were caught, or that a species was not sought or a pass not made.
                account.mark_stored([row])
        account.fish = FishAccount(in_file, stored, aside)


def _counted(table: Table) -> list[int | None]:
    """The sum of each row's counts. None where it may also be a single fish."""
    main = table.columns("spread") or table.columns("count")[:1]
    columns = []
    for name in main + ([] if "spread" in table else table.columns("further")[:1] + table.columns("seen")):
        figures = {text: int(figure) for text, figure in table.figures(name, whole=True).items()}
        columns.append(list(map(figures.get, table.sheet.columns[name])))
    if not main:
        return [None] * len(table)
    if len(columns) == 1:
        return columns[0]
    may_be_single = "spread" not in table
    return [
        None if may_be_single and counts[0] is None else sum(filter(None, counts))
        for counts in zip(*columns, strict=True)
    ]


def _describes_a_fish(table: Table, index: int) -> bool:
    cells = [table.sheet.columns[name][index] for field in TAG_FIELDS for name in table.columns(field)]
    return any(cell.strip("0") and not is_missing(cell) for cell in cells)
