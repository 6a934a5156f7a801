"""`simulate-closed-capture`: whether a plan to mark on several occasions will work."""

from itertools import product
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from fishproj.estimators.core import (
    About,
    Column,
    Confidence,
    Example,
    Findings,
    Floats,
    Option,
    Result,
    Rows,
    Seed,
    Table,
    method,
)
from fishproj.estimators.core.histories import Histories
from fishproj.estimators.core.progress import report_progress
from fishproj.estimators.core.reading import refuse_repeats
from fishproj.estimators.design import _trials as trials
from fishproj.estimators.marks._closed_models import Abundance, ClosedModel, Estimator

_MOST_SURVEYS, _MOST_OCCASIONS = 500_000, 12

ABOUT = About(
    question="Will this plan of marking and recapture work?",
    use_when="Before a closed-population study, to see the bias and the interval that a number of occasions "
    "and a chance of capture will give, and what fish that leave would do to them.",
    quantities=trials.TRIAL_QUANTITIES,
    assumptions=("Fish are caught independently, and all are equally easy to catch on any one occasion.",),
    formulas=(
        "On each occasion every fish that is present is caught with that occasion's chance. After every "
        "release, a fish leaves for good with the chance of emigration. Each survey is estimated as by "
        "closed-capture.",
    ),
    citations=("Mitro (1999)",),
    checked_against="The simulations printed by Mitro (1999), within Monte Carlo error. Its biases for "
    "Schnabel, Schumacher-Eschmeyer and Petersen are not reproduced: correctly computed, these are nearly "
    "unbiased.",
    example=Example(
        {
            "scenarios": {
                "scenario": ["three days"] * 3,
                "abundance": [500] * 3,
                "occasion": [1, 2, 3],
                "capture_probability": [0.15, 0.1, 0.12],
            }
        },
        {"replicates": 40},
    ),
    slow=True,
)

SCENARIOS = Rows(
    "One row for each occasion of each scenario.",
    trials.SCENARIO,
    trials.ABUNDANCE,
    Column("occasion", "count", "From 1 upwards.", blank="refuse", minimum=1, maximum=_MOST_OCCASIONS),
    Column(
        "capture_probability", "number", "The chance on that occasion.", blank="refuse", minimum=0, maximum=1
    ),
)


@method(ABOUT)
def simulate_closed_capture(
    scenarios: Annotated[Table, SCENARIOS],
    *,
    estimator: Annotated[Estimator, Option("The formula, as in closed-capture.")] = "chao-mt",
    emigration: Annotated[
        float, Option("The chance that a fish leaves after each release.", minimum=0, maximum=1)
    ] = 0.0,
    replicates: trials.Replicates = 1000,
    seed: Seed = 0,
    confidence: Confidence = 0.95,
) -> Result:
    """Simulate each scenario's capture histories, and estimate them."""
    refuse_repeats(scenarios, "scenario", "occasion")
    by_name = scenarios.groups("scenario")
    trials.limit_work(len(by_name) * replicates, _MOST_SURVEYS, "surveys")
    found, rng, model = Findings(), np.random.default_rng(seed), ClosedModel(estimator, confidence)
    for done, ((name,), rows) in enumerate(by_name.items()):
        own = scenarios.take(rows)
        fish, occasions = own.integers("abundance"), own.integers("occasion")
        own.refuse_where(fish != fish[0], "abundance", "a scenario has one abundance, on all its rows.")
        own.refuse_where(occasions > len(own), "occasion", "an occasion before this one is missing.")
        seen, chances = _histories(own.numbers("capture_probability")[occasions.argsort()], emigration)
        outcomes = np.full((replicates, 3), np.nan)
        for index in range(replicates):
            counts = rng.multinomial(fish[0], chances)
            caught = (counts > 0) & seen.any(axis=1)
            fit = model.fit(
                Histories(seen[caught], counts[caught].astype(float), np.zeros(caught.sum(), bool))
            )
            if isinstance(fit, Abundance):
                outcomes[index] = fit.value, fit.lower, fit.upper
            report_progress(done + index / replicates, len(by_name))
        trials.report_trials(
            found, {"scenario": name}, fish[0], np.where(np.isfinite(outcomes), outcomes, np.nan)
        )
    trials.draw_by_scenario(found, [trials.TRIAL_QUANTITIES[index] for index in (0, 1, 4)])
    return found.result()


def _histories(captures: Floats, emigration: float) -> tuple[NDArray[np.bool_], Floats]:
    """Every possible history, with the chance that a fish has it."""
    seen = np.array(list(product((False, True), repeat=len(captures))))
    present, gone = np.ones(len(seen)), np.zeros(len(seen))
    for caught, capture in zip(seen.T, captures, strict=True):
        gone = np.where(caught, present * capture * emigration, gone)
        present *= np.where(caught, capture * (1 - emigration), 1 - capture)
    return seen, (present + gone) / (present + gone).sum()
