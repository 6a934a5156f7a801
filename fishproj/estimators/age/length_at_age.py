"""`length-at-age`: mean length at each age, and what affects it."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from string import ascii_lowercase
from typing import Annotated

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.age._fish import (
    LENGTH,
    LENGTH_AXIS,
    STANDS_FOR,
    effective_size,
    sampling_weights,
)
from fishproj.estimators.core import (
    About,
    Axis,
    Chart,
    Column,
    Confidence,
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
from fishproj.estimators.core.design_matrix import Factor
from fishproj.estimators.core.drawing import MOST_CHARTS, estimates_chart
from fishproj.estimators.core.hypothesis import f_tail
from fishproj.estimators.core.least_squares import LeastSquaresFit, fit_linear, sandwich_covariance
from fishproj.estimators.core.progress import report_progress
from fishproj.estimators.core.reading import usable_rows
from fishproj.estimators.core.reporting import (
    add_mean,
    label,
)
from fishproj.estimators.core.table import column_key
from fishproj.estimators.core.wording import counted

_FEW_FISH = 10
_MOST_LEVELS = 60
_MOST_FACTORS = 8
_TEST = ("sum_of_squares", "df", "f_statistic", "p_value")

ABOUT = About(
    question="What affects length at age?",
    use_when="Aged fish come from different sexes, populations or years, and you want to compare their "
    "lengths fairly although the samples are unbalanced.",
    quantities=(
        Quantity("mean_length_mm", "Mean length", "mm"),
        Quantity("fish", "Fish aged and measured", "fish"),
        Quantity("adjusted_mean_length_mm", "Mean length, allowing for the other factors", "mm"),
        Quantity("difference_mm", "Difference of adjusted means, first less second", "mm"),
        Quantity("sum_of_squares", "Sum of squares", "mm²"),
        Quantity("df", "Degrees of freedom"),
        Quantity("f_statistic", "F"),
        Quantity("p_value", "P value"),
        Quantity("r_squared", "R²"),
    ),
    assumptions=(
        "The factors' effects add, and lengths scatter normally and equally about them.",
        "Within an age, the fish were not chosen by length, or stands_for makes up for it.",
    ),
    formulas=(
        "Each age has its own linear model. A factor is tested by dropping it from the full model (type "
        "III).",
        "An adjusted mean is the prediction, averaged with equal weight over the other factors' levels.",
        "Differences have Tukey-Kramer intervals, ± q·se/√2. In the charts, levels that share a letter do "
        "not differ.",
        "With stands_for as the weight w, means and models are weighted. A mean has the error of a sample of "
        "(Σw)²/Σw² fish, and a model the sandwich covariance, with Wald's F.",
    ),
    citations=("Copeland et al. (2005)", "Kramer (1956)", "Kish (1965)"),
    checked_against="An independent calculation.",
    example=Example(
        {
            "fish": {
                "age": [2] * 6 + [3] * 6,
                "length_mm": [720, 765, 742, 790, 731, 770, 880, 955, 902, 940, 871, 968],
                "sex": ["F", "M"] * 6,
            }
        },
        {"factors": "sex"},
    ),
)

FISH = Rows(
    "One row for each aged fish, with a column for each factor.",
    Column("age", "number", "Its age.", minimum=0),
    LENGTH,
    STANDS_FOR,
)


@method(ABOUT)
def length_at_age(
    fish: Annotated[Table, FISH],
    *,
    factors: Annotated[tuple[str, ...], Option("The columns to compare by, such as sex,year.")] = (),
    confidence: Confidence = 0.95,
) -> Result:
    """Compare the lengths of fish of one age among sexes, places or years."""
    found, names = Findings(), list(dict.fromkeys(map(column_key, factors)))
    if len(names) > _MOST_FACTORS:
        raise InputError(f"Option factors: give {_MOST_FACTORS} at most.")
    fish = usable_rows(fish, found, *(Column(name, "text", "") for name in names))
    if not len(fish):
        raise InputError("the table has no row with all the values needed.", source=fish.source)
    ages = fish.numbers("age")
    distinct = np.unique(ages)
    for done, age in enumerate(distinct):
        report_progress(done, len(distinct))
        of_age, group = fish.take(np.flatnonzero(ages == age)), {"age": label(age)}
        add_mean(found, "mean_length_mm", group, of_age.numbers("length_mm"), confidence, _worth(of_age))
        found.add("fish", group, len(of_age))
        if names:
            _report_model(found, group, of_age, names, confidence)
    means = found.of("mean_length_mm")
    found.charts.insert(0, estimates_chart("Mean length at each age", "Length (mm)", means, "age"))
    return found.result()


def _worth(fish: Table) -> Floats | None:
    """The fish's weights, scaled to add up to their effective number. None if they are all alike."""
    weights = sampling_weights(fish)
    return weights * max(effective_size(weights), 2 + 1e-9) / weights.sum() if np.ptp(weights) else None


