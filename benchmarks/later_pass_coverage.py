"""`section-removal` with marked fish and size classes, in simulated worlds that its model does not assume.

Exits 1 unless, with 100 marked fish, the 95% interval holds the truth in 90% of every cell and 93-98% on
average, with a median error within 6% and a median width under 0.45 of the truth where the marks are; and
unless the total of twelve sparse classes is within 8%.
"""

import argparse
import itertools
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.special import expit, logit

from fishproj.estimators import Estimate, section_removal
from fishproj.estimators.core import Floats

PASSES, MARKED_SITES, MARKS_AT_A_SITE = 3, 4, 25
PATCHINESS = 2.5  # the shape of the gamma distribution of a site's expected fish
SITE_SPREAD = 0.25  # the standard deviation among sites of logit capture probability
Rows = list[dict[str, Any]]
Outcomes = dict[str, tuple[Estimate, int]]


@dataclass(frozen=True)
class World:
    """How fish are caught. `by_pass` multiplies capture probability, and the rest are on its logit."""

    by_pass: tuple[float, ...] = (1, 1, 1)
    fish_spread: float = 0
    hard_site: float = 0


WORLDS = {
    "constant": World(),
    "ratio 0.8": World((1, 0.8, 0.8**2)),
    "ratio 0.65": World((1, 0.65, 0.65**2)),
    "one step down": World((1, 0.7, 0.7)),
    "fish that differ": World(fish_spread=1),
    "a hard site": World((1, 0.9, 0.9**2), hard_site=-1.5),
}


def catch(world: World, site_logit: float, fish: int, rng: np.random.Generator) -> list[int]:
    """The catch of each pass, fish by fish."""
    capture = np.outer(expit(rng.normal(site_logit, world.fish_spread, fish)), world.by_pass)
    caught = rng.random(capture.shape) < capture
    return list(np.bincount(caught.argmax(axis=1)[caught.any(axis=1)], minlength=PASSES).tolist())


