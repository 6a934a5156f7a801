"""`simulate-capture-bias`: how far capture probability is misjudged at a site fitted alone."""

from typing import Annotated

import numpy as np

from fishproj.estimators.core import (
    About,
    Column,
    Example,
    Findings,
    Option,
    Quantity,
    Result,
    Rows,
    Seed,
    Table,
    method,
)
from fishproj.estimators.core.progress import report_progress
from fishproj.estimators.core.reporting import add_nulls
from fishproj.estimators.design import _trials as trials
from fishproj.estimators.passes._sites_alone import Design, simulate_and_fit

_BIAS = Quantity("capture_probability_bias_percent", "Bias of capture probability", "%")
_MOST_SITES = 5_000_000

ABOUT = About(
    question="How biased is a site's estimated capture probability?",
    use_when="Sites hold few fish, or fish are hard to catch. Fits that fail are those with low capture, so "
    "the ones that remain overstate it.",
    quantities=(_BIAS, trials.FAILURE_RATE),
    assumptions=("The site is closed, and every fish has the same chance of capture on every pass.",),
    formulas=(
        "N is a uniform whole number, and catches are binomial. Each site is fitted alone by the full "
        "likelihood; with marks, the second pass's p is taken. Bias = 100(mean p̂ − p)/p, over the fits "
        "that succeed.",
    ),
    citations=("Korman (2009)", "Otis et al. (1978)"),
    checked_against="An independent simulation. Of the figures in Korman (2009), only the failure rate at p "
    "= 0.2 is reproduced.",
    example=Example(
        {
            "scenarios": {
                "scenario": ["hard", "easy"],
                "capture_probability": [0.2, 0.6],
                "abundance_min": [5, 5],
                "abundance_max": [100, 100],
            }
        },
        {"replicates": 200},
    ),
    slow=True,
)

SCENARIOS = Rows(
    "One row for each scenario.",
    trials.SCENARIO,
    Column(
        "capture_probability", "number", "The true chance on a pass.", blank="refuse", minimum=1e-6, maximum=1
    ),
    Column("abundance_min", "count", "The fewest fish at a site.", blank="refuse", maximum=trials.MOST_FISH),
    Column("abundance_max", "count", "The most.", blank="refuse", maximum=trials.MOST_FISH),
)


@method(ABOUT)
def simulate_capture_bias(
    scenarios: Annotated[Table, SCENARIOS],
    *,
    design: Annotated[Design, Option("How the sites are fished.")] = "removal",
    passes: Annotated[int, Option("The passes of a removal.", minimum=2, maximum=20)] = 3,
    replicates: trials.Replicates = 1000,
    seed: Seed = 0,
) -> Result:
    """Simulate sites, fit each alone, and compare the mean capture probability with the true one."""
    fewest, most = scenarios.integers("abundance_min"), scenarios.integers("abundance_max")
    scenarios.refuse_where(most < fewest, "abundance_max", "this is below the least abundance.")
    trials.limit_work(len(scenarios) * replicates, _MOST_SITES, "sites")
    found, rng, captures = Findings(), np.random.default_rng(seed), scenarios.numbers("capture_probability")
    for row, group in trials.scenarios(scenarios):
        fish = rng.integers(fewest[row], most[row], replicates, endpoint=True)
        _, estimated = simulate_and_fit(rng, fish, np.full(replicates, captures[row]), design, passes)
        fitted = estimated[~np.isnan(estimated)]
        trials.report_failures(found, group, 1 - len(fitted) / replicates)
        if len(fitted):
            found.add(_BIAS.name, group, 100 * (fitted.mean() / captures[row] - 1))
        else:
            add_nulls(found, group, [_BIAS.name], "insufficient-data", "No simulated site gave an estimate.")
        report_progress(row + 1, len(scenarios))
    trials.draw_by_scenario(found, ABOUT.quantities)
    return found.result()
