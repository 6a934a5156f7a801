"""`age-length-key`: the ages in a run or population, from aged fish and an unbiased sample of lengths."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.age._fish import (
    COUNT,
    FISH_AXIS,
    LENGTH,
    LENGTH_AXIS,
    STANDS_FOR,
    class_edges,
    counts_of,
    effective_size,
    sampling_weights,
)
from fishproj.estimators.core import (
    About,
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
from fishproj.estimators.core.drawing import estimates_chart
from fishproj.estimators.core.reporting import add_nulls, label

_MOST_CELLS = 20_000
_MOST_BARS = 200

ABOUT = About(
    question="What ages are in the run?",
    use_when="Some fish were aged, but they may favour a size, as carcasses do. A larger or fairer sample "
    "was only measured.",
    quantities=(
        Quantity("proportion", "Share of the fish at this age"),
        Quantity("abundance", "Fish of this age", "fish"),
        Quantity("key_proportion", "Share of the length class at this age"),
        Quantity("length_proportion", "Share of the measured fish in the length class"),
        Quantity("joint_proportion", "Share of all fish in this length class and age"),
    ),
    assumptions=(
        "Both samples are of the same run and time of year, and have the same kind of length. Fish that grew "
        "between samples need a key_period for each.",
        "The measured fish are a fair sample of the whole; within a length class, so are the aged fish.",
        "The ages are right.",
    ),
    formulas=(
        "A class is named by its lower edge. With a = the share of a class's M aged fish at an age, and l = "
        "the class's share of the V measured fish: p = Σ l·a.",
        "Var p = Σ [l²·a(1 − a)/(M − 1) + l·(a − p)²/V]; the first term is 0 where M = 1.",
        "With key_period, the sums run over the classes of every period. With stands_for as the weight w, l "
        "is weighted and V = (Σw)²/Σw².",
        "Abundance is N·p, with variance N²·Var p + p²·Var N − Var p·Var N. Intervals are normal, kept to "
        "what is possible.",
    ),
    citations=("Quinn and Deriso (1999)", "Copeland et al. (2005)"),
    checked_against="Tables 1 to 3 of Copeland et al. (2005); the standard errors against FSA 0.10.0.",
    example=Example(
        {
            "aged": {
                "length_mm": [520, 560, 660, 680, 740, 790],
                "age": [1, 1, 1, 2, 2, 3],
                "count": [6, 4, 2, 9, 30, 5],
            },
            "lengths": {"length_mm": [540, 650, 750], "count": [21, 48, 131]},
        },
        {"class-mm": 100, "total": 4200},
    ),
)

_PERIOD = Column("key_period", "text", "Its season, where each needs a key of its own.", optional=True)
AGED = Rows(
    "One row for each aged fish.", LENGTH, Column("age", "number", "Its age.", minimum=0), COUNT, _PERIOD
)
LENGTHS = Rows("One row for each fish of the sample that was measured.", LENGTH, COUNT, _PERIOD, STANDS_FOR)


@method(ABOUT)
def age_length_key(
    aged: Annotated[Table, AGED],
    lengths: Annotated[Table, LENGTHS],
    *,
    class_mm: Annotated[float, Option("The width of a length class.", "Length class (mm)", minimum=0.001)],
    first_class_mm: Annotated[
        float | None, Option("All shorter fish join this class.", "First class (mm)", minimum=0)
    ] = None,
    last_class_mm: Annotated[
        float | None, Option("All longer fish join this class.", "Last class (mm)", minimum=0)
    ] = None,
    fill: Annotated[
        Literal["none", "nearest"],
        Option(
            "What to do with a class in which no fish was aged: give no estimate, or join it to the nearest."
        ),
    ] = "none",
    total: Annotated[float | None, Option("The number of fish to share among the ages.", minimum=0)] = None,
    total_se: Annotated[
        float | None, Option("That number's standard error.", "Its standard error", minimum=0)
    ] = None,
    confidence: Confidence = 0.95,
) -> Result:
    """Apply the ages at each length to a sample of lengths."""
    shortest, longest = first_class_mm or 0, math.inf if last_class_mm is None else last_class_mm
    if shortest > longest:
        raise InputError("The option first-class-mm must not be above last-class-mm.")
    if total_se is not None and total is None:
        raise InputError("The option total-se needs total as well.")
    found = Findings()
    aged, lengths = (table.take(np.flatnonzero(counts_of(table))) for table in (aged, lengths))
    if not len(aged):
        add_nulls(found, {}, ["proportion"], "insufficient-data", "No fish was aged, so there is no key.")
        return found.result()
    if (_PERIOD.name in aged) != (_PERIOD.name in lengths) and len(lengths):
        raise InputError("Give the column key_period in both tables, or in neither.")
    ages, keys = np.unique(aged.numbers("age")), []
    periods = dict.fromkeys((*aged.text(_PERIOD.name), *lengths.text(_PERIOD.name)))
    for period in periods:
        group = {_PERIOD.name: period} if len(periods) > 1 else {}
        read, measured = (
            table.take(row for row, own in enumerate(table.text(_PERIOD.name)) if own == period)
            for table in (aged, lengths)
        )
        of_aged, of_measured = (
            class_edges(np.clip(table.numbers("length_mm"), shortest, longest), class_mm)
            for table in (read, measured)
        )
        if fill == "nearest" and len(read):
            of_measured = _joined_to_nearest(found, group, of_measured, np.unique(of_aged))
        keys.append(_AgeLengthKey.of(group, ages, read, of_aged, measured, of_measured))
    whole = _AgeLengthKey.joined(keys, lengths)
    _report_ages(found, whole, total, total_se, confidence)
    for key in keys:
        if key.group:
            _report_ages(found, key, None, None, confidence)
        _report_classes(found, key, whole.measured.sum())
    _draw(found, keys, class_mm)
    return found.result()


@dataclass(frozen=True)
class _AgeLengthKey:
    """`aged` has a row for each length class and a column for each age.

    `measured` has the fish that each class's lengths stand for, and `sample` their effective number.
    """

    group: Group
    classes: Floats
    ages: Floats
    aged: Floats
    measured: Floats
    sample: float

    @classmethod
    def of(
        cls, group: Group, ages: Floats, aged: Table, of_aged: Floats, lengths: Table, of_measured: Floats
    ) -> "_AgeLengthKey":
        classes = np.union1d(of_aged, of_measured)
        if len(classes) * len(ages) > _MOST_CELLS:
            raise InputError(
                f"{len(classes):,} length classes by {len(ages):,} ages is too large a key. Use wider "
                "classes."
            )
        table = np.zeros((len(classes), len(ages)))
        cells = np.searchsorted(classes, of_aged), np.searchsorted(ages, aged.numbers("age"))
        np.add.at(table, cells, counts_of(aged))
        fish = counts_of(lengths) * sampling_weights(lengths)
        by_class = np.bincount(np.searchsorted(classes, of_measured), fish, len(classes))
        return cls(group, classes, ages, table, by_class.astype(np.float64), _sample(lengths))

    @classmethod
    def joined(cls, keys: list["_AgeLengthKey"], lengths: Table) -> "_AgeLengthKey":
        """One key, in which each period's classes stay apart."""
        classes, aged, measured = (
            np.concatenate([getattr(key, name) for key in keys]) for name in ("classes", "aged", "measured")
        )
        return cls({}, classes, keys[0].ages, aged, measured, _sample(lengths))

    @property
    def within(self) -> Floats:
        """NaN in a class with no aged fish."""
        return np.asarray(self.aged / self.aged.sum(axis=1, keepdims=True))

    @property
    def shares(self) -> Floats:
        return np.asarray(self.measured / self.measured.sum())


