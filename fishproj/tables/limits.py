"""How large a file may be. Each limit is checked before the memory for it is spent."""

from fishproj.errors import InputError

MOST_BYTES = 250_000_000
MOST_UNPACKED_BYTES = 1_000_000_000
MOST_JSON_BYTES = 30_000_000
# Of a KML file, or of all the maps in a zip file once they are unpacked.
MOST_MAP_BYTES = 30_000_000
MOST_FEATURES = 200_000
MOST_TABLES = 200
MOST_ROWS = 2_000_000
MOST_COLUMNS = 2_000
MOST_CELLS = 50_000_000
# A workbook's sheet is held whole while it is read, at several times the cost of a text file's cells.
MOST_WORKBOOK_CELLS = 20_000_000
MOST_WORKBOOK_MEMORY = 3_000_000_000
MOST_WORKBOOK_SECONDS = 300
MOST_LINE_CHARACTERS = 1_000_000


def check(found: int, most: int, what: str, source: str) -> None:
    if found > most:
        raise InputError(f"there are more than {most:,} {what}. Split it into smaller files.", source=source)
