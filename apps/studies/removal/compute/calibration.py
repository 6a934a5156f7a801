"""A calibration of single passes from sites with several, which any survey can then use."""

from dataclasses import replace

from apps.analyses.calculation import Calculation
from apps.analyses.contents import Inputs
from apps.studies.removal.compute.single_passes import estimate_repeated
from apps.studies.shared.tables.columns import BY_CLASS
from fishproj.estimators import Result
from fishproj.estimators.core import Group


def compute_pass_calibration(inputs: Inputs, calculation: Calculation) -> Result:
    _, sites = estimate_repeated(calculation, inputs.tables["passes"])
    if not sites:
        return Result(method="single-pass")
    result = calculation.run("single-pass", {"sites": sites, "calibrations": sites}, (*BY_CLASS, "gear"))
    return replace(
        result,
        estimates=tuple(estimate for estimate in result.estimates if "site" not in estimate.group),
        warnings=tuple(
            replace(w, group=_gear_as_pool(w.group)) for w in result.warnings if "site" not in w.group
        ),
    )


def _gear_as_pool(group: Group) -> Group:
    """A page then lists a warning once for each gear."""
    return {"pool" if key == "gear" else key: value for key, value in group.items()}
