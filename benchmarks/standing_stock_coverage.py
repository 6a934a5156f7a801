"""How often the 95% intervals of `standing-stock` hold the truth, in simulated surveys of fry and parr.

Each survey goes through `section-removal` first. The classes crowd at the same sites, and fish are
smaller where they crowd. Crews handle at most 30 fish of a class at a site.
"""

import argparse
import itertools
from collections import defaultdict
from typing import Any, Literal

import numpy as np

from fishproj.estimators import Result, section_removal, standing_stock

Row = dict[str, Any]
Weighing = Literal["at every site", "at half the sites", "one fish in five"]

CLASSES = {"fry": (40, 55, 0.45), "parr": (15, 110, 0.6)}  # fish at a site, length in mm, capture probability
HANDLED = 30
QUANTITIES = ("abundance", "biomass_kg", "mean_weight_g")


def simulate(
    fished: int, one_in: int, weighing: Weighing, rng: np.random.Generator
) -> tuple[list[Row], list[Row], tuple[float, float, float]]:
    """Passes, handled fish, and the true value of each quantity for all sizes."""
    passes, handled, fish, grams = [], [], 0, 0.0
    for site, crowding in enumerate(rng.gamma(2.5, 1 / 2.5, fished * one_in)):
        for name, (usual, length, capture) in CLASSES.items():
            left = rng.poisson(usual * crowding * rng.gamma(8, 1 / 8))
            lengths = length * crowding**-0.05 * rng.lognormal(rng.normal(0, 0.03), 0.12, left)
            weights = 1e-5 * lengths**3 * rng.lognormal(0, 0.1, left)
            fish, grams = fish + left, grams + weights.sum()
            if site >= fished:
                continue
            place = {"section": "S", "site": str(site), "size_class": name}
            chance = rng.beta(15 * capture, 15 * (1 - capture))
            for number in (1, 2, 3):
                catch = rng.binomial(left, chance)
                passes.append(place | {"length_m": 100, "pass": number, "catch": catch})
                left -= catch
            skipped = weighing == "at half the sites" and site % 2
            for index in range(0 if skipped else min(len(weights) - left, HANDLED)):
                weight = None if weighing == "one fish in five" and index % 5 else float(weights[index])
                handled.append(place | {"length_mm": float(lengths[index]), "weight_g": weight})
    return passes, handled, (fish, grams / 1000, grams / fish)


def site_rows(result: Result) -> list[Row]:
    rows: dict[tuple[str, ...], Row] = defaultdict(dict)
    for e in (e for e in result.estimates if "site" in e.group):
        row = rows[tuple(e.group.values())]
        row |= {**e.group, "length_m": 100, e.quantity: e.value}
        if e.quantity == "abundance":
            row |= {"se": e.se, "lower": e.lower, "upper": e.upper}
    return list(rows.values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=300, help="for each design")
    runs, rng = parser.parse_args().runs, np.random.default_rng(0)
    weighings: tuple[Weighing, ...] = ("at every site", "at half the sites", "one fish in five")
    print(f"{'sites':>9}  {'weighed':18}", *(f"{quantity:>14}" for quantity in QUANTITIES))
    for (fished, one_in), weighing in itertools.product(((1, 1), (6, 1), (6, 10)), weighings):
        frame, held = [{"section": "S", "length_m": 100 * fished * one_in}], defaultdict(list)
        for _ in range(runs):
            passes, handled, truths = simulate(fished, one_in, weighing, rng)
            pooled = section_removal.run({"passes": passes, "sections": frame}, by=["size_class"])
            result = standing_stock.run({"sites": site_rows(pooled), "sections": frame, "fish": handled})
            totals = {e.quantity: e for e in result.estimates if e.group == {"size_class": "all sizes"}}
            for quantity, truth in zip(QUANTITIES, truths, strict=True):
                if (total := totals.get(quantity)) and total.lower is not None and total.upper is not None:
                    held[quantity].append(total.lower - 1e-6 <= truth <= total.upper + 1e-6)
        shares = (f"{np.mean(held[quantity]):14.1%}" for quantity in QUANTITIES)
        print(f"{fished:3} of {fished * one_in:2}  {weighing:18}", *shares, flush=True)


if __name__ == "__main__":
    main()
