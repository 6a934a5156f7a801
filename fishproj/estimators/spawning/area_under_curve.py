"""`area-under-curve`: spawners, from repeated counts of live fish."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from fishproj.estimators.core import (
    About,
    Axis,
    Chart,
    Column,
    Confidence,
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
from fishproj.estimators.core.days import date_of, dates_of, one_row_a_day
from fishproj.estimators.core.drawing import spaced
from fishproj.estimators.core.glm import fit_poisson
from fishproj.estimators.core.intervals import log_interval
from fishproj.estimators.core.reporting import add_positive, warn_if_too_wide
from fishproj.estimators.spawning._spawners import ESCAPEMENT, ObserverEfficiency, ObserverEfficiencySe

_FEWEST_FOR_A_CURVE = 4
_STRAIGHT = 1e-9

ABOUT = About(
    question="How many fish spawned, going by counts of live fish?",
    use_when="Live spawners were counted in the same water through the run, and you know how many days a "
    "fish stays there. The total is only as good as that figure.",
    quantities=(
        ESCAPEMENT,
        Quantity("fish_days", "Area under the curve", "fish-days"),
        Quantity("peak_count", "Highest count", "fish"),
    ),
    assumptions=(
        "Residence time and observer efficiency are right for this water and this year, on average.",
        "Every count covers the same water.",
        "trapezoid: numbers change evenly between counts. gaussian: the run has one bell-shaped peak.",
    ),
    formulas=(
        "Spawners = F/(s·v), for F fish-days, residence time s and observer efficiency v. Their squared CVs "
        "add, and the bounds are N·exp(±z·se/N).",
        "trapezoid: F = Σ(tᵢ − tᵢ₋₁)(cᵢ + cᵢ₋₁)/2, and c·s/2 more for a first or last count c. Its own error "
        "is unknown.",
        "gaussian: ln μ = b₀ + b₁t + b₂t² by Poisson regression, with errors scaled by Pearson's χ²/(n−3). "
        "F = √(−π/b₂)·exp(b₀ − b₁²/4b₂).",
    ),
    citations=("English et al. (1992)", "Hilborn et al. (1999)", "Millar et al. (2012)"),
    checked_against="An independent calculation. No published figure has been reproduced.",
    example=Example(
        {
            "counts": {
                "date": [f"2024-10-{day:02}" for day in (1, 6, 11, 16, 21, 26, 31)],
                "count": [0, 34, 151, 240, 118, 27, 0],
            }
        },
        {
            "residence-days": 10,
            "residence-days-se": 1,
            "observer-efficiency": 0.8,
            "observer-efficiency-se": 0.05,
        },
    ),
)

COUNTS = Rows(
    "One row for each survey of the whole reach.",
    Column("date", "date", "The day of the count."),
    Column("count", "count", "Live spawners seen; 0 if there were none."),
)


@dataclass(frozen=True)
class _FishDays:
    fish_days: float
    cv: float | None
    curve: Layer


@method(ABOUT)
def area_under_curve(
    counts: Annotated[Table, COUNTS],
    *,
    residence_days: Annotated[
        float, Option("The mean days that a fish is alive in the surveyed water.", minimum=0.01, maximum=365)
    ],
    residence_days_se: Annotated[
        float | None,
        Option("Its standard error.", "Standard error of residence days", minimum=0, maximum=365),
    ] = None,
    observer_efficiency: ObserverEfficiency = 1,
    observer_efficiency_se: ObserverEfficiencySe = None,
    estimator: Annotated[
        Literal["trapezoid", "gaussian"], Option("Join the counts with lines, or fit a bell-shaped curve.")
    ] = "trapezoid",
    confidence: Confidence = 0.95,
) -> Result:
    """Add up the fish-days under the counts, and divide by the days for which one fish is seen."""
    counts, days = one_row_a_day(counts)
    found, fish = Findings(), counts.numbers("count")
    area = None
    if not fish.any():
        found.warn("zero-catch", {}, "No live fish were seen on any survey, so the total is 0.")
    elif estimator == "trapezoid":
        area = _trapezoid(found, days, fish, residence_days)
    else:
        area = _gaussian(found, days, fish, confidence)
    if area:
        cvs = {
            "the counts": area.cv,
            "residence time": None if residence_days_se is None else residence_days_se / residence_days,
        }
        if observer_efficiency_se is not None:
            cvs["observer efficiency"] = observer_efficiency_se / observer_efficiency
        elif observer_efficiency < 1:
            cvs["observer efficiency"] = None
        _add_escapement(found, area.fish_days / (residence_days * observer_efficiency), cvs, confidence)
        se = None if area.cv is None else area.cv * area.fish_days
        add_positive(found, "fish_days", {}, area.fish_days, se, confidence)
    else:
        for quantity in ("escapement", "fish_days"):
            found.add(quantity, {}, None if fish.any() else 0)
    found.add("peak_count", {}, fish.max())
    _warn_of_gaps(found, days, residence_days)
    shown = spaced(len(days), 800)
    layers = (*([area.curve] if area else []), Layer("points", "Counted", dates_of(days[shown]), fish[shown]))
    found.draw(Chart("Live fish through the run", Axis("Date", "date"), Axis("Fish", from_zero=True), layers))
    return found.result()


def _trapezoid(found: Findings, days: Integers, fish: Floats, residence_days: float) -> _FishDays:
    if ends := [end for end, count in (("first", fish[0]), ("last", fish[-1])) if count]:
        message = (
            f"Fish were present on the {' and the '.join(ends)} survey, so the fish-days beyond are a guess. "
            "Count from before the first fish arrives until the last has died."
        )
        found.warn("season-not-covered", {}, message)
    area = np.trapezoid(fish, days) + (fish[0] + fish[-1]) * residence_days / 2
    shown = spaced(len(days), 800)
    return _FishDays(float(area), None, Layer("line", "Between counts", dates_of(days[shown]), fish[shown]))


def _gaussian(found: Findings, days: Integers, fish: Floats, confidence: float) -> _FishDays | None:
    if len(days) < _FEWEST_FOR_A_CURVE:
        found.warn("insufficient-data", {}, "A curve needs four counts or more. Use the trapezoid estimator.")
        return None
    middle, half_span = (days[0] + days[-1]) / 2, np.ptp(days) / 2

    def design(at: Integers) -> Floats:
        return np.vander((at - middle) / half_span, 3, increasing=True).astype(float)

    fit = fit_poisson(design(days), fish)
    b0, b1, b2 = fit.coefficients
    if b2 >= -_STRAIGHT:
        message = (
            "The counts do not rise and then fall, so the curve has no end. Use the trapezoid estimator."
        )
        found.warn("no-peak", {}, message)
        return None
    peak = -b1 / (2 * b2)
    area = half_span * math.sqrt(-math.pi / b2) * np.exp(b0 + b1 * peak / 2)
    if fit.diverged or not np.isfinite(area):
        message = (
            "The counts do not show the shape of the run well enough for a curve. "
            "Use the trapezoid estimator."
        )
        found.warn("no-convergence", {}, message)
        return None
    if abs(peak) > 1:
        message = "The curve peaks outside the dates surveyed, so most of the total was never observed."
        found.warn("extrapolation", {}, message)
    spread = math.sqrt(fit.pearson / (len(days) - 3))
    cv = spread * float(fit.se_of(np.array([1, peak, peak**2 - 1 / (2 * b2)])))
    at = days[0] + spaced(int(np.ptp(days)) + 1, 200)
    mean = np.exp(design(at) @ fit.coefficients)
    band = log_interval(mean, mean * spread * fit.se_of(design(at)), confidence)
    return _FishDays(float(area), cv, Layer("line", "Fitted curve", dates_of(at), mean, *band))


def _add_escapement(found: Findings, value: float, cvs: dict[str, float | None], confidence: float) -> None:
    known = [cv for cv in cvs.values() if cv is not None]
    add_positive(found, "escapement", {}, value, value * math.hypot(*known) if known else None, confidence)
    warn_if_too_wide(found, "Count through the whole run, and measure residence time.")
    if not known:
        message = "There is no interval. Give the standard error of residence time or of observer efficiency."
        found.warn("no-standard-error", {}, message)
    elif unknown := [name for name, cv in cvs.items() if cv is None]:
        message = f"The interval leaves out the error of {' and of '.join(unknown)}, so it is too narrow."
        found.warn("partial-variance", {}, message)


def _warn_of_gaps(found: Findings, days: Integers, residence_days: float) -> None:
    gaps = np.diff(days)
    if (gaps > residence_days).any():
        worst = int(gaps.argmax())
        message = (
            f"Counts are up to {gaps[worst]:,} days apart ({date_of(days[worst])} to "
            f"{date_of(days[worst + 1])}), which is longer than a fish stays. A peak may have been missed."
        )
        found.warn("data-gap", {}, message)
