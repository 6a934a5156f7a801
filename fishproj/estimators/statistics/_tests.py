"""What the t tests share."""

import math

import numpy as np

from fishproj.estimators.core import Findings, Floats, Group, Quantity, intervals
from fishproj.estimators.core.hypothesis import t_two_sided

T_QUANTITIES = (Quantity("t_statistic", "t"), Quantity("df", "Degrees of freedom"), Quantity("p_value", "P"))
# Spread this small beside the values themselves is only rounding.
ROUNDING = 1e-12


def squares(values: Floats, scale: float | None = None) -> float:
    """The sum of squares about the mean. `scale` is the size of the figures that the values came from."""
    level = np.abs(values).max() if scale is None else scale
    return float(np.square(values - values.mean()).sum()) if np.ptp(values) > ROUNDING * level else 0.0


def report_mean(found: Findings, group: Group, values: Floats, confidence: float) -> None:
    df = len(values) - 1
    if df:
        se = math.sqrt(squares(values) / df / len(values))
        found.add("mean", group, values.mean(), se, *intervals.symmetric(values.mean(), se, confidence, df))
    else:
        found.add("mean", group, values[0])
        found.warn("no-standard-error", group, "One value cannot show how much values vary.")


def report_difference(found: Findings, difference: float, se: float, df: int, confidence: float) -> None:
    found.add(
        "difference", {}, difference, se, *(intervals.symmetric(difference, se, confidence, df) if se else ())
    )
    if se:
        found.add("t_statistic", {}, difference / se)
        found.add("df", {}, df)
        found.add("p_value", {}, t_two_sided(difference / se, df))
    else:
        report_no_test(
            found, "not-estimable", "Nothing varies, so there is no error to test the difference by."
        )


def report_no_test(found: Findings, code: str, message: str) -> None:
    for quantity in T_QUANTITIES:
        found.add(quantity.name, {}, None)
    found.warn(code, {}, message)
