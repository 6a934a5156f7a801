"""`incubation-mortality`: the redds lost when falling flows let the gravel overheat."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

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
from fishproj.estimators.core.cells import as_number
from fishproj.estimators.core.days import date_of, dates_of, one_row_a_day, ordinals
from fishproj.estimators.core.drawing import estimates_chart, spaced
from fishproj.estimators.spawning._incubation import LONGEST_DAYS, GravelTemperatures, IncubationStage
from fishproj.estimators.spawning._season import SeasonStart, start_of_season, week_of

_MOST_BANDS = 51
_MOST_SPAWNING_DAYS = 1100
# A fitted spawning curve has tails of next to no redds, which no logger need cover.
_NEGLIGIBLE = 1e-3
_DAYS = [date_of(738_900 + day).isoformat() for day in range(100)]

ABOUT = About(
    question="What share of the redds died from warm gravel?",
    use_when="Falling flows leave redds dry, loggers recorded the gravel's temperature in each band of flow, "
    "and you know when the redds were dug and in which bands. It also predicts when the eggs hatched.",
    quantities=(
        Quantity("mortality", "Share of redds that died"),
        Quantity("viable_redds", "Redds that survived", "redds"),
        Quantity("total_redds", "Redds dug", "redds"),
        Quantity("hatching_redds", "Redds due to hatch", "redds"),
        Quantity("hatching_viable_redds", "Surviving redds that hatch", "redds"),
        Quantity("cohort_survival", "Share that survived, by week of spawning"),
        Quantity("incubation_days", "Time from spawning to emergence", "days"),
    ),
    assumptions=(
        "One day above the lethal temperature kills a whole redd, and nothing else does.",
        "A stage takes a fixed sum of degree-days. The defaults are for rainbow trout near 10 °C: set your "
        "own for another species, or for much colder or warmer water.",
        "There is no interval. Run it again with other lethal temperatures to see how much they matter.",
    ),
    formulas=(
        "A day's redds are shared among the bands by their proportions, which change evenly between surveys "
        "and stay level outside them.",
        "Eggs hatch on the first day on which the daily means since the day after spawning add up to the "
        "hatch degree-days. Emergence follows likewise, counted from the day after hatching.",
        "A redd dies if a day's highest temperature is above the limit of the stage that it is in.",
        "Without temperatures up to emergence there is no answer, unless that concerns under "
        "0.1% of the redds.",
    ),
    citations=("Korman (2009)", "Jensen et al. (1992)"),
    checked_against="An independent calculation. The source does not print its temperatures.",
    example=Example(
        {
            "temperatures": {
                "date": _DAYS * 2,
                "band": ["0-150"] * 100 + ["150-300"] * 100,
                "mean_c": [10] * 200,
                "max_c": [11] * 100 + [18 if day == 12 else 13 for day in range(100)],
            },
            "new-redds": {"date": _DAYS[:28:7], "new_redds": [10, 35, 40, 15]},
            "band-proportions": {
                "date": _DAYS[:1] * 2,
                "band": ["0-150", "150-300"],
                "proportion": [0.6, 0.4],
            },
        }
    ),
)

TEMPERATURES = Rows(
    "One row for each day in each band, from the loggers in the gravel.",
    Column("date", "date", "The day."),
    Column("band", "text", "The band of flow, such as 142-227."),
    Column("mean_c", "number", "The day's mean temperature.", minimum=-60, maximum=80),
    Column("max_c", "number", "Its highest temperature.", blank="keep", minimum=-60, maximum=80),
)
NEW_REDDS = Rows(
    "One row for each day of spawning.",
    Column("date", "date", "The day."),
    Column("new_redds", "number", "The redds dug on it.", minimum=0),
)
BAND_PROPORTIONS = Rows(
    "One row for each band on each survey of elevations. A band with no row has no redds then.",
    Column("date", "date", "The day of the survey."),
    Column("band", "text", "The band of flow."),
    Column("proportion", "number", "Its share of the redds.", minimum=0, maximum=1),
)


@dataclass(frozen=True)
class _Cohorts:
    """A row for each band and a column for each day of spawning. Days count from the season's start."""

    bands: list[str]
    spawned: Integers
    redds: Floats
    hatched: Floats
    emerged: Floats
    alive: Floats

    @property
    def unknown(self) -> NDArray[np.bool_]:
        return np.asarray(np.isnan(self.alive) & (self.redds > 0))

    def mean(self, values: Floats, among: NDArray[np.bool_] | bool = True) -> float | None:
        """Weighted by redds. None if there are none, or if the fate of more than a trace is unknown."""
        redds = self.redds * among
        if not redds.any() or redds[self.unknown].sum() > _NEGLIGIBLE * redds.sum():
            return None
        return float(np.average(np.nan_to_num(values), weights=redds * ~self.unknown))


