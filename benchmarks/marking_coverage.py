"""Bias, how often the 95% interval holds the truth, and its width, in simulated mark-recapture surveys.

The first table is `two-event` against one pooled estimate. The second is a section total from ten sample
sites, by each of a survey's two methods.
"""

import argparse
import os
from collections.abc import Callable
from typing import Any

import django
import numpy as np

from fishproj.estimators import Estimate, section_total, two_event
from fishproj.estimators.core import Findings

SECTIONS, FISH, SITES = 4, 3000, 10
CAPTURE: dict[str, Callable[[Any, Any], Any]] = {
    "0.17 for all": lambda length, section: 0.17,
    "0.06 to 0.30 by length": lambda length, section: 0.06 + 0.24 * (length - 150) / 300,
    "0.08 to 0.35 by section": lambda length, section: 0.08 + 0.09 * section,
}


def tagged_fish(rng: np.random.Generator, capture: Callable[[Any, Any], Any]) -> list[Estimate]:
    length, first = rng.integers(150, 451, FISH), rng.integers(SECTIONS, size=FISH)
    second = np.clip(first + rng.choice([-1, 0, 1], FISH, p=[0.1, 0.8, 0.1]), 0, SECTIONS - 1)
    marked, examined = (rng.random(FISH) < capture(length, section) for section in (first, second))
    tags = np.where(marked, np.arange(FISH).astype(str), "")
    fish = {
        "tag": [*tags[marked].tolist(), *tags[examined].tolist()],
        "event": [1] * marked.sum() + [2] * examined.sum(),
        "length_mm": [*length[marked].tolist(), *length[examined].tolist()],
        "section": [*first[marked].tolist(), *second[examined].tolist()],
    }
    plain, cautious = two_event(fish), two_event(fish, interval="cautious")
    return [cautious.get("abundance"), plain.get("abundance"), plain.get("unstratified_abundance")]


def sample_sites(rng: np.random.Generator, fish: int, capture: float) -> list[Estimate]:
    from apps.analyses.calculation import Calculation
    from apps.analyses.tidy import as_columns
    from apps.studies.marking.compute.marked_sites import estimate_sites

    sites, place = [], {"species": "Trout", "size_class": "all sizes", "section": "S", "stratum": "All"}
    for number, present in enumerate(rng.poisson(rng.gamma(2.5, fish / 2.5, SITES))):
        marked = int(rng.binomial(present, capture))
        again, fresh = rng.binomial([marked, present - marked], capture).tolist()
        sites.append(
            place
            | {"site": str(number), "length_m": 100, "area_m2": None, "method": "petersen", "occasions": 2}
            | {"marked": marked, "captured": again + fresh, "recaptured": again, "catch": marked + fresh}
            | {"captures": marked + again + fresh, "recaptures": again, "marks_at_large": marked}
            | {"later_catch": again + fresh}
        )
    calculation = Calculation()
    frame, tables = (
        [{"section": "S", "stratum": "All", "length_m": 20_000}],
        {"mark-counts": as_columns(sites)},
    )
    by_route = (estimate_sites(Findings(), calculation, sites, tables, lend=lend) for lend in (True, False))
    return [section_total(rows, frame, failed_sites="void").get("abundance") for rows in by_route]


def report(label: str, runs: list[list[Estimate]], truth: float) -> None:
    given = [run for run in runs if all(estimate.lower for estimate in run)]
    cells = [
        f"{np.mean([e.value for e in own]) / truth - 1:+.0%}, "
        f"{np.mean([e.lower <= truth <= e.upper for e in own]):.0%}, "
        f"{np.median([e.upper - e.lower for e in own]) / truth:.2f}"
        for own in zip(*given, strict=True)
    ]
    print(f"| {label} | {' | '.join(cells)} | {1 - len(given) / len(runs):.0%} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=500)
    turns = range(parser.parse_args().replicates)
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fishproj.settings")
    django.setup()
    print("| Capture probability | Cautious | Normal | Always pooled | No estimate |")
    for label, capture in CAPTURE.items():
        rng = np.random.default_rng(1)
        report(label, [tagged_fish(rng, capture) for _ in turns], FISH)
    print("| Fish at a site, capture | Default | Each site by itself | No estimate |")
    for fish, chance in ((100, 0.3), (20, 0.3), (40, 0.15)):
        rng = np.random.default_rng(1)
        report(f"{fish}, {chance}", [sample_sites(rng, fish, chance) for _ in turns], fish * 200)


if __name__ == "__main__":
    main()
