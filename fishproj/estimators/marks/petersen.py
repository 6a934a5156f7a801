"""`petersen`: the fish in a closed water, from one marking and one recapture."""

import math
from typing import Annotated, Literal

import numpy as np

from fishproj.estimators.core import (
    About,
    Column,
    Confidence,
    Estimate,
    Example,
    Findings,
    Group,
    Option,
    Quantity,
    Result,
    Rows,
    Table,
    intervals,
    method,
)
from fishproj.estimators.core.drawing import estimates_chart
from fishproj.estimators.core.intervals import Bounds
from fishproj.estimators.core.reading import refuse_repeats
from fishproj.estimators.core.reporting import add_share
from fishproj.estimators.core.two_samples import MarkRecaptureCounts
from fishproj.estimators.marks._two_samples import (
    CLOSED,
    ENOUGH_FOR_NORMAL,
    FORMULAS,
    MARKS_KEPT,
    MOST_FISH,
    EstimatorOption,
    normal_bounds,
    warn_of_estimate,
    warn_of_recaptures,
)

ABOUT = About(
    question="How many fish are there, from one marking and one recapture?",
    use_when="You marked fish, let them mix, and counted the marked among a second catch. Batch marks such "
    "as fin clips are enough. If fish have their own tags and lengths, the two-event method also checks "
    "for bias.",
    quantities=(
        Quantity("abundance", "Abundance", "fish"),
        Quantity("abundance_exact", "Abundance, with exact bounds", "fish"),
        Quantity("relative_precision", "Margin of error, as a share of the estimate"),
        Quantity("capture_probability", "Share of the marked fish caught again"),
    ),
    assumptions=(
        CLOSED,
        "All fish of a stratum are equally catchable at one of the events, or marked fish mix fully.",
        MARKS_KEPT,
    ),
    formulas=(
        *FORMULAS,
        "Normal bounds are N ± z·SE, not below M + C − R. Strata add their estimates and variances.",
        "Exact bounds hold every N under which R is in neither tail of the hypergeometric distribution; for "
        "Bailey they are M over the Clopper-Pearson limits of R/C. For a total, the strata's distances to "
        "their exact bounds are added as standard errors are.",
    ),
    citations=("Chapman (1951)", "Bailey (1951)", "Schwanke and Taras (2009)"),
    checked_against="The Gulkana River estimates printed by Schwanke and Taras (2009), a peer program's "
    "Chapman and Petersen figures, and an independent calculation of the exact bounds.",
    example=Example(
        {
            "strata": {
                "stratum": ["Small fish", "Large fish"],
                "marked": [210, 160],
                "captured": [190, 150],
                "recaptured": [24, 41],
            }
        }
    ),
)

STRATA = Rows(
    "One row for each stratum: a site, a section or a size class.",
    Column("stratum", "text", "The stratum's name."),
    Column("marked", "count", "Fish marked and released alive at the first event.", maximum=MOST_FISH),
    Column("captured", "count", "Fish examined at the second, recaptures included.", maximum=MOST_FISH),
    Column("recaptured", "count", "Those of them that had a mark.", maximum=MOST_FISH),
)


@method(ABOUT)
def petersen(
    strata: Annotated[Table, STRATA],
    *,
    estimator: EstimatorOption = "chapman",
    interval: Annotated[
        Literal["normal", "exact"],
        Option("The kind of bounds. Normal ones are too narrow with under 50 recaptures."),
    ] = "normal",
    confidence: Confidence = 0.95,
) -> Result:
    """Estimate each stratum's abundance from the marked share of a second catch, and add them up."""
    found = Findings()
    counted = _read(strata, with_replacement=estimator == "bailey")
    figures = []
    for name, counts in counted.items():
        group = {"stratum": name}
        value, variance = counts.estimate(estimator)
        se = math.sqrt(variance)
        if interval == "exact":
            bounds = counts.exact_bounds(estimator, confidence)
        else:
            bounds = normal_bounds(value, se, counts.handled, confidence)
        _add_abundance(found, "abundance", group, value, se, bounds)
        if interval == "normal" and counts.recaptured < ENOUGH_FOR_NORMAL:
            exact = counts.exact_bounds(estimator, confidence)
            _add_abundance(found, "abundance_exact", group, value, se, exact)
        _add_precision(found, group, value, se, confidence)
        _add_capture_probability(found, group, counts, confidence)
        warn_of_recaptures(found, group, counts.recaptured)
        warn_of_estimate(found, group, value, se, counts.handled)
        figures.append((value, se, *bounds))

    values, errors, lowers, uppers = np.array(figures).T
    total, se = float(values.sum()), float(np.linalg.norm(errors))
    if interval == "exact":
        bounds = intervals.of_sum(values, lowers, uppers)
    else:
        bounds = normal_bounds(total, se, sum(counts.handled for counts in counted.values()), confidence)
    found.add_or_null("abundance", {}, total, se, *bounds)
    _add_precision(found, {}, total, se, confidence)
    by_stratum = found.of("abundance", "stratum")
    found.draw(estimates_chart("Abundance", "Fish", by_stratum, "stratum"))
    return found.result()


def _read(strata: Table, with_replacement: bool) -> dict[str, MarkRecaptureCounts]:
    marked, captured, recaptured = map(strata.numbers, ("marked", "captured", "recaptured"))
    strata.refuse_where(recaptured > captured, "recaptured", "this is more than the fish examined.")
    too_many = (recaptured > marked) & ((marked == 0) | (not with_replacement))
    strata.refuse_where(too_many, "recaptured", "this is more than the fish marked.")
    refuse_repeats(strata, "stratum")
    counts = map(MarkRecaptureCounts, marked.tolist(), captured.tolist(), recaptured.tolist())
    return dict(zip(strata.text("stratum"), counts, strict=True))


def _add_abundance(
    found: Findings, quantity: str, group: Group, value: float, se: float, bounds: Bounds
) -> None:
    if math.isnan(value) and math.isfinite(bounds[0]):
        # Finding no mark gives no estimate, but does show that there are at least so many fish.
        found.estimates.append(Estimate(quantity, group, None, lower=bounds[0]))
    else:
        found.add_or_null(quantity, group, value, se, *bounds)


def _add_precision(found: Findings, group: Group, value: float, se: float, confidence: float) -> None:
    found.add_or_null("relative_precision", group, intervals.critical_value(confidence) * se / value)


def _add_capture_probability(
    found: Findings, group: Group, counts: MarkRecaptureCounts, confidence: float
) -> None:
    if counts.marked and counts.recaptured <= counts.marked:
        add_share(found, "capture_probability", group, counts.recaptured, counts.marked, confidence)
