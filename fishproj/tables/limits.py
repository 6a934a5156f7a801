"""How large a file may be. Each limit is checked before the memory for it is spent."""

from fishproj.errors import InputError

MOST_BYTES = 500_000_000
MOST_UNPACKED_BYTES = 600_000_000
MOST_ROWS = 2_000_000
MOST_COLUMNS = 2_000
MOST_CELLS = 50_000_000
# A workbook's sheet is held whole while it is read, at several times the cost of a text file's cells.
MOST_WORKBOOK_CELLS = 12_000_000
MOST_LINE_CHARACTERS = 1_000_000


def check(found: int, most: int, what: str, source: str) -> None:
    if found > most:
        raise InputError(f"there are more than {most:,} {what}. Split it into smaller files.", source=source)
