"""`hatchery-fraction`: the share of spawners that came from a hatchery."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from fishproj.estimators.core import (
    About,
    Column,
    Confidence,
    Example,
    Findings,
    Floats,
    Group,
    Quantity,
    Result,
    Rows,
    Table,
    method,
)
from fishproj.estimators.core.drawing import estimates_chart
from fishproj.estimators.core.intervals import symmetric, wilson
from fishproj.estimators.core.reading import refuse_repeats, row_counts
from fishproj.estimators.core.wording import counted
from fishproj.estimators.spawning._spawners import FEW_CARCASSES, LIKE_CARCASSES

ABOUT = About(
    question="What share of the spawners came from a hatchery?",
    use_when="Carcasses were checked for a hatchery mark, such as a clipped adipose fin, and you know what "
    "share of each release was marked. The figure is also known as pHOS.",
    quantities=(
        Quantity("hatchery_fraction", "Share of hatchery origin"),
        Quantity("hatchery_spawners", "Spawners of hatchery origin", "fish"),
        Quantity("natural_spawners", "Spawners of natural origin", "fish"),
        Quantity("carcasses_examined", "Carcasses checked for a mark", "carcasses"),
        Quantity("carcasses_marked", "Carcasses with a mark", "carcasses"),
    ),
    assumptions=(
        "Carcasses of both origins are equally easy to find, and marks are neither lost nor overlooked.",
        "Mark rates and escapements are exact. A release with no marks at all passes for wild fish.",
    ),
    formulas=(
        "A marked carcass scores y = 1/mark rate, and an unmarked one 0. The share is the mean of y, with "
        "se = √(mean((y − ȳ)²)/n).",
        "With one mark rate the interval is Wilson's, divided by that rate; with several it is normal. Where "
        "no mark was found, it takes the lowest rate in the table. All are kept between 0 and 1.",
        "With escapements, the overall share is the sites' mean with weights w, and its variance Σw²se².",
    ),
    citations=("Wilson (1927)",),
    checked_against="An independent calculation of the standard formula. No published "
    "figure has been reproduced.",
    example=Example(
        {
            "carcasses": {
                "site": ["Ford", "Ford", "Gorge", "Gorge"],
                "mark": ["marked", "unmarked"] * 2,
                "mark_rate": [0.5, None, 0.5, None],
                "count": [9, 84, 17, 61],
            },
            "escapements": {"site": ["Ford", "Gorge"], "escapement": [900, 400]},
        }
    ),
)

CARCASSES = Rows(
    "One row for each carcass, or for like carcasses.",
    Column("site", "text", "The reach."),
    Column("mark", "text", "Whether it bore a hatchery mark.", choices=("marked", "unmarked", "unknown")),
    Column(
        "mark_rate",
        "number",
        "The share of its release that was marked; 1 if empty.",
        optional=True,
        minimum=0,
        maximum=1,
    ),
    LIKE_CARCASSES,
)
ESCAPEMENTS = Rows(
    "One row for each site, to weight the sites by their spawners.",
    Column("site", "text", "The reach.", blank="refuse"),
    Column("escapement", "number", "Its spawners.", blank="keep", minimum=0),
)


@dataclass(frozen=True)
class _CarcassSample:
    """Carcasses of known mark. `rate` is that of the marked ones, and NaN for the others."""

    count: Floats
    rate: Floats
    lowest_rate: float

    def take(self, rows: list[int]) -> "_CarcassSample":
        return _CarcassSample(self.count[rows], self.rate[rows], self.lowest_rate)


@method(ABOUT)
def hatchery_fraction(
    carcasses: Annotated[Table, CARCASSES],
    escapements: Annotated[Table | None, ESCAPEMENTS] = None,
    *,
    confidence: Confidence = 0.95,
) -> Result:
    """Expand the marked carcasses by their mark rates, by site and overall."""
    found = Findings()
    sample = _read(carcasses, found)
    shares = {
        site: _add_share(found, {"site": site}, sample.take(rows), confidence)
        for (site,), rows in carcasses.groups("site").items()
    }
    by_site = found.of("hatchery_fraction")
    if escapements is None:
        _add_share(found, {}, sample, confidence)
    else:
        _add_weighted(found, shares, _spawners(escapements), confidence)
        _add_counts(found, {}, sample)
    found.draw(estimates_chart("Spawners of hatchery origin", "Share", by_site, "site"))
    return found.result()


def _read(carcasses: Table, found: Findings) -> _CarcassSample:
    marks, counts = (
        np.array([mark.casefold() for mark in carcasses.text("mark")]),
        row_counts(carcasses, found),
    )
    given, marked = carcasses.numbers("mark_rate"), marks == "marked"
    carcasses.refuse_where(marked & (given < 1e-6), "mark_rate", "this must be above 0 for a marked fish.")
    if unknown := counts[marks == "unknown"].sum():
        message = f"Left out, as the mark could not be judged: {counted(unknown, 'carcass', 'carcasses')}."
        found.warn("rows-dropped", {}, message)
    rates = np.where(marked, np.nan_to_num(given, nan=1), np.nan)
    return _CarcassSample(counts * (marks != "unknown"), rates, given[given >= 1e-6].min(initial=1))


def _add_share(
    found: Findings, group: Group, sample: _CarcassSample, confidence: float
) -> tuple[float, float] | None:
    """Add a share, and return it with its standard error."""
    examined, marked = sample.count.sum(), ~np.isnan(sample.rate) & (sample.count > 0)
    if not examined:
        found.add("hatchery_fraction", group, None)
        found.warn("insufficient-data", group, "No carcass could be checked for a mark.")
        _add_counts(found, group, sample)
        return None
    scores = np.nan_to_num(1 / sample.rate)
    share = sample.count @ scores / examined
    se = math.sqrt(sample.count @ np.square(scores - share)) / examined
    rates = np.unique(sample.rate[marked])
    if len(rates) > 1:
        bounds = np.array(symmetric(share, se, confidence))
    else:
        bounds = np.array(wilson(sample.count[marked].sum(), examined, confidence))
        bounds /= rates[0] if len(rates) else sample.lowest_rate
    found.add("hatchery_fraction", group, min(share, 1), se, *bounds.clip(0, 1))
    _add_counts(found, group, sample)
    if share > 1 + 1e-12:
        message = f"The marks expand to {share:.0%} of the carcasses, so 100% is given. Check the mark rates."
        found.warn("fraction-above-one", group, message)
    if examined < FEW_CARCASSES:
        message = f"The share rests on only {counted(examined, 'carcass', 'carcasses')}. Go by its interval."
        found.warn("small-sample", group, message)
    return min(share, 1), se


def _add_counts(found: Findings, group: Group, sample: _CarcassSample) -> None:
    found.add("carcasses_examined", group, sample.count.sum())
    found.add("carcasses_marked", group, sample.count[~np.isnan(sample.rate)].sum())


def _spawners(escapements: Table) -> dict[str, float]:
    refuse_repeats(escapements, "site")
    return dict(zip(escapements.text("site"), escapements.numbers("escapement").tolist(), strict=True))


def _add_weighted(
    found: Findings,
    shares: dict[str, tuple[float, float] | None],
    spawners: dict[str, float],
    confidence: float,
) -> None:
    total = sum(spawners.values())
    if lacking := [site for site in shares | spawners if math.isnan(spawners.get(site, math.nan))]:
        found.warn(
            "insufficient-data", {}, f"{_sites(lacking)} no escapement, so the sites cannot be weighted."
        )
    elif lacking := [site for site, fish in spawners.items() if fish and not shares.get(site)]:
        message = (
            f"{_sites(lacking)} spawners but no carcass checked for a mark, so there is no overall share."
        )
        found.warn("unsampled-stratum", {}, message)
    elif not total:
        found.warn("not-estimable", {}, "The escapements add up to 0, so there is no overall share.")
    if lacking or not total:
        for quantity in ("hatchery_fraction", "hatchery_spawners", "natural_spawners"):
            found.add(quantity, {}, None)
        return
    parts = np.array([np.multiply(own, spawners[site] / total) for site, own in shares.items() if own])
    share, se = min(parts[:, 0].sum(), 1), float(np.linalg.norm(parts[:, 1]))
    lower, upper = np.clip(symmetric(share, se, confidence), 0, 1)
    found.add("hatchery_fraction", {}, share, se, lower, upper)
    found.add("hatchery_spawners", {}, total * share, total * se, total * lower, total * upper)
    found.add(
        "natural_spawners", {}, total * (1 - share), total * se, total * (1 - upper), total * (1 - lower)
    )
    if not se:
        message = (
            "The standard error is 0, as the carcasses at each site were all alike. That is not certainty."
        )
        found.warn("zero-variance", {}, message)


def _sites(names: list[str]) -> str:
    return (
        f'"{names[0]}" has'
        if len(names) == 1
        else f'"{names[0]}" and {counted(len(names) - 1, "other site")} have'
    )
