"""The test of constant capture, for all fish together and for each species."""

from apps.analyses.calculation import Calculation
from apps.analyses.contents import Inputs
from fishproj.estimators import Result
from fishproj.estimators.core import Findings


def compute_later_passes(inputs: Inputs, calculation: Calculation) -> Result:
    found, passes = Findings(), inputs.tables["passes"]
    if passes:
        found.include(calculation.run("constant-capture", inputs.tables))
    if passes and len(set(passes["species"])) > 1:
        each = calculation.run("constant-capture", inputs.tables, ("species",))
        found.estimates += [estimate for estimate in each.estimates if "pass" not in estimate.group]
        found.warnings += each.warnings
    return found.result("constant-capture")