def _sample(lengths: Table) -> float:
    return effective_size(sampling_weights(lengths), counts_of(lengths)) if len(lengths) else 0


def _joined_to_nearest(found: Findings, group: Group, classes: Floats, aged: Floats) -> Floats:
    after = np.minimum(np.searchsorted(aged, classes), len(aged) - 1)
    below, above = aged[np.maximum(after - 1, 0)], aged[after]
    nearest = np.where(np.abs(classes - below) <= np.abs(above - classes) + 1e-9, below, above)
    for old, new in sorted(set(zip(classes.tolist(), nearest.tolist(), strict=True))):
        if old != new:
            message = f"No fish of the {old:g} mm class was aged, so it was joined to the {new:g} mm class."
            found.warn("filled-length-class", {**group, "length_class_mm": label(old)}, message)
    return nearest


def _report_ages(
    found: Findings, key: _AgeLengthKey, total: float | None, total_se: float | None, confidence: float
) -> None:
    within, shares, read = key.within, key.shares[:, None], key.aged.sum(axis=1, keepdims=True)
    proportions = (shares * within).sum(axis=0)
    of_key = np.where(read > 1, shares**2 * within * (1 - within) / (read - 1), 0)
    variances = (of_key + shares * (within - proportions) ** 2 / key.sample).sum(axis=0)
    total_variance = (total_se or 0) ** 2
    for age, share, variance in zip(key.ages, proportions, variances, strict=True):
        group = {**key.group, "age": label(age)}
        if math.isnan(share):
            for quantity in ["proportion"] + ["abundance"] * (total is not None):
                found.add(quantity, group, None)
            continue
        lower, upper = intervals.symmetric(share, math.sqrt(variance), confidence)
        found.add("proportion", group, share, math.sqrt(variance), max(lower, 0), min(upper, 1))
        if total is not None:
            se = math.sqrt(max(total**2 * variance + (share**2 - variance) * total_variance, 0))
            lower, upper = intervals.symmetric(total * share, se, confidence)
            found.add(
                "abundance", group, total * share, se, max(lower, 0), upper if total_se else min(upper, total)
            )
    if not key.measured.any():
        found.warn(
            "insufficient-data", key.group, "No fish was measured, so there is nothing to apply the key to."
        )


