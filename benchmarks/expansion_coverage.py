"""For `catch-expansion`: its error, how often its 95% interval holds, its width, and how often it has none.

Every survey is simulated, and so are the marked fish that calibrate it.
"""

import argparse
import itertools
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import expit

from fishproj.estimators import Estimate, capture_by_length, catch_expansion

SITES = 200
LENGTHS = np.arange(22.5, 100, 5)
SHARES = np.exp(-(((LENGTHS - 40) / 15) ** 2) / 2)
# The top, half length and scale of Korman's (2009) curves for low and high shores.
CURVES = {"all sizes catchable": (0.34, 26.6, 2.6), "the smallest barely catchable": (0.31, 39.9, 4.6)}
Survey = Callable[[np.random.Generator], tuple[Estimate, int]]


def fry(curve: str, sites: int, interval: str, rng: np.random.Generator) -> tuple[Estimate, int]:
    """Sites hold 150 fry each, patchily (gamma, shape 4). The curve rests on 60 marked in each class."""
    top, half, scale = CURVES[curve]
    capture = top * expit((LENGTHS - half) / scale)
    marks = {"length_mm": LENGTHS, "marked": [60] * len(LENGTHS), "recaptured": rng.binomial(60, capture)}
    habitat = {"habitat": "H", "shoreline_m": 30 * SITES}
    for e in capture_by_length(marks).estimates:
        habitat |= {e.quantity: e.value, f"{e.quantity}_se": e.se}
    fish = rng.poisson(np.outer(rng.gamma(4, 150 / 4, SITES), SHARES / SHARES.sum()))
    catches = [
        {"survey": "S", "habitat": "H", "site": site, "length_m": 30, "length_mm": length, "count": count}
        for site in range(sites)
        for length, count in zip(LENGTHS, rng.binomial(fish[site], capture), strict=True)
    ]
    return catch_expansion(catches, [habitat], interval=interval).get("abundance", survey="S"), int(
        fish.sum()
    )


def summary(survey: Survey, runs: int) -> str:
    rng = np.random.default_rng(1)
    results = [pair for pair in (survey(rng) for _ in range(runs)) if pair[0].value is not None]
    error = np.median([total.value / truth - 1 for total, truth in results])
    held = [total.lower is not None and total.lower <= truth <= total.upper for total, truth in results]
    width = np.median(
        [(total.upper - total.lower) / truth for total, truth in results if total.lower is not None]
    )
    return f"{error:+.0%} | {np.mean(held):.0%} | {width:.2f} | {1 - len(results) / runs:.0%}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200)
    runs = parser.parse_args().runs
    for curve, sites in itertools.product(CURVES, (3, 5, 20)):
        cells = [summary(partial(fry, curve, sites, interval), runs) for interval in ("log-t", "bootstrap")]
        print(f"| {sites} sites, {curve} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
