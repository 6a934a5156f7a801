"""The error of `catch-expansion` and `passage`, and how often their 95% intervals hold the truth.

Every survey is simulated, and so are the marked fish that calibrate it.
"""

import argparse
import itertools
from collections.abc import Callable
from datetime import date, timedelta
from functools import partial

import numpy as np
from scipy.special import expit

from fishproj.estimators import Estimate, capture_by_length, catch_expansion, passage

SITES = 200
LENGTHS = np.arange(22.5, 100, 5)
SHARES = np.exp(-(((LENGTHS - 40) / 15) ** 2) / 2)
# The top, half length and scale of Korman's (2009) curves for low and high shores.
CURVES = {"all sizes catchable": (0.34, 26.6, 2.6), "the smallest barely catchable": (0.31, 39.9, 4.6)}
Survey = Callable[[np.random.Generator], tuple[Estimate, int]]


def fry(curve: str, sites: int, rng: np.random.Generator) -> tuple[Estimate, int]:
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
    return catch_expansion(catches, [habitat], bootstrap=500).get("abundance", survey="S"), int(fish.sum())


def smolts(marked: int, daily_sd: float, shared: bool, rng: np.random.Generator) -> tuple[Estimate, int]:
    """20,000 smolts in eight weeks, at a trap that takes a tenth. Marked fish pass on one night a week."""
    days = np.arange(56)
    run = np.exp(-(((days - 28) / 9) ** 2) / 2)
    fish = rng.multinomial(20_000, run / run.sum())
    efficiency = expit(-2.2 + rng.normal(0, 0.3, 8).repeat(7) + rng.normal(0, daily_sd, 56))
    back = rng.binomial(marked, efficiency[::7]).repeat(7)
    measured = (back + 1) / (marked + 1)
    table = {
        "date": [date(2024, 4, 1) + timedelta(days=day) for day in days.tolist()],
        "count": rng.binomial(fish, efficiency),
        "efficiency": measured,
        "efficiency_se": measured * np.sqrt((marked - back) / ((marked + 1) * (back + 2))),
        "calibration": days // 7 if shared else [""] * 56,
    }
    return passage(table).get("abundance"), int(fish.sum())


def summary(survey: Survey, runs: int) -> str:
    rng = np.random.default_rng(1)
    results = [pair for pair in (survey(rng) for _ in range(runs)) if pair[0].value is not None]
    error = np.median([total.value / truth - 1 for total, truth in results])
    held = [total.lower is not None and total.lower <= truth <= total.upper for total, truth in results]
    return f"{error:+.0%} | {np.mean(held):.0%} | {1 - len(results) / runs:.0%}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200)
    runs = parser.parse_args().runs
    for curve, sites in itertools.product(CURVES, (3, 5, 20)):
        print(f"| `catch-expansion` | {sites} sites, {curve} | {summary(partial(fry, curve, sites), runs)} |")
    for marked, daily_sd, shared in (
        (80, 0, True),
        (300, 0, True),
        (80, 0.3, True),
        (300, 0.3, True),
        (80, 0, False),
    ):
        case = f"{marked} marked a week" + ", efficiency varying by night" * bool(daily_sd)
        case += "" if shared else ", with no `calibration` column"
        print(f"| `passage` | {case} | {summary(partial(smolts, marked, daily_sd, shared), runs)} |")


if __name__ == "__main__":
    main()
