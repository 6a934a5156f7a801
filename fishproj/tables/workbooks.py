"""xlsx, xls and ods workbooks."""

import csv
import json
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import Any

from fishproj.errors import InputError
from fishproj.tables import limits
from fishproj.tables.sheet import Note, Sheet
from fishproj.tables.tidying import KnownName, tidy

_FAILURES = {
    "cells": (
        f"its sheets span more than {limits.MOST_WORKBOOK_CELLS:,} cells, or it is damaged. "
        "Delete stray cells far from the table, or save it as CSV."
    ),
    "password": "it is locked with a password. Save a copy without one.",
    "damaged": "it is damaged, or is not an xlsx, xls or ods workbook. Open it and save it again.",
    "slow": f"it takes more than {limits.MOST_WORKBOOK_SECONDS} seconds to unpack. Save it as CSV.",
}


def read_workbook(path: Path, source: str, known: KnownName) -> list[Sheet]:
    _check_unpacked_size(path, source)
    sheets = []
    with tempfile.TemporaryDirectory(prefix="fishproj-workbook-") as folder:
        outcome = _unpack(path, folder)
        if "failure" in outcome:
            raise InputError(f"the workbook cannot be read: {_FAILURES[outcome['failure']]}", source=source)
        limits.check(len(outcome["sheets"]), limits.MOST_TABLES, "sheets", source)
        for about in outcome["sheets"]:
            title = "".join(filter(str.isprintable, about["name"]))[:60]
            name = f"{source}, sheet {title}" if len(outcome["sheets"]) > 1 else source
            try:
                with Path(folder, about["file"]).open(encoding="utf-8", newline="") as file:
                    sheet = tidy(csv.reader(file), name, "", known)
            except csv.Error:
                raise InputError("a cell holds too much text to be read.", source=name) from None
            if sheet is not None:
                sheet.title = title
                sheet.notes += [Note("hidden-sheet", "This sheet is hidden in the workbook.")] * about[
                    "hidden"
                ]
                sheets.append(sheet)
    return sheets


def _check_unpacked_size(path: Path, source: str) -> None:
    """By what the archive declares. One that understates it meets the limits on memory and time instead."""
    try:
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(part.file_size for part in archive.infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return
    limits.check(unpacked, limits.MOST_UNPACKED_BYTES, "bytes in it once it is unpacked", source)


def _unpack(path: Path, folder: str) -> dict[str, Any]:
    program = Path(__file__).with_name("unpacking.py")
    caps = (limits.MOST_WORKBOOK_CELLS, limits.MOST_WORKBOOK_MEMORY)
    command = [sys.executable, "-P", str(program), str(path), folder, *map(str, caps)]
    try:
        done = subprocess.run(command, capture_output=True, timeout=limits.MOST_WORKBOOK_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        return {"failure": "slow"}
    if b"ModuleNotFoundError" in done.stderr:
        raise ModuleNotFoundError("python-calamine is needed to read workbooks.")
    outcome: dict[str, Any] = json.loads(done.stdout) if done.returncode == 0 else {"failure": "cells"}
    return outcome
