"""Running totals. Added up as if they were counts, they multiply the fish or the redds."""

import math
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import pairwise, repeat

from apps.imports.reading.table import Table
from fishproj.tables.sheet import squash

RUNNING, COUNTS = "running", "counts"
_SAYS_SO = re.compile("cumul|^cum|kumul|acumul|running|todate|sofar|ytd|hittil")
_ROWS_COMPARED = 2000
_SEASONS_BREAK = 120
# How seldom counts would stand in rising order by chance, for that to be worth a question.
_RARE, _RARE_FOR_A_TOTAL = 0.01, 0.2
_THING = ("species", "size_class")
_PLACE = ("river", "section", "site")


def prefer_own_counts(table: Table) -> None:
    """Where the count is the running sum of another column, that other one is the count."""
    total = table.column("count")
    if not total or table.inquiry.given(table.key("column", total)):
        return
    for column in table.unread:
        if table.holds_whole_numbers(column) and _adds_up(table, column, total):
            text = f"“{total}” is the running total of “{column}”. Which is each row's own count?"
            choices = {name: name for name in (column, total)}
            if table.inquiry.ask(table.key("own-count"), text, choices, assumed=column) == column:
                table.set_aside_column(total, f"The running total of “{column}”")
                table.meanings[column] = "count"
                table.fixed.add(column)
            return


def _adds_up(table: Table, part: str, total: str) -> bool:
    parts, totals = (
        [int(cell) if cell.isdecimal() and len(cell) < 10 else 0 for cell in cells[:_ROWS_COMPARED]]
        for cells in (table.sheet.columns[part], table.sheet.columns[total])
    )
    for fields in ((), _PLACE, _THING, _PLACE + _THING):
        last: dict[Hashable, int] = {}
        steps = slips = 0
        for key, own, so_far in zip(_keys(table, fields), parts, totals, strict=False):
            before, last[key] = last.get(key, 0), so_far
            steps += bool(own and before) and so_far == before + own
            slips += so_far not in (own, before + own)
        if steps >= 2 + 5 * slips and len(set(parts)) > 1:
            return True
    return False


def _keys(table: Table, fields: Iterable[str]) -> Iterator[Hashable]:
    columns = [table.sheet.columns[name] for name in map(table.column, fields) if name]
    return zip(*columns, strict=True) if columns else repeat((), len(table))


def own_counts(
    table: Table, counts: list[int | None], order: Sequence[tuple[Hashable, int, int] | None]
) -> list[int | None]:
    """Each row's own count, where the column never falls and a person says that it is a running total.

    `order` has each row's site, its day as an ordinal, and its pass.
    """
    column = table.column("count")
    name, key = squash(column), table.key("running-total", column)
    if len(set(counts)) < 2 or table.key("own-count") in table.inquiry.questions:
        return counts
    is_said = table.inquiry.peek(key).casefold() == RUNNING or bool(_SAYS_SO.search(name))
    # Where most rows share their pass and kind with another, they list fish, often with a count at the end.
    if not is_said and 2 * len(set(zip(order, _keys(table, _THING), strict=True))) < len(table):
        return counts
    choices = {RUNNING: "A running total: each row adds the difference", COUNTS: "Each row's own count"}
    # It may start afresh at each visit, after a season's break, or never.
    has_passes = any(when and when[2] > 1 for when in order)
    fall = None
    for longest_break in (0,) if has_passes else (math.inf, _SEASONS_BREAK, 0):
        series, falls_at = _rising_series(table, counts, order, longest_break)
        fall = fall if falls_at is None else falls_at
        if series and (is_said or _is_striking(series, counts, name)):
            break
    else:
        text = f"What is “{column}” in {table.source}?"
        if is_said and fall is not None and table.inquiry.ask(key, text, choices, assumed=RUNNING) == RUNNING:
            message = "A running total cannot fall, and this is less than the one before."
            table.inquiry.error("total-falls", message, table.at(fall, "count"))
        return counts
    longest = max(series, key=len)
    shown = ", ".join(str(counts[row]) for row in longest[:6])
    text = f"“{column}” in {table.source} never falls: {shown}. What is it?"
    if table.inquiry.ask(key, text, choices, assumed=RUNNING * bool(_SAYS_SO.search(name))) != RUNNING:
        return counts
    own = list(counts)
    for rows in series:
        for earlier, later in pairwise(rows):
            own[later] = (counts[later] or 0) - (counts[earlier] or 0)
    written = table.sheet.columns[column]
    cells = [cell if count is None else str(count) for cell, count in zip(written, own, strict=True)]
    table.derive("count", f"steps of {column}", cells)
    return own


def _rising_series(
    table: Table,
    counts: list[int | None],
    order: Sequence[tuple[Hashable, int, int] | None],
    longest_break: float,
) -> tuple[list[list[int]], int | None]:
    """The rows of each place and kind of fish, in the order of time; or else a row at which one falls."""
    rows_of: defaultdict[Hashable, list[tuple[int, int, int]]] = defaultdict(list)
    for index, (thing, when) in enumerate(zip(_keys(table, _THING), order, strict=True)):
        if when and counts[index] is not None:
            rows = rows_of[when[0], thing]
            # Most tables show a fall within their first rows, which spares sorting the rest.
            follows = rows and rows[-1][0] == when[1] and rows[-1][1] <= when[2]
            if follows and _falls(counts, rows[-1][2], index):
                return [], index
            rows.append((when[1], when[2], index))
    series: list[list[int]] = []
    for rows in rows_of.values():
        rows.sort()
        series.append([rows[0][2]])
        for (day, _, earlier), (next_day, _, later) in pairwise(rows):
            if next_day - day > longest_break:
                series.append([])
            elif _falls(counts, earlier, later):
                return [], later
            series[-1].append(later)
    return [rows for rows in series if len(rows) > 1], None


def _falls(counts: list[int | None], earlier: int, later: int) -> bool:
    return (counts[later] or 0) < (counts[earlier] or 0)


def _is_striking(series: list[list[int]], counts: list[int | None], name: str) -> bool:
    chance = math.exp(-sum(math.lgamma(len({counts[row] for row in rows}) + 1) for rows in series))
    first, last = (sum(counts[rows[end]] or 0 for rows in series) for end in (0, -1))
    if "tot" in name:
        return chance < _RARE_FOR_A_TOTAL
    # Totals over days soon leave their start behind. Those over passes need not.
    return chance < _RARE and (last >= 2 * first or len(series) > 1)
