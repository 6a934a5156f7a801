"""`standing-stock`: the fish of all sizes together, and their weight."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Annotated

import numpy as np

from fishproj.estimators.core import (
    About,
    Column,
    Confidence,
    Example,
    Findings,
    Option,
    Quantity,
    Result,
    Rows,
    Table,
    method,
)
from fishproj.estimators.core.wording import counted
from fishproj.estimators.passes._biomass import SizeClassFigures, report_biomass, report_sum
from fishproj.estimators.passes._catches import ALL_SIZES
from fishproj.estimators.passes._frame import FRAME, SITE_COLUMNS, Site, SiteKey, all_sites, read_strata
from fishproj.estimators.passes._roll_up import (
    ABUNDANCE_QUANTITIES,
    FISH,
    RANDOM_SITES,
    TOTAL_FORMULAS,
    IntervalOption,
    RollUp,
)
from fishproj.estimators.passes._site_estimates import ESTIMATE_COLUMNS, EstimateReader, FailedSites, only_row
from fishproj.estimators.passes._totals import SiteFigures
from fishproj.estimators.passes._weights import (
    FISH_ROWS,
    WeightSample,
    class_weights,
    read_sample,
    rows_by_site,
)

ABOUT = About(
    question="How many fish of all sizes are there, and what do they weigh?",
    use_when="Each size class has an estimate at each site, and you want their sum, or the biomass.",
    quantities=(
        *ABUNDANCE_QUANTITIES,
        Quantity("biomass_kg", "Biomass", "kg"),
        Quantity("biomass_kg_per_100m", "Biomass", "kg per 100 m"),
        Quantity("biomass_g_per_m2", "Biomass", "g per m²"),
        Quantity("mean_weight_g", "Mean weight", "g"),
    ),
    assumptions=(
        RANDOM_SITES,
        "Within a size class, the fish weighed or measured at a site are typical of all that live there.",
        "Each size class was estimated apart, so that the errors of two classes at one site are independent.",
    ),
    formulas=(
        *TOTAL_FORMULAS,
        "For all sizes, T, W and C add over the classes, and A is taken on the sites' summed fish.",
        "At a site, biomass is B = N·m, with m the mean weight; Var B = m²·Var N + N²·Var m + Var N·Var m.",
        "A weight from length is 10^(a + b·log₁₀ length) · exp((s·ln 10)²/2), with s the line's residual SD.",
    ),
    citations=("Bohlin et al. (1989)", "Goodman (1960)"),
    checked_against="Section totals of the summed sites, worked examples, and simulated surveys.",
    example=Example(
        {
            "sites": {
                "section": ["Upper"] * 6,
                "site": ["U1", "U2", "U3"] * 2,
                "size_class": ["fry"] * 3 + ["parr"] * 3,
                "length_m": [100, 80, 120] * 2,
                "abundance": [52, 31, 75, 14, 9, 22],
                "se": [3.2, 4.1, 6.0, 1.1, 0.8, 2.0],
            },
            "sections": {"section": ["Upper"], "length_m": [4000]},
            "fish": {
                "section": ["Upper"] * 8,
                "site": ["U1", "U1", "U2", "U3"] * 2,
                "size_class": ["fry"] * 4 + ["parr"] * 4,
                "weight_g": [1.6, 2.1, 1.9, 1.5, 12.4, 15.0, 11.2, 13.9],
            },
        }
    ),
)

SITES = Rows(
    "One row for each size class at each site, with 0 where there were none.",
    *SITE_COLUMNS,
    Column("size_class", "text", "Such as fry or parr."),
    *ESTIMATE_COLUMNS,
)


@method(ABOUT)
def standing_stock(
    sites: Annotated[Table, SITES],
    sections: Annotated[Table | None, FRAME] = None,
    fish: Annotated[Table | None, FISH_ROWS] = None,
    *,
    interval: IntervalOption = "log-t",
    failed_sites: FailedSites = "void",
    shared_calibrations: Annotated[
        bool, Option("Classes that name the same calibration share its error, as with one capture curve.")
    ] = False,
    confidence: Confidence = 0.95,
) -> Result:
    """Add up the size classes of one species, and give the biomass of each and of all."""
    strata = read_strata(sites, sections)
    places = all_sites(strata)
    reader = EstimateReader(interval, confidence, drop=failed_sites == "drop")
    abundance = _read_classes(sites, places, reader, shared_calibrations)
    found = Findings()
    by_class: dict[str, Findings] = defaultdict(Findings)
    weighed: dict[str, SizeClassFigures] = {}
    if fish and (sample := read_sample(fish)):
        rows = _match_fish(found, fish, sample, places, list(abundance))
        for name, figures in abundance.items():
            weighed[name] = SizeClassFigures(
                figures, class_weights(by_class[name], sample, rows[name], figures)
            )
    sums = {name: [name] for name in weighed}
    if len(abundance) > 1:
        sums[ALL_SIZES] = list(abundance)
    for name, members in sums.items():
        roll_up = RollUp(by_class[name], strata, interval, confidence)
        if len(members) > 1:
            report_sum(roll_up, FISH, list(abundance.values()))
        for site in places:
            if any(math.isnan(abundance[member][site.key].value) for member in members):
                reader.warn_of_missing(by_class[name], site.group)
        if weighed:
            report_biomass(roll_up, [weighed[member] for member in members])
            _warn_of_no_weights(by_class[name], {member: weighed[member] for member in members})
        found.include(by_class[name].result(), {"size_class": name})
    return found.result()


def _read_classes(
    table: Table, sites: Sequence[Site], reader: EstimateReader, shared: bool
) -> dict[str, SiteFigures]:
    """Each class's figure at every site. Where it has no row it has no estimate, which is not a 0."""
    lacking = (table.numbers("abundance") > 0) & np.isnan(table.numbers("se"))
    table.refuse_where(lacking, "se", "an estimate needs its standard error.")
    names = table.text("size_class")
    if ALL_SIZES in names and len(set(names)) > 1:
        table.refuse(
            names.index(ALL_SIZES), "size_class", "beside other classes, this would count fish twice."
        )
    calibrations = table.text("calibration")
    by_row = reader.read(table, calibrations if shared else list(zip(names, calibrations, strict=True)))
    classes = {name: {site.key: reader.missing() for site in sites} for name in dict.fromkeys(names)}
    for (*key, name), rows in table.groups("section", "stratum", "site", "size_class").items():
        classes[name][tuple(key)] = by_row[only_row(table, rows)]
    return dict(classes)


