"""`hatch-date`: when the fry that were caught had hatched."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from scipy.special import log_expit, ndtri

from fishproj.estimators.core import (
    About,
    Axis,
    Chart,
    Column,
    Example,
    Findings,
    Floats,
    Layer,
    Option,
    Quantity,
    Result,
    Rows,
    Table,
    method,
)
from fishproj.estimators.core.capture_curve import RISE_COLUMNS, read_rise
from fishproj.estimators.core.days import ordinals
from fishproj.estimators.core.drawing import spaced
from fishproj.estimators.core.least_squares import fit_curve, fit_line
from fishproj.estimators.core.reading import refuse_repeats
from fishproj.estimators.core.wording import counted
from fishproj.estimators.spawning._season import SeasonStart, start_of_season, week_of

_NORMAL_SCORES = ndtri((np.arange(50) + 0.5) / 50)
_OLDEST_DAYS = 1100
_FEW_AGED = 20
_RARELY_CAUGHT = 0.05

ABOUT = About(
    question="When did the fry that were caught hatch?",
    use_when="Fry were measured on trips through the summer, and some were aged in days from their otoliths. "
    "Compare the answer with the hatching that the redds predict, to see which weeks' fish were lost.",
    quantities=(
        Quantity("median_hatch_day", "Median day of hatching", "days from the season's start"),
        Quantity("hatch_proportion", "Share that hatched in the week"),
        Quantity("r_squared", "R² against the predicted hatching"),
        Quantity("intercept", "Intercept of age on length", "days"),
        Quantity("slope", "Slope of age on length", "days/mm"),
        Quantity("sigma", "Spread of log age about the line"),
    ),
    assumptions=(
        "Fish of all hatch dates grow alike and die at the same daily rate.",
        "Each trip has about the same effort, and the trips span the time over which fry become catchable.",
    ),
    formulas=(
        "ln(age) is normal about ln(a + b·length), with SD σ, fitted by maximum likelihood.",
        "A fish of length L gets 50 ages (a + bL)·exp(σz), at evenly spaced quantiles z of the normal curve. "
        "Each hatched that long before its capture.",
        "Each weighs exp(M·age)/v(L), for those that died and those too small to catch. M is the daily "
        "mortality, and v(L) = 1/(1 + exp(−(L − ψ)/τ)) the habitat's capture curve as a share of its top.",
    ),
    citations=("Korman (2009)",),
    checked_against="An independent calculation. The source draws ages at random, and does "
    "not print its data.",
    example=Example(
        {
            "catches": {
                "date": ["2024-06-12"] * 3 + ["2024-08-14"] * 3 + ["2024-10-16"] * 3,
                "habitat": ["bar"] * 9,
                "length_mm": [28, 35, 44, 38, 52, 66, 58, 75, 90],
                "count": [21, 34, 12, 18, 25, 9, 8, 13, 5],
            },
            "ages": {
                "age_days": [41, 58, 66, 90, 101, 135, 148, 190],
                "length_mm": [27, 33, 40, 47, 55, 64, 76, 91],
            },
            "habitats": {"habitat": ["bar"], "length_50_mm": [26.6], "length_scale_mm": [2.6]},
        }
    ),
)

CATCHES = Rows(
    "One row for each fish, or for fish of one length, on each trip.",
    Column("date", "date", "The day of capture."),
    Column("habitat", "text", "The habitat."),
    Column(
        "length_mm",
        "number",
        "The length; empty where nothing was caught.",
        blank="keep",
        above=0,
        maximum=2000,
    ),
    Column("count", "number", "How many fish; 1 without the column.", optional=True, minimum=0),
)
AGES = Rows(
    "One row for each fish aged.",
    Column("age_days", "number", "Days since hatching.", above=0, maximum=_OLDEST_DAYS),
    Column("length_mm", "number", "Its length.", above=0, maximum=2000),
)
HABITATS = Rows(
    "One row for each habitat, with its capture curve. With no lengths in it, all sizes are caught alike.",
    Column("habitat", "text", "The habitat.", blank="refuse"),
    Column("max_capture_probability", "number", "The top of the curve.", optional=True, above=0, maximum=1),
    *RISE_COLUMNS,
)
PREDICTIONS = Rows(
    "One row for each week, to compare with.",
    Column("week", "integer", "The week of the season.", minimum=-1000, maximum=1000),
    Column("value", "number", "The hatching predicted for it, in any unit.", minimum=0),
)


@dataclass(frozen=True)
class _AgeLine:
    intercept: float
    slope: float
    sigma: float

    def at(self, length_mm: Floats) -> Floats:
        return self.intercept + self.slope * length_mm


@method(ABOUT)
def hatch_date(
    catches: Annotated[Table, CATCHES],
    ages: Annotated[Table, AGES],
    habitats: Annotated[Table, HABITATS],
    predictions: Annotated[Table | None, PREDICTIONS] = None,
    *,
    season_start: SeasonStart = None,
    daily_mortality: Annotated[
        float, Option("The instantaneous daily death rate of fry.", minimum=0, maximum=1)
    ] = 0.005,
) -> Result:
    """Turn lengths into ages, count back to hatching, and weight for the fish that died or were too small."""
    found, caught = Findings(), ordinals(catches)
    catches.refuse_where(
        caught > caught.min() + _OLDEST_DAYS,
        "date",
        "this is over three years after the first trip. Give one season at a time.",
    )
    log_share = _log_share_catchable(found, catches, habitats)
    line = _fit_ages(found, ages)
    counts = _usable_counts(found, catches, ages, line) if line else np.zeros(0)
    if line is None or not counts.any():
        for quantity in ("median_hatch_day", *["r_squared"] * (predictions is not None)):
            found.add(quantity, {}, None)
        if line:
            found.warn("insufficient-data", {}, "No fish was caught that could be given an age.")
        return found.result()
    used = counts > 0
    age = np.outer(line.at(catches.numbers("length_mm")[used]), np.exp(line.sigma * _NORMAL_SCORES))
    # Days count from the season in which the fish hatched, which late trips have left behind.
    start = start_of_season(
        season_start, int(np.quantile(caught[used] - age.mean(axis=1), 0.5, method="lower"))
    )
    hatched = ((caught[used] - start).astype(float)[:, None] - age).ravel()
    log_weights = ((np.log(counts) - log_share)[used, None] + daily_mortality * age).ravel()
    weights = np.exp(log_weights - log_weights.max())
    weights /= weights.sum()
    _add_timing(found, hatched, weights, float(np.ptp(caught)))
    _add_weeks(found, hatched, weights, predictions)
    for quantity in ("intercept", "slope", "sigma"):
        found.add(quantity, {}, getattr(line, quantity))
    _draw_ages(found, ages, line)
    return found.result()


def _counts(catches: Table) -> Floats:
    return catches.numbers("count") if "count" in catches else 1.0 - np.isnan(catches.numbers("length_mm"))


def _log_share_catchable(found: Findings, catches: Table, habitats: Table) -> Floats:
    """For each row, the log of its capture probability as a share of a large fish's."""
    half, scale = read_rise(habitats)
    place = {name: row for row, name in enumerate(habitats.text("habitat"))}
    rows = np.array([place.get(name, -1) for name in catches.text("habitat")])
    catches.refuse_where(rows < 0, "habitat", "this habitat is not in the table of habitats.")
    steps = (catches.numbers("length_mm") - half[rows]) / np.maximum(scale[rows], 1e-9)
    log_share = np.where(np.isnan(half[rows]), 0, log_expit(steps))
    top = np.nan_to_num(habitats.numbers("max_capture_probability"), nan=1)[rows]
    if rare := np.nansum(_counts(catches)[top * np.exp(log_share) < _RARELY_CAUGHT]):
        message = (
            f"{counted(rare, 'fish', 'fish')} had under a 5% chance of capture. Each stands for very many, "
            "so a few small fish can move the latest weeks."
        )
        found.warn("low-capture-probability", {}, message)
    return log_share


