"""What becomes of each row and column of a table. Rows go by their numbers in the file."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Generic, NamedTuple, TypeVar

from fishproj.tables import limits
from fishproj.tables.sheet import Sheet

T = TypeVar("T")

LEFT_OUT, FAULTY, TOTALS = "Left out, as you asked", "Left out for an error", "A row of totals"
WAITING = "Waits for an answer or a correction"
_RANGE = re.compile(r"([0-9]{1,9})(?:([-–])([0-9]{0,9}))?")


class Correction(NamedTuple):
    """With no `row`, it is of every cell of the column that has the text `was`."""

    row: int | None
    column: str
    was: str
    now: str


class FishAccount(NamedTuple):
    in_file: int
    stored: int
    set_aside: int


class ByRow(NamedTuple, Generic[T]):
    """What each row belongs to, as the table stood when that was worked out."""

    numbers: Sequence[int]
    owners: Sequence[T | None]

    def of(self, sheet: Sheet) -> Sequence[T | None]:
        if sheet.row_numbers is self.numbers:
            return self.owners
        return list(map(dict(zip(self.numbers, self.owners, strict=True)).get, sheet.row_numbers))


class Account:
    """A row is stored only if the code that plans it says so. Thus a lost one shows."""

    def __init__(self, sheet: Sheet) -> None:
        self.rows = sorted([*sheet.row_numbers, *sheet.dropped]) if sheet.dropped else sheet.row_numbers
        self._stored = bytearray(max(self.rows, default=0) + 1)
        self.rows_aside: dict[int, str] = {}
        # What a person left out, and what they kept though it did not look like data.
        self.rows_left_out: set[int] = set()
        self.rows_kept: set[int] = set()
        # The reasons that a person can overrule.
        self.reversible = {LEFT_OUT, FAULTY, TOTALS}
        self.corrections: list[Correction] = []
        self.columns_read: set[str] = set()
        self.columns_aside: dict[str, str] = {}
        # Those kept as own fields, with the kind of record that has each.
        self.columns_kept: dict[str, str] = {}
        # Answers on columns, which take effect only if the table is read as this kind.
        self.answers_taken: set[str] = set()
        self.fish: FishAccount | None = None
        # Of the table as it came, by which answers on its rows are remembered.
        self.digest = ""

    def carry_on_from(self, earlier: "Account") -> None:
        """Take over from the account that was kept before the table's kind was known."""
        self.rows, self._stored, self.digest = earlier.rows, earlier._stored, earlier.digest
        self.rows_aside |= earlier.rows_aside
        self.rows_left_out, self.rows_kept = earlier.rows_left_out, earlier.rows_kept
        self.reversible, self.corrections = earlier.reversible, earlier.corrections

    def mark_stored(self, rows: Iterable[int]) -> None:
        for row in rows:
            self._stored[row] = True

    def set_aside_the_rest(self, reason: str) -> None:
        self.rows_aside |= dict.fromkeys(self.unaccounted(), reason)

    def stored_count(self) -> int:
        return self._stored.count(True) - sum(self._stored[row] for row in self.rows_aside)

    def unaccounted(self) -> list[int]:
        return [row for row in self.rows if not self._stored[row] and row not in self.rows_aside]

    def by_reason(self) -> dict[str, list[int]]:
        found = defaultdict(list)
        for row in sorted(self.rows_aside):
            found[self.rows_aside[row]].append(row)
        return found

    def reconciles(self) -> bool:
        fish_agree = not self.fish or self.fish.in_file == self.fish.stored + self.fish.set_aside
        return fish_agree and self.stored_count() + len(self.rows_aside) == len(self.rows)


def write_ranges(rows: Iterable[int]) -> str:
    runs: list[list[int]] = []
    for row in sorted(rows):
        if runs and runs[-1][1] == row - 1:
            runs[-1][1] = row
        else:
            runs.append([row, row])
    return ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in runs)


def read_ranges(text: str, last_row: int = limits.MOST_ROWS) -> set[int]:
    """The rows of a text like `7, 9-12, 40-`. Raises ValueError with the part that is no row or range."""
    spans = []
    for part in filter(None, re.split(r"[,;\s]+", re.sub(r" ?([-–]) ?", r"\1", text))):
        if not (found := _RANGE.fullmatch(part)):
            raise ValueError(part)
        first = int(found[1])
        last = int(found[3]) if found[3] else max(first, last_row) if found[2] else first
        if last < first:
            raise ValueError(part)
        spans.append((first, min(last, last_row)))
    rows: set[int] = set()
    reached = 0
    for first, last in sorted(spans):
        rows.update(range(max(first, reached), last + 1))
        reached = max(reached, last)
    return rows
