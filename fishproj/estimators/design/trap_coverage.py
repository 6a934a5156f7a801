"""`trap-coverage`: the share of a river that the marking traps did not reach."""

from typing import Annotated

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.core import (
    About,
    Column,
    Example,
    Findings,
    Option,
    Quantity,
    Result,
    Rows,
    Table,
    method,
)
from fishproj.estimators.core.reporting import add_nulls
from fishproj.estimators.design import _trials as trials

ABOUT = About(
    question="What share of the river was out of the traps' reach?",
    use_when="Fish were marked and recaptured with traps, and move little. If the recapture traps avoided "
    "the water that the marking traps missed, too many marked fish are caught and the estimate is too low.",
    quantities=(
        Quantity("gap_fraction", "Share of the river out of reach"),
        Quantity("traps_in_gaps_fraction", "Share of recapture traps in that water"),
    ),
    assumptions=(
        "A trap draws fish from the same number of cells above and below it, and from none further off.",
    ),
    formulas=(
        "Positions are rounded to whole metres, and a trap's cell is floor((position − start)/size). A gap "
        "is a cell further than the reach from every trap of event 1.",
    ),
    citations=("Schwanke and Taras (2009)",),
    checked_against="An independent calculation on simulated traps.",
    example=Example(
        {"traps": {"event": [1, 1, 1, 1, 2, 2, 2], "river_km": [0.2, 0.5, 1.9, 2.6, 0.3, 1.2, 2.5]}},
        {"start-km": 0, "end-km": 3, "cell-m": 80, "reach-cells": 2},
    ),
)

TRAPS = Rows(
    "One row for each trap set.",
    Column("event", "count", "1 for marking, 2 for recapture.", minimum=1, maximum=2),
    Column("river_km", "number", "Where it was set.", minimum=-1e5, maximum=1e5),
)
_MOST_CELLS = 5_000_000


@method(ABOUT)
def trap_coverage(
    traps: Annotated[Table, TRAPS],
    *,
    start_km: Annotated[
        float, Option("The study area's lowest river km.", "From river km", minimum=-1e5, maximum=1e5)
    ],
    end_km: Annotated[float, Option("Its highest river km.", "To river km", minimum=-1e5, maximum=1e5)],
    cell_m: Annotated[float, Option("The length of a cell.", "Cell length (m)", minimum=1)],
    reach_cells: Annotated[
        int, Option("How many cells a trap reaches each way.", minimum=0, maximum=_MOST_CELLS)
    ],
) -> Result:
    """Compare the share of cells in gaps with the share of the second event's traps that stood in them."""
    start, length = round(1000 * start_km), round(1000 * end_km) - round(1000 * start_km)
    if length <= 0:
        raise InputError("The study area must end at a higher river km than it starts.")
    count = int(np.ceil(length / cell_m))
    trials.limit_work(count, _MOST_CELLS, "cells")
    metres, event = np.round(1000 * traps.numbers("river_km")) - start, traps.integers("event")
    traps.refuse_where((metres < 0) | (metres > length), "river_km", "this is outside the study area.")
    cells = np.minimum(metres // cell_m, count - 1).astype(np.int64)
    reached = np.zeros(count + 1)
    np.add.at(reached, np.maximum(cells[event == 1] - reach_cells, 0), 1)
    np.add.at(reached, np.minimum(cells[event == 1] + reach_cells + 1, count), -1)
    gaps, found = reached.cumsum()[:-1] == 0, Findings()
    found.add("gap_fraction", {}, gaps.mean())
    if not (event == 2).any():
        add_nulls(
            found, {}, ["traps_in_gaps_fraction"], "insufficient-data", "No trap is of the second event."
        )
        return found.result()
    found.add("traps_in_gaps_fraction", {}, in_gaps := gaps[cells[event == 2]].mean())
    if in_gaps < gaps.mean():
        message = (
            "The recapture traps favoured water where fish had been marked, so abundance may be too low."
        )
        found.warn("marked-water-oversampled", {}, message)
    return found.result()
