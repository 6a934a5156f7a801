"""`age-agreement`: the precision, bias and accuracy of age readers."""

import itertools
from collections import Counter
from collections.abc import Callable
from typing import Annotated

import numpy as np

from fishproj.errors import InputError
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
    Quantity,
    Result,
    Rows,
    Table,
    method,
)
from fishproj.estimators.core.drawing import MOST_CHARTS, spaced
from fishproj.estimators.core.hypothesis import chi_square_tail, p_text
from fishproj.estimators.core.reading import refuse_repeats
from fishproj.estimators.core.reporting import add_mean, add_nulls, add_share

_MOST_READERS = 40
_BIAS_LEVEL = 0.05
_PRECISION = ("agreement", "average_percent_error", "average_cv_percent")

ABOUT = About(
    question="Do age readers agree?",
    use_when="Two or more people have read the same scales, fin rays or otoliths without seeing each "
    "other's ages, or one has read fish of known age.",
    quantities=(
        Quantity("agreement", "Share of fish on which all readings agree"),
        Quantity("average_percent_error", "Average per cent error", "%"),
        Quantity("average_cv_percent", "Average coefficient of variation", "%"),
        Quantity("fish_compared", "Fish with two or more ages", "fish"),
        Quantity("unreadable", "Fish that nobody could age", "fish"),
        Quantity("accuracy", "Share of known ages read correctly"),
        Quantity("mean_age_difference", "Mean difference in age, first reader less second"),
        Quantity("chi_square", "Chi-square, test of symmetry"),
        Quantity("df", "Degrees of freedom"),
        Quantity("p_value", "P value"),
    ),
    assumptions=(
        "No reader knew another's age, or the known age.",
        "Readers who agree may both be wrong: only fish of known age measure accuracy.",
    ),
    formulas=(
        "For each fish with mean age m: per cent error = 100·mean|age − m|/m, and CV = 100·SD/m. Both are "
        "averaged over the fish with two or more ages; a fish with m = 0 adds 0.",
        "Symmetry: χ² = Σ(a − b)²/(a + b) over pairs of counts. Bowker pairs the cells (i, j) and (j, i); "
        "Evans-Hoenig the differences +d and −d; McNemar all above with all below.",
        "Shares have Wilson intervals, and mean differences t intervals.",
    ),
    citations=(
        "Beamish and Fournier (1981)",
        "Chang (1982)",
        "Evans and Hoenig (1998)",
        "Copeland et al. (2005)",
    ),
    checked_against="The accuracy published by Copeland et al. (2005), and FSA 0.10.0.",
    example=Example(
        {
            "readings": {
                "fish": [1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6],
                "reader": ["A", "B"] * 6,
                "age": [1, 1, 2, 2, 2, 3, 3, 3, 2, 2, 4, 3],
            }
        }
    ),
)

READINGS = Rows(
    "One row for each reader's reading of each fish.",
    Column("fish", "text", "The fish's name or number."),
    Column("reader", "text", "Who read it."),
    Column("age", "number", "The age read; empty if it was unreadable.", blank="keep", minimum=0),
    Column("known_age", "number", "The true age, from a tag or mark.", optional=True, minimum=0),
)


@method(ABOUT)
def age_agreement(readings: Annotated[Table, READINGS], *, confidence: Confidence = 0.95) -> Result:
    """Compare readers with each other, and with known ages."""
    found = Findings()
    readers, ages, known = _read(readings)
    _report_precision(found, ages, confidence)
    found.add("unreadable", {}, np.isnan(ages).all(axis=1).sum())
    for reader, read in zip(readers, ages.T, strict=True):
        checked = ~np.isnan(read + known)
        if checked.any():
            add_share(found, "accuracy", {"reader": reader}, (read == known).sum(), checked.sum(), confidence)
    for second, first in itertools.combinations(range(len(readers)), 2):
        both = ages[~np.isnan(ages[:, first] + ages[:, second])]
        if len(both):
            pair = {"first": readers[first], "second": readers[second]}
            _report_pair(found, pair, both[:, first], both[:, second], confidence)
    return found.result()


