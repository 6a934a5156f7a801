"""How many sites and passes the next survey needs."""

from apps.analyses.calculation import Calculation
from apps.analyses.contents import Inputs
from fishproj.estimators import Result

MARKED_SITES = (3, 6, 12)


def compute_removal_plan(inputs: Inputs, calculation: Calculation) -> Result:
    if not inputs.tables["scenarios"]:
        return Result()
    return calculation.run("removal-plan", inputs.tables, marked_sites=MARKED_SITES)
