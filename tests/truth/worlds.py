"""Simulated rivers whose fish are known, and what a crew writes down of them."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np

TROUT, SALMON = "Brown trout", "Atlantic salmon"
# Each has one section, Upper, and their sites have the same names too. Birch holds twice the fish.
RIVERS = {"Alder": 1, "Birch": 2}
SITE_M, SITES_IN_A_SECTION = 100, 5
PARR_FROM_MM = 80
MOST_MEASURED = 50


@dataclass
class Outing:
    """A visit. Each part is a dict of its record's fields, with names in place of links."""

    survey: str
    river: str
    site: str
    date: date
    fields: dict = field(default_factory=dict)
    passes: list = field(default_factory=list)
    redds: list = field(default_factory=list)
    carcasses: list = field(default_factory=list)

    def add_pass(self, fish, **fields):
        self.passes.append({"number": len(self.passes) + 1, **fields, "fish": fish})


class Truth(NamedTuple):
    """What a figure should be, and the share by which chance may move it. `of` filters `Estimate`."""

    quantity: str
    value: float
    within: float
    of: dict


class World:
    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        self.outings, self.truths = [], []

    def visit(self, survey, river, site, day, **fields):
        self.outings.append(Outing(survey, river, site, day, fields))
        return self.outings[-1]

    def skip(self, survey, river, site, day):
        self.visit(survey, river, site, day, cancelled_because="Flood")

    def holds(self, quantity, value, within=0, *, year=None, river=None, species=None, **of):
        of |= {"answer__analysis__survey__start_date__year": year} if year else {}
        of |= {"section__river__name": river} if river else {}
        of |= {"group__species": species} if species else {}
        self.truths.append(Truth(quantity, value, within, of))

    def lengths(self, fry, parr):
        """Each fish's length, to the 10 mm that a crew reads."""
        drawn = self.rng.choice([40, 50, 60], fry), self.rng.choice([110, 120, 130], parr)
        return self.rng.permutation(np.concatenate(drawn))

    def split(self, fish, chance):
        """Those that are caught, and the rest."""
        caught = self.rng.random(len(fish)) < chance
        return fish[caught], fish[~caught]

    def write_down(self, species, lengths, *, to_measure=MOST_MEASURED, in_batches=False, **fields):
        """The first are measured, and some of those staged. The rest are counted, or sorted and weighed."""
        measured, rest = lengths[: max(to_measure, 0)], lengths[max(to_measure, 0) :]
        rows = [
            {"count": count, "length_mm": length, "weight_g": grams(length)}
            | ({"size_class": stage(length)} if self.rng.random() < 0.3 else {})
            for length, count in sorted(Counter(measured.tolist()).items())
        ]
        if in_batches:
            batches = rest[rest < PARR_FROM_MM], rest[rest >= PARR_FROM_MM]
            rows += [
                {"count": len(one), "weight_g": round(float(grams(one).mean()), 2)}
                for one in batches
                if len(one)
            ]
        elif len(rest):
            rows.append({"count": len(rest)})
        return [{"species": species, **row, **fields} for row in rows]


def grams(length_mm):
    return length_mm**3 / 100_000


def stage(length_mm):
    return "fry" if length_mm < PARR_FROM_MM else "parr"
