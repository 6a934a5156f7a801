"""Time and memory of `fishproj import`, for simulated files of one row a fish.

    python benchmarks/import_rows.py [ROWS ...] [--xlsx]

Each size runs the real command, start-up included, on an empty store: SQLite, or DATABASE_URL if it is set.
It needs Linux or macOS, for the child's use of CPU and memory.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Iterator
from pathlib import Path

import xlsxwriter

HEADER = (
    "site",
    "date",
    "pass",
    "seconds",
    "area_m2",
    "species",
    "fork_length_mm",
    "weight_g",
    "crew",
    "notes",
)
SPECIES = ("Brown trout", "Atlantic salmon", "European eel", "Stone loach", "European bullhead")
COMMAND = (sys.executable, "-m", "fishproj", "import")
FISH_BY_PASS = (60, 28, 12)


def simulated_rows(count: int) -> Iterator[tuple[object, ...]]:
    """A hundred fish a visit, over twenty years."""
    rng = random.Random(1)
    for visit in range(count // sum(FISH_BY_PASS)):
        site, day = f"Site {visit // 20 + 1}", f"{2000 + visit % 20}-08-{rng.randint(1, 28):02}"
        area = rng.randint(80, 400)
        for number, catch in enumerate(FISH_BY_PASS, 1):
            seconds = rng.randint(500, 600)
            for _ in range(catch):
                length = rng.randint(40, 175)
                weight = round(1.1e-5 * length**3 * rng.uniform(0.85, 1.15), 1)
                yield site, day, number, seconds, area, rng.choice(SPECIES), length, weight, "Crew A", ""


def write(path: Path, count: int) -> None:
    if path.suffix == ".xlsx":
        with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, HEADER)
            for number, row in enumerate(simulated_rows(count), 1):
                sheet.write_row(number, 0, row)
        return
    with path.open("w") as file:
        print(*HEADER, sep=",", file=file)
        file.writelines(",".join(map(str, row)) + "\n" for row in simulated_rows(count))


def environment(path: Path) -> dict[str, str]:
    return os.environ | {"FISHPROJ_DATA_DIR": str(path.parent), "OPENBLAS_NUM_THREADS": "1"}


def measure(label: str, path: Path, project: str, count: int) -> None:
    command = [*COMMAND, path, "--project", project]
    started = time.perf_counter()
    with subprocess.Popen(
        [*command, "--design", "removal", "--json"], env=environment(path), stdout=subprocess.PIPE
    ) as child:
        outcome = json.load(child.stdout)
        _, _, usage = os.wait4(child.pid, 0)
    wall, cpu = time.perf_counter() - started, usage.ru_utime + usage.ru_stime
    assert outcome["imported"]
    assert outcome["totals"]["fish"] == count
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(
        f"{count:>9,} rows, {label}: {cpu:6.1f} s CPU ({count / cpu:6,.0f} rows/s), "
        f"{wall:6.1f} s wall, {megabytes:4.0f} MB",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", type=int, default=[100_000, 1_000_000])
    parser.add_argument("--xlsx", action="store_true")
    given = parser.parse_args()
    for count in given.rows:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "fish.xlsx" if given.xlsx else "fish.csv")
            project = f"Simulated {uuid.uuid4()}"
            write(path, count)
            # A dry run of a small file makes the store's tables, which is no part of an import's time.
            write(small := Path(folder, "small.csv"), 100)
            subprocess.run(
                [*COMMAND, small, "--project", project, "--dry-run"],
                env=environment(small),
                check=True,
                capture_output=True,
            )
            measure("first time", path, project, count)
            measure("once again", path, project, count)


if __name__ == "__main__":
    main()
