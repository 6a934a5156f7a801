"""`bounded-counts`: the fish at each site, from repeat dives."""

from typing import Annotated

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
from fishproj.estimators.core.drawing import estimates_chart
from fishproj.estimators.passes._catches import in_order
from fishproj.estimators.passes._dives import ALL_VISIBLE, MaxCount, bounded_count

ABOUT = About(
    question="How many fish are at a site, from repeat dives?",
    use_when="A diver counted a small unit several times, four at best, and it holds about 20 fish or fewer.",
    quantities=(Quantity("abundance", "Abundance", "fish"),),
    assumptions=(ALL_VISIBLE, "No fish enter or leave between the dives."),
    formulas=(
        "With X₁ and X₂ the two highest counts, N = 2X₁ − X₂.",
        "At confidence C the bounds are X₁ and X₁ + (X₁ − X₂)·C/(1 − C). There is no standard error.",
    ),
    citations=("Robson and Whitlock (1964)", "Brakensiek (2002)"),
    checked_against="The estimates for 67 units of Prairie Creek printed by Brakensiek (2002).",
    example=Example(
        {
            "dives": {
                "site": ["Pool 8"] * 4 + ["Run 11"] * 4,
                "pass": [1, 2, 3, 4] * 2,
                "count": [14, 17, 16, 12, 5, 4, 7, 5],
            }
        }
    ),
)

DIVES = Rows(
    "One row for each dive at each site.",
    Column("site", "text", "The site's name."),
    Column("pass", "integer", "The number of the dive at its site: 1, 2, 3 and so on.", minimum=1),
    Column("count", "count", "Fish seen on the dive, by all its divers together."),
)


@method(ABOUT)
def bounded_counts(
    dives: Annotated[Table, DIVES], *, max_count: MaxCount = 20, confidence: Confidence = 0.95
) -> Result:
    """Estimate each site's abundance from its two highest counts."""
    found, numbers, counts = Findings(), dives.numbers("pass").tolist(), dives.numbers("count").tolist()
    for (site,), rows in dives.groups("site").items():
        _report(
            found,
            {"site": site},
            [counts[row] for row in in_order(dives, numbers, rows)],
            max_count,
            confidence,
        )
    found.draw(estimates_chart("Abundance by site", "Fish", found.estimates, "site"))
    return found.result()


def _report(found: Findings, group: Group, counts: list[float], max_count: int, confidence: float) -> None:
    if len(counts) < 2:
        found.add("abundance", group, None)
        found.warn("insufficient-data", group, "One dive cannot show how many fish were missed. Dive again.")
        return
    value, highest = bounded_count(counts), max(counts)
    upper = highest + (value - highest) * confidence / (1 - confidence)
    found.add("abundance", group, value, None, highest, upper)
    if value == highest:
        message = "The two highest counts agree, which leaves no interval. Fish may still have been missed."
        found.warn("zero-variance", group, message)
    if counts[0] > max_count:
        message = (
            f"The first count was {counts[0]:,.0f}, and divers lose track above about {max_count:,}. "
            "Electrofish units as full as this."
        )
        found.warn("count-too-high", group, message)
