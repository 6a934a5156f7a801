"""`apparent-survival`: the share of one survey's total that is there at the next."""

import math
from itertools import pairwise
from typing import Annotated, Literal, NamedTuple

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.core import (
    About,
    Axis,
    Chart,
    Column,
    Confidence,
    Estimate,
    Example,
    Findings,
    Floats,
    Group,
    Layer,
    Option,
    Quantity,
    Result,
    Rows,
    Table,
    intervals,
    method,
)
from fishproj.estimators.core.drawing import estimates_chart
from fishproj.estimators.core.reading import refuse_repeats

ABOUT = About(
    question="What share of a total is there next time?",
    use_when=(
        "The same year class in the same water was estimated in two or more seasons. No tags are needed."
    ),
    quantities=(
        Quantity("apparent_survival", "Apparent survival"),
        Quantity("weekly_mortality", "Instantaneous mortality", "per week"),
    ),
    assumptions=(
        "Fish that leave count as dead, and fish that arrive as survivors, so the ratio can exceed 1.",
        "Both totals are of the same fish and the same water, and their errors are independent.",
        "A ratio of catch rates also needs fish to be equally easy to catch in both surveys.",
    ),
    formulas=(
        "φ = N₂/N₁, with se = φ·√(cv₁² + cv₂²).",
        "The log-ratio interval is φ·exp(∓z·√(ln(1 + cv₁²) + ln(1 + cv₂²))). The bounds interval, which is "
        "wider and is there to match old reports, runs from lower₂/upper₁ to upper₂/lower₁.",
        "Weekly mortality is −ln φ divided by the weeks between the surveys.",
    ),
    citations=("Mitro (1999)", "Korman (2009)"),
    checked_against="The ratios printed by Mitro (1999) and Korman (2009), and an independent calculation.",
    example=Example(
        {
            "totals": {
                "cohort": ["2024"] * 3,
                "survey": ["summer", "autumn", "spring"],
                "abundance": [5200, 3900, 1100],
                "se": [610, 380, 170],
                "week": [0, 11, 39],
            }
        }
    ),
)

TOTALS = Rows(
    "One row for each cohort and survey, a cohort's surveys in time order.",
    Column("cohort", "text", "The fish that are followed, such as a year class in a section."),
    Column("survey", "text", "The survey or season."),
    Column(
        "abundance",
        "number",
        "The total. Without this column, give catch and effort.",
        optional=True,
        minimum=0,
    ),
    Column("se", "number", "Its standard error.", optional=True, minimum=0),
    Column("lower", "number", "Its lower bound.", optional=True),
    Column("upper", "number", "Its upper bound.", optional=True, minimum=0),
    Column("week", "number", "When the survey was, in weeks from any start.", optional=True),
    Column("catch", "number", "Fish caught.", optional=True, minimum=0),
    Column("effort", "number", "The effort that caught them.", optional=True, minimum=0),
)
Interval = Literal["log-ratio", "bounds"]
_MOST_COHORTS_DRAWN = 8


class _SurveyTotal(NamedTuple):
    survey: str
    value: float
    se: float
    lower: float
    upper: float
    week: float


@method(ABOUT)
def apparent_survival(
    totals: Annotated[Table, TOTALS],
    *,
    interval: Annotated[
        Interval, Option("From the standard errors, or from the totals' bounds.")
    ] = "log-ratio",
    confidence: Confidence = 0.95,
) -> Result:
    """Divide each total, or catch rate, by the one before it."""
    found, index_only = Findings(), "abundance" not in totals
    every = _read(totals, index_only)
    cohorts = {name: [every[row] for row in rows] for (name,), rows in totals.groups("cohort").items()}
    for cohort, surveys in cohorts.items():
        if len(surveys) < 2:
            found.add("apparent_survival", {"cohort": cohort}, None)
            found.warn(
                "insufficient-data", {"cohort": cohort}, "Survival needs a second survey of these fish."
            )
        for before, after in pairwise(surveys):
            group = {"cohort": cohort, "from": before.survey, "to": after.survey}
            _add_ratio(found, group, before, after, interval, confidence, index_only)
    if index_only:
        message = (
            "These are ratios of catch rates, with no interval. They are survival only if fish were equally "
            "easy to catch each time, which size, flow and temperature all change."
        )
        found.warn("index-only", {}, message)
    _draw(found, cohorts, index_only)
    return found.result()