def _report_classes(found: Findings, key: _AgeLengthKey, all_fish: float) -> None:
    for edge, read, within, share in zip(
        key.classes, key.aged.sum(axis=1), key.within, key.measured / all_fish, strict=True
    ):
        group, measured = {**key.group, "length_class_mm": label(edge)}, not math.isnan(share)
        found.add("length_proportion", group, share if measured else None)
        for age, part in zip(key.ages, within, strict=True):
            cell = group | {"age": label(age)}
            found.add("key_proportion", cell, part if read else None)
            found.add("joint_proportion", cell, share * part if read and measured else None)
        if not read:
            message = (
                f"Fish of the {edge:g} mm class were measured but none was aged, so the ages of the whole "
                "are not known. Age some, use wider classes, or fill from the nearest class."
            )
            found.warn("unaged-length-class", group, message)
        elif read == 1:
            message = f"The {edge:g} mm class rests on one aged fish, and the standard errors leave that out."
            found.warn("small-sample", group, message)


def _draw(found: Findings, keys: list[_AgeLengthKey], width: float) -> None:
    shares = (e for e in found.estimates if e.quantity == "proportion" and _PERIOD.name not in e.group)
    if by_age := [e for e in shares if e.value is not None]:
        found.draw(estimates_chart("Share at each age", "Share of the fish", by_age, "age"))
    for key in keys:
        if len(key.classes) > _MOST_BARS or len(key.ages) > _MOST_BARS:
            continue
        fish = key.measured[:, None] * key.within
        layers = [
            Layer("stacked", f"Age {label(age)}", key.classes + width / 2, np.nan_to_num(column))
            for age, column in zip(key.ages, fish.T, strict=True)
        ]
        if (unaged := np.isnan(fish[:, 0])).any():
            layers.append(Layer("stacked", "None aged", key.classes + width / 2, key.measured * unaged))
        found.draw(
            Chart("Measured fish, shared among ages", LENGTH_AXIS, FISH_AXIS, tuple(layers), key.group)
        )
