"""Section totals from removal passes."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import filterfalse
from typing import Any

from apps.analyses.calculation import Calculation
from apps.analyses.contents import Inputs, Sampling
from apps.analyses.tidy import Columns, as_columns, as_rows
from apps.studies.removal.compute import guards
from apps.studies.removal.compute.capture_check import add_capture_check
from apps.studies.removal.compute.pooled_catch import warn_of_pooled_catch, with_pooled_catch
from apps.studies.removal.compute.shared_fit import LaterPasses, of_species
from apps.studies.removal.compute.single_passes import estimate_repeated, from_marks, from_passes
from apps.studies.removal.compute.stored_passes import with_stored_passes
from apps.studies.shared.compute import ABUNDANCE, add_new, add_sum_of_one_class, add_totals, site_estimates
from apps.studies.shared.tables.columns import BY_CLASS, IF_CONSTANT, IF_FALLING, RATIO
from apps.surveys.size_names import ALL_SIZES
from fishproj.estimators import Diagnostic, Estimate, Result
from fishproj.estimators.core import Findings


def compute_removal_survey(inputs: Inputs, calculation: Calculation) -> Result:
    found, tables = Findings(), dict(inputs.tables)
    if tables.get("passes"):
        found.include(_estimate(calculation, tables, LaterPasses.of(tables), ""))
        if calculation.method == "section-removal":
            _add_other_view(found, calculation, tables, inputs.sampling)
    if tables.get("repeat-passes"):
        repeats = _estimate(calculation, tables, LaterPasses.as_found(found), "repeat-")
        found.estimates += [estimate for estimate in repeats.estimates if "site" in estimate.group]
        found.warnings += [warning for warning in repeats.warnings if {"site", "pool"} & warning.group.keys()]
    add_capture_check(found, calculation, tables)
    return found.result(calculation.method)


def _add_other_view(
    found: Findings, calculation: Calculation, tables: dict[str, Columns], sampling: Sampling
) -> None:
    """Beside each total of a section or the survey: the usual one, or else the range if capture falls."""
    falling = {one.group["species"] for one in found.of(RATIO)}
    totals = {frozenset(one.group.items()) for one in found.of("abundance") if one.value is not None}
    caught = {one.group["species"] for one in found.of("catch") if one.value}
    # The biologist's settings for later passes are what this view does without. Its steps are kept.
    plain = replace(calculation, options={})
    for species, variant, view in (
        (falling, IF_CONSTANT, "constant"),
        (caught - falling, IF_FALLING, "estimated"),
    ):
        whole = {**tables, "passes": of_species(tables["passes"], species), "fish": {}}
        for own, sections in _by_river(whole, sampling) if whole["passes"] else ():
            found.estimates += [
                replace(one, quantity=one.quantity + variant)
                for one in _estimate(plain, own, LaterPasses(otherwise=view), "").estimates
                if one.quantity in ABUNDANCE
                and "stratum" not in one.group
                and one.group.get("section") in sections
                and frozenset(one.group.items()) in totals
            ]


def _by_river(
    tables: dict[str, Columns], sampling: Sampling
) -> Iterator[tuple[dict[str, Columns], set[str | None]]]:
    """Tables to fit, and the sections to take from each; None is their sum.

    One river's catches must not move another's range. Sections that share a pool are fitted together.
    """
    passes, river_of = tables["passes"], {one.name: one.river for one in sampling.sections}
    rivers: dict[str, set[str | None]] = defaultdict(set)
    for section in passes["section"]:
        rivers[river_of[section]].add(section)
    pools = {(pool, river_of[name]) for pool, name in zip(passes["pool"], passes["section"], strict=True)}
    if len(rivers) == 1 or len(pools) > len({pool for pool, _ in pools}):
        yield tables, {None, *passes["section"]}
        return
    yield tables, {None}
    for sections in rivers.values():
        own = {
            name: as_columns(row for row in as_rows(tables.get(name, {})) if row["section"] in sections)
            for name in ("passes", "sections")
        }
        yield tables | own, sections


def _estimate(
    calculation: Calculation, tables: dict[str, Columns], later: LaterPasses, prefix: str
) -> Result:
    found, method = Findings(), calculation.method
    passes, frame, fish = (
        tables[f"{prefix}passes"],
        tables.get(f"{prefix}sections"),
        tables.get(f"{prefix}fish"),
    )
    sites = _estimate_sites(found, calculation, tables, later, passes, frame)
    stock = {"sites": sites, "sections": frame, "fish": fish}
    settings: dict[str, Any] = {}
    if _gives_totals(calculation, tables):
        if fish:
            weighed = stock | {"sites": of_species(sites, set(fish["species"]))}
            add_new(found, calculation.run("standing-stock", weighed, ("species",)))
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
            found,
            sites,
            passes,
            lambda sums: _estimate_sites(together, calculation, tables, later, sums, None),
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
    later: LaterPasses,
    passes: Columns,
    frame: Columns | None,
) -> Columns:
    """A calibration made from the survey's own sites is left in `tables`, for the repeat visits."""
    method = calculation.method
    if _gives_totals(calculation, tables):
        found.include(later.fit(calculation, passes, frame))
    elif method == "section-total":
        found.include(calculation.run("removal", {"passes": passes}, (*BY_CLASS, "section", "stratum")))
    elif method == "section-removal":
        return with_stored_passes(found, calculation, later, passes, tables["calibration-passes"])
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