@dataclass(frozen=True)
class _LengthModel:
    """The design has a column of ones, then a column for every level of every factor."""

    factors: dict[str, Factor]
    design: Floats
    owners: Sequence[str]
    lengths: Floats
    fit: LeastSquaresFit
    weights: Floats | None

    @classmethod
    def of(cls, factors: dict[str, Factor], lengths: Floats, weights: Floats | None) -> "_LengthModel":
        blocks = [np.eye(len(factor.levels))[factor.codes] for factor in factors.values()]
        design = np.column_stack([np.ones(len(lengths)), *blocks])
        owners = ["", *(name for name, factor in factors.items() for _ in factor.levels)]
        fit = fit_linear(design, lengths, weights)
        if weights is not None and fit.df > 0 and fit.rss > 0:
            covariance = sandwich_covariance(fit, design, lengths, weights)
            fit = replace(fit, unscaled=covariance / fit.residual_sd**2)
        return cls(factors, design, owners, lengths, fit, weights)

    def without(self, name: str) -> LeastSquaresFit:
        return fit_linear(self.design[:, np.array(self.owners) != name], self.lengths, self.weights)

    def wald_squares(self, name: str) -> float:
        """What stands for a factor's sum of squares when the fish have weights."""
        rows = self.averages(name)
        contrasts = rows[1:] - rows[0]
        gaps = contrasts @ self.fit.coefficients
        return float(gaps @ np.linalg.pinv(contrasts @ self.fit.unscaled @ contrasts.T) @ gaps)

    def averages(self, name: str) -> Floats:
        """For each level of a factor, the row of the design that averages over the other factors."""
        size = len(self.factors[name].levels)
        rows = np.tile([1 / self.owners.count(owner) for owner in self.owners], (size, 1))
        rows[:, np.array(self.owners) == name] = np.eye(size)
        return rows

    def estimable(self, rows: Floats) -> bool:
        return bool(np.allclose(rows @ np.linalg.pinv(self.design, 1e-10) @ self.design, rows, atol=1e-6))


def _report_model(found: Findings, group: Group, fish: Table, names: list[str], confidence: float) -> None:
    factors = {name: Factor.of(fish.text(name)) for name in names}
    for name in names:
        levels = len(factors[name].levels)
        if levels > _MOST_LEVELS:
            raise InputError(f'The factor "{name}" has {levels:,} levels; the most is {_MOST_LEVELS}.')
        if levels == 1:
            del factors[name]
            message = "All fish of this age are alike in this factor, so it was left out of their model."
            found.warn("factor-dropped", {**group, "factor": name}, message)
    model = _LengthModel.of(factors, fish.numbers("length_mm"), _worth(fish))
    found.add("r_squared", group, max(model.fit.r_squared, 0))
    for name in factors:
        _report_factor(found, {**group, "factor": name}, model, confidence)


