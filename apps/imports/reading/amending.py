"""A person's changes to a table, made before it is read: corrected cells, and rows left out or kept."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator

from apps.imports.reading.account import FAULTY, LEFT_OUT, Correction, read_ranges, write_ranges
from apps.imports.reading.inquiry import Inquiry, Origin
from apps.imports.reading.table import IGNORE, Table
from fishproj.tables.tidying import clean

LEAVE_OUT, KEEP_ROWS = "leave-out", "keep-rows"
ERRORS, NONE = "errors", "none"
# An empty answer takes an earlier one back, so an empty cell needs a word.
EMPTY = "(empty)"
_MOST_DRAFTS = 8


class Hindsight:
    """What earlier drafts of a plan have shown."""

    def __init__(self) -> None:
        self.faulty_rows: defaultdict[str, set[int]] = defaultdict(set)
        # Answers on values that no question took. Their text is put in the cells instead.
        self.rewordings: set[str] = set()
        self.on_values: set[str] = set()
        self._drafts = 0

    def learn(self, tables: list[Table], inquiry: Inquiry) -> bool:
        """Whether another draft would be different."""
        self._drafts += 1
        untaken = self.on_values - set(map(str.casefold, inquiry.questions))
        if untaken - self.rewordings:
            self.rewordings |= untaken
            return True
        is_news = False
        for table in tables:
            rows = inquiry.faulty_rows[table.source] - table.account.rows_kept
            if ERRORS in inquiry.peek(table.key(LEAVE_OUT)).casefold():
                is_news |= not rows <= self.faulty_rows[table.source]
                self.faulty_rows[table.source] |= rows
        return is_news and self._drafts < _MOST_DRAFTS


def amend(table: Table, hindsight: Hindsight) -> None:
    sheet, account = table.sheet, table.account
    account.reversible.update(row.reason for row in sheet.dropped.values())
    account.rows_kept = _listed_rows(table, KEEP_ROWS)
    sheet.restore(account.rows_kept & sheet.dropped.keys())
    account.rows_aside |= {number: row.reason for number, row in sheet.dropped.items()}
    _correct_cells(table)
    hindsight.on_values.update(key for key, _, _ in _on_values(table))
    _reword(table, hindsight.rewordings)
    account.rows_left_out = _listed_rows(table, LEAVE_OUT)
    for rows, reason in ((account.rows_left_out, LEFT_OUT), (hindsight.faulty_rows[table.source], FAULTY)):
        if rows:
            table.drop_rows({at for at, row in enumerate(sheet.row_numbers) if row in rows}, reason)
    if left_out := account.rows_left_out | hindsight.faulty_rows[table.source]:
        listed = write_ranges(left_out)
        message = (
            f"{'Row' if len(left_out) == 1 else 'Rows'} {listed if len(listed) < 80 else f'{listed[:80]}…'} "
            f"{'is' if len(left_out) == 1 else 'are'} left out. "
            "No estimate will know that anything is missing, so a catch that has lost a row will be too low."
        )
        table.inquiry.warn("left-out", message, table.at())


def report_faults(table: Table) -> None:
    """Rows that could not be split into the columns, unless a person has dealt with them."""
    corrected = {correction.row for correction in table.account.corrections}
    for row, problem in table.sheet.faults.items():
        if row not in corrected and table.account.rows_aside.get(row) not in (LEFT_OUT, FAULTY):
            table.inquiry.error("unreadable", problem[:1].upper() + problem[1:], Origin(table.source, row))


def _listed_rows(table: Table, topic: str) -> set[int]:
    key = table.key(topic)
    text = re.sub(rf"\b{NONE}\b", "", table.inquiry.given(key).casefold())
    try:
        text = re.sub(rf"\b{ERRORS}\b", "", text) if topic == LEAVE_OUT else text
        rows = read_ranges(text, max(table.account.rows, default=0)) if text else set()
    except ValueError as error:
        table.inquiry.error("answer", f'"{error}" does not answer "{key}". List rows like this: 7, 9-12.')
        return set()
    if not text.strip(",; ") or not _names_its_table(table, key):
        return set()
    if not (rows := rows.intersection(table.account.rows)):
        table.inquiry.used.discard(key.casefold())
    return rows


def _names_its_table(table: Table, key: str) -> bool:
    """Row 7 of every table is never what was meant."""
    if table.inquiry.has_several_tables and not key.casefold().endswith(f"@{table.source}".casefold()):
        message = f'There are several tables. Say which is meant, as in "{key}@{table.source}".'
        table.inquiry.error("answer", message)
        return False
    return True


def _subjects(table: Table, topic: str) -> list[str]:
    """What each answer on a topic is about, if it is for this table."""
    keys, own = table.inquiry.keys_on(topic), f"@{table.source}".casefold()
    return list(dict.fromkeys(key.removeprefix(f"{topic}:").removesuffix(own) for key in keys))


def _correct_cells(table: Table) -> None:
    sheet, columns = table.sheet, {name.casefold(): name for name in table.sheet.columns}
    for subject in _subjects(table, "cell"):
        number, _, name = subject.partition(":")
        if not re.fullmatch("[0-9]{1,9}", number) or name not in columns:
            continue
        index, key = bisect_left(sheet.row_numbers, int(number)), table.key("cell", subject)
        if index < len(sheet) and sheet.row_numbers[index] == int(number):
            cells, text = sheet.columns[columns[name]], clean(table.inquiry.given(key))
            text = "" if text.casefold() == EMPTY else text
            if _names_its_table(table, key) and text != cells[index]:
                table.account.corrections.append(Correction(int(number), columns[name], cells[index], text))
                message = f"Corrected to “{text}”." if text else "Corrected to an empty cell."
                table.inquiry.note("corrected", message, table.at(index, column=columns[name]))
                cells[index] = text


def _on_values(table: Table) -> Iterator[tuple[str, str, str]]:
    """The key of each answer on a value that the table has, with its column and that value."""
    subjects = set(_subjects(table, "value"))
    for column in table.sheet.columns:
        prefix = f"{column.casefold()}:"
        if any(subject.startswith(prefix) for subject in subjects):
            for text in dict.fromkeys(table.sheet.columns[column]):
                if prefix + text.casefold() in subjects:
                    yield table.key("value", f"{column}:{text}").casefold(), column, text


def _reword(table: Table, keys: set[str]) -> None:
    """A column at a time, so that two values can be swapped."""
    changes: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for key, column, text in _on_values(table) if keys else ():
        if key in keys and (answer := clean(table.inquiry.given(key))) != text:
            now = changes[column][text] = "" if answer.casefold() in (EMPTY, IGNORE) else answer
            table.account.corrections.append(Correction(None, column, text, now))
            message = f"“{text}” is read as {f'“{now}”' if now else 'an empty cell'}."
            table.inquiry.note("corrected", message, table.at(column=column))
    for column, texts in changes.items():
        table.sheet.columns[column] = [texts.get(cell, cell) for cell in table.sheet.columns[column]]
