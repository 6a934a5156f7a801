"""`nested-anova`: the effects of factors within units."""

import math
from collections.abc import Sequence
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
    Obstacle,
    Option,
    Quantity,
    Result,
    Rows,
    Table,
    method,
)
from fishproj.estimators.core.design_matrix import Factor
from fishproj.estimators.core.drawing import spaced
from fishproj.estimators.core.hypothesis import chi_square_tail, f_tail
from fishproj.estimators.core.least_squares import fit_linear
from fishproj.estimators.core.reading import usable_rows
from fishproj.estimators.core.table import column_key
from fishproj.estimators.core.wording import column_label
from fishproj.estimators.statistics._tests import ROUNDING, squares

_MOST_FACTORS = 8
_MOST_LEVELS = 100
_BARTLETT = {"test": "bartlett"}
_BARTLETT_ALPHA = 0.05

ABOUT = About(
    question="Do factors matter within units?",
    use_when="The same sites or fish were measured under several conditions, such as flow and light, and "
    "each unit may respond in its own way.",
    quantities=(
        Quantity("f_statistic", "F"),
        Quantity("df", "Degrees of freedom"),
        Quantity("p_value", "P"),
        Quantity("residual_df", "Residual degrees of freedom"),
    ),
    assumptions=(
        "Errors are independent and normal, with one variance. Catch rates usually need a logarithm.",
        "Within a unit, the factors' effects add up.",
    ),
    formulas=(
        "Least squares of response ~ unit + unit:factor₁ + unit:factor₂ and so on.",
        "A factor is tested by dropping its term: F = (ΔRSS/Δrank)/(RSS/df). Degrees of freedom come from "
        "ranks, so cells may be missing.",
        "Bartlett's test compares the response's variance among the combinations of the factors.",
    ),
    citations=("Korman (2009)",),
    checked_against="The high-angle F test printed by Korman (2009), and an independent calculation.",
    example=Example(
        {
            "readings": {
                "site": ["A"] * 4 + ["B"] * 4 + ["C"] * 4,
                "flow": ["low", "low", "high", "high"] * 3,
                "light": ["day", "night"] * 6,
                "catch_per_100m": [110, 135, 32, 45, 70, 96, 28, 24, 190, 240, 61, 88],
            }
        },
        {"response": "catch_per_100m", "unit": "site", "factors": "flow,light", "log-offset": 1},
    ),
)

READINGS = Rows("One row for each reading, with columns for its value, its unit and each factor.")


@method(ABOUT)
def nested_anova(
    readings: Annotated[Table, READINGS],
    *,
    response: Annotated[str, Option("The column of readings.")],
    unit: Annotated[str, Option("The column that names what was measured repeatedly, such as site.")],
    factors: Annotated[tuple[str, ...], Option("The columns of conditions, such as flow,light.")],
    log_offset: Annotated[
        float | None, Option("Analyse ln(reading + this), such as 1 for catch rates.")
    ] = None,
) -> Result:
    """Test each factor within units, by analysis of variance."""
    names = list(dict.fromkeys(map(column_key, factors)))
    if not 1 <= len(names) <= _MOST_FACTORS:
        raise InputError(f"Option factors: name from 1 to {_MOST_FACTORS} columns.")
    found, columns = Findings(), (Column(name, "text", "") for name in (unit, *names))
    readings = usable_rows(readings, found, Column(response, "number", ""), *columns)
    y = readings.numbers(response)
    if log_offset is not None:
        readings.refuse_where(
            y + log_offset <= 0, response, "this has no logarithm. Use a larger log offset."
        )
        y = np.log(y + log_offset)
    coded = {name: Factor.of(readings.text(name)) for name in names}
    for name, factor in coded.items():
        if len(factor.levels) > _MOST_LEVELS:
            raise InputError(f'The factor "{name}" has over {_MOST_LEVELS} levels. Is it a measurement?')
    units = list(readings.groups(unit).values())
    rss, rank = _fit(y, units, [factor.codes for factor in coded.values()])
    residual_df = len(y) - rank
    for name in names:
        reduced, reduced_rank = _fit(y, units, [f.codes for other, f in coded.items() if other != name])
        group, df = {"factor": name}, rank - reduced_rank
        obstacle = _obstacle(df, residual_df, exact=rss <= ROUNDING**2 * float(y @ y))
        f = None if obstacle else max(reduced - rss, 0) / df / (rss / residual_df)
        found.add("f_statistic", group, f)
        found.add("df", group, df)
        found.add("p_value", group, None if f is None else f_tail(f, df, residual_df))
        if obstacle:
            found.warn(obstacle.code, group, obstacle.message)
    found.add("residual_df", {}, residual_df)
    _report_bartlett(found, [y[rows] for rows in readings.groups(*names).values()])
    shown = readings.take(spaced(len(readings)))
    conditions = [", ".join(levels) for levels in zip(*map(shown.text, names), strict=True)]
    points = Layer("points", "Readings", conditions, shown.numbers(response))
    found.draw(
        Chart("Readings by condition", Axis("Condition", "category"), Axis(column_label(response)), (points,))
    )
    return found.result()


def _fit(y: Floats, units: Sequence[list[int]], factors: Sequence[Integers]) -> tuple[float, int]:
    """The residual sum of squares and the rank. No coefficient spans two units, so each is fitted alone."""
    rss, rank = 0.0, 0
    for rows in units:
        dummies = [codes[rows, None] == np.unique(codes[rows])[1:] for codes in factors]
        fit = fit_linear(np.column_stack([np.ones(len(rows)), *dummies]), y[rows])
        rss, rank = rss + fit.rss, rank + fit.rank
    return rss, rank


def _obstacle(df: int, residual_df: int, *, exact: bool) -> Obstacle | None:
    if not residual_df:
        return Obstacle(
            "insufficient-data", "No readings are left over to measure the error. Each unit needs more."
        )
    if not df:
        return Obstacle(
            "confounded-parameters", "Within units this factor never changes, or only along with another."
        )
    return (
        Obstacle("not-estimable", "The model fits exactly, so there is no error to test by.")
        if exact
        else None
    )


def _report_bartlett(found: Findings, cells: Sequence[Floats]) -> None:
    repeated = [cell for cell in cells if len(cell) > 1]
    df, sums = np.array([len(cell) - 1 for cell in repeated]), np.array([squares(cell) for cell in repeated])
    if len(repeated) < 2 or not sums.all():
        found.add("p_value", _BARTLETT, None)
        message = "Variances can be compared only among two or more conditions whose readings vary."
        found.warn("insufficient-data" if len(repeated) < 2 else "not-estimable", _BARTLETT, message)
        return
    statistic = df.sum() * math.log(sums.sum() / df.sum()) - df @ np.log(sums / df)
    correction = 1 + ((1 / df).sum() - 1 / df.sum()) / (3 * (len(df) - 1))
    p_value = chi_square_tail(statistic / correction, len(df) - 1)
    found.add("p_value", _BARTLETT, p_value)
    if p_value < _BARTLETT_ALPHA:
        message = "The readings vary more under some conditions than others, so P is rough. Try a logarithm."
        found.warn("unequal-variance", {}, message)
