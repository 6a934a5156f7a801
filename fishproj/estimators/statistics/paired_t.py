"""`paired-t`: the t test of two readings on the same units."""

import math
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
    Layer,
    Option,
    Quantity,
    Result,
    Rows,
    Table,
    method,
)
from fishproj.estimators.core.decisions import order_of_comparison
from fishproj.estimators.core.drawing import spaced
from fishproj.estimators.core.reading import usable_rows
from fishproj.estimators.core.wording import counted
from fishproj.estimators.statistics._tests import T_QUANTITIES, report_difference, report_no_test, squares

ABOUT = About(
    question="Do paired readings differ?",
    use_when="The same sites or fish were measured under two conditions, such as low and high flow.",
    quantities=(
        Quantity("difference", "Mean difference, first less second"),
        *T_QUANTITIES,
        Quantity("ratio_of_means", "Ratio of the means, first over second"),
        Quantity("pairs", "Pairs"),
    ),
    assumptions=("The units are independent, and their differences are roughly normal.",),
    formulas=(
        "For the n units with both readings, d is the first less the second, and t = d̄/(s/√n) on n − 1 "
        "degrees of freedom. P is two-sided.",
        "The ratio of the means uses every reading, paired or not.",
    ),
    citations=("Korman (2009)",),
    checked_against="The ratios printed by Korman (2009); the test by an independent calculation.",
    example=Example(
        {
            "readings": {
                "site": list("ABCD") * 2,
                "flow": ["low"] * 4 + ["high"] * 4,
                "catch_per_100m": [120, 85, 210, 64, 40, 31, 95, 38],
            }
        },
        {"response": "catch_per_100m", "unit": "site", "contrast": "flow", "levels": "low,high"},
    ),
)

READINGS = Rows("One row for each reading, with columns for its value, its unit and its condition.")


@method(ABOUT)
def paired_t(
    readings: Annotated[Table, READINGS],
    *,
    response: Annotated[str, Option("The column of readings.")],
    unit: Annotated[str, Option("The column that names what was measured twice, such as site.")],
    contrast: Annotated[str, Option("The column that names the condition, such as flow.")],
    levels: Annotated[
        tuple[str, str] | None, Option("The two conditions, such as low,high; by default, as they appear.")
    ] = None,
    confidence: Confidence = 0.95,
) -> Result:
    """Test the mean difference between each unit's two readings."""
    found = Findings()
    columns = Column(response, "number", ""), Column(unit, "text", ""), Column(contrast, "text", "")
    readings = usable_rows(readings, found, *columns)
    present = list(dict.fromkeys(readings.text(contrast)))
    if levels and levels[0] == levels[1]:
        raise InputError("Option levels: name two different conditions.")
    if not levels and len(present) > 2:
        raise InputError(
            f'The column "{contrast}" has more than two conditions. Choose two with the option levels.'
        )
    names = list(levels or [*present, "", ""][:2])
    first, second = (_by_unit(readings, response, unit, contrast, level) for level in names)
    pairs = np.array([(value, second[name]) for name, value in first.items() if name in second]).reshape(
        -1, 2
    )
    if len(pairs) < 2:
        found.add("difference", {}, None)
        seen = ", ".join(present[:8]) or "none"
        message = f"The test needs two or more units with both readings. The conditions here are: {seen}."
        report_no_test(found, "insufficient-data", message)
    else:
        differences, df = pairs[:, 0] - pairs[:, 1], len(pairs) - 1
        se = math.sqrt(squares(differences, np.abs(pairs).max()) / df / len(pairs))
        report_difference(found, differences.mean(), se, df, confidence)
        shown, ends = pairs[spaced(len(pairs))], [pairs.min(), pairs.max()]
        layers = (
            Layer("points", "Units", shown[:, 1], shown[:, 0]),
            Layer("line", "No difference", ends, ends),
        )
        found.draw(Chart("The paired readings", Axis(names[1]), Axis(names[0]), layers))
        if unpaired := len(first.keys() ^ second.keys()):
            message = f"The test leaves out {counted(unpaired, 'unit')} with only one of the two readings."
            found.warn("rows-dropped", {}, message)
    means = [np.mean(list(side.values())) for side in (first, second) if side]
    if len(means) == 2:
        found.decisions.append(order_of_comparison(*names, chosen=bool(levels)))
    found.add("ratio_of_means", {}, means[0] / means[1] if len(means) == 2 else None)
    found.add("pairs", {}, len(pairs))
    return found.result()


def _by_unit(readings: Table, response: str, unit: str, contrast: str, level: str) -> dict[str, float]:
    values, found = readings.numbers(response), {}
    for (condition, name), (row, *repeats) in readings.groups(contrast, unit).items():
        if condition != level:
            continue
        if repeats:
            problem = (
                f'this unit already has a reading for "{level}" in row {readings.row_numbers[row]}. '
                "Average them, or run the test apart for each group of rows."
            )
            readings.refuse(repeats[0], unit, problem)
        found[name] = values[row]
    return found
