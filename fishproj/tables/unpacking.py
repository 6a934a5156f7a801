"""A program that writes a workbook's sheets as CSV files: `python -P unpacking.py WORKBOOK FOLDER LIMITS...`.

The workbook library lays a sheet out as one block, so a small file with a far-off cell can ask for all the
memory there is. In a process of its own, that ends only this process. It imports nothing of Fishproj.
"""

import csv
import json
import sys
from contextlib import suppress
from datetime import date, time, timedelta
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum


def text_of(cell: Any) -> str:
    if isinstance(cell, str):
        return cell.replace("\0", "")
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        # Fifteen digits are what a spreadsheet shows and keeps.
        return f"{cell:.15g}"
    if isinstance(cell, date | time):
        return cell.isoformat().removesuffix("T00:00:00")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(cell)


def unpack(path: Path, folder: Path, most_cells: int) -> dict[str, Any]:
    sheets, cells = [], 0
    with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
        for place, about in enumerate(book.sheets_metadata):
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = book.get_sheet_by_index(place)
            if sheet.start is None:
                continue
            if (cells := cells + sheet.height * sheet.width) > most_cells:
                return {"failure": "cells"}
            with (folder / str(place)).open("w", encoding="utf-8", errors="replace", newline="") as out:
                csv.writer(out).writerows(map(text_of, row) for row in sheet.iter_rows())
            sheets.append(
                {"file": str(place), "name": about.name, "hidden": about.visible != SheetVisibleEnum.Visible}
            )
    return {"sheets": sheets}


def main(path: str, folder: str, most_cells: str, most_memory: str) -> None:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (int(most_memory), int(most_memory)))
    try:
        outcome = unpack(Path(path), Path(folder), int(most_cells))
    except PasswordError:
        outcome = {"failure": "password"}
    except MemoryError:
        outcome = {"failure": "cells"}
    except BaseException:  # The library's panics are not Exceptions.
        outcome = {"failure": "damaged"}
    print(json.dumps(outcome))


if __name__ == "__main__":
    main(*sys.argv[1:])
