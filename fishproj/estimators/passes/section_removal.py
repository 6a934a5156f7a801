"""`section-removal`: the fish in a river section, straight from the passes at its sites.

`_pool_estimates` gives each site its figure: `_pool_checks` sets aside catches that no model can describe,
and `_pool` fits a pool that stands alone, or `_joint` those that share a later-pass ratio or classes. Then
`_totals` scales the sites up to their strata, and `_roll_up` reports every level.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np

from fishproj.errors import InputError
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
from fishproj.estimators.core.table import column_key
from fishproj.estimators.passes._biomass import fish_of_all_classes
from fishproj.estimators.passes._catches import (
    ALL_SIZES,
    CATCH,
    CLOSED_SITE,
    PASS,
    STEADY_CAPTURE,
    Catches,
    shows_no_depletion,
)
from fishproj.estimators.passes._frame import FRAME, SITE_COLUMNS, Stratum, all_sites, read_strata
from fishproj.estimators.passes._later_passes import HIGHEST_RATIO, LOWEST_RATIO, RatioPrior
from fishproj.estimators.passes._marks import MARKS, read_marks
from fishproj.estimators.passes._pool_estimates import FishClass, estimate_sites, report_shared_errors
from fishproj.estimators.passes._roll_up import RANDOM_SITES, TOTAL_FORMULAS, TOTAL_QUANTITIES, RollUp
from fishproj.estimators.passes._site_likelihood import carle_strub
from fishproj.estimators.passes._site_posterior import posterior_bounds
from fishproj.estimators.passes._totals import SiteFigure

ABOUT = About(
    question="How many fish are in a section, from the passes at its sites?",
    use_when="Sites were electrofished in passes of equal effort. They share what they show about capture "
    "probability, so small catches and some single passes still give a sound total.",
    quantities=(
        *TOTAL_QUANTITIES,
        Quantity("capture_probability", "Capture probability"),
        Quantity("carle_strub_abundance", "Carle-Strub, by the site's own passes", "fish"),
        Quantity("calibration_se", "Error shared with other sites", "fish"),
        Quantity("later_pass_se", "Part of it due to later passes", "fish"),
        Quantity("pool_se", "Part of it shared with other classes", "fish"),
        Quantity("later_pass_ratio", "Capture probability over that of the pass before"),
    ),
    assumptions=(
        STEADY_CAPTURE,
        CLOSED_SITE,
        RANDOM_SITES,
        "Sites that share capture probability are alike to fish. Much harder water belongs in its own "
        "stratum.",
        "Any marked fish have recovered, stay in the site, keep their marks and are caught like the rest.",
    ),
    formulas=(
        "A site has k passes, T = Σcⱼ and D = Σ(j−1)cⱼ. With q = 1−p and P = 1−qᵏ, its likelihood is "
        "pᵀqᴰ/Pᵀ.",
        "Among a pool's sites, logit p ~ Normal(μ, σ), with expit μ ~ Beta(2, 2) and σ ~ half-normal(0.4).",
        "The fish missed, N − T, are negative binomial with T successes and chance P.",
        "With a and b the posterior mean and variance of the log of the pool's abundance, the sites' "
        "estimates y add up to eᵃ, and each has the calibration error y·√(eᵇ−1).",
        "If later passes are estimated, pass j catches with p·rʲ⁻¹, and one r ~ Normal(0.9, 0.15) serves all "
        "pools. Of M marked fish with m recaptured, the rest add (1−P)^(M−m) to the likelihood.",
        "Classes that share have μ ~ Normal(μ₀, τ), with expit μ₀ ~ Beta(2, 2) and τ ~ half-normal(0.7).",
        *TOTAL_FORMULAS,
    ),
    citations=("Zippin (1956)", "Bohlin et al. (1989)", "Peterson, Thurow and Guzevich (2004)"),
    checked_against="An independent calculation of the same model, and simulated surveys with known totals.",
    example=Example(
        {
            "passes": {
                "section": ["Upper"] * 15,
                "site": [site for site in ("U1", "U2", "U3", "U4", "U5") for _ in range(3)],
                "length_m": [100] * 15,
                "pass": [1, 2, 3] * 5,
                "catch": [34, 10, 5, 20, 4, 7, 12, 7, 1, 41, 17, 6, 4, 2, 0],
            },
            "sections": {"section": ["Upper"], "length_m": [4000]},
        }
    ),
)

PASSES = Rows(
    "One row for each pass at each site.",
    *SITE_COLUMNS,
    PASS,
    CATCH,
    Column("pool", "text", "Sites that share capture probability; by default, a stratum's.", optional=True),
)
LaterPasses = Annotated[
    Literal["constant", "estimated"],
    Option("Whether later passes catch as well as the first. Marks or a ratio imply estimated."),
]
Ratio = Annotated[
    float | None,
    Option(
        "A calibration from elsewhere: a pass's capture probability over that of the pass before.",
        "Later-pass ratio",
        minimum=LOWEST_RATIO,
        maximum=HIGHEST_RATIO,
    ),
]
RatioSe = Annotated[
    float | None, Option("The standard error of that ratio.", "Error of the later-pass ratio", minimum=0)
]
ShareBy = Annotated[
    str | None,
    Option("A column, such as size_class, whose classes share what they show about capture probability."),
]


@method(ABOUT)
def section_removal(
    passes: Annotated[Table, PASSES],
    sections: Annotated[Table | None, FRAME] = None,
    marks: Annotated[Table | None, MARKS] = None,
    *,
    later_passes: LaterPasses = "constant",
    later_pass_ratio: Ratio = None,
    later_pass_ratio_se: RatioSe = None,
    share_by: ShareBy = None,
    confidence: Confidence = 0.95,
) -> Result:
    """Estimate sites, strata, sections and the whole. A site with no estimate leaves its sums with none."""
    found = Findings()
    is_estimated = later_passes == "estimated" or marks is not None
    prior = _ratio_prior(found, is_estimated, later_pass_ratio, later_pass_ratio_se)
    column = column_key(share_by) if share_by else None
    classes = _read_classes(passes, sections, column)
    if marks:
        catches = {name: fish.catches for name, fish in classes.items()}
        for (name, site), marked in read_marks(found, marks, catches, column).items():
            classes[name].marks[site] = marked
    parts = ["later_pass_se"] * bool(prior) + ["pool_se"] * bool(column)
    ratio = estimate_sites(list(classes.values()), prior, parts, confidence)
    for name, fish in classes.items():
        found.include(_class_result(fish, confidence), {column: name} if column else None)
    if column and ALL_SIZES not in classes:
        all_sizes = _all_sizes(read_strata(passes, sections), list(classes.values()), parts, confidence)
        found.include(all_sizes, {column: ALL_SIZES})
    if prior:
        found.add("later_pass_ratio", {}, *(ratio or (None,)))
    if ratio and later_pass_ratio is None and not any(_has_marks_in_use(fish) for fish in classes.values()):
        message = (
            "Without marked fish, catches say little of how much worse the later passes catch. Read the "
            "interval as the range that this allows, and the figure as no better than the usual one."
        )
        found.warn("no-marks", {}, message)
    return found.result()


def _ratio_prior(
    found: Findings, is_estimated: bool, ratio: float | None, se: float | None
) -> RatioPrior | None:
    """None, if later passes are taken to catch as the first does."""
    if ratio is None:
        if se is not None:
            raise InputError("The option later-pass-ratio-se needs later-pass-ratio, whose error it is.")
        return RatioPrior() if is_estimated else None
    if se is None:
        message = "The later-pass ratio has no standard error, so the intervals take it as exact."
        found.warn("partial-variance", {}, message)
    return RatioPrior(ratio, se or 0)


def _read_classes(passes: Table, sections: Table | None, column: str | None) -> dict[str, FishClass]:
    if not column:
        return {"": FishClass("", passes, sections)}
    if column in (known.name for known in PASSES.columns):
        raise InputError(f'Option share-by, value "{column}": name a column of classes, such as size_class.')
    passes.require(column)
    rows = {name: indices for (name,), indices in passes.groups(column).items()}
    if "" in rows:
        passes.refuse(rows[""][0], column, "a class is needed here.")
    if ALL_SIZES in rows and len(rows) > 1:
        passes.refuse(rows[ALL_SIZES][0], column, "beside other classes, this would count fish twice.")
    return {name: FishClass(name, passes.take(indices), sections) for name, indices in rows.items()}


def _has_marks_in_use(fish: FishClass) -> bool:
    return any(marks.released and fish.figures[site].value > 0 for site, marks in fish.marks.items())


def _class_result(fish: FishClass, confidence: float) -> Result:
    found = Findings()
    RollUp(found, fish.strata, "log-t", confidence).report_abundance(fish.figures)
    found.include(fish.found.result())
    _report_own_figures(found, fish, confidence)
    for stratum in fish.strata:
        _warn_of_borrowing(found, stratum, fish)
    return found.result()


def _all_sizes(
    strata: Sequence[Stratum], classes: Sequence[FishClass], parts: Sequence[str], confidence: float
) -> Result:
    """The sum of the classes. Where one has no rows it has no estimate, which is not a 0."""
    found, sites, unknown = Findings(), all_sites(strata), SiteFigure()
    by_class = [{site.key: fish.figures.get(site.key, unknown) for site in sites} for fish in classes]
    figures, expansions = fish_of_all_classes(strata, by_class, confidence)
    RollUp(found, strata, "log-t", confidence).report_abundance(figures, expansions)
    for site in sites:
        report_shared_errors(found, site.group, figures[site.key], parts)
        for fish, own in zip(classes, by_class, strict=True):
            if math.isnan(own[site.key].value):
                message = f'The class "{fish.name}" has no estimate here, so no sum that holds it has one.'
                advice = "" if site.key in fish.catches else " If none was caught, enter its passes with 0."
                found.warn("insufficient-data", site.group, message + advice)
    return found.result()


def _report_own_figures(found: Findings, fish: FishClass, confidence: float) -> None:
    """What `removal` gives each site with several passes, to set beside its pooled figure."""
    by_passes = defaultdict(list)
    for site in all_sites(fish.strata):
        counts = fish.catches[site.key]
        if len(counts) > 1 and any(counts) and not shows_no_depletion(counts):
            by_passes[len(counts)].append(site)
    for alike in by_passes.values():
        own = Catches(np.array([fish.catches[site.key] for site in alike]))
        figures = zip(alike, carle_strub(own, 1, 1), *posterior_bounds(own, confidence), strict=True)
        for site, value, lower, upper in figures:
            found.add("carle_strub_abundance", site.group, value, None, lower, upper)


def _warn_of_borrowing(found: Findings, stratum: Stratum, fish: FishClass) -> None:
    pool = fish.pool_of([site for site in stratum.sites if fish.figures[site.key].value > 0])
    if pool.counts and all(len(counts) == 1 for counts in pool.counts) and not pool.released:
        message = (
            "Fish were caught here only at sites with a single pass, so capture probability was taken from "
            "other water. If fish are harder to catch here, the total is too low."
        )
        found.warn("borrowed-capture-probability", stratum.group, message)
