"""`compare-means`: the t test of two independent samples."""

import math
from typing import Annotated

from fishproj.estimators.core import (
    About,
    Column,
    Confidence,
    Example,
    Findings,
    Quantity,
    Result,
    Rows,
    Table,
    method,
)
from fishproj.estimators.core.decisions import order_of_comparison
from fishproj.estimators.core.drawing import estimates_chart
from fishproj.estimators.statistics._tests import (
    T_QUANTITIES,
    report_difference,
    report_mean,
    report_no_test,
    squares,
)

ABOUT = About(
    question="Do two means differ?",
    use_when="You measured two separate samples, such as the lengths of early and late migrants.",
    quantities=(
        Quantity("difference", "Difference of the means, first less second"),
        Quantity("mean", "Mean"),
        *T_QUANTITIES,
    ),
    assumptions=("The values are independent and roughly normal, with the same spread in both samples.",),
    formulas=(
        "The difference is the first sample in the table less the second. With the pooled variance s², its "
        "se is s·√(1/n₁ + 1/n₂), and t has n₁ + n₂ − 2 degrees of freedom. P is two-sided.",
    ),
    citations=("Brakensiek (2002)",),
    checked_against="An independent calculation, and SciPy's t test.",
    example=Example(
        {"values": {"sample": ["Early"] * 4 + ["Late"] * 5, "value": [62, 66, 59, 68, 71, 67, 75, 69, 78]}}
    ),
)

VALUES = Rows(
    "One row for each value, in two samples.",
    Column("sample", "text", "Which sample the value is from."),
    Column("value", "number", "The measurement."),
)


@method(ABOUT)
def compare_means(values: Annotated[Table, VALUES], *, confidence: Confidence = 0.95) -> Result:
    """Test the difference between two means, with their variances pooled."""
    found, numbers, groups = Findings(), values.numbers("value"), values.groups("sample")
    if len(groups) > 2:
        values.refuse(
            list(groups.values())[2][0], "sample", "this is a third sample, and the test takes two."
        )
    for (name,), rows in groups.items():
        report_mean(found, {"sample": name}, numbers[rows], confidence)
    found.draw(estimates_chart("The means", "Mean", found.estimates, "sample"))
    samples = [numbers[rows] for rows in groups.values()]
    if len(samples) < 2 or min(map(len, samples)) < 2:
        found.add("difference", {}, None)
        report_no_test(found, "insufficient-data", "The test needs two samples, each of two values or more.")
        return found.result()
    (first, second), df = samples, len(numbers) - 2
    se = math.sqrt((squares(first) + squares(second)) / df * (1 / len(first) + 1 / len(second)))
    found.decisions.append(order_of_comparison(*(name for (name,) in groups)))
    report_difference(found, first.mean() - second.mean(), se, df, confidence)
    return found.result()
