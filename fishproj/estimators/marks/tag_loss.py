"""`tag-loss`: the share of tagged fish that shed their tag."""

from typing import Annotated

from fishproj.estimators.core import (
    About,
    Column,
    Confidence,
    Example,
    Findings,
    Quantity,
    Result,
    Rows,
    Table,
    method,
)
from fishproj.estimators.core.drawing import estimates_chart
from fishproj.estimators.core.reporting import add_share

ABOUT = About(
    question="What share of tagged fish shed their tag?",
    use_when="Tagged fish also got a fin clip, so that one caught later without its tag can be recognised.",
    quantities=(Quantity("tag_loss", "Share that lost the tag"),),
    assumptions=(
        "Every clipped fish was tagged, and the clip is never lost or overlooked.",
        "A tag that is present is always read.",
    ),
    formulas=("Loss p = without/(with + without), with SE √(p(1−p)/n) and the Wilson interval.",),
    citations=("Brakensiek (2002)", "Wilson (1927)"),
    checked_against="The loss printed by Brakensiek (2002), and an independent calculation of its interval.",
    example=Example({"fish": {"site": ["Trap", "Pools"], "with_tag": [240, 85], "without_tag": [9, 2]}}),
)

FISH = Rows(
    "Counts of clipped fish that were caught again. Rows of one site are added up.",
    Column("site", "text", "Where they were caught."),
    Column("with_tag", "count", "Clipped fish that still had their tag."),
    Column("without_tag", "count", "Clipped fish that had lost it."),
)


@method(ABOUT)
def tag_loss(fish: Annotated[Table, FISH], *, confidence: Confidence = 0.95) -> Result:
    """Estimate the share of double-marked fish that were found without their tag, at each site."""
    found = Findings()
    kept, lost = fish.numbers("with_tag"), fish.numbers("without_tag")
    for (site,), rows in fish.groups("site").items():
        group, count, total = {"site": site}, lost[rows].sum(), (kept + lost)[rows].sum()
        add_share(found, "tag_loss", group, count, total, confidence)
        if not total:
            found.warn("insufficient-data", group, "No clipped fish was caught here, so the loss is unknown.")
        elif count in (0, total):
            message = "All the fish here were alike, so the standard error is 0. Go by the interval."
            found.warn("zero-variance", group, message)
    found.draw(estimates_chart("Tag loss by site", "Share that lost the tag", found.estimates, "site"))
    return found.result()
