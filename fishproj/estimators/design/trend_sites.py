"""`trend-sites`: the sites whose counts follow the trend of the whole region."""

from typing import Annotated

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.core import (
    About,
    Alpha,
    Axis,
    Chart,
    Column,
    Confidence,
    Example,
    Findings,
    Floats,
    Group,
    Layer,
    Option,
    Quantity,
    Result,
    Rows,
    Table,
    intervals,
    method,
)
from fishproj.estimators.core.reporting import add_nulls
from fishproj.estimators.core.yearly import MEASURES, YEAR, fit_trend, parse_years, read_values

_END_YEARS, _FEWEST_VISITS_AT_AN_END = 5, 2

_YEARS = [*range(2000, 2012)]
_DIP = [30, 24, 19, 13, 9, 6, 7, 10, 15, 18, 25, 29]

ABOUT = About(
    question="Which sites follow the region's trend?",
    use_when="Many sites have been counted for years, through a decline and a recovery, and a few are to be "
    "kept as an index.",
    quantities=(
        Quantity("sites", "Sites"),
        Quantity("selected", "Selected"),
        Quantity("reference_slope", "The region's change per year"),
        Quantity("slope", "The site's change per year"),
    ),
    assumptions=("The yearly upper quartile of the eligible sites stands for the region.",),
    formulas=(
        "A site is eligible with two visits in each of the first and the last five years, and a fish at "
        "some time.",
        "It goes on if the F test of a parabola through its values has P below the test level.",
        "It passes a period if its slope there has P below that level, and an interval that overlaps that "
        "of the region's slope. It is selected if it passes every period.",
    ),
    citations=("Copeland et al. (2005)",),
    checked_against="An independent calculation on simulated counts.",
    example=Example(
        {
            "counts": {
                "site": [site for site in "ABC" for _ in _YEARS],
                "year": _YEARS * 3,
                "value": [*_DIP, *(n + 1 + n % 3 for n in _DIP), *(12 + n % 4 for n in _DIP)],
            }
        },
        {"periods": "2000-2005,2005-2011"},
    ),
)

COUNTS = Rows(
    "One row for each visit to a site.", Column("site", "text", "The site's name."), YEAR, *MEASURES
)

# Slope, standard error, lower bound, upper bound and P.
Slope = tuple[float, float, float, float, float]


@method(ABOUT)
def trend_sites(
    counts: Annotated[Table, COUNTS],
    *,
    periods: Annotated[tuple[str, ...], Option("The spans of years to match, like 1985-1997,1995-2003.")],
    alpha: Alpha = 0.1,
    confidence: Confidence = 0.95,
) -> Result:
    """Sift the sites stage by stage, and count how many pass each."""
    found = Findings()
    spans = {
        f"{first}-{last}": (first, last) for first, last in (parse_years(text, "periods") for text in periods)
    }
    if not spans:
        raise InputError("The option periods needs at least one span of years.")
    counts, values = read_values(counts, found)
    years = counts.numbers("year")
    sites = {site: (years[rows], values[rows]) for (site,), rows in counts.groups("site").items()}
    eligible = {site: own for site, own in sites.items() if _is_eligible(*own, years.min(), years.max())}
    curved = {
        site: own
        for site, own in eligible.items()
        if (trend := fit_trend(*own, 2)) and trend.f_test[1] < alpha
    }
    found.add("sites", {"stage": "eligible"}, len(eligible))
    found.add("sites", {"stage": "quadratic"}, len(curved))
    region, selected = _upper_quartiles(list(eligible.values())), set(curved)
    for name, span in spans.items():
        reference = _report_slope(
            found, "reference_slope", {"period": name}, _slope(*region, span, confidence)
        )
        slopes = {
            site: _report_slope(
                found, "slope", {"site": site, "period": name}, _slope(*own, span, confidence)
            )
            for site, own in curved.items()
        }
        passed = {site for site, slope in slopes.items() if _follows(slope, reference, alpha)}
        found.add("sites", {"stage": name}, len(passed))
        selected &= passed
    found.add("sites", {"stage": "selected"}, len(selected))
    for site in sites:
        found.add("selected", {"site": site}, site in selected)
    found.warn(
        "selected-on-outcome", {}, "Sites that were chosen for showing a trend cannot then confirm it."
    )
    chosen = [Layer("points", site, *sites[site]) for site in sorted(selected)[:6]]
    layers = (Layer("line", "The region's upper quartile", *region), *chosen)
    found.draw(
        Chart("The region and its selected sites", Axis("Year"), Axis("Value", from_zero=True), layers)
    )
    return found.result()


def _is_eligible(years: Floats, values: Floats, first: float, last: float) -> bool:
    ends = (years < first + _END_YEARS).sum(), (years > last - _END_YEARS).sum()
    return bool(min(ends) >= _FEWEST_VISITS_AT_AN_END and (values > 0).any())


def _upper_quartiles(sites: list[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    years, values = (np.concatenate([[], *(site[part] for site in sites)]) for part in (0, 1))
    distinct = np.unique(years)
    return distinct, np.array([np.quantile(values[years == year], 0.75) for year in distinct])


def _slope(years: Floats, values: Floats, span: tuple[int, int], confidence: float) -> Slope | None:
    within = (years >= span[0]) & (years <= span[1])
    trend = fit_trend(years[within], values[within], 1)
    if trend is None:
        return None
    slope, se = float(trend.fit.coefficients[1]), float(trend.fit.se[1])
    return slope, se, *intervals.symmetric(slope, se, confidence, trend.fit.df), trend.f_test[1]


def _report_slope(found: Findings, quantity: str, group: Group, slope: Slope | None) -> Slope | None:
    if slope is None:
        add_nulls(
            found,
            group,
            [quantity],
            "insufficient-data",
            "A slope needs three values, in at least two years.",
        )
    else:
        found.add(quantity, group, *slope[:4])
    return slope


def _follows(slope: Slope | None, reference: Slope | None, alpha: float) -> bool:
    if slope is None or reference is None:
        return False
    return slope[4] < alpha and slope[2] <= reference[3] and reference[2] <= slope[3]
