"""Results by section, from methods that know only sites, and their sums."""

import math
from dataclasses import replace

import numpy as np

from fishproj.estimators import Estimate, Result
from fishproj.estimators.core import Group, intervals


def added(parts: list[Estimate]) -> tuple[float | None, ...]:
    """The value, se and bounds of a sum of independent figures. A count has no error to give."""
    values, se, lower, upper = np.array([(e.value, e.se, e.lower, e.upper) for e in parts], dtype=float).T
    if np.isnan(values).any():
        return (None,)
    if not se.any() or np.isnan(se).any():
        return (values.sum(),)
    return values.sum(), math.hypot(*se), *intervals.of_sum(values, lower, upper)


def sites_as_sections(result: Result) -> Result:
    """The result of a method that was given sections for its sites."""

    def renamed(group: Group) -> Group:
        return {"section" if key == "site" else key: value for key, value in group.items()}

    return replace(
        result,
        estimates=tuple(replace(estimate, group=renamed(estimate.group)) for estimate in result.estimates),
        warnings=tuple(replace(warning, group=renamed(warning.group)) for warning in result.warnings),
        charts=(),
    )
