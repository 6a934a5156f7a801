"""`length-comparison`: whether samples differ in length."""

import itertools
import math
from collections.abc import Mapping
from typing import Annotated

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.age import _anderson_darling
from fishproj.estimators.age._fish import (
    LENGTH,
    LENGTH_AXIS,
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
    Layer,
    Quantity,
    Result,
    Rows,
    Table,
    method,
)
from fishproj.estimators.core.drawing import estimates_chart, spaced
from fishproj.estimators.core.hypothesis import cumulative_share, kolmogorov_smirnov
from fishproj.estimators.core.reporting import (
    add_mean,
    add_nulls,
)

_MOST_SAMPLES = 100
_MOST_CURVES = 8
_FEW_FISH = 10

ABOUT = About(
    question="Do samples differ in length?",
    use_when="You want to know whether sections, gears or years caught the same sizes.",
    quantities=(
        Quantity("mean_length_mm", "Mean length", "mm"),
        Quantity("sd_length_mm", "Standard deviation of length", "mm"),
        Quantity("fish", "Fish measured", "fish"),
        Quantity("anderson_darling", "Anderson-Darling statistic, all samples"),
        Quantity("d_statistic", "Kolmogorov-Smirnov D"),
        Quantity("p_value", "P value"),
    ),
    assumptions=(
        "Fish were caught independently. Those of one site are often alike, which makes P too small.",
        "The P values are for large samples. Those of pairs are not adjusted for the number of pairs.",
    ),
    formulas=(
        "D is the largest gap between two samples' cumulative shares.",
        "The k-sample Anderson-Darling statistic is adjusted for ties and not standardised. Its P comes from "
        "its limit, Σ χ²(k − 1)/(j(j + 1)).",
    ),
    citations=("Scholz and Stephens (1987)", "Schwanke and Taras (2009)"),
    checked_against="An independent calculation, and two P values published by Schwanke and Taras (2009).",
    example=Example(
        {
            "fish": {
                "sample": ["Upper"] * 5 + ["Lower"] * 5,
                "length_mm": [182, 210, 224, 251, 300, 205, 262, 288, 317, 344],
            }
        }
    ),
)

FISH = Rows("One row for each fish.", Column("sample", "text", "Its section, gear or year."), LENGTH)


@method(ABOUT)
def length_comparison(fish: Annotated[Table, FISH], *, confidence: Confidence = 0.95) -> Result:
    """Compare the lengths of samples, all together and in pairs."""
    found, lengths = Findings(), fish.numbers("length_mm")
    samples = {name: lengths[rows] for (name,), rows in fish.groups("sample").items()}
    if len(samples) > _MOST_SAMPLES:
        raise InputError(
            f"there are {len(samples):,} samples; the most is {_MOST_SAMPLES}.", source=fish.source
        )
    for name, sample in samples.items():
        group = {"sample": name}
        add_mean(found, "mean_length_mm", group, sample, confidence)
        found.add("fish", group, len(sample))
        if len(sample) > 1:
            found.add("sd_length_mm", group, sample.std(ddof=1))
        else:
            add_nulls(
                found, group, ["sd_length_mm"], "insufficient-data", "One fish has no standard deviation."
            )
        if len(sample) < _FEW_FISH and len(samples) > 1:
            found.warn("small-sample", group, "This sample has under 10 fish, so its P values are rough.")
    _report_overall(found, list(samples.values()))
    for first, second in itertools.combinations(samples, 2):
        gap, p_value = kolmogorov_smirnov(samples[first], samples[second])
        found.add("d_statistic", {"first": first, "second": second}, gap)
        found.add("p_value", {"first": first, "second": second}, p_value)
    _draw(found, samples)
    return found.result()


def _report_overall(found: Findings, samples: list[Floats]) -> None:
    quantities = ("anderson_darling", "p_value")
    if len(samples) < 2:
        add_nulls(
            found, {}, quantities, "insufficient-data", "There is one sample, and nothing to compare it with."
        )
    elif math.isnan(statistic := _anderson_darling.statistic(samples)):
        add_nulls(
            found, {}, quantities, "not-estimable", "All the fish are of one length, so there is no test."
        )
    else:
        found.add("anderson_darling", {}, statistic)
        found.add("p_value", {}, _anderson_darling.tail(statistic, len(samples)))


def _draw(found: Findings, samples: Mapping[str, Floats]) -> None:
    curves = []
    for name, sample in list(samples.items())[:_MOST_CURVES]:
        steps = np.unique(sample)
        steps = steps[spaced(len(steps), 120)]
        shares = np.append(0, cumulative_share(sample, steps)).repeat(2)[1:-1]
        curves.append(Layer("line", name, steps.repeat(2), shares))
    title = "Cumulative lengths" + f" (the first {_MOST_CURVES} of {len(samples)})" * (
        len(samples) > _MOST_CURVES
    )
    found.draw(Chart(title, LENGTH_AXIS, Axis("Share this long or shorter", from_zero=True), tuple(curves)))
    means = found.of("mean_length_mm")
    found.draw(estimates_chart("Mean length", "Length (mm)", means, "sample"))