def _read(totals: Table, index_only: bool) -> list[_SurveyTotal]:
    if index_only and not ("catch" in totals and "effort" in totals):
        raise InputError('give the column "abundance", or both "catch" and "effort".', source=totals.source)
    refuse_repeats(totals, "cohort", "survey")
    weeks = totals.numbers("week")
    for rows in totals.groups("cohort").values():
        for earlier, later in pairwise(row for row in rows if not math.isnan(weeks[row])):
            if weeks[later] < weeks[earlier]:
                totals.refuse(later, "week", "a cohort's surveys must be in time order.")
    errors = [totals.numbers(name) for name in ("se", "lower", "upper")]
    totals.refuse_where(errors[1] > errors[2], "lower", "the lower bound is above the upper.")
    values: Floats = totals.numbers("abundance")
    if index_only:
        effort = totals.numbers("effort")
        values = totals.numbers("catch") / np.where(effort > 0, effort, np.nan)
        errors = [np.full(len(totals), np.nan)] * 3
    return list(map(_SurveyTotal, totals.text("survey"), values, *errors, weeks))


def _add_ratio(
    found: Findings,
    group: Group,
    before: _SurveyTotal,
    after: _SurveyTotal,
    interval: Interval,
    confidence: float,
    index_only: bool,
) -> None:
    ratio = after.value / before.value
    if not math.isfinite(ratio):
        found.add("apparent_survival", group, None)
        lacking = after if before.value > 0 else before
        reason = "found no fish" if lacking.value == 0 else "has no figure"
        found.warn("not-estimable", group, f'There is no ratio, as "{lacking.survey}" {reason}.')
        return
    se = math.hypot(after.se, ratio * before.se) / before.value
    if interval == "bounds":
        lower = np.maximum(after.lower, 0) / before.upper
        upper = after.upper / before.lower if before.lower > 0 else math.nan
    else:
        spread = np.sqrt(sum(np.log1p(np.square(total.se / total.value)) for total in (before, after)))
        factor = np.exp(intervals.critical_value(confidence) * spread)
        lower, upper = ratio / factor, ratio * factor
    found.add("apparent_survival", group, ratio, se, lower, upper)
    if ratio > 0 and (weeks := after.week - before.week) > 0:
        bounds = (-np.log(bound) / weeks for bound in (upper, lower))
        found.add("weekly_mortality", group, -math.log(ratio) / weeks, se / ratio / weeks, *bounds)
    elif ratio > 0 and weeks == 0:
        found.add("weekly_mortality", group, None)
        found.warn("not-estimable", group, "Both surveys are in the same week, so there is no weekly rate.")
    if ratio == 0:
        found.warn("zero-catch", group, f'No fish were found in "{after.survey}". Some may have been missed.')
    elif interval == "bounds" and before.lower <= 0:
        message = "The earlier total's interval reaches 0, so survival has no upper bound."
        found.warn("uninformative-interval", group, message)
    elif np.isnan(lower) and not index_only:
        wanted = "bounds" if interval == "bounds" else "standard errors"
        found.warn("no-standard-error", group, f"There is no interval, as the totals lack their {wanted}.")
    if ratio > 1:
        message = (
            "There were more fish than before: some arrived, or it is chance. The ratio is not cut to 1."
        )
        found.warn("survival-above-one", group, message)


def _draw(found: Findings, cohorts: dict[str, list[_SurveyTotal]], index_only: bool) -> None:
    ratios = [
        Estimate(
            "", {**e.group, "span": f"{e.group['from']} to {e.group['to']}"}, e.value, e.se, e.lower, e.upper
        )
        for e in found.estimates
        if e.quantity == "apparent_survival" and "from" in e.group
    ]
    if ratios:
        keys = ("cohort", "span") if len(cohorts) > 1 else ("span",)
        found.draw(estimates_chart("Apparent survival", "Share still there", ratios, *keys))
    layers = []
    for cohort, totals in list(cohorts.items())[:_MOST_COHORTS_DRAWN]:
        survey, value, _, lower, upper, _ = zip(*totals[:100], strict=True)
        layers.append(Layer("points", cohort, value, survey, np.maximum(lower, 0), upper))
    title, label = ("Catch rates", "Catch per unit of effort") if index_only else ("Totals", "Fish")
    if len(cohorts) > len(layers):
        title += f" of the first {len(layers)} cohorts"
    found.draw(Chart(title, Axis(label, from_zero=True), Axis("", "category"), tuple(layers)))
