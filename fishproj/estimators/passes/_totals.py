"""From sites to totals: the ratio estimator of a stratified two-stage sample, with errors that sites share.

A stratum of size L (length or area) has m sites, each of size lᵢ, with the estimate yᵢ and its own error sᵢ:

    R = Σy/Σl                                density
    w = L/Σl                                 expansion weight
    T = w·Σy                                 total
    A = w(w − 1) · m/(m − 1) · Σ(yᵢ − R·lᵢ)²   variance among sites, with the finite population correction
    W = w·Σsᵢ²                               variance within sites

With sites of one size, A + W is the variance of Bohlin et al. (1989), as Mitro (1999) uses it. T, A and W add
over strata. Fishproj adds a third part, for an error that does not average out because sites have it in
common, such as that of a calibration:

    C = Σ over sources of error of (Σ over sites of w·error)²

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
SharedErrors = Mapping[Hashable, float]
Key = TypeVar("Key")

NO_BOUNDS = (math.nan, math.nan)


@dataclass(frozen=True)
class CommonError:
    """A source of error that all classes of fish share. `quantity` names a site's part of it in tables."""

    quantity: str
    pool: str = ""


LATER_PASSES = CommonError("later_pass_se")


@dataclass(frozen=True)
class SiteFigure:
    """The fish, or their weight, at one site. `se` is its own error, without what is `shared`.

    A 0 may have an unknown `se`, which counts as none. A `dropped` site is left out of its stratum.
    `catch` is what the crew had in hand: the fish caught, or the kilograms weighed.
    """

    value: float = math.nan
    se: float = math.nan
    bounds: Bounds = NO_BOUNDS
    shared: SharedErrors = field(default_factory=dict)
    catch: float = math.nan
    dropped: bool = False
    # Marked fish that were not caught again, but are known to be there.
    marked_at_large: float = 0

    @property
    def known(self) -> float:
        return self.catch + self.marked_at_large

    @property
    def variance(self) -> float:
        return 0.0 if self.value == 0 and math.isnan(self.se) else self.se**2


SiteFigures = Mapping[SiteKey, SiteFigure]


@dataclass(frozen=True)
class Expansion:
    """One stratum's total: `value` is T, `sites` m, `weight` w and `within` W.

    The squares of the `residuals` add up to A. `measurement_variance` is w²·Σsᵢ², which the sites' own
    errors alone would give the total, and `catch` is what the total cannot be under.
    """

    value: float
    extent: Size
    sites: int = 0
    weight: float = 1.0
    residuals: Mapping[SiteKey, float] = field(default_factory=dict)
    within: float = math.nan
    measurement_variance: float = math.nan
    shared: SharedErrors = field(default_factory=dict)
    catch: float = math.nan

    @property
    def among(self) -> float:
        return sum(residual**2 for residual in self.residuals.values())


@dataclass(frozen=True)
class Total:
    """The sum of one or more strata, with the parts of its variance: A, W and C."""

    value: float
    among: float
    within: float
    shared: float
    se: float
    df: float
    extent: Size
    catch: float

    def bounds(self, interval: Interval, confidence: float) -> Bounds:
        if not self.value > 0:
            return NO_BOUNDS
        if interval == "normal":
            margin = intervals.printed_z(confidence) * self.se
            return self.value - margin, self.value + margin
        return intervals.lognormal(self.value, self.se, confidence, self.df)


def expand(stratum: Stratum, figures: SiteFigures) -> Expansion:
    """Scale a stratum's sites up to the whole of it."""
    sites = [site for site in stratum.sites if not figures[site.key].dropped]
    used = {site.key: figures[site.key] for site in sites}
    site_sum = sum(figure.value for figure in used.values())
    if not sites or math.isnan(site_sum):
        return Expansion(math.nan, stratum.extent(sites), len(sites))
    weight, m = stratum.expansion(sites), len(sites)
    residuals = {}
    if weight > 1 and (measure := stratum.measure):
        density = weight * site_sum / stratum.size[measure]
        # One site says nothing of the variance among sites.
        scale = math.sqrt(weight * (weight - 1) * m / (m - 1)) if m > 1 else math.nan
        for site in sites:
            expected = density * site.size[measure]
            residuals[site.key] = scale * (used[site.key].value - expected)
    own_variance = sum(figure.variance for figure in used.values())
    return Expansion(
        value=weight * site_sum,
        extent=stratum.extent(sites),
        sites=m,
        weight=weight,
        residuals=residuals,
        # Not the weight squared: the spread among sites already holds most of their own error.
        within=weight * own_variance,
        measurement_variance=weight * weight * own_variance,
        shared=scaled(add_up(figure.shared for figure in used.values()), weight),
        catch=sum(catch for site in stratum.sites if (catch := figures[site.key].known) > 0),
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
        measurement_variance=sum(part.measurement_variance for part in classes),
        shared=add_up(part.shared for part in classes),
        catch=sum(part.catch for part in classes),
    )


def total_of(strata: Sequence[Expansion], interval: Interval) -> Total:
    """Add up strata, which are sampled independently but may share errors."""
    value = sum(part.value for part in strata)
    extent = {m: sum(p.extent[m] for p in strata) for m in MEASURES if all(m in p.extent for p in strata)}
    if math.isnan(value):
        return Total(value, value, value, value, value, value, extent, value)
    among, within = sum(part.among for part in strata), sum(part.within for part in strata)
    shared = shared_variance(add_up(part.shared for part in strata))
    variance = among + within + shared
    df = _satterthwaite_df(strata, variance)
    if interval == "log-t":
        # Sites that agree by chance must not give a total more precise than their own measurements.
        variance = sum(max(part.among + part.within, part.measurement_variance) for part in strata) + shared
    catch = sum(part.catch for part in strata)
    return Total(value, among, within, shared, math.sqrt(variance), df, extent, catch)


def _satterthwaite_df(strata: Sequence[Expansion], variance: float) -> float:
    """Satterthwaite's degrees of freedom, V² / Σ(A²/(m − 1)) with V = A + W + C. W and C count as known."""
    if not variance:
        return math.inf
    reciprocal = sum((part.among / variance) ** 2 / max(part.sites - 1, 1) for part in strata if part.among)
    return 1 / reciprocal if reciprocal else math.inf


def not_under(lower: float, in_hand: float, value: float) -> float:
    """A lower bound, raised to what was caught or weighed, unless even the estimate is under that."""
    is_held = in_hand <= value or math.isclose(in_hand, value)
    return min(in_hand, value) if lower < in_hand and is_held else lower


def add_up(parts: Iterable[Mapping[Key, float]]) -> dict[Key, float]:
    sums: dict[Key, float] = defaultdict(float)
    for part in parts:
        for key, amount in part.items():
            sums[key] += amount
    return dict(sums)


def scaled(shared: SharedErrors, factor: float) -> SharedErrors:
    return {source: factor * error for source, error in shared.items()}


def shared_variance(shared: SharedErrors) -> float:
    return sum(error**2 for error in shared.values())


def _common_extent(classes: Sequence[Expansion]) -> Size:
    """Classes that lost different sites differ in extent. This one makes their densities add up."""
    value, extent = sum(part.value for part in classes), {}
    for measure in MEASURES:
        if all(measure in part.extent for part in classes):
            density = sum(part.value / part.extent[measure] for part in classes)
            extent[measure] = value / density if density > 0 else classes[0].extent[measure]
    return extent
