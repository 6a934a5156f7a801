"""The sampled units of a habitat survey, each with its dives and passes."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fishproj.estimators.core import Column, Rows, Table
from fishproj.estimators.passes._catches import in_order, read_catches
from fishproj.estimators.passes._frame import site_value

COUNTS = Rows(
    "One row for each dive or electrofishing pass in each sampled unit.",
    Column("survey", "text", "The survey, such as July."),
    Column("habitat", "text", "The unit's habitat type, such as pool."),
    Column("unit", "text", "The unit's number or name."),
    Column("area_m2", "number", "The unit's area.", optional=True, above=0),
    Column(
        "method",
        "text",
        "How the fish were counted. An estimate is the unit's abundance, found in another way.",
        choices=("dive", "electrofishing", "estimate"),
    ),
    Column("pass", "integer", "The number of the dive or pass: 1, 2, 3 and so on.", blank="keep", minimum=1),
    Column("count", "number", "Fish seen or caught; 0 if there were none.", minimum=0),
)


@dataclass(frozen=True)
class HabitatUnit:
    """The area is NaN if it is not known."""

    name: str
    area: float
    dives: Sequence[float]
    catches: Sequence[float]
    estimate: float | None

    @property
    def counted(self) -> float:
        """The most fish that were seen or held at one time."""
        return max(sum(self.catches), max(self.dives, default=0))


def read_units(table: Table) -> dict[tuple[str, str], list[HabitatUnit]]:
    """The units of each survey and habitat."""
    methods = [method.casefold() for method in table.text("method")]
    estimated = np.array([method == "estimate" for method in methods], dtype=bool)
    table.refuse_where(~estimated & (table.numbers("count") % 1 > 0), "count", "this must be a whole number.")
    table.refuse_where(~estimated & np.isnan(table.numbers("pass")), "pass", "a value is needed here.")
    counts, numbers, areas = (table.numbers(name).tolist() for name in ("count", "pass", "area_m2"))
    passes = Table(
        {"pass": np.nan_to_num(numbers).tolist(), "catch": counts},
        source=table.source,
        row_numbers=table.row_numbers,
    )
    groups = table.groups("survey", "habitat", "unit")
    fished = {key: [row for row in rows if methods[row] == "electrofishing"] for key, rows in groups.items()}
    catches = read_catches(passes, fished)
    units = defaultdict(list)
    for key, rows in groups.items():
        dives = in_order(table, numbers, [row for row in rows if methods[row] == "dive"])
        units[key[0], key[1]].append(
            HabitatUnit(
                name=key[2],
                area=site_value(table, "area_m2", areas, rows) or math.nan,
                dives=[counts[row] for row in dives],
                catches=catches[key],
                estimate=site_value(table, "count", counts, [row for row in rows if estimated[row]]),
            )
        )
    return units
