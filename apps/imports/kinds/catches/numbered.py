"""Columns such as Round1, Round2 and Round3, whose shared word we do not know. They may be passes."""

import re
from collections import defaultdict
from itertools import pairwise

from apps.imports.kinds.base import Context
from apps.imports.kinds.catches import headings
from apps.imports.reading.headers import reassign
from apps.imports.reading.inquiry import YES_OR_NO
from apps.imports.reading.table import Table

# Counts by these fall too.
_OF_CLASSES = re.compile("size|class|klass|length|age|stage|year|group|grupp|taille|talla", re.IGNORECASE)


def find_passes(table: Table, context: Context) -> None:
    said = _runs(table, [name for name in table.columns("spread") if name not in table.pass_columns], context)
    if len(said) == 1:
        ((word, columns),) = said.items()
        if "species" in table or _names_a_pass(table, word):
            _take(table, columns)
    if "spread" in table:
        if table.pass_columns:
            reassign(table, "count", "row_total")
            reassign(table, "pass", None)
        return
    if any(table.inquiry.peek(table.key("counts-fish", name)) for name in table.unread):
        return
    is_placed = "species" in table or (table.has_any("date", "year") and not table.inquiry.has_several_tables)
    if not is_placed or table.has_any("pass", "weight", "tag"):
        return
    runs = {
        word: columns
        for word, columns in _runs(table, table.unread + table.columns("occasion"), context).items()
        if _may_count_fish(table, word, columns)
    }
    falling = [word for word, columns in runs.items() if _falls(table, columns)]
    if len(runs) > 1 and "species" not in table:
        return
    for word in sorted(runs, key=lambda word: word not in falling):
        columns, is_plain = runs[word], falling == [word] and not _OF_CLASSES.search(word)
        if not is_plain and "species" not in table:
            continue
        sums = ", ".join(f"{_sum(table, column):,.0f}" for column in columns)
        text = f"Are “{columns[0]}” to “{columns[-1]}” the catches of passes? They add up to {sums}."
        key = table.key("numbered-passes", columns[0])
        if table.inquiry.ask(key, text, YES_OR_NO, assumed="yes" if is_plain else "") == "yes":
            _take(table, columns)
            reassign(table, "count", "row_total")
            return


def _runs(table: Table, columns: list[str], context: Context) -> dict[str, list[str]]:
    """By their word, the columns that are numbered from 1 with no gap. A species' name is no such word."""
    by_word: defaultdict[str, list[tuple[int, str]]] = defaultdict(list)
    for column in columns:
        word, size_class, number = headings.parse(column)
        if word and number and not size_class and not column.startswith("column "):
            by_word[word.casefold()].append((number, column))
    return {
        word: [column for _, column in sorted(found)]
        for word, found in by_word.items()
        if len(found) > 1
        and sorted(number for number, _ in found) == list(range(1, len(found) + 1))
        and not context.species.index.matches(word)
        and not table.inquiry.peek(f"species:{word}")
    }


def _names_a_pass(table: Table, word: str) -> bool:
    return any(table.fields[name].rank(word) is not None for name in ("pass", "occasion", "count"))


def _may_count_fish(table: Table, word: str, columns: list[str]) -> bool:
    is_of_other_things = any(field.rank(word) is not None for field in table.fields.values())
    if (is_of_other_things and not _names_a_pass(table, word)) or not table.holds_whole_numbers(columns[0]):
        return False
    if "count" in table:
        return _sum(table, table.column("count")) == sum(_sum(table, column) for column in columns)
    return "length" not in table or _falls(table, columns)


def _sum(table: Table, column: str) -> float:
    figures = table.figures(column, whole=True)
    return sum(figures.get(cell, 0) for cell in table.sheet.columns[column])


def _falls(table: Table, columns: list[str]) -> bool:
    """By more than the seconds or volts of successive passes would."""
    sums = [_sum(table, column) for column in columns]
    return sums[1] < 0.75 * sums[0] and all(later <= earlier for earlier, later in pairwise(sums))


def _take(table: Table, columns: list[str]) -> None:
    table.meanings |= dict.fromkeys(columns, "spread")
    table.pass_columns |= {column: number for number, column in enumerate(columns, 1)}
