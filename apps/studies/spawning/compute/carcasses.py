"""Spawners from tagged carcasses, with their sex ratio, prespawn mortality and hatchery fraction."""

from dataclasses import replace
from typing import Any

from apps.analyses.calculation import Calculation
from apps.analyses.contents import Inputs
from apps.analyses.tidy import Columns, rows_with
from apps.studies.spawning.compute.sections import added, sites_as_sections
from apps.studies.spawning.tables.columns import RESAMPLING
from fishproj.estimators import Result
from fishproj.estimators.core import Findings, Group

CLOSED_MODEL = "closed-model-on-open-population"
CARCASS_METHOD = "carcass-escapement"
_COUNTS = ("carcasses_handled", "carcasses_tagged", "carcasses_recovered")
_CLOSED = ("schaefer", "pooled-petersen")


def compute_carcass_survey(inputs: Inputs, calculation: Calculation) -> Result:
    found = Findings()
    for species, whole in inputs.options.items():
        rivers = whole.get("rivers") or {"": whole}
        for river, plan in rivers.items():
            water = {"species": species} | ({"river": river} if river else {})
            _add_water(found, calculation, rows_with(inputs.tables["histories"], **water), water, plan)
        if len(rivers) > 1:
            _add_rivers_together(found, species)
    if inputs.tables["carcasses"]:
        for method in ("prespawn-mortality", "hatchery-fraction"):
            found.include(
                sites_as_sections(
                    calculation.run(method, {"carcasses": inputs.tables["carcasses"]}, ["species"])
                )
            )
    return found.result(CARCASS_METHOD)


def _add_water(
    found: Findings, calculation: Calculation, histories: Columns, water: Group, plan: dict[str, Any]
) -> None:
    """The figures of the whole survey, or of one of its rivers, and of each section in it."""
    for section, handled in ({"": sum(plan["handled"].values())} | plan["handled"]).items():
        group = {"species": water["species"], "section": section} if section else water
        if section in plan["fits"]:
            table = rows_with(histories, section=section)
            found.include(_escapement(calculation, table, list(group), plan["fits"][section]))
        elif plan["fits"] and handled:
            # The only section has the figures of the whole.
            found.estimates += [replace(e, group=group) for e in found.estimates if e.group == water]
        else:
            found.add("escapement", group, None)
            found.add("carcasses_handled", group, handled)
            if not handled:
                message = "No carcass was found, which does not show that none died."
                found.warn("insufficient-data", group, message)
            elif not section:
                message = "No carcass was tagged and put back, so the share that was missed is unknown."
                found.warn("no-recaptures", group, message)


def _add_rivers_together(found: Findings, species: str) -> None:
    """A river where no carcass was found adds nothing. One with carcasses but no estimate leaves no sum."""
    group = {"species": species}
    own = [
        e
        for e in found.estimates
        if e.group.keys() == {"species", "river"} and group.items() < e.group.items()
    ]
    with_any = {e.group["river"] for e in own if e.quantity == "carcasses_handled" and e.value}
    parts = [e for e in own if e.quantity == "escapement" and e.group["river"] in with_any]
    found.add("escapement", group, *(added(parts) if parts else (None,)))
    for quantity in _COUNTS:
        if counts := [e.value or 0 for e in own if e.quantity == quantity]:
            found.add(quantity, group, sum(counts))


def _escapement(calculation: Calculation, table: Columns, by: list[str], options: dict[str, Any]) -> Result:
    """The open model. For the whole survey, with its charts, its rounds and the closed estimates too."""
    settings = {"estimator": calculation.method, **RESAMPLING, **options}
    unused = {"river", "section"} - set(by)
    tables = {"histories": {name: cells for name, cells in table.items() if name not in unused}}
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
