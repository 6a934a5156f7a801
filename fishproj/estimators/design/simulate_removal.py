"""`simulate-removal`: whether a plan of passes at a sample of sites will work."""

from collections.abc import Mapping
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
    Integers,
    Option,
    Result,
    Rows,
    Seed,
    Table,
    method,
)
from fishproj.estimators.core.progress import report_progress
from fishproj.estimators.design import _trials as trials
from fishproj.estimators.passes._frame import all_sites, read_strata
from fishproj.estimators.passes._totals import Interval, SharedErrors, SiteFigure, expand, total_of
from fishproj.estimators.passes.removal import removal
from fishproj.estimators.passes.single_pass import CALIBRATIONS, single_pass

_PASSES = 3
_MOST_SITES = 5_000_000

ABOUT = About(
    question="Will this plan of sites and passes work?",
    use_when="To compare three passes at a few sites with one pass at many, when sites are estimated one by "
    "one and then added up.",
    quantities=trials.TRIAL_QUANTITIES,
    assumptions=(
        "Sites are of equal size, and are chosen at random.",
        "Capture probability differs between sites, but not between the passes at one.",
    ),
    formulas=(
        "Fish are spread over the units multinomially, with gamma weights of the given CV. Each sampled "
        "unit draws its capture probability from the beta distribution.",
        "Units are estimated as by removal, from three passes, or by single-pass, and added up as by "
        "section-total.",
    ),
    citations=("Mitro (1999)",),
    checked_against="The simulations of one site printed by Mitro (1999), and for sections an independent "
    "simulation.",
    example=Example(
        {
            "scenarios": {
                "scenario": ["few", "many"],
                "abundance": [4000] * 2,
                "units": [200] * 2,
                "sampled_units": [5, 20],
                "unit_cv": [0.5] * 2,
            }
        },
        {"replicates": 20},
    ),
    slow=True,
)

SCENARIOS = Rows(
    "One row for each scenario.",
    trials.SCENARIO,
    trials.ABUNDANCE,
    trials.UNITS,
    Column("sampled_units", "count", "How many of them are fished.", blank="refuse", minimum=1),
    trials.UNIT_CV,
)


@method(ABOUT)
def simulate_removal(
    scenarios: Annotated[Table, SCENARIOS],
    calibrations: Annotated[Table | None, CALIBRATIONS] = None,
    *,
    estimator: Annotated[
        Literal["carle-strub", "zippin", "seber-le-cren", "ml", "mcp", "slr"],
        Option("A formula of removal; or mcp or slr, for single passes."),
    ] = "carle-strub",
    interval: Annotated[
        Literal["log-t", "normal", "posterior", "profile", "log", "prediction"] | None,
        Option("Log-t or normal for a total. With one unit, the bounds of removal or single-pass."),
    ] = None,
    capture_beta: Annotated[
        tuple[float, float],
        Option("The two shapes of capture probability among sites.", minimum=0.01, maximum=1e6),
    ] = (11.14, 4.0341),
    capture_probability: Annotated[
        float | None, Option("For mcp: a stored mean.", minimum=1e-6, below=1)
    ] = None,
    capture_probability_sd: Annotated[
        float | None, Option("The stored SD among sites.", "SD of capture probability", minimum=0, maximum=1)
    ] = None,
    calibration_sites: Annotated[int | None, Option("How many sites that mean rests on.", minimum=1)] = None,
    replicates: trials.Replicates = 1000,
    seed: Seed = 0,
    confidence: Confidence = 0.95,
) -> Result:
    """Simulate each scenario's surveys, and estimate them site by site."""
    fish, units, sampled = (scenarios.integers(name) for name in ("abundance", "units", "sampled_units"))
    scenarios.refuse_where(sampled > units, "sampled_units", "this is more than the number of units.")
    trials.limit_work(sampled.sum(dtype=float) * replicates, _MOST_SITES, "sites")
    is_single = estimator in ("mcp", "slr")
    if is_single and calibrations is None and capture_probability is None:
        raise InputError("Single passes need a calibration: its table, or a stored capture probability.")
    if (units > 1).any() and interval not in (None, "log-t", "normal"):
        raise InputError(f'Option interval, value "{interval}": a total takes log-t or normal.')
    stored = {
        "capture-probability": capture_probability,
        "capture-probability-sd": capture_probability_sd,
        "calibration-sites": calibration_sites,
    }
    found, rng = Findings(), np.random.default_rng(seed)
    for row, group in trials.scenarios(scenarios):
        cv = scenarios.numbers("unit_cv")[row]
        present = trials.fish_at_sites(rng, replicates, fish[row], units[row], sampled[row], cv)
        passes = 1 if is_single else 2 if estimator == "seber-le-cren" else _PASSES
        catches = trials.remove(rng, present, rng.beta(*capture_beta, present.shape), passes)
        # Within a total a site's own bounds are not used, so it gets the quickest.
        own_interval = interval if units[row] == 1 else None if is_single else "normal"
        options: dict[str, object] = {
            "estimator": estimator,
            "interval": own_interval,
            "confidence": confidence,
        }
        sites = _estimate_sites(catches, options | (stored if is_single else {}), calibrations)
        if units[row] == 1:
            outcomes = np.array([(site.value, *site.bounds) for (site,) in sites])
        else:
            outcomes = _totals(sites, units[row], "normal" if interval == "normal" else "log-t", confidence)
        trials.report_trials(found, group, fish[row], outcomes)
        report_progress(row + 1, len(scenarios))
    trials.draw_by_scenario(found, [trials.TRIAL_QUANTITIES[index] for index in (0, 1, 4)])
    return found.result()


def _estimate_sites(
    catches: Integers, options: Mapping[str, object], calibrations: Table | None
) -> list[list[SiteFigure]]:
    """A figure for each site of each survey. Sites with the same catches are estimated once."""
    surveys, _, passes = catches.shape
    patterns, which = np.unique(catches.reshape(-1, passes), axis=0, return_inverse=True)
    table = {
        "site": np.repeat(range(len(patterns)), passes).tolist(),
        "pass": [*range(1, passes + 1)] * len(patterns),
        "catch": patterns.ravel().tolist(),
    }
    if passes == 1:
        result = single_pass.run({"sites": table, "calibrations": calibrations}, options)
    else:
        result = removal.run({"passes": table}, options)
    rows = {(estimate.quantity, estimate.group.get("site")): estimate for estimate in result.estimates}
    figures = []
    for index in range(len(patterns)):
        abundance, shared = rows["abundance", str(index)], rows.get(("calibration_se", str(index)))
        value, se, *bounds = np.array(
            [abundance.value, abundance.se, abundance.lower, abundance.upper], float
        ).tolist()
        errors: SharedErrors = {"calibration": shared.value} if shared and shared.value else {}
        figures.append(SiteFigure(value, se, (bounds[0], bounds[1]), errors, dropped=abundance.value is None))
    return [[figures[index] for index in survey] for survey in which.reshape(surveys, -1).tolist()]


def _totals(surveys: list[list[SiteFigure]], units: int, interval: Interval, confidence: float) -> Floats:
    count = len(surveys[0])
    sites = Table({"section": ["all"] * count, "site": range(count), "length_m": [1] * count})
    strata = read_strata(sites, Table({"section": ["all"], "length_m": [units]}))
    keys = [site.key for site in all_sites(strata)]
    totals = (
        total_of([expand(strata[0], dict(zip(keys, figures, strict=True)))], interval) for figures in surveys
    )
    return np.array(
        [(total.value, *total.bounds(interval, confidence)) for total in totals], dtype=np.float64
    )