@method(ABOUT)
def incubation_mortality(
    temperatures: Annotated[Table, TEMPERATURES],
    new_redds: Annotated[Table, NEW_REDDS],
    band_proportions: Annotated[Table, BAND_PROPORTIONS],
    *,
    season_start: SeasonStart = None,
    egg_lethal_c: Annotated[
        str | float, Option("Eggs die above this temperature; none for no limit.", "Lethal for eggs (°C)")
    ] = "16",
    alevin_lethal_c: Annotated[
        str | float,
        Option("Hatched fish in the gravel die above this; none for no limit.", "Lethal for alevins (°C)"),
    ] = "16",
    hatch_degree_days: Annotated[
        float, Option("From spawning to hatching, in °C × days.", minimum=1, maximum=5000)
    ] = 329,
    emergence_degree_days: Annotated[
        float, Option("From hatching to emergence.", minimum=1, maximum=5000)
    ] = 307,
) -> Result:
    """Follow each day's redds in each band to emergence, and count those that met a lethal temperature."""
    eggs = IncubationStage(hatch_degree_days, _limit("egg-lethal-c", egg_lethal_c))
    alevins = IncubationStage(emergence_degree_days, _limit("alevin-lethal-c", alevin_lethal_c))
    found = Findings()
    days, dug = _spawning(new_redds)
    if not len(days) or not band_proportions.numbers("proportion").any():
        found.add("mortality", {}, None)
        found.add("viable_redds", {}, None if len(days) else 0)
        found.warn(
            "insufficient-data", {}, "There are no redds, or none with a band, so none could be followed."
        )
        return found.result()
    start, shares = start_of_season(season_start, days[0]), _shares(found, band_proportions, days)
    gravels = _gravels(temperatures, list(shares), days)
    hatched, emerged, alive = np.stack([gravel.follow(days, eggs, alevins) for gravel in gravels], axis=1)
    redds = np.array(list(shares.values())) * dug
    cohorts = _Cohorts(list(shares), days - start, redds, hatched - start, emerged - start, alive)
    complete = _add_mortality(found, cohorts, start)
    _add_hatching(found, cohorts, complete)
    _add_spawning_weeks(found, cohorts, complete)
    _draw_gravel(found, cohorts, gravels, {"eggs": eggs.lethal_c, "alevins": alevins.lethal_c}, start)
    return found.result()


def _limit(option: str, given: str | float) -> float:
    if str(given).casefold() == "none":
        return math.inf
    try:
        limit = as_number(given)
    except ValueError:
        limit = math.nan
    if math.isnan(limit):
        raise InputError(f'Option {option}, value "{str(given)[:80]}": give a temperature, or none.')
    return limit


def _spawning(new_redds: Table) -> tuple[Integers, Floats]:
    new_redds, days = one_row_a_day(new_redds)
    dug = new_redds.numbers("new_redds")
    if dug.any():
        late = (dug > 0) & (days > days[dug > 0][0] + _MOST_SPAWNING_DAYS)
        new_redds.refuse_where(
            late, "date", "this is over three years after the first redds. Give one season at a time."
        )
    return days[dug > 0], dug[dug > 0]


def _rows_by_band(table: Table) -> dict[str, list[int]]:
    days, bands, seen = ordinals(table), table.text("band"), dict[tuple[str, int], int]()
    for row, key in enumerate(zip(bands, days.tolist(), strict=True)):
        if seen.setdefault(key, row) != row:
            table.refuse(row, "date", f"this day and band are already in row {table.row_numbers[seen[key]]}.")
    return {band: rows for (band,), rows in table.groups("band").items()}


def _shares(found: Findings, proportions: Table, days: Integers) -> dict[str, Floats]:
    """Each band's share of the redds on each of these days."""
    surveys, survey = np.unique(ordinals(proportions), return_inverse=True)
    given, bands = proportions.numbers("proportion"), _rows_by_band(proportions)
    if len(bands) > _MOST_BANDS:
        raise InputError(f"there are over {_MOST_BANDS} bands. Use wider ones.", source=proportions.source)
    sums = np.bincount(survey, given)
    if abs(sums[worst := int(np.abs(sums - 1).argmax())] - 1) > 0.011:
        message = (
            f"The bands' shares add up to {sums[worst]:.0%} on {date_of(surveys[worst])}. They were used as "
            "given, so the numbers of redds are off by as much. Check for a missing band."
        )
        found.warn("shares-not-whole", {}, message)
    return {
        band: np.interp(days, surveys, np.bincount(survey[rows], given[rows], len(surveys)))
        for band, rows in bands.items()
    }


