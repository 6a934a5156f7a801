"""Section totals from removal passes."""

from itertools import filterfalse
from typing import Any

from apps.analyses.calculation import Calculation
from apps.analyses.contents import Inputs
from apps.analyses.tidy import Columns
from apps.studies.removal.compute import guards
from apps.studies.removal.compute.capture_check import add_capture_check
from apps.studies.removal.compute.pooled_catch import warn_of_pooled_catch, with_pooled_catch
from apps.studies.removal.compute.single_passes import estimate_repeated, from_marks, from_passes, pooled
from apps.studies.shared.compute import add_new, add_sum_of_one_class, add_totals, site_estimates
from apps.studies.shared.tables.columns import BY_CLASS
from apps.surveys.size_names import ALL_SIZES
from fishproj.estimators import Diagnostic, Estimate, Result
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
    found, method = Findings(), calculation.method
    passes, frame, fish = (
        tables[f"{prefix}passes"],
        tables.get(f"{prefix}sections"),
        tables.get(f"{prefix}fish"),
    )
    sites = _estimate_sites(found, calculation, tables, passes, frame)
    stock = {"sites": sites, "sections": frame, "fish": fish}
    settings: dict[str, Any] = {}
    if _gives_totals(calculation, tables):
        add_new(found, calculation.run("standing-stock", stock, ("species",)))
        add_sum_of_one_class(found)
    else:
        # Where a calibration is lacking, only the sites with fish fail; dropping those would leave the zeros.
        failed_sites = "drop" if method == "section-total" else "void"
        settings = {**calculation.options.get("section-total", {}), "failed_sites": failed_sites}
        settings |= {"shared_calibrations": True}
        add_totals(found, calculation, sites, frame, fish, failed_sites)
    # A capture curve goes by length, so the other classes have nothing to lend.
    if method != "catch-expansion":
        together = Findings()
        stock["sites"] = with_pooled_catch(
            found, sites, passes, lambda sums: _estimate_sites(together, calculation, tables, sums, None)
        )
        if stock["sites"]:
            _replace_all_sizes(found, calculation.run("standing-stock", stock, ("species",), **settings))
            warn_of_pooled_catch(found, together)
    guards.void_sums_without_depletion(found)
    guards.hold_to_catch(found)
    guards.warn_of_moved_sites(found)
    return found.result()


def _gives_totals(calculation: Calculation, tables: dict[str, Columns]) -> bool:
    """Whether the step that estimates the sites adds them up too."""
    return calculation.method == "section-removal" and "calibration-passes" not in tables


def _estimate_sites(
    found: Findings,
    calculation: Calculation,
    tables: dict[str, Columns],
    passes: Columns,
    frame: Columns | None,
) -> Columns:
    """A calibration made from the survey's own sites is left in `tables`, for the repeat visits."""
    method = calculation.method
    if _gives_totals(calculation, tables):
        found.include(calculation.run(method, {"passes": passes, "sections": frame}, BY_CLASS))
    elif method == "section-total":
        found.include(calculation.run("removal", {"passes": passes}, (*BY_CLASS, "section", "stratum")))
    elif method == "section-removal":
        return pooled(found, calculation, passes, tables["calibration-passes"])
    elif method == "single-pass":
        repeated, own = estimate_repeated(calculation, passes)
        return from_passes(found, calculation, passes, repeated, tables.setdefault("calibrations", own))
    else:
        return from_marks(found, calculation, passes, tables["lengths"], tables["habitats"])
    return site_estimates(passes, found.result())


def _replace_all_sizes(found: Findings, stock: Result) -> None:
    """For the species in `stock`. Each class keeps its own figures, or its lack of them."""
    sums = {(one.group["species"], ALL_SIZES) for one in stock.estimates}

    def is_sum(one: Estimate | Diagnostic) -> bool:
        return tuple(map(one.group.get, BY_CLASS)) in sums

    found.estimates = [*filterfalse(is_sum, found.estimates), *filter(is_sum, stock.estimates)]
    found.warnings = [*filterfalse(is_sum, found.warnings), *filter(is_sum, stock.warnings)]
