"""How soon, and in how much memory, files past each limit are refused.

    python benchmarks/import_limits.py

Each is read in a child process that is capped at 4 GB of address space and 120 s of CPU. It needs Linux.
"""

import os
import resource
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path

import xlsxwriter

from fishproj.tables import limits

READ = """
import sys, time
from pathlib import Path
from fishproj.errors import InputError
from fishproj.tables import read_table
started = time.process_time()
try:
    print(len(read_table(Path(sys.argv[1]))), f"rows read in {time.process_time() - started:.3f} s")
except InputError as error:
    print(error.problem)
"""


def too_many_bytes(path: Path) -> None:
    with path.open("wb") as file:
        file.truncate(limits.MOST_BYTES + 1)


def archive_bomb(path: Path) -> None:
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet1.xml", "w") as part,
    ):
        for _ in range(limits.MOST_UNPACKED_BYTES // 10**7 + 1):
            part.write(b" " * 10**7)


def far_off_cell(path: Path) -> None:
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "site")
        sheet.write(1_048_575, 16_383, 1)


def lines(header: str, line: str, count: int) -> Callable[[Path], None]:
    def write(path: Path) -> None:
        with path.open("w") as file:
            file.write(header)
            file.writelines(line.format(row // 3, row % 3 + 1, row % 97) for row in range(count))

    return write


CASES = {
    "an ordinary table": lines("site,pass,catch\n", "S{},{},{}\n", 30_000),
    "bytes": too_many_bytes,
    "unpacked bytes": archive_bomb,
    "a workbook's cells": far_off_cell,
    "rows": lines("site,catch\n", "A,1\n", limits.MOST_ROWS),
    "columns": lines("", "a," * limits.MOST_COLUMNS + "a\n", 100),
    "cells": lines("h," * 999 + "h\n", "1," * 999 + "1\n", limits.MOST_CELLS // 1000 + 1),
    "one line": lines("", "a" * 1000, 20_000),
}


def cap() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9, 4 * 10**9))
    resource.setrlimit(resource.RLIMIT_CPU, (120, 120))


def main() -> None:
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    for name, write in CASES.items():
        with tempfile.TemporaryDirectory() as folder:
            write(path := Path(folder, "file"))
            command = [sys.executable, "-c", READ, path]
            with subprocess.Popen(
                command, env=environment, stdout=subprocess.PIPE, text=True, preexec_fn=cap
            ) as child:
                said = child.stdout.read().strip()
                _, status, usage = os.wait4(child.pid, 0)
        assert status == 0, name
        cpu = usage.ru_utime + usage.ru_stime
        print(f"{name:20} {cpu:5.1f} s CPU, {usage.ru_maxrss / 1e3:4.0f} MB: {said[:70]}", flush=True)


if __name__ == "__main__":
    main()