def _gravels(temperatures: Table, bands: list[str], spawned: Integers) -> list[GravelTemperatures]:
    first, length = int(spawned[0]), int(np.ptp(spawned)) + 2 * LONGEST_DAYS + 1
    place, rows_of = ordinals(temperatures) - first, _rows_by_band(temperatures)
    readings = np.array([temperatures.numbers("mean_c"), temperatures.numbers("max_c")])
    temperatures.refuse_where(readings[1] < readings[0] - 0.5, "max_c", "this is below the day's mean.")
    gravels = []
    for band in bands:
        rows = [row for row in rows_of.get(band, []) if 0 <= place[row] < length]
        daily = np.full((2, length), np.nan)
        daily[:, place[rows]] = readings[:, rows]
        gravels.append(GravelTemperatures(first, daily[0], daily[1]))
    return gravels


def _add_mortality(found: Findings, cohorts: _Cohorts, start: int) -> bool:
    """Add the overall figures and each band's, and say whether the temperatures were enough."""
    mortality, total = cohorts.mean(1 - cohorts.alive), cohorts.redds.sum()
    lacking = cohorts.redds[cohorts.unknown].sum()
    found.add("mortality", {}, mortality)
    found.add("viable_redds", {}, None if mortality is None else total * (1 - mortality))
    found.add("total_redds", {}, total)
    if mortality is None:
        message = (
            "The temperatures do not reach from spawning to emergence for "
            f"{100 * lacking / (total or 1):.3g}% of the redds. Fill the gaps in the loggers' records."
        )
        found.warn("insufficient-data", {}, message)
    elif lacking:
        message = (
            f"A trace of the redds ({lacking:.2g}) lacks temperatures, and was taken to fare as the rest did."
        )
        found.warn("data-gap", {}, message)
    for index, band in enumerate(cohorts.bands):
        own = cohorts.mean(1 - cohorts.alive, (np.arange(len(cohorts.bands)) == index)[:, None])
        found.add("mortality", {"band": band}, own)
        if own is None:
            message = "No redds lie in this band."
            if len(days := start + cohorts.spawned[cohorts.unknown[index]]):
                message = (
                    f"This band lacks temperatures for redds dug between {date_of(days[0])} and "
                    f"{date_of(days[-1])}."
                )
            found.warn("insufficient-data", {"band": band}, message)
    by_band = [estimate for estimate in found.estimates if estimate.group]
    found.draw(
        estimates_chart("Redds that died, by the flow that covers them (m³/s)", "Share", by_band, "band")
    )
    return mortality is not None


def _add_hatching(found: Findings, cohorts: _Cohorts, complete: bool) -> None:
    known = ~np.isnan(cohorts.alive) & (cohorts.redds > 0)
    if not known.any():
        return
    week, redds = week_of(cohorts.hatched[known]), cohorts.redds[known]
    weeks = np.arange(week.min(), week.max() + 1)
    due, viable = (np.bincount(week - weeks[0], weights) for weights in (redds, redds * cohorts.alive[known]))
    for quantity, values in (("hatching_redds", due), ("hatching_viable_redds", viable)):
        for number, value in zip(weeks, values, strict=True):
            found.add(quantity, {"week": str(number)}, value if complete else None)
    if complete:
        layers = (Layer("line", "All redds", weeks, due), Layer("line", "Those that survived", weeks, viable))
        found.draw(
            Chart("Predicted hatching", Axis("Week of the season"), Axis("Redds", from_zero=True), layers)
        )


def _add_spawning_weeks(found: Findings, cohorts: _Cohorts, complete: bool) -> None:
    week = week_of(cohorts.spawned)
    for number in np.unique(week):
        group, among = {"week": str(number)}, week == number
        survival = cohorts.mean(cohorts.alive, among)
        # The tails of a fitted curve would bring a null for each week, with next to no redds.
        if survival is not None or not complete:
            found.add("cohort_survival", group, survival)
            found.add("incubation_days", group, cohorts.mean(cohorts.emerged - cohorts.spawned, among))


def _draw_gravel(
    found: Findings,
    cohorts: _Cohorts,
    gravels: list[GravelTemperatures],
    limits: dict[str, float],
    start: int,
) -> None:
    first = gravels[0].first_day
    last = start + int(np.nanmax(np.append(cohorts.emerged, cohorts.spawned[-1] + 60)))
    length = last - first + 1
    starts = spaced(length, 1800 // len(gravels))
    layers = [
        Layer("line", band, dates_of(first + starts), np.fmax.reduceat(gravel.max_c[:length], starts))
        for band, gravel in zip(cohorts.bands, gravels, strict=True)
    ]
    for stage, limit in (
        {"both stages": limits["eggs"]} if len(set(limits.values())) == 1 else limits
    ).items():
        if math.isfinite(limit):
            layers.append(Layer("line", f"Lethal for {stage}", dates_of([first, last]), [limit] * 2))
    found.draw(
        Chart(
            "The day's highest temperature in the gravel, by band",
            Axis("Date", "date"),
            Axis("Temperature (°C)"),
            tuple(layers),
        )
    )
