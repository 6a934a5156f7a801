"""`proportion`: a share, with exact bounds."""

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
    intervals,
    method,
)
from fishproj.estimators.core.drawing import estimates_chart

ABOUT = About(
    question="What share is it, and how sure is that?",
    use_when="You counted how many out of a total had some trait: recaptured, clipped, dead.",
    quantities=(Quantity("proportion", "Proportion"),),
    assumptions=("Each one counted is independent of the others, with the same chance of the trait.",),
    formulas=(
        "p = count/total, with se = √(p(1−p)/total). The bounds are Clopper and Pearson's exact ones.",
    ),
    citations=("Clopper and Pearson (1934)", "Mitro (1999)"),
    checked_against="Shares printed by Mitro (1999) and Korman (2009); bounds by an independent calculation.",
    example=Example(
        {"counts": {"category": ["Stayed in the site", "Clipped"], "count": [44, 3], "total": [52, 120]}}
    ),
)

COUNTS = Rows(
    "Counts out of totals. Rows of one category are added up.",
    Column("category", "text", "What the share is of."),
    Column("count", "count", "How many had the trait."),
    Column("total", "count", "How many were looked at."),
)


@method(ABOUT)
def proportion(counts: Annotated[Table, COUNTS], *, confidence: Confidence = 0.95) -> Result:
    """Estimate the share in each category."""
    found, having, totals = Findings(), counts.numbers("count"), counts.numbers("total")
    counts.refuse_where(having > totals, "count", "this is more than the total.")
    for (category,), rows in counts.groups("category").items():
        group, count, total = {"category": category}, having[rows].sum(), totals[rows].sum()
        if not total:
            found.add("proportion", group, None)
            found.warn("insufficient-data", group, "None were looked at, so there is no share.")
            continue
        bounds = intervals.clopper_pearson(count, total, confidence)
        found.add("proportion", group, count / total, intervals.binomial_se(count, total), *bounds)
        if count in (0, total):
            found.warn(
                "zero-variance", group, "With all or none, the standard error is 0. Go by the interval."
            )
    found.draw(estimates_chart("Share by category", "Proportion", found.estimates, "category"))
    return found.result()
