"""`redd-hypsometry`: the flow that it takes to keep redds under water."""

import itertools
from typing import Annotated

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.core import (
    About,
    Axis,
    Chart,
    Column,
    Example,
    Findings,
    Floats,
    Integers,
    Layer,
    Option,
    Quantity,
    Result,
    Rows,
    Table,
    method,
)
from fishproj.estimators.core.cells import as_text
from fishproj.estimators.core.days import date_of, ordinals
from fishproj.estimators.core.drawing import spaced
from fishproj.estimators.core.wording import counted

_MOST_BANDS = 50
_ROUNDING = 1e-9

ABOUT = About(
    question="What flow does it take to cover the redds?",
    use_when="The elevations of redds were surveyed, and each site has a rating of water level against "
    "discharge on the same datum. The answer is the share of redds in each band of flow.",
    quantities=(
        Quantity("proportion", "Share of redds in the band"),
        Quantity("redds", "Redds in the band", "redds"),
    ),
    assumptions=(
        "The redds surveyed stand for all those of their date, and the ratings held all season.",
        "A redd is covered once the water reaches its elevation.",
    ),
    formulas=(
        "The discharge that just covers a redd is read from its site's rating, along straight lines between "
        "the points. Beyond the rating, its end value is used.",
        "A band includes its upper edge. Redds above the last edge get a band of their own.",
    ),
    citations=("Korman (2009)",),
    checked_against="An independent calculation. The source does not print its elevations.",
    example=Example(
        {
            "redds": {
                "date": ["2024-02-15"] * 3 + ["2024-03-14"] * 3,
                "site": ["Bar"] * 6,
                "elevation_m": [9.9, 10.3, 10.9, 9.85, 10.2, 10.6],
                "redds": [14, 9, 4, 25, 11, 3],
            },
            "stages": {"site": ["Bar"] * 3, "discharge_m3s": [100, 200, 400], "stage_m": [9.8, 10.3, 11.0]},
        },
        {"bands-m3s": "150,250,400"},
    ),
)

REDDS = Rows(
    "One row for each redd on each survey, or for redds of one elevation.",
    Column("date", "date", "The day of the survey."),
    Column("site", "text", "The site."),
    Column("elevation_m", "number", "The elevation of the redd."),
    Column("redds", "number", "How many redds the row stands for.", minimum=0),
)
STAGES = Rows(
    "The ratings: two or more rows for each site.",
    Column("site", "text", "The site."),
    Column("discharge_m3s", "number", "A discharge.", minimum=0),
    Column("stage_m", "number", "The elevation of the water at that discharge."),
)


@method(ABOUT)
def redd_hypsometry(
    redds: Annotated[Table, REDDS],
    stages: Annotated[Table, STAGES],
    *,
    bands_m3s: Annotated[
        tuple[float, ...],
        Option("The upper edge of each band, such as 142,227,340.", "Bands (m³/s)", above=0),
    ],
) -> Result:
    """Find the discharge that covers each redd, and give the share of each survey's redds in each band."""
    edges = sorted(set(bands_m3s))
    if not 1 <= len(edges) <= _MOST_BANDS:
        raise InputError(f"Give from 1 to {_MOST_BANDS} bands of discharge.")
    found = Findings()
    covering = _covering_discharge(found, redds, stages)
    counts = np.where(np.isnan(covering), 0, redds.numbers("redds"))
    band = np.searchsorted(edges, np.nan_to_num(covering) * (1 - _ROUNDING))
    days, survey = np.unique(ordinals(redds), return_inverse=True)
    tally = np.zeros((len(days), len(edges) + 1))
    np.add.at(tally, (survey, band), counts)
    names = [f"{as_text(low)}-{as_text(high)}" for low, high in itertools.pairwise([0, *edges])]
    if above := tally[:, -1].sum():
        names.append(f"{as_text(edges[-1])}+")
        message = f"The highest band does not cover {counted(above, 'redd')}, so a band was added above it."
        found.warn("above-bands", {"band": names[-1]}, message)
    for day, row in zip(days, tally, strict=True):
        group = {"date": date_of(day).isoformat()}
        for name, count in zip(names, row, strict=False):
            found.add("proportion", group | {"band": name}, count / row.sum() if row.any() else None)
            found.add("redds", group | {"band": name}, count)
        if not row.any():
            found.warn("insufficient-data", group, "No redd of this survey could be placed in a band.")
    _draw(found, days, names, tally)
    return found.result()


def _covering_discharge(found: Findings, redds: Table, stages: Table) -> Floats:
    """For each row of the redds; NaN where its site has no rating."""
    elevations, counts = redds.numbers("elevation_m"), redds.numbers("redds")
    ratings, covering = stages.groups("site"), np.full(len(redds), np.nan)
    for (site,), rows in redds.groups("site").items():
        flows, levels = _rating(stages.take(ratings.get((site,), [])))
        if len(flows) < 2 or levels[0] == levels[-1]:
            message = (
                "This site has no rating of two or more levels. Left out: "
                f"{counted(counts[rows].sum(), 'redd')}."
            )
            found.warn("site-dropped", {"site": site}, message)
            continue
        # Read from the top down, a level stretch of the rating gives the lowest flow that reaches it.
        covering[rows] = np.interp(-elevations[rows], -levels[::-1], flows[::-1])
        below, above = (
            counts[rows][beyond].sum()
            for beyond in (elevations[rows] < levels[0], elevations[rows] > levels[-1])
        )
        if below or above:
            message = (
                f"Beyond this site's rating lie {counted(below, 'redd')} below it and {above:,.0f} above. "
                "They were given the discharge at its end, which is too little for those "
                "above. Extend the rating."
            )
            found.warn("extrapolation", {"site": site}, message)
    return covering


def _rating(points: Table) -> tuple[Floats, Floats]:
    flows, levels = points.numbers("discharge_m3s"), points.numbers("stage_m")
    order = np.lexsort((levels, flows))
    for place in np.flatnonzero(np.diff(levels[order]) < 0)[:1]:
        problem = (
            "the water is lower here than at the smaller discharge of row "
            f"{points.row_numbers[order[place]]}."
        )
        points.refuse(int(order[place + 1]), "stage_m", problem)
    return flows[order], levels[order]


def _draw(found: Findings, days: Integers, names: list[str], tally: Floats) -> None:
    shown = spaced(len(days), 40)
    dates = [date_of(day).isoformat() for day in days[shown]]
    percent = 100 * tally[shown] / tally[shown].sum(axis=1, keepdims=True)
    layers = tuple(
        Layer("stacked", f"{name} m³/s", dates, percent[:, index]) for index, name in enumerate(names)
    )
    title = "Redds by the flow that covers them"
    found.draw(Chart(title, Axis("Survey", "category"), Axis("Redds (%)", from_zero=True), layers))
