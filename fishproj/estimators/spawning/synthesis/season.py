"""The tables of the stock synthesis, read into the arrays of one season."""

from dataclasses import dataclass

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.core import Column, Findings, Floats, Integers, Rows, Table
from fishproj.estimators.core.capture_curve import RISE_COLUMNS, read_rise
from fishproj.estimators.core.wording import counted, listed
from fishproj.estimators.spawning.synthesis.parameters import HABITATS, KINDS

WEEKS = 52
LAST_WEEK = 2 * WEEKS
MOST_TRIPS = 30
EDGES_MM = np.arange(20.0, 176.0, 5.0)
MIDPOINTS_MM = EDGES_MM[:-1] + 2.5

_HABITAT = Column("habitat", "text", "low or high: the angle of the shore.", choices=HABITATS)
_WEEK = Column("week", "integer", "The week of the season; the first is 1.", minimum=1, maximum=LAST_WEEK)

CATCHES = Rows(
    "The fry caught, by week, habitat and length, over all sites. A length class with no row had no fish.",
    _WEEK,
    _HABITAT,
    Column("length_mm", "number", "The length, or the middle of its 5 mm class.", blank="keep", minimum=0),
    Column("count", "count", "The number of fish.", maximum=1e9),
)
EFFORTS = Rows(
    "One row for each habitat on each trip, whether or not fish were caught.",
    _WEEK,
    _HABITAT,
    Column(
        "fraction_sampled",
        "number",
        "Metres fished over metres of shore.",
        blank="refuse",
        minimum=0,
        maximum=1,
    ),
)
REDDS = Rows(
    "One row for each count of the whole reach. Only a forward run can do without.",
    _WEEK,
    Column("redds", "count", "All the redds visible, old and new.", maximum=1e9),
)
AGES = Rows(
    "One row for each aged fish. Only a forward run can do without.",
    Column("age_weeks", "number", "1 + the days since emergence / 7.", minimum=1, maximum=LAST_WEEK),
    Column("length_mm", "number", "Its length.", above=0, maximum=1000),
)
INCUBATIONS = Rows(
    "One row for each week of spawning, from 1 to 52.",
    Column("week", "integer", "The week of spawning.", minimum=1, maximum=WEEKS),
    Column("incubation_weeks", "count", "Whole weeks until emergence.", blank="refuse", maximum=WEEKS),
    Column(
        "incubation_mortality",
        "number",
        "−ln of the share of those redds that survive; for forced recruitment.",
        optional=True,
        minimum=0,
    ),
)
CURVES = Rows(
    "One row for each habitat, with its capture curve. With no lengths in it, the curve is level.",
    _HABITAT,
    Column("max_capture_probability", "number", "The top of the curve.", blank="refuse", above=0, maximum=1),
    *RISE_COLUMNS,
)
FIXED = Rows(
    "One row for each parameter to hold at a value. With all of them held, the model is run forward.",
    Column("quantity", "text", "The parameter's name.", blank="refuse", choices=tuple(KINDS)),
    Column("habitat", "text", "For mortality; blank for both.", optional=True, choices=HABITATS),
    Column("week", "integer", "For a departure from base mortality: its trip; blank for all.", optional=True),
    Column("value", "number", "The value.", blank="refuse"),
)


@dataclass(frozen=True)
class ObservedSeason:
    """`effort` is by habitat and trip, and `catch` by length class too. `curves` has a column a habitat."""

    trips: Integers
    effort: Floats
    catch: Floats
    redd_weeks: Integers
    redds: Floats
    ages: Floats
    lengths: Floats
    incubation_weeks: Integers
    incubation_mortality: Floats
    curves: Floats

    @property
    def lacking(self) -> list[str]:
        amounts = {"redds": self.redds.sum(), "aged fish": len(self.ages), "catch": self.catch.sum()}
        return [name for name, amount in amounts.items() if not amount]


