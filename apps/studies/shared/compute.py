"""From estimates at sites to the totals of the section dashboard."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any

from apps.analyses.calculation import Calculation
from apps.analyses.tidy import Columns, as_columns, as_rows
from apps.studies.shared.tables.columns import BY_CLASS, SITE, site_key
from apps.surveys.size_names import ALL_SIZES
from fishproj.estimators import Result
from fishproj.estimators.core import Findings, Group

ABUNDANCE = ("abundance", "density_per_100m", "density_per_m2")
BIOMASS = ("biomass_kg", "biomass_kg_per_100m", "biomass_g_per_m2", "mean_weight_g")
# Of a site's shared error: what all sites share through later passes, and what all classes of its pool do.
SHARED_PARTS = ("later_pass_se", "pool_se")
_OF_ALL_SIZES = (*ABUNDANCE, *BIOMASS, "catch", "count_per_m2")


def site_estimates(passes: Columns, result: Result) -> Columns:
    """One row for each site and class: its size and catch from `passes`, and its figures from `result`.

    Sites share the error of their `calibration`, or else of their class in their pool. Parts of it
    reach further: see `SHARED_PARTS`.
    """
    figures = {(e.quantity, site_key(e.group)): e for e in result.estimates if "site" in e.group}
    catches: Counter[tuple[str, ...]] = Counter()
    sites: dict[tuple[str, ...], dict[str, Any]] = {}
    for row in as_rows(passes):
        catches[site_key(row)] += row["catch"]
        sites.setdefault(site_key(row), row)
    rows = []
    for key, row in sites.items():
        abundance, shared = figures["abundance", key], figures.get(("calibration_se", key))
        if abundance.se is None:
            # Without its error a figure cannot go into a total, unless it is a plain zero.
            nothing = 0 if abundance.value == 0 else None
            abundance = replace(abundance, value=nothing, se=nothing)
        shares_error = shared is not None and bool(shared.value)
        calibration = row.get("calibration") or f"{row['size_class']} / {row['pool']}"
        rows.append(
            {name: row[name] for name in (*SITE, "length_m", "area_m2")}
            | {"catch": catches[key], "abundance": abundance.value, "se": abundance.se}
            | {"lower": abundance.lower, "upper": abundance.upper}
            | {"calibration": calibration if shares_error else None}
            | {"calibration_se": shared.value if shared and shares_error else None}
            | {"pool": row.get("pool")}
            | {name: part.value if (part := figures.get((name, key))) else None for name in SHARED_PARTS}
        )
    return as_columns(rows)


def add_totals(
    found: Findings,
    calculation: Calculation,
    sites: Columns,
    frame: Columns | None,
    fish: Columns | None,
    failed_sites: str,
) -> None:
    """Add the totals of each class, then of all sizes and of biomass."""
    tables = {"sites": sites, "sections": frame}
    add_new(found, calculation.run("section-total", tables, BY_CLASS, failed_sites=failed_sites))
    settings = {**calculation.options.get("section-total", {}), "failed_sites": failed_sites}
    add_new(
        found,
        calculation.run(
            "standing-stock", {**tables, "fish": fish}, ("species",), shared_calibrations=True, **settings
        ),
    )
    add_sum_of_one_class(found)


def add_sum_of_one_class(found: Findings) -> None:
    """All sizes has a row even for a species with one class, such as fry: the same figures again."""
    classes = defaultdict(set)
    for estimate in found.estimates:
        if is_of_place(estimate.group):
            classes[estimate.group["species"]].add(estimate.group["size_class"])
    lone = {species for species, names in classes.items() if len(names) == 1 and ALL_SIZES not in names}

    def again(findings: list[Any]) -> list[Any]:
        own = (one for one in findings if one.group.get("species") in lone and "size_class" in one.group)
        return [replace(one, group={**one.group, "size_class": ALL_SIZES}) for one in own]

    found.estimates += [
        one for one in again(found.estimates) if one.quantity in _OF_ALL_SIZES and is_of_place(one.group)
    ]
    found.warnings += again(found.warnings)


def is_of_place(group: Group) -> bool:
    """Whether it is one class at a site, or in a stratum, a section or the survey."""
    return {*BY_CLASS} <= group.keys() <= {*SITE}


def add_new(found: Findings, later: Result) -> None:
    """Add a later step's findings. What an earlier step has said stands."""
    said = {(e.quantity, frozenset(e.group.items())) for e in found.estimates}
    found.estimates += [e for e in later.estimates if (e.quantity, frozenset(e.group.items())) not in said]
    warned = {(w.code, frozenset(w.group.items())) for w in found.warnings}
    found.warnings += [w for w in later.warnings if (w.code, frozenset(w.group.items())) not in warned]
