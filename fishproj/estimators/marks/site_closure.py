"""`site-closure`: the share of marked fish that left their site."""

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
    Layer,
    Quantity,
    Result,
    Rows,
    Table,
    method,
)
from fishproj.estimators.core.reporting import add_share

_OPEN = 0.1

ABOUT = About(
    question="Did marked fish leave the site?",
    use_when="On the recapture run you also fished the water next to each site, to check that the marked "
    "fish had stayed.",
    quantities=(
        Quantity("emigration_rate", "Share of marked fish that left"),
        Quantity("outside_fraction", "Share of marked fish caught outside"),
    ),
    assumptions=(
        "Fish that left are still in the adjoining water that was fished.",
        "They are as catchable there as marked fish are inside the site.",
    ),
    formulas=(
        "With M marked, R recaptured inside and O outside, the share caught outside is ΣO/ΣM, with a Wilson "
        "interval.",
        "Each O is scaled up by its site's capture probability R/M, so the share that left is Σ(O·M/R)/ΣM.",
    ),
    citations=("Korman (2009)",),
    checked_against="An independent calculation on simulated data; the source prints no raw counts.",
    example=Example(
        {
            "sites": {
                "site": ["Bar", "Fan", "Talus"],
                "marked": [180, 120, 90],
                "recaptured": [60, 31, 22],
                "recaptured_outside": [2, 0, 1],
            }
        }
    ),
)

SITES = Rows(
    "One row for each marking experiment.",
    Column("site", "text", "The site's name."),
    Column("marked", "count", "Fish marked and released alive."),
    Column("recaptured", "count", "Marked fish caught again inside the site."),
    Column("recaptured_outside", "count", "Marked fish caught in the water on either side."),
)


@method(ABOUT)
def site_closure(sites: Annotated[Table, SITES], *, confidence: Confidence = 0.95) -> Result:
    """Estimate the share of marked fish that had left their site by the time it was fished again."""
    marked, inside, outside = map(sites.numbers, ("marked", "recaptured", "recaptured_outside"))
    sites.refuse_where(inside > marked, "recaptured", "this is more than the fish marked.")
    problem = "with those caught inside, this is more than the fish marked."
    sites.refuse_where(inside + outside > marked, "recaptured_outside", problem)
    found, names, usable = Findings(), np.array(sites.text("site")), inside > 0
    for site in names[~usable].tolist():
        message = "No marked fish was caught again inside this site, so it was left out of both figures."
        found.warn("site-dropped", {"site": site}, message)
    if not usable.any():
        found.add("outside_fraction", {}, None)
        found.add("emigration_rate", {}, None)
        message = (
            "No site had a recapture, so the fish caught outside cannot be scaled up to those that left."
        )
        found.warn("no-recaptures", {}, message)
        return found.result()

    marked, inside, outside = marked[usable], inside[usable], outside[usable]
    rate = (outside / inside) @ marked / marked.sum()
    add_share(found, "outside_fraction", {}, outside.sum(), marked.sum(), confidence)
    found.add("emigration_rate", {}, rate)
    if rate > _OPEN:
        message = (
            f"About {min(rate, 1):.0%} of the marked fish left their site, so capture probability is too "
            "low and abundance too high. Use block nets, longer sites or a shorter wait."
        )
        found.warn("open-site", {}, message)
    bars = Layer("bars", "Left the site", names[usable].tolist(), outside / inside)
    axes = Axis("Site", "category"), Axis("Share of marked fish", from_zero=True)
    found.draw(Chart("Marked fish that left", *axes, (bars,)))
    return found.result()
