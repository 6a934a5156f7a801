"""The likelihood of tag recoveries when marked fish move among sections."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import xlogy

from fishproj.errors import InputError
from fishproj.estimators.core import Column, Floats, Integers, Rows, Table
from fishproj.estimators.core.reading import refuse_repeats, sorted_if_numbered

Model = Literal["markov", "mitro"]

RECAPTURES = Rows(
    "One row for each interval and each way that fish can go in it, staying included. Other ways are closed.",
    Column("interval", "text", "The interval's number or name.", blank="refuse"),
    Column("release_section", "text", "Where the fish were marked.", blank="refuse"),
    Column("recapture_section", "text", "Where they were caught at the interval's end.", blank="refuse"),
    Column("recaptured", "count", "How many; 0 if none.", blank="refuse"),
    Column(
        "parameter", "text", "A name for the chance of going this way. Equal names share one.", blank="refuse"
    ),
)
RELEASES = Rows(
    "One row for each interval and section. Intervals go by their numbers, or else in this table's order.",
    Column("interval", "text", "The interval's number or name.", blank="refuse"),
    Column("section", "text", "The section.", blank="refuse"),
    Column("released", "count", "Fish marked there at the interval's start.", blank="refuse"),
    Column(
        "capture_rate",
        "number",
        "The share of its fish caught at the end.",
        blank="refuse",
        minimum=0,
        maximum=1,
    ),
)
_MOST = {"intervals": 50, "sections": 50, "parameters": 100}


@dataclass(frozen=True)
class MovementModel:
    """Arrays run over interval, origin and arrival. `ways` holds the index of each way's parameter."""

    model: Model
    intervals: Sequence[str]
    sections: Sequence[str]
    parameters: Sequence[str]
    ways: Integers
    recaptured: Floats
    released: Floats
    capture_rate: Floats

    def chances(self, values: Floats) -> Floats:
        """A closed way has the index −1, and so the 0 at the end."""
        return np.append(values, 0)[self.ways]

    def expected(self, values: Floats) -> Floats:
        return self._run(self.chances(values))[1]

    def log_likelihood(self, values: Floats) -> tuple[float, Floats]:
        """With its gradient, and less the value that a perfect fit would have."""
        chances = self.chances(values)
        starting, expected = self._run(chances)
        shift = 1 if self.model == "mitro" else 0
        seen, mean = self.recaptured + shift, expected + shift
        value = (xlogy(seen, mean) - xlogy(seen, seen) + seen - mean).sum()
        by_fish = (np.where(seen > 0, seen / mean, 0) - 1) * self.capture_rate[:, None]
        by_chance, later = np.empty_like(chances), np.zeros_like(chances[0])
        for step in reversed(range(len(chances))):
            pull = by_fish[step] + later
            if self.model == "markov":
                by_chance[step], later = starting[step].T @ pull, pull @ chances[step].T
            else:
                by_chance[step], later = starting[step] * pull, pull * chances[step]
        return float(value), self._by_parameter(by_chance)

    def rough_values(self) -> Floats:
        """Recaptures over the fish that could have been caught, were there only one interval."""
        exposed = self._by_parameter(self.released.cumsum(axis=0)[:, :, None] * self.capture_rate[:, None])
        return np.asarray((self._by_parameter(self.recaptured) + 0.5) / np.where(exposed > 0, exposed, 1))

    def _run(self, chances: Floats) -> tuple[list[Floats], Floats]:
        """The marked fish at each interval's start, and the recaptures expected at its end."""
        fish, starting, expected = np.zeros_like(chances[0]), [], np.empty_like(chances)
        for step, released in enumerate(self.released):
            starting.append(fish + (np.diag(released) if self.model == "markov" else released[:, None]))
            fish = starting[-1] @ chances[step] if self.model == "markov" else starting[-1] * chances[step]
            expected[step] = fish * self.capture_rate[step]
        return starting, expected

    def _by_parameter(self, cells: Floats) -> Floats:
        open_ways = self.ways >= 0
        return np.asarray(np.bincount(self.ways[open_ways], cells[open_ways], len(self.parameters)), float)


def read_transfers(recaptures: Table, releases: Table, model: Model) -> MovementModel:
    listed = releases.groups("interval", "section")
    intervals = sorted_if_numbered(interval for interval, _ in listed)
    sections = list(dict.fromkeys([*releases.text("section"), *recaptures.text("release_section")]))
    names = recaptures.text("parameter")
    parameters = list(dict.fromkeys(names))
    for (what, most), size in zip(_MOST.items(), map(len, (intervals, sections, parameters)), strict=True):
        if size > most:
            raise InputError(f"There are {size:,} {what}, but at most {most} can be fitted. Join some.")
    released, capture_rate = np.zeros((2, len(intervals), len(sections)))
    given = np.column_stack([releases.numbers("released"), releases.numbers("capture_rate")])
    refuse_repeats(releases, "interval", "section")
    for (interval, section), (row,) in listed.items():
        place = intervals.index(interval), sections.index(section)
        released[place], capture_rate[place] = given[row]
    ways = np.full((len(intervals), len(sections), len(sections)), -1)
    recaptured, counts, rows = np.zeros(ways.shape), recaptures.numbers("recaptured"), {}
    columns = ("interval", "release_section", "recapture_section")
    refuse_repeats(recaptures, *columns)
    for (interval, origin, arrival), (row,) in recaptures.groups(*columns).items():
        if (interval, arrival) not in listed:
            problem = f'the releases give no capture rate for this section in interval "{interval}".'
            recaptures.refuse(row, "recapture_section", problem)
        way = intervals.index(interval), sections.index(origin), sections.index(arrival)
        ways[way], recaptured[way], rows[way] = parameters.index(names[row]), counts[row], row
    transfers = MovementModel(
        model, intervals, sections, parameters, ways, recaptured, released, capture_rate
    )
    possible = transfers.expected(np.ones(len(parameters))) > 0
    for way, row in rows.items():
        if recaptured[way] and not possible[way]:
            problem = (
                "these cannot have been caught: none were released that could get there, or its "
                "capture rate is 0."
            )
            recaptures.refuse(row, "recaptured", problem)
    return transfers
