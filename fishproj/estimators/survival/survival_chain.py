"""`survival-chain`: survival through several stages in a row."""

from typing import Annotated

import numpy as np

from fishproj.estimators.core import (
    About,
    Axis,
    Chart,
    Column,
    Confidence,
    Example,
    Findings,
    Floats,
    Layer,
    Quantity,
    Result,
    Rows,
    Table,
    method,
)
from fishproj.estimators.core.intervals import log_interval, logit_interval
from fishproj.estimators.core.reading import refuse_repeats

ABOUT = About(
    question="What survives all stages?",
    use_when="You have the survival of each of several successive periods, perhaps from different studies.",
    quantities=(Quantity("survival", "Survival through all stages"),),
    assumptions=(
        "The stages follow one another with no gap or overlap, and are of the same kind and size of fish.",
        "Their errors are independent. Neighbouring estimates of one tagging study are not: for those, use "
        "the survival since the first occasion that the tagged-fish model gives.",
    ),
    formulas=(
        "S = Πs, with se = S·√Σ(se/s)².",
        "The interval is formed on the logit scale; on the log scale if any stage is 1 or more.",
    ),
    citations=("Brakensiek (2002)",),
    checked_against="The products printed by Brakensiek (2002), and an independent calculation of the error.",
    example=Example(
        {
            "stages": {
                "interval": ["summer", "autumn", "winter"],
                "survival": [0.74, 0.6, 0.45],
                "se": [0.04, 0.07, 0.1],
            }
        }
    ),
)

STAGES = Rows(
    "One row for each stage, in order.",
    Column("interval", "text", "The stage's name.", blank="refuse"),
    Column("survival", "number", "The share that survived it, such as 0.45.", blank="keep", minimum=0),
    Column("se", "number", "Its standard error.", optional=True, minimum=0),
)
_MOST_DRAWN = 60


@method(ABOUT)
def survival_chain(stages: Annotated[Table, STAGES], *, confidence: Confidence = 0.95) -> Result:
    """Multiply the stages' survivals. A stage without one leaves no answer, as it cannot be skipped."""
    refuse_repeats(stages, "interval", advice="Run separate chains apart.")
    found, names = Findings(), stages.text("interval")
    shares, errors = stages.numbers("survival"), stages.numbers("se")
    if np.isnan(shares).any():
        found.add("survival", {}, None)
        message = f'The stage "{names[np.isnan(shares).argmax()]}" has no survival, so the chain is broken.'
        found.warn("insufficient-data", {}, message)
        return found.result()
    values, ses = _running_product(shares, errors)
    lower, upper = (logit_interval if (shares < 1).all() else log_interval)(values, ses, confidence)
    found.add("survival", {}, values[-1], ses[-1], lower[-1], upper[-1])
    if np.isnan(errors).any():
        message = (
            f'There is no interval, as the stage "{names[np.isnan(errors).argmax()]}" has no standard error.'
        )
        found.warn("no-standard-error", {}, message)
    if (shares > 1).any():
        message = (
            f'The stage "{names[shares.argmax()]}" has a survival above 1, and is used as given. If it is a '
            "percentage, divide it by 100."
        )
        found.warn("survival-above-one", {}, message)
    points = Layer("points", "Survival", *(part[:_MOST_DRAWN] for part in (values, names, lower, upper)))
    across = Axis("Share alive at the stage's end", from_zero=True)
    found.draw(Chart("Survival from the start", across, Axis("", "category"), (points,)))
    return found.result()


def _running_product(shares: Floats, errors: Floats) -> tuple[Floats, Floats]:
    """Step by step, so that a stage of 0 needs no division."""
    values, ses = shares.cumprod(), errors.copy()
    for stage in range(1, len(shares)):
        ses[stage] = np.hypot(ses[stage - 1] * shares[stage], values[stage - 1] * errors[stage])
    return values, ses
