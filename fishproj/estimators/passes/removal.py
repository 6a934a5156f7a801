"""`removal`: the fish at each site, from passes of equal effort."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Literal

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.core import (
    About,
    Column,
    Confidence,
    Example,
    Findings,
    Floats,
    Group,
    Obstacle,
    Option,
    Quantity,
    Result,
    Rows,
    Table,
    intervals,
    method,
)
from fishproj.estimators.core.wording import listed
from fishproj.estimators.passes import _site_likelihood as likelihood
from fishproj.estimators.passes._catches import (
    CATCH,
    CLOSED_SITE,
    PASS,
    STEADY_CAPTURE,
    ZERO_CATCH,
    Catches,
    common_capture,
    read_catches,
    report_obstacle,
    shows_no_depletion,
    site_decline,
    what_is_known,
)
from fishproj.estimators.passes._site_posterior import posterior_bounds

Estimator = Literal["carle-strub", "zippin", "seber-le-cren", "ml", "jackknife", "jackknife-adjusted"]
Interval = Literal["posterior", "profile", "log", "normal"]
Sites = Mapping[str, list[float]]
NoDepletion = Annotated[
    Literal["warn", "void"],
    Option(
        "Where 20 or more fish were caught and the catch did not fall, Carle-Strub and the jackknives give a "
        "value that means nothing. Keep it, to compare with other programs (warn), or give none (void).",
        in_analyses="void",
    ),
]

ABOUT = About(
    question="How many fish are at a site, from its passes?",
    use_when="Each site was fished two or more times with the same effort, and you want a figure for each "
    "that rests on its own catches alone.",
    quantities=(
        Quantity("abundance", "Abundance", "fish"),
        Quantity("capture_probability", "Capture probability"),
    ),
    assumptions=(CLOSED_SITE, "Every pass has the same effort.", STEADY_CAPTURE),
    formulas=(
        "With k passes and catches cᵢ: T = Σcᵢ, X = Σ(k−i)cᵢ, p = T/(kN−X) and q = 1−p.",
        "Carle-Strub: the first whole N ≥ T with (N+1)/(N−T+1) · Π(kN−X−T+β+k−i)/(kN−X+α+β+k−i) < 1.",
        "Zippin: q/(1−q) − kqᵏ/(1−qᵏ) = Σ(i−1)cᵢ/T, and N = T/(1−qᵏ). Seber-Le Cren: N = c₁²/(c₁−c₂).",
        "Maximum likelihood: the whole N that maximises ln N! − ln(N−T)! + T ln p + (kN−X−T) ln q.",
        "Var N = N(1−qᵏ)qᵏ/((1−qᵏ)² − (kp)²qᵏ⁻¹).",
        "Posterior interval: N has the weight (N−1)!/(N−T)! · B(T+2, kN−X−T+2).",
        "Jackknife: N = T + (k−1)cₖ. Adjusted, with one p for all sites: N = T − cₖ + cₖ/p. Var N = "
        "k(k−1)cₖ.",
    ),
    citations=("Carle and Strub (1978)", "Zippin (1956)", "Seber and Le Cren (1967)", "Brakensiek (2002)"),
    checked_against="FSA 0.10.0, the jackknife estimates printed by Brakensiek (2002), and term-by-term "
    "sums of the posterior.",
    example=Example(
        {
            "passes": {
                "site": ["Ford"] * 3 + ["Mill"] * 3,
                "pass": [1, 2, 3] * 2,
                "catch": [34, 10, 5, 20, 4, 7],
            }
        }
    ),
)

PASSES = Rows("One row for each pass at each site.", Column("site", "text", "The site's name."), PASS, CATCH)


@method(ABOUT)
def removal(
    passes: Annotated[Table, PASSES],
    *,
    estimator: Annotated[Estimator, Option("The formula for the number of fish.")] = "carle-strub",
    interval: Annotated[
        Interval | None,
        Option("The kind of bounds: posterior unless you choose another. The jackknives take normal only."),
    ] = None,
    prior_alpha: Annotated[float, Option("Carle-Strub only: α of the prior on capture.", above=0)] = 1.0,
    prior_beta: Annotated[float, Option("Carle-Strub only: β of the prior on capture.", above=0)] = 1.0,
    no_depletion: NoDepletion = "warn",
    confidence: Confidence = 0.95,
) -> Result:
    """Estimate each site's abundance and capture probability from the fall in its catches."""
    rows = {site: indices for (site,), indices in passes.groups("site").items()}
    sites = read_catches(passes, rows)
    found = Findings()
    void = no_depletion == "void"
    if estimator in ("jackknife", "jackknife-adjusted"):
        if interval not in (None, "normal"):
            raise InputError(f'Option interval, value "{interval}": the jackknives take only normal.')
        _report_jackknives(found, sites, estimator == "jackknife-adjusted", void, confidence)
        return found.result()
    formula: dict[str, Callable[[Catches], Floats]] = {
        "carle-strub": partial(likelihood.carle_strub, alpha=prior_alpha, beta=prior_beta),
        "zippin": likelihood.zippin,
        "seber-le-cren": likelihood.seber_le_cren,
        "ml": likelihood.maximum_likelihood,
    }
    obstacles = {site: _obstacle(counts, estimator, void) for site, counts in sites.items()}
    usable = {site: counts for site, counts in sites.items() if not obstacles[site]}
    fits = _fit_sites(usable, formula[estimator], interval or "posterior", confidence)
    for site, counts in sites.items():
        group = {"site": site}
        if obstacle := obstacles[site]:
            report_obstacle(found, group, obstacle)
            found.add("capture_probability", group, None)
        else:
            _report_fit(found, group, counts, fits[site])
    return found.result()


