"""Bytes become lines of text."""

import codecs
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from fishproj.errors import InputError
from fishproj.tables import limits

USUAL_CODE_PAGE = "cp1252"
CODE_PAGES = {
    "cp1252": "Western European (Windows)",
    "cp1250": "Central European (Windows)",
    "cp1251": "Cyrillic (Windows)",
    "cp1253": "Greek (Windows)",
    "cp1254": "Turkish (Windows)",
    "cp1257": "Baltic (Windows)",
    "cp932": "Japanese (Windows)",
    "gb18030": "Chinese (Windows)",
    "cp850": "Western European (DOS)",
    "mac-roman": "Western European (Macintosh)",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BLOCK = 1 << 20


def unicode_encoding(path: Path) -> str | None:
    """The file's form of Unicode, or None if it is in a code page, which no file declares."""
    with path.open("rb") as file:
        start = file.read(4096)
        for mark, encoding in _MARKS:
            if start.startswith(mark):
                return encoding
        even, odd = start[::2].count(0), start[1::2].count(0)
        if max(even, odd) > max(len(start) // 8, 8 * min(even, odd)):
            return "utf-16-be" if even > odd else "utf-16-le"
        file.seek(0)
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            for block in iter(partial(file.read, _BLOCK), b""):
                decoder.decode(block)
            decoder.decode(b"", final=True)
        except UnicodeDecodeError:
            return None
    return "utf-8"


def accented_word(path: Path) -> bytes:
    """The first word that is not plain ASCII, by which a person can tell the code page."""
    with path.open("rb") as file:
        for block in iter(partial(file.read, _BLOCK), b""):
            if found := re.search(rb"[\x80-\xff]", block):
                before = re.split(rb"[^A-Za-z]", block[max(found.start() - 15, 0) : found.start()])[-1]
                return before + re.split(rb"[^A-Za-z\x80-\xff]", block[found.start() :][:20])[0]
    return b""


def lines_of(
    path: Path, encoding: str, source: str, most: int = limits.MOST_LINE_CHARACTERS
) -> Iterator[str]:
    """The file's lines, whatever their ends, of at most `most` characters."""
    try:
        with path.open(encoding=encoding) as file:
            for line in iter(partial(file.readline, most + 1), ""):
                if len(line) > most:
                    limits.check(len(line), most, "characters in one line", source)
                if "\0" in line:
                    raise InputError("this is neither text nor a workbook that can be read.", source=source)
                # A file joined from several may hold more marks than the first. DOS ends files with ^Z.
                yield line.strip("\ufeff\x1a")
    except UnicodeError:
        problem = f"the text is not valid {encoding.removesuffix('-sig')}. Save it again as CSV UTF-8."
        raise InputError(problem, source=source) from None
