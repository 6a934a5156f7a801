"""How often a section's 95% interval holds the truth, in simulated surveys of three passes.

Compares `section-removal` with the usual practice: `removal` at each site, then `section-total`.
Exits 1 unless `section-removal` reaches 90% in every cell of the grid and 94-97% on average.
"""

import argparse
import itertools
import sys
import time
from dataclasses import dataclass

import numpy as np

from fishproj.estimators import Result, Table, removal, section_removal, section_total
from fishproj.estimators.core import Floats

PASSES = 3
PATCHINESS = 2.5  # the shape of the gamma distribution of a site's expected fish


@dataclass(frozen=True)
class Cell:
    fish_per_100m: int
    capture: float
    likeness: int  # of the sites' capture probabilities: the sum of their beta distribution's parameters
    sites: int
    one_in: int


@dataclass(frozen=True)
class Score:
    coverage: float
    median_error: float
    no_interval: float


GRID = [Cell(*row) for row in itertools.product((8, 30, 150), (0.3, 0.5, 0.7), (1000, 15), (5, 20), (1, 20))]


def simulate(cell: Cell, runs: int, rng: np.random.Generator) -> tuple[Table, Table, Floats]:
    """Passes, frame and true totals. Each run is a section of its own."""
    lengths = rng.uniform(60, 140, (runs, cell.sites * cell.one_in))
    fish = rng.poisson(rng.gamma(PATCHINESS, cell.fish_per_100m * lengths / 100 / PATCHINESS))
    left = fish[:, : cell.sites].ravel().copy()
    capture = rng.beta(cell.likeness * cell.capture, cell.likeness * (1 - cell.capture), len(left))
    catches = []
    for _ in range(PASSES):
        catches.append(rng.binomial(left, capture))
        left -= catches[-1]
    site = np.tile(np.arange(len(left)), PASSES)
    passes = {
        "section": site // cell.sites,
        "site": site,
        "length_m": lengths[:, : cell.sites].ravel()[site],
        "pass": np.repeat(np.arange(PASSES) + 1, len(left)),
        "catch": np.concatenate(catches),
    }
    frame = Table({"section": range(runs), "length_m": lengths.sum(axis=1).tolist()})
    return Table({name: column.tolist() for name, column in passes.items()}), frame, fish.sum(axis=1)


def site_by_site(passes: Table, frame: Table) -> Result:
    # The sites' own bounds play no part in a total, so the quickest kind will do.
    fits = [e for e in removal(passes, interval="normal").estimates if e.quantity == "abundance"]
    figures = {"abundance": [fit.value for fit in fits], "se": [fit.se for fit in fits]}
    return section_total(Table(passes.take(range(len(fits))).columns() | figures), frame)


def score(result: Result, truth: Floats) -> Score:
    totals = [e for e in result.estimates if e.quantity == "abundance" and e.group.keys() == {"section"}]
    value, lower, upper = np.array([(e.value, e.lower, e.upper) for e in totals], dtype=float).T
    given = ~np.isnan(lower)
    # Bounds that are sums of floats may miss a whole number of fish by rounding alone.
    held = (lower - 1e-6 <= truth) & (truth <= upper + 1e-6)
    return Score(held[given].mean(), np.median(value[given] / truth[given] - 1), 1 - given.mean())


def summarise(name: str, scores: list[Score]) -> None:
    coverage, error = [s.coverage for s in scores], [s.median_error for s in scores]
    print(
        f"{name}: coverage {min(coverage):.1%} to {max(coverage):.1%}, mean {np.mean(coverage):.1%}; "
        f"median error {min(error):+.1%} to {max(error):+.1%}; "
        f"no interval in at most {max(s.no_interval for s in scores):.1%}"
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=500, help="for each cell")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    pooled, apart = [], []
    print("fish/100m capture likeness sites one-in | section-removal: held error | site by site: held error")
    for number, cell in enumerate(GRID):
        passes, frame, truth = simulate(cell, options.runs, np.random.default_rng([options.seed, number]))
        pooled.append(score(section_removal(passes, frame), truth))
        apart.append(score(site_by_site(passes, frame), truth))
        scores = (f"{s.coverage:20.1%} {s.median_error:+6.1%}" for s in (pooled[-1], apart[-1]))
        print(*(f"{setting:7}" for setting in vars(cell).values()), *scores, flush=True)
    summarise("section-removal", pooled)
    summarise("site by site", apart)
    print(f"{time.process_time():.0f} s of CPU")
    coverage = [s.coverage for s in pooled]
    return 0 if min(coverage) >= 0.9 and 0.94 <= np.mean(coverage) <= 0.97 else 1


if __name__ == "__main__":
    sys.exit(main())
