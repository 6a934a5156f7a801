"""`section-removal`: the fish in a river section, straight from the passes at its sites.

`_pool_checks` sets aside catches that the model cannot describe, `_pool` fits the model to each pool of
sites, `_totals` scales the sites up to their strata, and `_roll_up` reports every level.
"""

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
    Group,
    Quantity,
    Result,
    Rows,
    Table,
    method,
)
from fishproj.estimators.passes import _pool_checks as checks
from fishproj.estimators.passes._catches import (
    CATCH,
    CLOSED_SITE,
    PASS,
    STEADY_CAPTURE,
    Catches,
    read_catches,
    shows_no_depletion,
)
from fishproj.estimators.passes._frame import (
    FRAME,
    SITE_COLUMNS,
    Site,
    SiteKey,
    Stratum,
    all_sites,
    read_strata,
    site_value,
)
from fishproj.estimators.passes._pool import Pool, PosteriorSummary, fit_pool
from fishproj.estimators.passes._roll_up import RANDOM_SITES, TOTAL_FORMULAS, TOTAL_QUANTITIES, RollUp
from fishproj.estimators.passes._site_likelihood import carle_strub
from fishproj.estimators.passes._site_posterior import posterior_bounds
from fishproj.estimators.passes._totals import SiteFigure

SiteCatches = Mapping[SiteKey, list[float]]