def _fit_ages(found: Findings, ages: Table) -> _AgeLine | None:
    days, lengths = ages.numbers("age_days"), ages.numbers("length_mm")
    straight = fit_line(lengths, days)
    if straight is None:
        found.warn("insufficient-data", {}, "Ages need three or more aged fish, of more than one length.")
        return None
    starts = [(straight.intercept, straight.slope), (0, days.sum() / lengths.sum())]
    fit = fit_curve(lambda line: np.log(line[0] + line[1] * lengths), np.log(days), starts)
    if fit is None:
        found.warn("no-convergence", {}, "No line of age on length fits the aged fish. Check them for slips.")
        return None
    if fit.coefficients[1] <= 1e-9:
        found.warn("not-estimable", {}, "The longer aged fish are no older, so length says nothing of age.")
        return None
    if len(days) < _FEW_AGED:
        found.warn("small-sample", {}, f"The ages rest on only {len(days)} otoliths.")
    return _AgeLine(fit.coefficients[0], fit.coefficients[1], math.sqrt(fit.rss / len(days)))


def _usable_counts(found: Findings, catches: Table, ages: Table, line: _AgeLine) -> Floats:
    counts, lengths, aged = _counts(catches), catches.numbers("length_mm"), ages.numbers("length_mm")
    if uncounted := int(np.count_nonzero(np.isnan(counts) & ~np.isnan(lengths))):
        found.warn("rows-dropped", {}, f"Left out for want of a count: {counted(uncounted, 'row')}.")
    counts = np.nan_to_num(counts)
    ageless = ~((line.at(lengths) > 0) & (line.at(lengths) <= _OLDEST_DAYS))
    if lost := counts[ageless].sum():
        message = (
            f"Left out, with no length or one that gives no possible age: {counted(lost, 'fish', 'fish')}."
        )
        found.warn("rows-dropped", {}, message)
    counts[ageless] = 0
    if beyond := counts[(lengths < aged.min()) | (lengths > aged.max())].sum():
        message = (
            f"The aged fish are {aged.min():g} to {aged.max():g} mm long. The line was extended to give ages "
            f"to {counted(beyond, 'fish', 'fish')} outside that range."
        )
        found.warn("extrapolation", {}, message)
    return counts


