"""The error of `passage`, how often its 95% interval holds the truth, and how wide it is.

Every season is simulated: 20,000 smolts in eight weeks, at a trap that takes a tenth. Marked fish pass on one
night a week.
"""

import argparse
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np
from scipy.signal import lfilter
from scipy.special import expit

from fishproj.estimators import passage

SMOLTS, DAYS = 20_000, np.arange(56)
DATES = [date(2024, 4, 1) + timedelta(days=day) for day in DAYS.tolist()]


class World(NamedTuple):
    """The SDs of efficiency are on the logit scale, and that of the run's pulses on the log scale."""

    marked: int
    nightly_sd: float = 0
    weekly_sd: float = 0.3
    pulses_sd: float = 0
    # The correlation of one night's efficiency with the next.
    lasting: float = 0
    named: bool = True


WORLDS = {
    "steady within a week": (World(80), World(300)),
    "steady, with no `calibration` column": (World(80, named=False),),
    "varying by night": (World(80, 0.3), World(300, 0.3)),
    "varying by night, and not by week": (World(300, 0.3, weekly_sd=0),),
    "varying by night; the run in pulses": (World(300, 0.3, pulses_sd=0.5),),
    "steady; the run in pulses": (World(300, pulses_sd=0.5),),
    "drifting over several nights": (World(300, 0.3, lasting=0.7),),
}


def seasons(world: World, runs: int) -> list[dict[str, Any]]:
    rng, shape = np.random.default_rng(1), (runs, len(DAYS))
    run = np.exp(-(((DAYS - 28) / 9) ** 2) / 2 + rng.normal(0, world.pulses_sd, shape))
    fish = rng.multinomial(SMOLTS, run / run.sum(axis=1, keepdims=True))
    nightly = lfilter([np.sqrt(1 - world.lasting**2)], [1, -world.lasting], rng.normal(0, 1, shape))
    weekly = rng.normal(0, world.weekly_sd, (runs, 8)).repeat(7, axis=1)
    efficiency = expit(-2.2 + weekly + world.nightly_sd * nightly)
    back = rng.binomial(world.marked, efficiency[:, ::7]).repeat(7, axis=1)
    measured = (back + 1) / (world.marked + 1)
    errors = measured * np.sqrt((world.marked - back) / ((world.marked + 1) * (back + 2)))
    named = {"calibration": DAYS // 7} if world.named else {}
    return [
        {"date": DATES, "count": count, "efficiency": share, "efficiency_se": se} | named
        for count, share, se in zip(rng.binomial(fish, efficiency), measured, errors, strict=True)
    ]


def summary(tables: list[dict[str, Any]], *, varies: bool) -> tuple[str, str]:
    totals = (passage(table, efficiency_varies=varies).get("abundance") for table in tables)
    value, lower, upper = np.array([(one.value, one.lower, one.upper) for one in totals]).T / SMOLTS
    held = np.mean((lower <= 1) & (upper >= 1))
    return f"{np.median(value) - 1:+.0%}", f"{held:.0%} | {np.median(upper - lower):.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000)
    runs = parser.parse_args().runs
    for name, worlds in WORLDS.items():
        for world in worlds:
            tables = seasons(world, runs)
            (error, plain), (_, varying) = (summary(tables, varies=varies) for varies in (False, True))
            print(f"| {name.capitalize()} | {world.marked} | {error} | {plain} | {varying} |")


if __name__ == "__main__":
    main()
