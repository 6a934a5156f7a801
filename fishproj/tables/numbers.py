"""Numbers as people write them. Whether a comma is a decimal mark is settled for a whole column."""

import re
from collections.abc import Collection

from fishproj.tables.sheet import Ambiguous, Sheet, is_missing

POINT, COMMA = "point", "comma"


def _pattern(mark: str, grouping: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{grouping} '’]\d{{3}})+"
    return re.compile(rf"[+-]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d{{1,3}})?", re.ASCII)


_STYLES = {
    POINT: (_pattern(".", ","), str.maketrans("", "", ", '’")),
    COMMA: (_pattern(",", "."), str.maketrans(",", ".", ". '’")),
}


def readings(text: str) -> dict[str, float]:
    """The number that this text is with a decimal point, and with a decimal comma, where it is one."""
    text = text.replace("−", "-")
    return {
        style: float(text.translate(plain))
        for style, (pattern, plain) in _STYLES.items()
        if len(text) < 400 and pattern.fullmatch(text)
    }


def in_brackets(text: str) -> dict[str, float]:
    """The readings of what stands in the brackets of (1.2), which is how spreadsheets may show −1.2."""
    inner = text[1:-1].strip() if text[:1] + text[-1:] == "()" else ""
    return {} if inner.startswith(("+", "-", "−")) else readings(inner)


def read_numbers(
    sheet: Sheet, name: str, *, whole: bool = False, style: str = "", brackets: bool = False
) -> dict[str, float]:
    """The number for each of a column's texts that is one. Raises `Ambiguous` for a lone 1,234.

    With `brackets`, a figure in them is read too. Its sign is for the caller to settle.
    """
    texts = dict.fromkeys(sheet.columns[name])
    found = {text: read for text in texts if (read := readings(text))}
    if brackets:
        found |= {text: read for text in texts if (read := in_brackets(text))}
    if not sheet.delimiter:
        found |= {
            text: {POINT: read[POINT]} for text, read in found.items() if POINT in read and "," not in text
        }
    unsure = {text: read for text, read in found.items() if len(set(read.values())) > 1}
    if unsure and not style:
        style = _only_style(found.values()) or _sheet_style(sheet) or _likely_style(sheet, unsure, whole)
    return {
        text: read[style] if text in unsure else next(iter(read.values())) for text, read in found.items()
    }


def is_numeric(texts: Collection[str]) -> bool:
    return all(is_missing(text) or readings(text) for text in texts)


def _only_style(found: Collection[dict[str, float]]) -> str:
    styles = {next(iter(read)) for read in found if len(read) == 1}
    return styles.pop() if len(styles) == 1 else ""


def _sheet_style(sheet: Sheet) -> str:
    columns = (set(column) for column in sheet.columns.values())
    style = _only_style([readings(text) for texts in columns if is_numeric(texts) for text in texts])
    # Elsewhere in a comma-separated file or a workbook, "1,2" is more likely a list than a number.
    return "" if style == COMMA and sheet.delimiter in ("", ",") else style


def _likely_style(sheet: Sheet, unsure: dict[str, dict[str, float]], whole: bool) -> str:
    has_commas = any("," in text for text in unsure)
    if not has_commas and sheet.delimiter != ";":
        return POINT
    if whole and has_commas:
        fractions = any(read[COMMA] % 1 for read in unsure.values())
        if fractions or sheet.delimiter == ",":
            return POINT
    text, read = next(iter(unsure.items()))
    raise Ambiguous(text, {style: f"{number:.15g}" for style, number in read.items()})
