"""A table as a file holds it: named columns of text, and each row's own number."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

MISSING = frozenset({"", "na", "n/a", "#n/a", "n.a.", "nan", "null", "<na>", "nat", "-", "--", "–", "—", "."})


def is_missing(text: str) -> bool:
    return text.casefold() in MISSING


@lru_cache(maxsize=4096)
def squash(name: str) -> str:
    """A name with only its letters and digits, so that `siteID`, `SITE_ID` and `Site id` are one."""
    plain = unicodedata.normalize("NFKD", name.casefold().replace("#", "no").replace("µ", "u"))
    return re.sub(r"[\W_]+", "", plain.replace("μ", "u"))


@dataclass(frozen=True)
class Note:
    """Something that the reader did or noticed, which a person should hear of."""

    code: str
    message: str
    row: int | None = None
    column: str = ""


class DroppedRow(NamedTuple):
    reason: str
    cells: list[str]


class FaultyRow(list[str]):
    """The cells of a line that could not be split as it should, as near as they can be told."""

    problem = ""


@dataclass(eq=False)
class Sheet:
    source: str
    columns: dict[str, list[str]]
    row_numbers: Sequence[int]
    # "" for a workbook or a published format, whose numbers have a decimal point.
    delimiter: str = ""
    # The lines above the header.
    preamble: list[str] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    # A published format that was recognised, such as "usgs-rdb".
    format: str = ""
    # The sheet's own name, in a workbook.
    title: str = ""
    # Rows that are not data, by their numbers.
    dropped: dict[int, DroppedRow] = field(default_factory=dict)
    # What is wrong with rows whose cells may not be under their columns, by their numbers.
    faults: dict[int, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def row(self, index: int) -> list[str]:
        return [column[index] for column in self.columns.values()]

    def drop(self, indices: set[int], reason: str = "") -> None:
        """With a `reason`, the rows are kept in `dropped`."""
        if reason:
            self.dropped |= {
                self.row_numbers[index]: DroppedRow(reason, self.row(index)) for index in indices
            }
        if indices:
            kept = [index for index in range(len(self)) if index not in indices]
            self.row_numbers = [self.row_numbers[index] for index in kept]
            for name, column in self.columns.items():
                self.columns[name] = [column[index] for index in kept]

    def restore(self, numbers: Iterable[int]) -> None:
        """Put dropped rows back in their places."""
        if back := {number: self.dropped.pop(number).cells for number in list(numbers)}:
            all_numbers = [*self.row_numbers, *back]
            order = sorted(range(len(all_numbers)), key=all_numbers.__getitem__)
            self.row_numbers = [all_numbers[index] for index in order]
            for place, (name, column) in enumerate(self.columns.items()):
                column += [cells[place] if place < len(cells) else "" for cells in back.values()]
                self.columns[name] = [column[index] for index in order]


class Ambiguous(ValueError):
    """A column can be read in more than one way. `readings` says what `value` would be in each."""

    def __init__(self, value: str, readings: dict[str, str]) -> None:
        self.value = value
        self.readings = readings
        super().__init__(f"this could be {' or '.join(readings.values())}, and no other row settles it.")