def _read(readings: Table) -> tuple[list[str], Floats, Floats]:
    """The readers; a row of ages for each fish, with a column for each reader; and the known ages."""
    refuse_repeats(readings, "fish", "reader", advice="Name a second reading apart.")
    names = readings.text("reader")
    readers = sorted(set(names))
    if len(readers) > _MOST_READERS:
        raise InputError(
            f"there are {len(readers):,} readers; the most is {_MOST_READERS}.", source=readings.source
        )
    fish, read, given = readings.groups("fish"), readings.numbers("age"), readings.numbers("known_age")
    ages, known = np.full((len(fish), len(readers)), np.nan), np.full(len(fish), np.nan)
    for index, rows in enumerate(fish.values()):
        for row in rows:
            ages[index, readers.index(names[row])] = read[row]
            if abs(given[row] - known[index]) > 0:
                readings.refuse(row, "known_age", "this fish has another known age in an earlier row.")
            known[index] = np.fmax(known[index], given[row])
    return readers, ages, known


def _report_precision(found: Findings, ages: Floats, confidence: float) -> None:
    ages = ages[(~np.isnan(ages)).sum(axis=1) > 1]
    found.add("fish_compared", {}, len(ages))
    if not len(ages):
        message = (
            "No fish has ages from two readers, so precision is not known. Have a second person read them."
        )
        add_nulls(found, {}, _PRECISION, "insufficient-data", message)
        return
    agreed = np.nanmin(ages, axis=1) == np.nanmax(ages, axis=1)
    add_share(found, "agreement", {}, agreed.sum(), len(ages), confidence)
    mean = np.nanmean(ages, axis=1)
    error, sd = np.nanmean(np.abs(ages - mean[:, None]), axis=1), np.nanstd(ages, axis=1, ddof=1)
    found.add("average_percent_error", {}, 100 * np.where(agreed, 0, error / mean).mean())
    found.add("average_cv_percent", {}, 100 * np.where(agreed, 0, sd / mean).mean())


def _report_pair(found: Findings, pair: Group, first: Floats, second: Floats, confidence: float) -> None:
    add_mean(found, "mean_age_difference", pair, first - second, confidence)
    differing = [
        (one, other) for one, other in zip(first.tolist(), second.tolist(), strict=True) if one != other
    ]
    cells_of: dict[str, Callable[[float, float], object]] = {
        "bowker": lambda one, other: frozenset((one, other)),
        "evans-hoenig": lambda one, other: round(abs(one - other), 9),
        "mcnemar": lambda one, other: None,
    }
    for test, cell in cells_of.items():
        above = Counter(cell(one, other) for one, other in differing if one > other)
        total = Counter(cell(one, other) for one, other in differing)
        statistic = sum((2 * above[key] - count) ** 2 / count for key, count in total.items())
        group, p_value = {**pair, "test": test}, chi_square_tail(statistic, len(total))
        found.add("chi_square", group, statistic)
        found.add("df", group, len(total))
        found.add("p_value", group, p_value if total else None)
        if test == "evans-hoenig" and p_value < _BIAS_LEVEL:
            message = (
                f"These two readers do not differ at random ({p_text(p_value)}): the first reads "
                f"{'older' if (first - second).sum() > 0 else 'younger'}. Have them compare their criteria "
                "on fish of known age."
            )
            found.warn("reader-bias", pair, message)
    if not differing:
        found.warn("not-estimable", pair, "These two readers never disagree, so there is no bias to test.")
    if len(found.charts) < MOST_CHARTS:
        found.draw(_bias_chart(pair, first, second, confidence))


def _bias_chart(pair: Group, first: Floats, second: Floats, confidence: float) -> Chart:
    ages, means = np.unique(second), Findings()
    ages = ages[spaced(len(ages), 200)]
    for age in ages:
        add_mean(means, "age", {}, first[second == age], confidence)
    mean, lower, upper = zip(*((e.value, e.lower, e.upper) for e in means.estimates), strict=True)
    layers = (
        Layer("points", "Mean age", ages, mean, lower, upper),
        Layer("line", "Agreement", ages[[0, -1]], ages[[0, -1]]),
    )
    return Chart("Age bias", Axis(f"Age by {pair['second']}"), Axis(f"Age by {pair['first']}"), layers, pair)
