"""Section totals from removal passes."""

from apps.analyses.calculation import Calculation
from apps.analyses.contents import Inputs
from apps.analyses.tidy import Columns
from apps.studies.removal.compute.capture_check import add_capture_check
from apps.studies.removal.compute.single_passes import estimate_repeated, from_marks, from_passes, pooled
from apps.studies.shared.compute import add_new, add_totals, site_estimates
from apps.studies.shared.tables.columns import BY_CLASS
from fishproj.estimators import Result
from fishproj.estimators.core import Findings


def compute_removal_survey(inputs: Inputs, calculation: Calculation) -> Result:
    found, tables = Findings(), dict(inputs.tables)
    if tables.get("passes"):
        found.include(_estimate(calculation, tables, ""))
    if tables.get("repeat-passes"):
        repeats = _estimate(calculation, tables, "repeat-")
        found.estimates += [estimate for estimate in repeats.estimates if "site" in estimate.group]
        found.warnings += [warning for warning in repeats.warnings if {"site", "pool"} & warning.group.keys()]
    add_capture_check(found, calculation, tables)
    return found.result(calculation.method)


def _estimate(calculation: Calculation, tables: dict[str, Columns], prefix: str) -> Result:
    """A calibration made from the survey's own sites is left in `tables`, for the repeat visits."""
    found, method = Findings(), calculation.method
    passes, frame, fish = (
        tables[f"{prefix}passes"],
        tables.get(f"{prefix}sections"),
        tables.get(f"{prefix}fish"),
    )
    if method == "section-removal" and "calibration-passes" not in tables:
        found.include(calculation.run(method, {"passes": passes, "sections": frame}, BY_CLASS))
        stock = {"sites": site_estimates(passes, found.result()), "sections": frame, "fish": fish}
        add_new(found, calculation.run("standing-stock", stock, ("species",)))
        return found.result()
    if method == "section-total":
        found.include(calculation.run("removal", {"passes": passes}, (*BY_CLASS, "section", "stratum")))
        sites = site_estimates(passes, found.result())
    elif method == "section-removal":
        sites = pooled(found, calculation, passes, tables["calibration-passes"])
    elif method == "single-pass":
        repeated, own = estimate_repeated(calculation, passes)
        sites = from_passes(found, calculation, passes, repeated, tables.setdefault("calibrations", own))
    else:
        sites = from_marks(found, calculation, passes, tables["lengths"], tables["habitats"])
    # Where a calibration is lacking, only the sites with fish fail; dropping those would leave the zeros.
    add_totals(found, calculation, sites, frame, fish, "drop" if method == "section-total" else "void")
    return found.result()
