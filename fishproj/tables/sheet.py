"""A table as a file holds it: named columns of text, and each row's own number."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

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

    def __len__(self) -> int:
        return len(self.row_numbers)

    def row(self, index: int) -> list[str]:
        return [column[index] for column in self.columns.values()]

    def drop(self, indices: set[int]) -> None:
        if indices:
            kept = [index for index in range(len(self)) if index not in indices]
            self.row_numbers = [self.row_numbers[index] for index in kept]
            for name, column in self.columns.items():
                self.columns[name] = [column[index] for index in kept]


class Ambiguous(ValueError):
    """A column can be read in more than one way. `readings` says what `value` would be in each."""

    def __init__(self, value: str, readings: dict[str, str]) -> None:
        self.value = value
        self.readings = readings
        super().__init__(f"this could be {' or '.join(readings.values())}, and no other row settles it.")