ABOUT = About(
    question="How many fish are in a section, from the passes at its sites?",
    use_when="Sites were electrofished in passes of equal effort. They share what they show about capture "
    "probability, so small catches and some single passes still give a sound total.",
    quantities=(
        *TOTAL_QUANTITIES,
        Quantity("capture_probability", "Capture probability"),
        Quantity("carle_strub_abundance", "Carle-Strub, by the site's own passes", "fish"),
        Quantity("calibration_se", "Error shared with other sites", "fish"),
    ),
    assumptions=(
        STEADY_CAPTURE,
        CLOSED_SITE,
        RANDOM_SITES,
        "Sites that share capture probability are alike to fish. Much harder water belongs in its own "
        "stratum.",
    ),
    formulas=(
        "A site has k passes, T = Σcⱼ and D = Σ(j−1)cⱼ. With q = 1−p and P = 1−qᵏ, its likelihood is "
        "pᵀqᴰ/Pᵀ.",
        "Among a pool's sites, logit p ~ Normal(μ, σ), with expit μ ~ Beta(2, 2) and σ ~ half-normal(0.4).",
        "The fish missed, N − T, are negative binomial with T successes and chance P.",
        "With a and b the posterior mean and variance of the log of the pool's abundance, the sites' "
        "estimates y add up to eᵃ, and each has the calibration error y·√(eᵇ−1).",
        *TOTAL_FORMULAS,
    ),
    citations=("Zippin (1956)", "Bohlin et al. (1989)"),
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


@method(ABOUT)
def section_removal(
    passes: Annotated[Table, PASSES],
    sections: Annotated[Table | None, FRAME] = None,
    *,
    confidence: Confidence = 0.95,
) -> Result:
    """Estimate sites, strata, sections and the whole. A site with no estimate leaves its sums with none."""
    strata = read_strata(passes, sections)
    catches = read_catches(passes, {site.key: site.rows for site in all_sites(strata)})
    by_pool = Findings()
    figures: dict[SiteKey, SiteFigure] = {}
    for name, sites in _pools(passes, strata).items():
        figures |= _estimate_pool(by_pool, name, sites, catches, confidence)
    found = Findings()
    RollUp(found, strata, "log-t", confidence).report_abundance(figures)
    found.include(by_pool.result())
    _report_own_figures(found, all_sites(strata), catches, confidence)
    for stratum in strata:
        _warn_of_borrowing(found, stratum, catches, figures)
    return found.result()


def _pools(passes: Table, strata: Sequence[Stratum]) -> dict[str, list[Site]]:
    names, pools = passes.text("pool"), defaultdict(list)
    for site in all_sites(strata):
        default = "/".join(filter(None, site.key[:2]))
        pools[site_value(passes, "pool", names, site.rows) or default].append(site)
    return pools


def _estimate_pool(
    found: Findings, name: str, sites: Sequence[Site], catches: SiteCatches, confidence: float
) -> dict[SiteKey, SiteFigure]:
    """Report a pool's capture probabilities and warnings, and return the figure of each of its sites."""
    group, kept = {"pool": name}, []
    for site, rise in zip(sites, checks.rising_sites(Pool([catches[s.key] for s in sites])), strict=True):
        if rise:
            found.warn(rise.code, site.group, rise.message)
        else:
            kept.append(site)
    pool = Pool([catches[site.key] for site in kept])
    figures = {site.key: SiteFigure(catch=sum(catches[site.key])) for site in sites}
    captures: dict[SiteKey, PosteriorSummary] = {}
    if not pool.total.any():
        figures |= {site.key: SiteFigure(0, catch=0) for site in kept}
        _report_empty(found, group, lost_sites=len(kept) < len(sites))
    elif obstacle := checks.pool_obstacle(pool):
        found.add("capture_probability", group, None)
        # The strata are warned too, since nothing in their groups leads a reader to the pool.
        for place in (group, *({k: v for k, v in site.group.items() if k != "site"} for site in kept)):
            found.warn(obstacle.code, place, obstacle.message)
    else:
        fit = fit_pool(pool, confidence)
        found.add("capture_probability", group, *fit.capture)
        checks.warn_of_pool(found, group, pool, fit.capture.mean)
        for i, site in enumerate(kept):
            value, captures[site.key] = fit.abundance[i], fit.site_capture[i]
            shared = value * fit.shared_cv
            figures[site.key] = SiteFigure(value, fit.se[i], fit.bounds[i], {name: shared}, pool.total[i])
            checks.warn_of_site(found, site.group, pool, i)
    for site in sites:
        _report_site(found, site.group, figures[site.key], captures.get(site.key))
    return figures


def _report_empty(found: Findings, group: Group, lost_sites: bool) -> None:
    found.add("capture_probability", group, None)
    if lost_sites:
        found.warn("insufficient-data", group, "No usable site had fish, so capture probability is unknown.")
    else:
        found.warn("zero-catch", group, "No fish were caught, so capture probability is unknown.")


def _report_site(found: Findings, group: Group, figure: SiteFigure, capture: PosteriorSummary | None) -> None:
    if capture:
        found.add("capture_probability", group, *capture)
    else:
        found.add("capture_probability", group, None)
    found.add("calibration_se", group, sum(figure.shared.values()) if figure.value >= 0 else None)


def _report_own_figures(
    found: Findings, sites: Sequence[Site], catches: SiteCatches, confidence: float
) -> None:
    """What `removal` gives each site with several passes, to set beside its pooled figure."""
    by_passes = defaultdict(list)
    for site in sites:
        counts = catches[site.key]
        if len(counts) > 1 and any(counts) and not shows_no_depletion(counts):
            by_passes[len(counts)].append(site)
    for alike in by_passes.values():
        own = Catches(np.array([catches[site.key] for site in alike]))
        figures = zip(alike, carle_strub(own, 1, 1), *posterior_bounds(own, confidence), strict=True)
        for site, value, lower, upper in figures:
            found.add("carle_strub_abundance", site.group, value, None, lower, upper)


def _warn_of_borrowing(
    found: Findings, stratum: Stratum, catches: SiteCatches, figures: Mapping[SiteKey, SiteFigure]
) -> None:
    with_fish = [catches[site.key] for site in stratum.sites if figures[site.key].value > 0]
    if with_fish and all(len(counts) == 1 for counts in with_fish):
        message = (
            "Fish were caught here only at sites with a single pass, so capture probability was taken from "
            "other water. If fish are harder to catch here, the total is too low."
        )
        found.warn("borrowed-capture-probability", stratum.group, message)