@dataclass(slots=True)
class _RemovalFit:
    """Each figure is its value, standard error, lower bound and upper bound."""

    abundance: list[float]
    capture_probability: list[float]


def _falls(counts: list[float]) -> bool:
    return site_decline(counts) > 0


def _obstacle(counts: list[float], estimator: Estimator, void: bool) -> Obstacle | None:
    """What keeps the formula from a site, if anything does."""
    if len(counts) < 2:
        return Obstacle(
            "insufficient-data", "One pass cannot show how many fish were missed. Fish at least two."
        )
    if not any(counts):
        return ZERO_CATCH
    if estimator == "seber-le-cren" and len(counts) > 2:
        return Obstacle(
            "not-estimable",
            "The Seber-Le Cren formula takes exactly two passes. Choose another estimator.",
        )
    needs_fall = estimator in ("zippin", "seber-le-cren", "ml") or (void and shows_no_depletion(counts))
    if needs_fall and not _falls(counts):
        advice = "There is no estimate. Check the order of the passes, or fish another."
        return Obstacle("no-depletion", f"{what_is_known(counts)} {advice}")
    return None


def _fit_sites(
    sites: Sites, formula: Callable[[Catches], Floats], interval: Interval, confidence: float
) -> dict[str, _RemovalFit]:
    by_passes = defaultdict(list)
    for site, counts in sites.items():
        by_passes[len(counts)].append(site)
    fits: dict[str, _RemovalFit] = {}
    for names in by_passes.values():
        catches = Catches(np.array([sites[name] for name in names]))
        abundance = formula(catches)
        capture = likelihood.capture_probability(catches, abundance)
        se, capture_se = likelihood.standard_errors(catches, abundance)
        bounds = _bounds(catches, abundance, se, interval, confidence)
        capture_bounds = np.clip(intervals.symmetric(capture, capture_se, confidence), 0, 1)
        abundances = np.column_stack([abundance, se, *bounds]).tolist()
        captures = np.column_stack([capture, capture_se, *capture_bounds]).tolist()
        fits.update(zip(names, map(_RemovalFit, abundances, captures), strict=True))
    return fits


def _bounds(
    catches: Catches, abundance: Floats, se: Floats, interval: Interval, confidence: float
) -> tuple[Floats, Floats]:
    if interval == "posterior":
        return posterior_bounds(catches, confidence)
    if interval == "profile":
        return likelihood.profile_bounds(catches, confidence)
    if interval == "log":
        return intervals.above_count(abundance, se, catches.total, confidence)
    lower, upper = intervals.symmetric(abundance, se, confidence)
    return np.maximum(lower, catches.total), upper


def _report_fit(found: Findings, group: Group, counts: list[float], fit: _RemovalFit) -> None:
    found.add("abundance", group, *fit.abundance)
    found.add("capture_probability", group, *fit.capture_probability)
    value, se, lower, upper = fit.abundance
    if not _falls(counts) or value < lower or value > upper:
        _warn_of_poor_depletion(found, group, counts)
    if se == 0:
        _warn_of_zero_variance(found, group)
    if math.isnan(upper):
        message = "These catches set no upper limit on the number of fish. Another pass may give one."
        found.warn("uninformative-interval", group, message)


def _warn_of_poor_depletion(found: Findings, group: Group, counts: list[float]) -> None:
    message = (
        f"The catches ({listed(counts)}) say little about how many fish were missed, so the estimate is "
        "weak. Quote it only with its interval, or fish another pass."
    )
    if shows_no_depletion(counts):
        message = f"{what_is_known(counts)} The formula's value means nothing here: do not quote it."
    found.warn("poor-depletion", group, message)


def _warn_of_zero_variance(found: Findings, group: Group) -> None:
    message = (
        "The last pass caught nothing, and the formula gives a standard error of 0. "
        "Do not read that as certainty: fish may still have been missed."
    )
    found.warn("zero-variance", group, message)


def _report_jackknives(found: Findings, sites: Sites, adjusted: bool, void: bool, confidence: float) -> None:
    capture = _common_capture_probability(found, sites) if adjusted else None
    failed = adjusted and capture is None and any(any(counts) for counts in sites.values() if len(counts) > 1)
    for site, counts in sites.items():
        group, passes, total, last = {"site": site}, len(counts), sum(counts), counts[-1]
        if failed and passes > 1:
            found.add("abundance", group, None)
        elif obstacle := _obstacle(counts, "jackknife", void):
            report_obstacle(found, group, obstacle)
        else:
            value = total - last + (last / capture if capture else last * passes)
            se = math.sqrt(passes * (passes - 1) * last)
            lower, upper = intervals.symmetric(value, se, confidence)
            found.add("abundance", group, value, se, max(lower, total), upper)
            if not last:
                _warn_of_zero_variance(found, group)
            if not _falls(counts):
                _warn_of_poor_depletion(found, group, counts)


def _common_capture_probability(found: Findings, sites: Sites) -> float | None:
    """Report and return the one capture probability of all the sites that have several passes."""
    repeated = [counts for counts in sites.values() if len(counts) > 1]
    total = sum(map(sum, repeated))
    first, last = sum(counts[0] for counts in repeated), sum(counts[-1] for counts in repeated)
    capture = common_capture(repeated)
    found.add("capture_probability", {}, capture)
    if not total:
        message = "No site with two or more passes had fish, so capture probability is unknown."
        found.warn("insufficient-data", {}, message)
    elif capture is None:
        message = (
            f"Over all sites, the last passes caught {last:,.0f} fish and the first only {first:,.0f}, so "
            "there are no estimates. Check the order of the passes, or use the plain jackknife."
        )
        found.warn("no-depletion", {}, message)
    return capture
