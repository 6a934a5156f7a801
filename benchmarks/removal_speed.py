"""CPU time of `fishproj estimate` on simulated catches, with reading and JSON but without start-up.

Exits 1 if `removal` takes 0.6 s or more for 10,000 sites.
"""

import contextlib
import csv
import io
import statistics
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from pathlib import Path

import numpy as np

from fishproj import cli

LIMIT_S = 0.6
REPEATS = 5


def passes(rng: np.random.Generator) -> Iterator[tuple[int, int]]:
    """One site: about 40 fish, but from none to over a thousand, fished two to four times."""
    left, capture = rng.poisson(rng.lognormal(np.log(40), 1.1)), rng.beta(7, 6)
    for number in range(1, rng.choice([2, 3, 4], p=[0.15, 0.75, 0.1]) + 1):
        catch = rng.binomial(left, capture)
        left -= catch
        yield number, catch


def write(path: Path, header: str, rows: Iterable[Sequence[object]]) -> str:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header.split(","), *rows])
    return str(path)


def cpu_seconds(*arguments: str) -> float:
    """The median of several runs, after one that loads the code."""
    times = []
    for _ in range(REPEATS + 1):
        start = time.process_time()
        with contextlib.redirect_stdout(io.StringIO()):
            if cli.main(["estimate", *arguments, "--json"]):
                sys.exit("The estimate failed.")
        times.append(time.process_time() - start)
    return statistics.median(times[1:])


def main() -> int:
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        rows = ((f"S{site}", *row) for site in range(10_000) for row in passes(rng))
        seconds = cpu_seconds("removal", write(folder / "sites.csv", "site,pass,catch", rows))
        print(f"removal, 10,000 sites: {seconds:.2f} s")
        groups = product(range(5), ("fry", "parr"), range(50))
        rows = ((*group, group[2] // 5, 100, *row) for group in groups for row in passes(rng))
        survey = write(folder / "survey.csv", "species,size_class,site,section,length_m,pass,catch", rows)
        frame = write(folder / "frame.csv", "section,length_m", ((section, 3000) for section in range(10)))
        pooled = cpu_seconds("section-removal", survey, "--sections", frame, "--by", "species,size_class")
        print(f"section-removal, 50 sites in 10 sections, 10 groups: {pooled:.2f} s")
    return 0 if seconds < LIMIT_S else 1


if __name__ == "__main__":
    sys.exit(main())
