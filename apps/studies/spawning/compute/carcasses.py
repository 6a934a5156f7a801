"""Spawners from tagged carcasses, with their sex ratio, prespawn mortality and hatchery fraction."""

from dataclasses import replace
from typing import Any

from apps.analyses.calculation import Calculation
from apps.analyses.contents import Inputs
from apps.analyses.tidy import Columns, rows_with
from apps.studies.spawning.compute.sections import sites_as_sections
from apps.studies.spawning.tables.columns import RESAMPLING
from fishproj.estimators import Result
from fishproj.estimators.core import Findings

CLOSED_MODEL = "closed-model-on-open-population"
CARCASS_METHOD = "carcass-escapement"
_CLOSED = ("schaefer", "pooled-petersen")


def compute_carcass_survey(inputs: Inputs, calculation: Calculation) -> Result:
    found = Findings()
    for species, plan in inputs.options.items():
        for section, handled in ({"": sum(plan["handled"].values())} | plan["handled"]).items():
            group = {"species": species} | ({"section": section} if section else {})
            if section in plan["fits"]:
                table = rows_with(inputs.tables["histories"], species=species, section=section)
                found.include(_escapement(calculation, table, list(group), plan["fits"][section]))
            elif plan["fits"] and handled:
                # The only section has the figures of the whole.
                whole = [e for e in found.estimates if e.group == {"species": species}]
                found.estimates += [replace(estimate, group=group) for estimate in whole]
            else:
                found.add("escapement", group, None)
                found.add("carcasses_handled", group, handled)
                if not handled:
                    found.warn(
                        "insufficient-data",
                        group,
                        "No carcass was found, which does not show that none died.",
                    )
                elif not section:
                    message = "No carcass was tagged and put back, so the share that was missed is unknown."
                    found.warn("no-recaptures", group, message)
    if inputs.tables["carcasses"]:
        for method in ("prespawn-mortality", "hatchery-fraction"):
            found.include(
                sites_as_sections(
                    calculation.run(method, {"carcasses": inputs.tables["carcasses"]}, ["species"])
                )
            )
    return found.result(CARCASS_METHOD)


def _escapement(calculation: Calculation, table: Columns, by: list[str], options: dict[str, Any]) -> Result:
    """The open model. For the whole survey, with its charts, its rounds and the closed estimates too."""
    settings = {"estimator": calculation.method, **RESAMPLING, **options}
    tables = {"histories": {name: cells for name, cells in table.items() if name != "section" or name in by}}
    result = calculation.run(CARCASS_METHOD, tables, by, **settings)
    if "section" in by:
        estimates = tuple(estimate for estimate in result.estimates if len(estimate.group) == len(by))
        return Result(
            estimates, tuple(warning for warning in result.warnings if len(warning.group) == len(by))
        )
    found = Findings()
    found.include(result)
    for estimator in _CLOSED:
        closed = calculation.run(CARCASS_METHOD, tables, by, estimator=estimator)
        estimates = tuple(estimate for estimate in closed.estimates if estimate.quantity == "escapement")
        warnings = tuple(warning for warning in closed.warnings if warning.code == CLOSED_MODEL)
        found.include(Result(estimates, warnings), {"estimator": estimator})
    return found.result()
