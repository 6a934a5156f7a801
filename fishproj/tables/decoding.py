"""Bytes become lines of text."""

import codecs
import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain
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
_UNDECODED = re.compile("[\udc80-\udcff]")
_BINARY = re.compile("[\x01-\x08\x0e-\x19]")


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
        decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
        valid = invalid = 0
        for block in iter(partial(file.read, _BLOCK), b""):
            if not (text := decoder.decode(block)).isascii():
                strays = len(_UNDECODED.findall(text))
                valid, invalid = (
                    valid + len(text) - len(text.encode("ascii", "ignore")) - strays,
                    invalid + strays,
                )
        invalid += len(decoder.decode(b"", final=True))
    # A UTF-8 file may have had a line added by an older program.
    return "utf-8" if valid >= invalid else None


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return bytes(error.object[error.start : error.start + 1]).decode(
        USUAL_CODE_PAGE, "replace"
    ), error.start + 1


codecs.register_error("fishproj-western", _as_western)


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
    return chain.from_iterable(_blocks_of_lines(path, encoding, source, most))


def _blocks_of_lines(path: Path, encoding: str, source: str, most: int) -> Iterator[list[str]]:
    errors = "strict" if encoding.startswith(("utf-16", "utf-32")) else "fishproj-western"
    try:
        with path.open(encoding=encoding, errors=errors) as file:
            while block := file.read(_BLOCK // 8) + file.readline(most + 1):
                if "\0" in block and _BINARY.search(block):
                    raise InputError("this is neither text nor a workbook that can be read.", source=source)
                limits.check(
                    len(block) - block.rfind("\n", 0, -1) - 1, most, "characters in one line", source
                )
                # A file joined from several may hold more marks than the first. DOS ends files with ^Z.
                block = block.replace("\0", "").replace("\ufeff", "").replace("\x1a", "")
                yield io.StringIO(block, newline="\n").readlines()
    except UnicodeError:
        problem = f"the text is not valid {encoding.removesuffix('-sig')}. Save it again as CSV UTF-8."
        raise InputError(problem, source=source) from None