def read_season(
    found: Findings,
    catches: Table,
    efforts: Table,
    redds: Table | None,
    ages: Table | None,
    incubations: Table,
    habitats: Table,
    *,
    forced: bool,
) -> ObservedSeason:
    redds, ages = redds or Table({}), ages or Table({})
    trips, effort = _effort(efforts)
    return ObservedSeason(
        trips,
        effort,
        _catch(found, catches, trips, effort),
        redds.integers("week"),
        redds.numbers("redds"),
        ages.numbers("age_weeks"),
        ages.numbers("length_mm"),
        *_incubation(incubations, forced),
        _curves(habitats, effort),
    )


def _habitats(table: Table) -> Integers:
    return np.array([HABITATS.index(name.casefold()) for name in table.text("habitat")], np.int64)


def _refuse_repeats(table: Table, keys: Integers, column: str, what: str) -> None:
    repeated = np.ones(len(keys), bool)
    repeated[np.unique(keys, return_index=True)[1]] = False
    table.refuse_where(repeated, column, f"an earlier row is for the same {what}. Give one row for each.")


def _effort(efforts: Table) -> tuple[Integers, Floats]:
    trips, trip = np.unique(efforts.integers("week"), return_inverse=True)
    if not 0 < len(trips) <= MOST_TRIPS:
        raise InputError(f"give the effort of 1 to {MOST_TRIPS} trips.", source=efforts.source or "efforts")
    habitat, effort = _habitats(efforts), np.zeros((2, len(trips)))
    _refuse_repeats(efforts, 2 * trip + habitat, "week", "week and habitat")
    effort[habitat, trip] = efforts.numbers("fraction_sampled")
    return trips, effort


def _catch(found: Findings, catches: Table, trips: Integers, effort: Floats) -> Floats:
    week, habitat = catches.integers("week"), _habitats(catches)
    length, count = catches.numbers("length_mm"), catches.numbers("count")
    trip = np.searchsorted(trips, week).clip(max=len(trips) - 1)
    unfished = (trips[trip] != week) | (effort[habitat, trip] == 0)
    catches.refuse_where(
        unfished & (count > 0), "week", "the efforts have no fishing in this week and habitat."
    )
    inside = (length >= EDGES_MM[0]) & (length < EDGES_MM[-1])
    if left := int(count[~inside].sum()):
        message = (
            f"Left out: {counted(left, 'fish', 'fish')} with no length, or outside the model's classes of "
            f"{EDGES_MM[0]:g} to {EDGES_MM[-1]:g} mm."
        )
        found.warn("rows-dropped", {}, message)
    catch, size = np.zeros((*effort.shape, len(MIDPOINTS_MM))), np.digitize(length[inside], EDGES_MM) - 1
    np.add.at(catch, (habitat[inside], trip[inside], size), count[inside])
    return catch


def _incubation(table: Table, forced: bool) -> tuple[Integers, Floats]:
    """For weeks 1 to 51, as no redds are dug in the last."""
    weeks = table.integers("week")
    _refuse_repeats(table, weeks, "week", "week")
    if missing := sorted(set(range(1, WEEKS)) - set(weeks.tolist())):
        raise InputError(
            f"every week of spawning needs a row. These have none: {listed(missing)}.",
            source=table.source or "incubations",
        )
    order, mortality = np.argsort(weeks)[: WEEKS - 1], np.zeros(len(table))
    if forced:
        table.require("incubation_mortality")
        mortality = table.numbers("incubation_mortality")
        blank = np.isnan(mortality) & (weeks < WEEKS)
        table.refuse_where(blank, "incubation_mortality", "forced recruitment needs a value here.")
    return table.integers("incubation_weeks")[order], mortality[order]


def _curves(table: Table, effort: Floats) -> Floats:
    habitat = _habitats(table)
    _refuse_repeats(table, habitat, "habitat", "habitat")
    for index, name in enumerate(HABITATS):
        if effort[index].any() and index not in habitat:
            raise InputError(
                f"the {name} habitat was fished, and needs a row.", source=table.source or "habitats"
            )
    half, scale = read_rise(table)
    # A level curve is one that rose far below the smallest fish.
    curves = np.array([[0.0, 0.0], [-1e3, -1e3], [1.0, 1.0]])
    curves[:, habitat] = (
        table.numbers("max_capture_probability"),
        np.nan_to_num(half, nan=-1e3),
        np.maximum(np.nan_to_num(scale, nan=1), 1e-3),
    )
    return curves
