"""The stock synthesis of one brood, or one variant of it."""

import math
from typing import Any

from apps.analyses.calculation import Calculation
from apps.analyses.contents import Inputs
from apps.studies.early_life.tables.columns import SYNTHESIS
from fishproj.estimators import Result
from fishproj.estimators.core import Findings


def compute_stock_synthesis(inputs: Inputs, calculation: Calculation) -> Result:
    tables, found, usual = dict(inputs.tables), Findings(), dict[str, Any]()
    if not tables.get("catches"):
        return found.result(SYNTHESIS)
    sightings = tables.pop("sightings")
    if sightings and "survey-life-weeks" not in calculation.options.get(SYNTHESIS, {}):
        life = calculation.run("redd-life", {"redds": sightings}).get("survey_life_weeks").value or 4
        usual["survey_life_weeks"] = whole = max(math.floor(life + 0.5), 1)
        if abs(life / whole - 1) > 0.05:
            message = (
                f"Redds stayed visible for {life:.1f} weeks, and the model takes {whole}. That puts the "
                f"redds dug out by about {life / whole - 1:+.0%}, and fry per redd the other way."
            )
            found.warn("redd-life-rounded", {}, message)
    found.include(calculation.run(SYNTHESIS, tables, **usual))
    return found.result(SYNTHESIS)


def compute_synthesis_variant(inputs: Inputs, calculation: Calculation) -> Result:
    return (
        calculation.run(SYNTHESIS, inputs.tables, **inputs.options)
        if inputs.tables
        else Result(method=SYNTHESIS)
    )
