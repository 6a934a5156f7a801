"""`spawn-timing`: the season's redds and when they were dug, from repeated counts."""

import math
from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np
from scipy.special import betainc, expit, gammaln, logit, xlogy

from fishproj.estimators.core import (
    About,
    Axis,
    Chart,
    Column,
    Confidence,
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
from fishproj.estimators.core.days import date_of, dates_of, one_row_a_day
from fishproj.estimators.core.drawing import spaced
from fishproj.estimators.core.likelihood import LikelihoodFit, maximize
from fishproj.estimators.core.reporting import add_positive, warn_if_too_wide
from fishproj.estimators.spawning._season import SeasonStart, start_of_season

_PARAMETERS = 3
_OVERDISPERSED = 2
# The search runs on ln χ, ln(α − 1) and the logit of the peak's place in the season.
_BOUNDS = ((-10, 45), (-7, 12), (-7, 7))
_CURVE = ("total_redds", "spawn_alpha", "peak_day", "spawn_beta")

_EXAMPLE_DATES = [
    "2024-01-10", "2024-02-01", "2024-02-22", "2024-03-14", "2024-04-04", "2024-04-25", "2024-05-23",
]  # fmt: skip

ABOUT = About(
    question="How many redds were dug over the season, and when?",
    use_when="All the redds visible in a reach were counted three or more times, without telling new from "
    "old, and you know how long a redd stays visible.",
    quantities=(
        Quantity("total_redds", "Redds dug over the season", "redds"),
        Quantity("peak_day", "Peak of spawning", "days from the season's start"),
        Quantity("spawn_alpha", "Shape α of the spawning curve"),
        Quantity("spawn_beta", "Shape β of the spawning curve"),
        Quantity("new_redds", "Redds dug on the day", "redds"),
        Quantity("log_likelihood", "Log-likelihood"),
        Quantity("r_squared", "R² of counted and fitted"),
        Quantity("c_hat", "Overdispersion"),
    ),
    assumptions=(
        "Every visible redd is counted, and every count covers the same water.",
        "Spawning has one peak, and every redd stays visible for the same time. The total goes up as that "
        "time goes down, about in proportion.",
    ),
    formulas=(
        "With χ redds in a season of D days and a redd life of SL, the count on day d is Poisson, with mean "
        "χ[I(d/D) − I((d−SL)/D)]. I is the beta distribution function, with β = (α−1)/(peak/D) + 2 − α.",
        "χ, α and the peak are fitted by maximum likelihood. Bounds are Wald's, on the log scale.",
        "Overdispersion ĉ is Pearson's χ²/(surveys − 3). quasi-poisson multiplies the errors by "
        "√ĉ if that is over 1.",
        "An error in SL is carried over by refitting with a slightly longer life.",
    ),
    citations=("Korman (2009)",),
    checked_against="An independent calculation, and simulation. The source does not print its counts.",
    example=Example(
        {
            "counts": {
                "date": _EXAMPLE_DATES,
                "redds": [9, 52, 131, 170, 139, 71, 15],
            }
        }
    ),
)

COUNTS = Rows(
    "One row for each survey of the whole reach.",
    Column("date", "date", "The day of the count."),
    Column("redds", "count", "All the redds visible, new and old; 0 if there were none."),
)


@dataclass(frozen=True)
class _SpawnTimingModel:
    days: Floats
    redds: Floats
    season_days: float
    life_days: float

    def values(self, point: Floats) -> Floats:
        """χ, α, the peak day and β."""
        rise, place = math.exp(point[1]), expit(point[2])
        return np.array([math.exp(point[0]), 1 + rise, place * self.season_days, rise / place + 1 - rise])

    def dug(self, point: Floats, days: Floats, within: float) -> Floats:
        """The redds dug in so many days up to each of these."""
        total, alpha, peak, beta = self.values(point)
        start, end = (np.clip(day / self.season_days, 0, 1) for day in (days - within, days))
        # After the peak the shares near 1, so their difference is taken from the other end.
        early = betainc(alpha, beta, end) - betainc(alpha, beta, start)
        late = betainc(beta, alpha, 1 - start) - betainc(beta, alpha, 1 - end)
        return np.asarray(total * np.maximum(np.where(days - within < peak, early, late), 1e-300))

    def expected(self, point: Floats) -> Floats:
        return self.dug(point, self.days, self.life_days)

    def log_likelihood(self, point: Floats) -> float:
        """Relative to a perfect fit, which keeps large counts from drowning the differences."""
        mean = self.expected(point)
        return float((xlogy(self.redds, mean / np.maximum(self.redds, 1)) - mean + self.redds).sum())

    @property
    def perfect_log_likelihood(self) -> float:
        return float((xlogy(self.redds, self.redds) - self.redds - gammaln(self.redds + 1)).sum())

    def starts(self) -> list[Floats]:
        middle = np.average(self.days, weights=self.redds)
        spread = max(
            np.average(np.square(self.days - middle), weights=self.redds) - self.life_days**2 / 12, 4
        )
        place = np.clip((middle - self.life_days / 2) / self.season_days, 0.02, 0.98)
        rise = place**2 * (1 - place) * self.season_days**2 / spread
        shapes = [np.array([0, math.log(rise * factor), logit(place)]) for factor in (1, 0.2, 0.02)]
        return [
            np.array([math.log(self.redds.sum() / self.expected(shape).sum()), *shape[1:]])
            for shape in shapes
        ]


@method(ABOUT)
def spawn_timing(
    counts: Annotated[Table, COUNTS],
    *,
    season_start: SeasonStart = None,
    season_days: Annotated[
        int, Option("The length of the season in which redds can be dug.", minimum=7, maximum=730)
    ] = 365,
    survey_life_days: Annotated[
        float, Option("How long a redd stays visible.", "Redd life (days)", minimum=0.5, maximum=365)
    ] = 28,
    survey_life_days_se: Annotated[
        float | None, Option("Its standard error.", "Standard error of redd life", minimum=0, maximum=365)
    ] = None,
    interval: Annotated[
        Literal["poisson", "quasi-poisson"],
        Option("quasi-poisson widens the intervals if the counts scatter widely."),
    ] = "poisson",
    confidence: Confidence = 0.95,
) -> Result:
    """Fit a curve of spawning through the season to the counts of visible redds."""
    counts, dates = one_row_a_day(counts)
    found, redds = Findings(), counts.numbers("redds")
    start = start_of_season(season_start, dates[int(np.argmax(redds > 0))])
    model = _SpawnTimingModel((dates - start).astype(float), redds, season_days, survey_life_days)
    fit = _fit(found, model, counts, start)
    if fit is None:
        for quantity in (*_CURVE, "log_likelihood", "r_squared", "c_hat"):
            found.add(quantity, {}, None)
    else:
        c_hat = _c_hat(model, fit)
        widened = interval == "quasi-poisson" and c_hat is not None and c_hat > 1
        se = _errors(found, model, fit, c_hat if widened and c_hat else 1, survey_life_days_se)
        for quantity, value, error in zip(_CURVE, model.values(fit.parameters), se, strict=True):
            add_positive(found, quantity, {}, value, error if math.isfinite(error) else None, confidence)
            if quantity == "total_redds":
                warn_if_too_wide(found, "Count before, at and after the peak.")
        _add_fit(found, model, fit, c_hat, widened)
        days = np.arange(1.0, season_days + 1)
        for day, new in zip(dates_of(start + days), model.dug(fit.parameters, days, 1), strict=True):
            found.add("new_redds", {"date": day.isoformat()}, round(new, 12))
    _draw(found, model, fit, start)
    return found.result()


def _fit(found: Findings, model: _SpawnTimingModel, counts: Table, start: int) -> LikelihoodFit | None:
    if np.count_nonzero(model.redds) < _PARAMETERS:
        found.warn("insufficient-data", {}, "A spawning curve needs at least three surveys that found redds.")
        return None
    outside = (model.days <= 0) | (model.days >= model.season_days + model.life_days)
    problem = (
        f"no redd can be visible on this day if the season runs from {date_of(start)} to "
        f"{date_of(start + model.season_days)}. Set the season's start to a date before spawning began."
    )
    counts.refuse_where(outside & (model.redds > 0), "date", problem)
    fit = maximize(model.log_likelihood, model.starts(), bounds=_BOUNDS)
    if not fit.converged or fit.on_bound[0]:
        message = "No spawning curve fits these counts. Check the season's start and the life of a redd."
        found.warn("no-convergence", {}, message)
        return None
    if ends := [
        end
        for end, count in (("first", model.redds[0]), ("last", model.redds[-1]))
        if count == model.redds.max()
    ]:
        message = (
            f"The highest count is the {ends[0]}, so the peak may lie outside the surveys. The "
            "total is a guess."
        )
        found.warn("season-not-covered", {}, message)
    return fit


def _c_hat(model: _SpawnTimingModel, fit: LikelihoodFit) -> float | None:
    mean, spare = model.expected(fit.parameters), len(model.days) - _PARAMETERS
    return float((np.square(model.redds - mean) / mean).sum() / spare) if spare else None


def _errors(
    found: Findings, model: _SpawnTimingModel, fit: LikelihoodFit, c_hat: float, life_se: float | None
) -> Floats:
    values, se = fit.derive(model.values)
    se *= math.sqrt(c_hat)
    if life_se is None:
        message = (
            "Redd life was taken as exact, so the interval is too narrow. Give its standard error if you can."
        )
        found.warn("partial-variance", {}, message)
    else:
        longer = replace(model, life_days=model.life_days * 1.02)
        again = maximize(longer.log_likelihood, [fit.parameters], bounds=_BOUNDS, covariance=False)
        slopes = np.log(longer.values(again.parameters) / values) / math.log(1.02)
        se = np.hypot(se, values * slopes * life_se / model.life_days)
    if fit.on_bound.any():
        se[np.append(fit.on_bound, True)] = np.nan
        message = (
            "The curve's shape or peak is on its limit, so the counts do not show the timing. Check the "
            "season's start."
        )
        found.warn("boundary-estimate", {}, message)
    if math.isnan(se[0]):
        message = (
            "Other curves fit these counts as well, so there is no interval. Count more "
            "often around the peak."
        )
        found.warn("no-standard-error", {}, message)
    return se


def _add_fit(
    found: Findings, model: _SpawnTimingModel, fit: LikelihoodFit, c_hat: float | None, widened: bool
) -> None:
    found.add("log_likelihood", {}, fit.log_likelihood + model.perfect_log_likelihood)
    found.add("r_squared", {}, np.corrcoef(model.redds, model.expected(fit.parameters))[0, 1] ** 2)
    found.add("c_hat", {}, c_hat)
    if c_hat is None:
        found.warn("not-estimable", {}, "Three counts fix the curve exactly, so its fit cannot be judged.")
    elif c_hat > _OVERDISPERSED:
        remedy = (
            "The intervals were widened for it."
            if widened
            else "Choose quasi-poisson intervals to allow for it."
        )
        message = (
            f"The counts scatter about the curve {c_hat:,.3g} times as much as chance explains. {remedy}"
        )
        found.warn("overdispersed", {}, message)


def _draw(found: Findings, model: _SpawnTimingModel, fit: LikelihoodFit | None, start: int) -> None:
    shown, across = spaced(len(model.days), 800), Axis("Date", "date")
    layers = [Layer("points", "Counted", dates_of(start + model.days[shown]), model.redds[shown])]
    if fit is None:
        found.draw(Chart("Redds visible", across, Axis("Redds", from_zero=True), tuple(layers)))
        return
    days = np.arange(model.season_days + model.life_days)
    visible = model.dug(fit.parameters, days, model.life_days)
    kept = (visible > 0.002 * visible.max()) | ((model.days[0] <= days) & (days <= model.days[-1]))
    dates = dates_of(start + days[kept])
    layers.insert(0, Layer("line", "Fitted", dates, visible[kept]))
    found.draw(Chart("Redds visible", across, Axis("Redds", from_zero=True), tuple(layers)))
    line = Layer("line", "Fitted", dates, model.dug(fit.parameters, days[kept], 1))
    found.draw(Chart("Spawning through the season", across, Axis("New redds a day", from_zero=True), (line,)))