def _add_timing(found: Findings, hatched: Floats, weights: Floats, trips_span: float) -> None:
    order = np.argsort(hatched)
    early, median, late = hatched[order][
        np.searchsorted(weights[order].cumsum(), np.array([0.05, 0.5, 0.95]) - 1e-12)
    ]
    found.add("median_hatch_day", {}, median)
    if trips_span < late - early:
        message = (
            f"The trips span {counted(trips_span, 'day')}, but most of the hatching spans "
            f"{late - early:,.0f}. Early and late fish had unlike chances of being caught, so the ends of "
            "the curve are unsure."
        )
        found.warn("season-not-covered", {}, message)


def _add_weeks(found: Findings, hatched: Floats, weights: Floats, predictions: Table | None) -> None:
    weeks, place = np.unique(week_of(hatched), return_inverse=True)
    shares = dict(zip(weeks.tolist(), np.bincount(place, weights).tolist(), strict=True))
    for week in sorted(shares.keys() | range(1, 53)):
        found.add("hatch_proportion", {"week": str(week)}, shares.get(week, 0))
    shown = [week for week in shares if shares[week] > 1e-4][:1000]
    layers = [Layer("bars", "From the catch", shown, [100 * shares[week] for week in shown])]
    if predictions is not None:
        wanted, values = predictions.integers("week"), predictions.numbers("value")
        refuse_repeats(predictions, "week")
        observed = [shares.get(week, 0) for week in wanted.tolist()]
        found.add("r_squared", {}, np.corrcoef(observed, values)[0, 1] ** 2 if len(values) > 1 else math.nan)
        order = np.argsort(wanted)
        layers.append(Layer("line", "Predicted", wanted[order], 100 * values[order] / values.sum()))
    found.draw(
        Chart("Hatch dates", Axis("Week of the season"), Axis("Fish (%)", from_zero=True), tuple(layers))
    )


def _draw_ages(found: Findings, ages: Table, line: _AgeLine) -> None:
    shown, lengths = spaced(len(ages)), ages.numbers("length_mm")
    ends = np.array([lengths.min(), lengths.max()])
    layers = (
        Layer("points", "Aged fish", lengths[shown], ages.numbers("age_days")[shown]),
        Layer("line", "Fitted", ends, line.at(ends)),
    )
    found.draw(
        Chart("Age at length", Axis("Length (mm)"), Axis("Days since hatching", from_zero=True), layers)
    )
