"""Tag codes. They are text, and one that a spreadsheet has ruined is refused."""

import re
from contextlib import suppress
from typing import NamedTuple

from apps.imports.reading.inquiry import Level
from apps.imports.reading.table import Table
from apps.marks.models import Mark, spelling
from fishproj.tables.pit_codes import VOIDED, PitCode, read_pit_code
from fishproj.tables.sheet import squash

PIT, ANCHOR = Mark.Kind.PIT.value, Mark.Kind.ANCHOR.value
_ROUNDED = re.compile(r"\d([.,]\d+)?e[+-]\d+|\d[.,]\d+e\d+|9\d\d[.,]\d{6,8}|#+|inf", re.IGNORECASE)
_NO_TAG = re.compile(r"0|no?|none|nt|(no|not|un)tag(ged)?|false")
_LOST = re.compile(r"(tag)?(lost|shed|loss|scar)(tag)?")
_UNREAD = re.compile(r"y|yes|true|unk(nown)?|(un|not)read(able)?")


class Tag(NamedTuple):
    kind: str
    entered: str
    # Empty for a tag that was there but not read.
    code: str
    is_lost: bool = False
    is_test: bool = False


def read_tags(table: Table, field: str, *, level: Level = "error") -> list[Tag | None]:
    column = table.column(field)
    kind = _kind(column, table.distinct(field)[:200])
    warnings: dict[str, str] = {}

    def read(text: str) -> Tag | None:
        if _ROUNDED.fullmatch(text):
            raise ValueError(
                "A spreadsheet has rounded this tag code beyond repair. Take it from the original, as text."
            )
        if len(text) > 80:
            raise ValueError("This is too long for a tag code.")
        if _NO_TAG.fullmatch(word := squash(text)):
            return None
        if text == VOIDED:
            warnings[text] = (
                "Ten dots stand for a voided code. The fish is kept, with a tag that was not read."
            )
        if text == VOIDED or _LOST.fullmatch(word) or _UNREAD.fullmatch(word):
            return Tag(kind, "", "", is_lost=bool(_LOST.fullmatch(word)))
        if kind != PIT:
            return Tag(kind, text, spelling(kind, text))
        try:
            pit = _pit_code(text)
        except ValueError as error:
            warnings[text] = f"It is kept as written, but {error}"
            return Tag(kind, text, spelling(kind, text))
        if pit.warning:
            warnings[text] = pit.warning
        return Tag(kind, pit.code if "," in text else text, pit.code, is_test=pit.is_test_tag)

    tags = table.convert(field, read, level=level)
    table.report_cells(column, warnings, "warning", "odd-tag")
    return tags


def _pit_code(text: str) -> PitCode:
    return read_pit_code(text.replace(",", "."))


def _kind(column: str, texts: list[str]) -> str:
    if re.search("floy|anchor|tbar|spaghetti", squash(column)):
        return ANCHOR
    codes = 0
    for text in texts:
        with suppress(ValueError):
            codes += bool(_pit_code(text))
    return PIT if re.search("pit|hex|dec", squash(column)) or 2 * codes > len(texts) else ANCHOR
