"""How many sites and passes the next survey needs."""

from apps.analyses.calculation import Calculation
from apps.analyses.contents import Inputs
from fishproj.estimators import Result


def compute_removal_plan(inputs: Inputs, calculation: Calculation) -> Result:
    return calculation.run("removal-plan", inputs.tables) if inputs.tables["scenarios"] else Result()