def section(
    name: str, world: World, capture: float, fish: Floats, marked_sites: int, rng: np.random.Generator
) -> tuple[Rows, Rows]:
    """The passes and marks of sites that hold these fish. Marked fish are a random sample of a site's."""
    logits = rng.normal(logit(capture), SITE_SPREAD, len(fish))
    logits[rng.choice(len(fish), len(fish) // 8, replace=False)] += world.hard_site
    passes, marks = [], []
    for site, (site_logit, present) in enumerate(zip(logits, fish, strict=True)):
        released = MARKS_AT_A_SITE * (site < marked_sites)
        marked, unmarked = (catch(world, site_logit, int(n), rng) for n in (released, present - released))
        for index in range(PASSES):
            row = {"section": name, "site": site, "length_m": 100, "pass": index + 1}
            passes.append(row | {"catch": marked[index] + unmarked[index]})
            marks += [row | {"released": released, "recaptured": marked[index]}] * bool(released)
    return passes, marks


def stock(mean: float, sites: int, rng: np.random.Generator) -> Floats:
    """The fish at each site. All have enough to mark."""
    spread = rng.gamma(PATCHINESS, (mean - MARKS_AT_A_SITE) / PATCHINESS, sites)
    return np.asarray(MARKS_AT_A_SITE + rng.poisson(spread), dtype=np.float64)


def one_section(world: World, capture: float, mean: float, one_in: int, rng: np.random.Generator) -> Outcomes:
    fish = stock(mean, 8 * one_in, rng)
    passes, marks = section("A", world, capture, fish[:8], MARKED_SITES, rng)
    result = section_removal(passes, [{"section": "A", "length_m": 100 * len(fish)}], marks)
    return {"": (result.get("abundance"), int(fish.sum()))}


def four_sections(world: World, rng: np.random.Generator) -> Outcomes:
    """Each has its own capture probability, and only A has marks."""
    fish = {name: stock(60, 8, rng) for name in "ABCD"}
    tables = [
        section(name, world, rng.uniform(0.45, 0.65), sites, MARKED_SITES * (name == "A"), rng)
        for name, sites in fish.items()
    ]
    result = section_removal([row for passes, _ in tables for row in passes], marks=tables[0][1])
    return {
        "the marked one": (result.get("abundance", section="A"), int(fish["A"].sum())),
        "an unmarked one": (result.get("abundance", section="B"), int(fish["B"].sum())),
        "all four": (result.get("abundance"), int(np.sum(list(fish.values())))),
    }


def twelve_classes(sites: int, smallest: float, largest: float, rng: np.random.Generator) -> Outcomes:
    """About four fish of each class at a site, whose capture probability rises with their size."""
    passes, truth = [], 0
    site_effects = rng.normal(0, SITE_SPREAD, sites)
    for size, capture in enumerate(np.linspace(smallest, largest, 12)):
        for site, fish in enumerate(rng.poisson(rng.gamma(PATCHINESS, 4 / PATCHINESS, sites))):
            truth += fish
            counts = catch(World(), logit(capture) + site_effects[site], fish, rng)
            row = {"section": "A", "site": site, "size_class": size}
            passes += [row | {"pass": index + 1, "catch": count} for index, count in enumerate(counts)]
    result = section_removal(passes, share_by="size_class")
    return {"": (result.get("abundance", size_class="all sizes"), truth)}


def cells() -> Iterator[tuple[str, str, Callable[[np.random.Generator], Outcomes]]]:
    for name, world in WORLDS.items():
        for capture, mean in ((0.45, 60), (0.6, 150)):
            yield "marks", f"{name}, p {capture}, {mean} fish", partial(one_section, world, capture, mean, 1)
        yield "marks", f"{name}, four sections", partial(four_sections, world)
    yield "frame", "ratio 0.8, 8 sites of 80", partial(one_section, WORLDS["ratio 0.8"], 0.5, 60, 10)
    for sites, captures in itertools.product((1, 5), ((0.5, 0.5), (0.35, 0.7))):
        label = f"12 classes, {sites} sites, p {captures[0]} to {captures[1]}"
        yield "classes", label, partial(twelve_classes, sites, *captures)


def score(outcomes: list[tuple[Estimate, int]]) -> tuple[float, float, float, float]:
    """Coverage, median error, median width over the truth, and the share of runs that had no interval."""
    table = np.array([(e.value, e.lower, e.upper, truth) for e, truth in outcomes], dtype=float)
    value, lower, upper, truth = table[~np.isnan(table[:, 1])].T
    held = (lower - 1e-6 <= truth) & (truth <= upper + 1e-6)
    error, width = np.median([value / truth - 1, (upper - lower) / truth], axis=1)
    return held.mean(), error, width, 1 - len(truth) / len(table)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=300, help="for each cell")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    coverage, is_met = [], True
    print("| Cell | Holds | Median error | Width ÷ truth | No interval |")
    for number, (kind, label, survey) in enumerate(cells()):
        rng = np.random.default_rng([options.seed, number])
        runs = [survey(rng) for _ in range(options.runs)]
        for part in runs[0]:
            held, error, width, lacking = score([run[part] for run in runs])
            name = f"{label}: {part}" if part else label
            print(f"| {name} | {held:.1%} | {error:+.1%} | {width:.2f} | {lacking:.0%} |", flush=True)
            if kind == "classes":
                is_met &= abs(error) <= 0.08
                continue
            coverage.append(held)
            if kind == "marks" and part in ("", "the marked one"):
                is_met &= abs(error) <= 0.06 and width < 0.45
    print(f"With marks: {min(coverage):.1%} to {max(coverage):.1%}, mean {np.mean(coverage):.1%}")
    print(f"{time.process_time():.0f} s of CPU")
    return 0 if is_met and min(coverage) >= 0.9 and 0.93 <= np.mean(coverage) <= 0.98 else 1


if __name__ == "__main__":
    sys.exit(main())
