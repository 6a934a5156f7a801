"""`prespawn-mortality`: the share of females that died with their eggs, and the sex ratio."""

from typing import Annotated

import numpy as np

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
from fishproj.estimators.core.reading import row_counts
from fishproj.estimators.core.reporting import add_share
from fishproj.estimators.core.wording import counted
from fishproj.estimators.spawning._spawners import FEW_CARCASSES, LIKE_CARCASSES

_FEMALE = ("f", "female")
_MALE = ("m", "male", "j", "jack")

ABOUT = About(
    question="What share of the females died before spawning?",
    use_when="Female carcasses were opened, and the share of their eggs still inside was recorded. It also "
    "gives the sex ratio of the carcasses.",
    quantities=(
        Quantity("prespawn_mortality", "Share of females that died unspawned"),
        Quantity("females_examined", "Females of known egg retention", "carcasses"),
        Quantity("female_fraction", "Share of carcasses that are female"),
        Quantity("females", "Females", "carcasses"),
        Quantity("males", "Males", "carcasses"),
        Quantity("threshold_percent", "Eggs kept, above which a female is unspawned", "%"),
    ),
    assumptions=(
        "Spawned and unspawned females, and both sexes, are equally easy to find.",
        "Fish that died before the surveys began are missed, so the share can be too low.",
        "The overall figure pools the carcasses, so a site counts by its sample and not by its run.",
    ),
    formulas=(
        "Among females of known retention, the share that kept more than the "
        "threshold, with Wilson's interval.",
        "The share of females is among carcasses of known sex. Jacks count as males.",
    ),
    citations=("Wilson (1927)",),
    checked_against="An independent calculation of the standard formula. No published "
    "figure has been reproduced.",
    example=Example(
        {
            "carcasses": {
                "site": ["Ford"] * 4 + ["Gorge"] * 3,
                "sex": ["F", "F", "F", "M", "F", "F", "M"],
                "egg_retention_percent": [0, 25, 100, None, 0, 75, None],
                "count": [40, 6, 5, 57, 22, 4, 31],
            }
        }
    ),
)

CARCASSES = Rows(
    "One row for each carcass, or for like carcasses.",
    Column("site", "text", "The reach."),
    Column("sex", "text", "F or M. Anything else is unknown.", blank="keep"),
    Column(
        "egg_retention_percent",
        "number",
        "Eggs still inside; empty if unknown.",
        blank="keep",
        minimum=0,
        maximum=100,
    ),
    LIKE_CARCASSES,
)


@method(ABOUT)
def prespawn_mortality(
    carcasses: Annotated[Table, CARCASSES],
    *,
    threshold_percent: Annotated[
        float,
        Option(
            "A female that kept more of her eggs than this is unspawned.",
            "Threshold (%)",
            minimum=0,
            below=100,
        ),
    ] = 50,
    confidence: Confidence = 0.95,
) -> Result:
    """Give the share of unspawned females and the share of females, by site and overall."""
    found = Findings()
    counts, kept = row_counts(carcasses, found), carcasses.numbers("egg_retention_percent")
    sexes = [sex.casefold() for sex in carcasses.text("sex")]
    females, males = counts * np.isin(sexes, _FEMALE), counts * np.isin(sexes, _MALE)
    tallies = np.column_stack(
        [females * (kept > threshold_percent), females * ~np.isnan(kept), females, males]
    )
    for (site,), rows in carcasses.groups("site").items():
        _report(found, {"site": site}, tallies[rows].sum(axis=0).tolist(), confidence)
    _report(found, {}, tallies.sum(axis=0).tolist(), confidence)
    found.add("threshold_percent", {}, threshold_percent)
    if unsexed := (counts - females - males).sum():
        found.warn(
            "rows-dropped", {}, f"Left out as of unknown sex: {counted(unsexed, 'carcass', 'carcasses')}."
        )
    if unopened := females[np.isnan(kept)].sum():
        message = (
            f"Left out of prespawn mortality, as egg retention is unknown: {counted(unopened, 'female')}."
        )
        found.warn("rows-dropped", {}, message)
    for quantity, title in (
        ("prespawn_mortality", "Females that died unspawned"),
        ("female_fraction", "Females among the carcasses"),
    ):
        by_site = found.of(quantity, "site")
        found.draw(estimates_chart(title, "Share", by_site, "site"))
    return found.result()


def _report(found: Findings, group: Group, tallies: list[float], confidence: float) -> None:
    unspawned, examined, females, males = tallies
    add_share(found, "prespawn_mortality", group, unspawned, examined, confidence)
    add_share(found, "female_fraction", group, females, females + males, confidence)
    for quantity, count in (("females_examined", examined), ("females", females), ("males", males)):
        found.add(quantity, group, count)
    if not examined:
        found.warn(
            "insufficient-data", group, "No female's egg retention is known, so there is no share unspawned."
        )
    elif examined < FEW_CARCASSES:
        message = f"The share unspawned rests on only {counted(examined, 'female')}. Go by its interval."
        found.warn("small-sample", group, message)