def _report_factor(found: Findings, group: Group, model: _LengthModel, confidence: float) -> None:
    name, fit = group["factor"], model.fit
    factor, reduced, rows = model.factors[name], model.without(name), model.averages(name)
    df, squares = fit.rank - reduced.rank, max(reduced.rss - fit.rss, 0)
    squares = squares if model.weights is None else model.wald_squares(name)
    aliased = df < len(factor.levels) - 1
    scattered = fit.df > 0 and fit.residual_sd > 1e-9 * model.lengths.max()
    averaged = not aliased and model.estimable(rows)
    if not averaged:
        message = "Some factors go together, so their effects cannot be told apart. Leave one of them out."
        found.warn("confounded-parameters", group, message)
    if not aliased and not scattered:
        message = "The model fits every fish exactly, which leaves nothing to test it against. Add fish."
        found.warn("insufficient-data", group, message)
    f_statistic = squares / df / fit.residual_sd**2 if scattered and not aliased else None
    tests = squares, df, f_statistic, None if f_statistic is None else f_tail(f_statistic, df, fit.df)
    for quantity, figure in zip(_TEST, tests, strict=True):
        found.add(quantity, group, None if aliased else figure)
    means, errors = rows @ fit.coefficients, fit.se_of(rows)
    lower, upper = intervals.symmetric(means, errors, confidence, fit.df)
    for index, level in enumerate(factor.levels):
        cell = {**group, "level": level}
        mean = means[index] if averaged else None
        found.add("adjusted_mean_length_mm", cell, mean, errors[index], lower[index], upper[index])
        if (size := int((factor.codes == index).sum())) < _FEW_FISH:
            found.warn(
                "small-sample", cell, f"This level has only {counted(size, 'fish', 'fish')} of this age."
            )
    reach = _tukey(confidence, len(factor.levels), fit.df) if scattered and not aliased else math.nan
    differing = []
    for second, first in itertools.combinations(range(len(factor.levels)), 2):
        pair = {**group, "first": factor.levels[first], "second": factor.levels[second]}
        gap, se = means[first] - means[second], float(fit.se_of(rows[first] - rows[second]))
        found.add("difference_mm", pair, None if aliased else gap, se, gap - reach * se, gap + reach * se)
        if abs(gap) > reach * se:
            differing.append((first, second))
    if averaged and scattered and len(found.charts) < MOST_CHARTS - 1:
        names = [
            f"{level} ({mark})" for level, mark in zip(factor.levels, _letters(means, differing), strict=True)
        ]
        layer = Layer("points", "Adjusted mean", means, names, lower, upper)
        title = f"Length by {name.replace('_', ' ')}: levels that share a letter do not differ"
        found.draw(Chart(title, LENGTH_AXIS, Axis("", "category"), (layer,), {"age": group["age"]}))


@lru_cache(maxsize=256)
def _tukey(confidence: float, levels: int, df: int) -> float:
    """How many standard errors a Tukey-Kramer interval reaches on each side."""
    if levels == 2:
        return intervals.critical_value(confidence, df)
    from scipy.stats import studentized_range

    # Beyond this SciPy's integral is too coarse to be inverted.
    if not 1e-4 <= confidence <= 1 - 1e-6:
        return math.nan
    return float(studentized_range.ppf(confidence, levels, df)) / math.sqrt(2)


def _letters(means: Floats, differing: list[tuple[int, int]]) -> list[str]:
    """A letter for each largest set of levels of which no two differ (Piepho 2004)."""
    sets = {frozenset(range(len(means)))}
    for pair in differing:
        split = {
            part
            for one in sets
            for part in ([one - {level} for level in pair] if one >= set(pair) else [one])
        }
        sets = {one for one in split if not any(one < other for other in split)}
        if len(sets) > len(ascii_lowercase):
            return ["too many groups to letter"] * len(means)
    ordered = sorted(sets, key=lambda one: sorted(means[list(one)]))
    return [
        "".join(letter for letter, one in zip(ascii_lowercase, ordered, strict=False) if level in one)
        for level in range(len(means))
    ]
