"""From sites to totals: the ratio estimator of a stratified sample, with errors that sites share.

An unknown figure is NaN here, so that it spoils every sum that holds it.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeVar

from fishproj.estimators.core import intervals
from fishproj.estimators.core.intervals import Bounds
from fishproj.estimators.passes._frame import MEASURES, SiteKey, Size, Stratum

Interval = Literal["log-t", "normal"]
# How far a figure moves with one standard error in each source of error that other figures also have.
Shared = Mapping[Hashable, float]
Key = TypeVar("Key")

NO_BOUNDS = (math.nan, math.nan)


@dataclass(frozen=True)
class SiteFigure:
    """The fish, or their weight, at one site. `se` is its own error, without what is `shared`.

    A 0 may have an unknown `se`, which counts as none. A `dropped` site is left out of its stratum.
    """

    value: float = math.nan
    se: float = math.nan
    bounds: Bounds = NO_BOUNDS
    shared: Shared = field(default_factory=dict)
    catch: float = math.nan
    dropped: bool = False

    @property
    def variance(self) -> float:
        return 0.0 if self.value == 0 and math.isnan(self.se) else self.se**2


Figures = Mapping[SiteKey, SiteFigure]


@dataclass(frozen=True)
class Expansion:
    """One stratum's total. The squares of the `residuals` add up to its variance among sites.

    `measured` is the variance that the sites' own errors alone would give the total, and `least` the
    catch that the total cannot be under.
    """

    value: float
    extent: Size
    sites: int = 0
    weight: float = 1.0
    residuals: Mapping[SiteKey, float] = field(default_factory=dict)
    within: float = math.nan
    measured: float = math.nan
    shared: Shared = field(default_factory=dict)
    least: float = math.nan

    @property
    def among(self) -> float:
        return sum(residual**2 for residual in self.residuals.values())


@dataclass(frozen=True)
class Total:
    """The sum of one or more strata, with the parts of its variance."""

    value: float
    among: float
    within: float
    shared: float
    se: float
    df: float
    extent: Size
    least: float

    def bounds(self, interval: Interval, confidence: float) -> Bounds:
        if not self.value > 0:
            return NO_BOUNDS
        if interval == "normal":
            margin = intervals.printed_z(confidence) * self.se
            return self.value - margin, self.value + margin
        return intervals.lognormal(self.value, self.se, confidence, self.df)


def expand(stratum: Stratum, figures: Figures) -> Expansion:
    """Scale a stratum's sites up to the whole of it."""
    sites = [site for site in stratum.sites if not figures[site.key].dropped]
    used = {site.key: figures[site.key] for site in sites}
    found = sum(figure.value for figure in used.values())
    if not sites or math.isnan(found):
        return Expansion(math.nan, stratum.extent(sites), len(sites))
    weight, residuals = stratum.expansion(sites), {}
    if weight > 1 and (measure := stratum.measure):
        density = weight * found / stratum.size[measure]
        scale = math.sqrt(weight * (weight - 1) * len(sites) / (len(sites) - 1)) if sites[1:] else math.nan
        residuals = {s.key: scale * (used[s.key].value - density * s.size[measure]) for s in sites}
    own = sum(figure.variance for figure in used.values())
    return Expansion(
        value=weight * found,
        extent=stratum.extent(sites),
        sites=len(sites),
        weight=weight,
        residuals=residuals,
        # Not the weight squared: the spread among sites already holds most of their own error.
        within=weight * own,
        measured=weight * weight * own,
        shared=scaled(add_up(figure.shared for figure in used.values()), weight),
        least=sum(catch for site in stratum.sites if (catch := figures[site.key].catch) > 0),
    )


def combine(classes: Sequence[Expansion]) -> Expansion:
    """Add up classes of fish in one stratum.

    Residuals are added site by site before they are squared, which keeps the covariance of the classes.
    """
    return Expansion(
        value=sum(part.value for part in classes),
        extent=_common_extent(classes),
        sites=min(part.sites for part in classes),
        weight=max(part.weight for part in classes),
        residuals=add_up(part.residuals for part in classes),
        within=sum(part.within for part in classes),
        measured=sum(part.measured for part in classes),
        shared=add_up(part.shared for part in classes),
        least=sum(part.least for part in classes),
    )


def total_of(strata: Sequence[Expansion], interval: Interval) -> Total:
    value = sum(part.value for part in strata)
    extent = {m: sum(p.extent[m] for p in strata) for m in MEASURES if all(m in p.extent for p in strata)}
    if math.isnan(value):
        return Total(value, value, value, value, value, value, extent, value)
    among, within = sum(part.among for part in strata), sum(part.within for part in strata)
    shared = shared_variance(add_up(part.shared for part in strata))
    variance = among + within + shared
    # Satterthwaite's degrees of freedom, from the strata whose variance among sites is itself estimated.
    doubt = sum((p.among / variance) ** 2 / max(p.sites - 1, 1) for p in strata if p.among and variance)
    df = 1 / doubt if doubt else math.inf
    if interval == "log-t":
        # Sites that agree by chance must not give a total more precise than their own measurements.
        variance = sum(max(part.among + part.within, part.measured) for part in strata) + shared
    return Total(value, among, within, shared, math.sqrt(variance), df, extent, sum(p.least for p in strata))


def add_up(parts: Iterable[Mapping[Key, float]]) -> dict[Key, float]:
    sums: dict[Key, float] = defaultdict(float)
    for part in parts:
        for key, amount in part.items():
            sums[key] += amount
    return dict(sums)


def scaled(shared: Shared, factor: float) -> Shared:
    return {source: factor * error for source, error in shared.items()}


def shared_variance(shared: Shared) -> float:
    return sum(error**2 for error in shared.values())


def _common_extent(classes: Sequence[Expansion]) -> Size:
    """Classes that lost different sites differ in extent. This one makes their densities add up."""
    value, extent = sum(part.value for part in classes), {}
    for measure in MEASURES:
        if all(measure in part.extent for part in classes):
            density = sum(part.value / part.extent[measure] for part in classes)
            extent[measure] = value / density if density > 0 else classes[0].extent[measure]
    return extent
