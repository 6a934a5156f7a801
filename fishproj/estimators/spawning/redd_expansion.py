"""`redd-expansion`: spawners, from the redds that they dug."""

import math
from typing import Annotated

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.core import (
    About,
    Column,
    Confidence,
    Example,
    Findings,
    Group,
    Option,
    Quantity,
    Result,
    Rows,
    Table,
    method,
)
from fishproj.estimators.core.drawing import estimates_chart
from fishproj.estimators.core.reporting import add_positive
from fishproj.estimators.spawning._spawners import (
    ESCAPEMENT,
    FEW_CARCASSES,
    ObserverEfficiency,
    ObserverEfficiencySe,
)

ABOUT = About(
    question="How many fish spawned, going by their redds?",
    use_when="Each new redd was counted once through the season, and you have a figure for fish per redd or "
    "the sexes of a sample of carcasses. There is no default figure, as it differs from river to river.",
    quantities=(
        ESCAPEMENT,
        Quantity("new_redds", "New redds", "redds"),
        Quantity("fish_per_redd", "Fish per redd"),
    ),
    assumptions=(
        "No redd is counted twice, and none comes and goes between visits.",
        "Fish per redd and observer efficiency are the same at every site. The total is of the sites walked.",
        "For a sex ratio, male and female carcasses are equally easy to find.",
    ),
    formulas=(
        "Spawners = redds × k/v, for k fish per redd and observer efficiency v. Their squared CVs add, and "
        "the bounds are N·exp(±z·se/N). The sites share k and v, so the total has the same CV as each.",
        "Where the redds are themselves estimates, their variances add, and the CV of their "
        "sum joins the others.",
        "From F females among n carcasses, q = F/n, k = females per redd/q and CV²(k) = (1−q)/(nq).",
    ),
    citations=(),
    checked_against="An independent calculation of the standard formula. No published "
    "figure has been reproduced.",
    example=Example(
        {"redds": {"site": ["Ford", "Ford", "Gorge", "Gorge"], "new_redds": [12, 30, 7, 16]}},
        {"females": 61, "males": 74},
    ),
)

REDDS = Rows(
    "One row for each visit to a site, or for each site.",
    Column("site", "text", "The reach."),
    Column("new_redds", "number", "Redds not seen on an earlier visit; 0 if there were none.", minimum=0),
    Column(
        "new_redds_se",
        "number",
        "Its standard error, where it is an estimate and not a count.",
        optional=True,
        minimum=0,
    ),
)


@method(ABOUT)
def redd_expansion(
    redds: Annotated[Table, REDDS],
    *,
    fish_per_redd: Annotated[
        float | None, Option("Spawners of both sexes for each redd.", minimum=0.01, maximum=100)
    ] = None,
    fish_per_redd_se: Annotated[
        float | None, Option("Its standard error.", "Standard error of fish per redd", minimum=0, maximum=100)
    ] = None,
    females: Annotated[
        int | None, Option("In place of fish per redd: the females in a sample.", minimum=0)
    ] = None,
    males: Annotated[int | None, Option("The males in that sample.", minimum=0)] = None,
    females_per_redd: Annotated[
        float,
        Option("With a sample of the sexes: under 1 if a female digs several.", minimum=0.01, maximum=100),
    ] = 1,
    observer_efficiency: ObserverEfficiency = 1,
    observer_efficiency_se: ObserverEfficiencySe = None,
    confidence: Confidence = 0.95,
) -> Result:
    """Multiply the new redds at each site by the fish that a redd stands for."""
    if (females is None) != (males is None):
        raise InputError("A sex ratio needs both the females and the males. Give 0 for none.")
    if fish_per_redd is not None and females is not None:
        raise InputError("Give either fish per redd, or the females and males of a sample, but not both.")
    found, per_redd, per_redd_se = Findings(), fish_per_redd, fish_per_redd_se
    if females is not None and males is not None:
        per_redd, sampling_se = _from_sexes(found, females, males, females_per_redd)
        per_redd_se = sampling_se if per_redd_se is None else per_redd_se
    elif per_redd is None:
        message = (
            "Redds become spawners only with a figure for fish per redd. Give one, or the sexes of a sample."
        )
        found.warn("no-calibration", {}, message)
    new, errors = redds.numbers("new_redds"), np.nan_to_num(redds.numbers("new_redds_se"))
    cv = None
    if per_redd is not None:
        cv = _shared_cv(
            found, per_redd, per_redd_se, observer_efficiency, observer_efficiency_se, bool(errors.any())
        )
    places: list[tuple[Group, list[int]]] = [
        ({"site": site}, rows) for (site,), rows in redds.groups("site").items()
    ]
    for group, rows in [*places, ({}, list(range(len(new))))]:
        total, own_se = new[rows].sum(), float(np.linalg.norm(errors[rows]))
        if not total:
            found.add("escapement", group, 0)
            found.warn("zero-catch", group, "No redds were found, so the estimate is 0.")
        elif per_redd is None:
            found.add("escapement", group, None)
        else:
            value = total * per_redd / observer_efficiency
            se = None if cv is None else value * math.hypot(cv, own_se / total)
            add_positive(found, "escapement", group, value, se, confidence)
        found.add("new_redds", group, total)
    if per_redd is None:
        found.add("fish_per_redd", {}, None)
    else:
        add_positive(found, "fish_per_redd", {}, per_redd, per_redd_se, confidence)
    quantity, label = ("escapement", "Spawners") if per_redd else ("new_redds", "Redds")
    by_site = found.of(quantity, "site")
    found.draw(estimates_chart(f"{label} by site", label, by_site, "site"))
    return found.result()


def _from_sexes(
    found: Findings, females: int, males: int, per_redd: float
) -> tuple[float | None, float | None]:
    if not females:
        found.warn(
            "insufficient-data", {}, "The sample holds no female, so it gives no figure for fish per redd."
        )
        return None, None
    sexed = females + males
    if sexed < FEW_CARCASSES:
        found.warn(
            "small-sample", {}, f"The sex ratio rests on only {sexed} fish, so fish per redd is rough."
        )
    value = per_redd * sexed / females
    return value, value * math.sqrt(males / (sexed * females))


def _shared_cv(
    found: Findings,
    per_redd: float,
    per_redd_se: float | None,
    efficiency: float,
    efficiency_se: float | None,
    redds_estimated: bool,
) -> float | None:
    if per_redd_se is None and efficiency_se is None and not redds_estimated:
        message = "There is no interval. Give the standard error of fish per redd or of observer efficiency."
        found.warn("no-standard-error", {}, message)
        return None
    if per_redd_se is None or (efficiency_se is None and efficiency < 1):
        exact = "Fish per redd" if per_redd_se is None else "Observer efficiency"
        found.warn("partial-variance", {}, f"{exact} was taken as exact, so the interval is too narrow.")
    cv = math.hypot((per_redd_se or 0) / per_redd, (efficiency_se or 0) / efficiency)
    if not cv and not redds_estimated:
        found.warn("zero-variance", {}, "The standard error comes out as 0. That is not certainty.")
    return cv