def _match_fish(
    found: Findings, fish: Table, sample: WeightSample, sites: Sequence[Site], classes: Sequence[str]
) -> dict[str, dict[SiteKey, list[int]]]:
    """The rows of fish that belong to each class at each site."""
    matched: dict[str, dict[SiteKey, list[int]]] = {name: defaultdict(list) for name in classes}
    unused = np.where(sample.weights > 0, sample.counts, 0)
    for name, by_site in rows_by_site(fish, sites).items():
        if (target := ALL_SIZES if ALL_SIZES in classes else name) in matched:
            for key, rows in by_site.items():
                matched[target][key] += rows
                unused[rows] = 0
    if unused.any():
        message = (
            f"The mean weights leave out {counted(unused.sum(), 'fish', 'fish')} whose site or size class is "
            "not among the estimates. Check that the names match."
        )
        found.warn("rows-dropped", {}, message)
    return matched


def _warn_of_no_weights(found: Findings, classes: Mapping[str, SizeClassFigures]) -> None:
    for name, size in classes.items():
        which = "this size" if len(classes) == 1 else f'the class "{name}"'
        message = f"No fish of {which} has a weight here, so there is no biomass. Weigh some at each site."
        for key, figure in size.fish.items():
            if figure.value > 0 and key not in size.weights:
                found.warn("no-weights", {"section": key[0]}, message)
