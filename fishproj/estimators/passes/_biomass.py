"""Abundance times mean weight, and sums over size classes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fishproj.estimators.core import Group, intervals
from fishproj.estimators.core.intervals import Bounds
from fishproj.estimators.passes._frame import SiteKey, Stratum, all_sites
from fishproj.estimators.passes._roll_up import FISH, ReportingLevel, RollUp, SummedVariable
from fishproj.estimators.passes._totals import (
    NO_BOUNDS,
    CommonError,
    Expansion,
    SiteFigure,
    SiteFigures,
    Total,
    add_up,
    combine,
    expand,
    not_under,
    scaled,
    shared_variance,
    total_of,
)
from fishproj.estimators.passes._weights import MeanWeight

_GRAMS_PER_KG = 1000
BIOMASS = SummedVariable(
    "biomass_kg",
    "biomass",
    {"length_m": ("biomass_kg_per_100m", 100), "area_m2": ("biomass_g_per_m2", _GRAMS_PER_KG)},
    "uninformative-biomass",
)


@dataclass(frozen=True)
class SizeClassFigures:
    fish: SiteFigures
    weights: Mapping[SiteKey, MeanWeight]

    def biomass(self, confidence: float) -> SiteFigures:
        """Kilograms at each site."""
        figures = {}
        for key in self.fish:
            figure, (lower, upper) = self.weight_over(key, 0), self._biomass_bounds(key, confidence)
            weighed = self.weights[key].weighed / _GRAMS_PER_KG if key in self.weights else 0
            bounds = not_under(lower, weighed, figure.value), upper
            figures[key] = replace(figure, bounds=bounds, catch=weighed)
        return figures

    def weight_over(self, key: SiteKey, grams: float) -> SiteFigure:
        """The kilograms by which a site's fish outweigh as many fish of `grams` each."""
        fish, weight = self.fish[key], self.weights.get(key)
        if fish.value == 0:
            return SiteFigure(0, 0 * fish.se)
        if weight is None or math.isnan(fish.value):
            return SiteFigure(dropped=fish.dropped)
        each, thousands = (weight.value - grams) / _GRAMS_PER_KG, fish.value / _GRAMS_PER_KG
        # Goodman's variance of a product; its last term is small, and is counted as the site's own.
        both = (fish.variance + shared_variance(fish.shared)) * (weight.se / _GRAMS_PER_KG) ** 2
        variance = each**2 * fish.variance + thousands**2 * weight.variance + both
        shared = add_up([scaled(fish.shared, each), scaled(weight.shared, thousands)])
        return SiteFigure(fish.value * each, math.sqrt(variance), shared=shared)

    def _biomass_bounds(self, key: SiteKey, confidence: float) -> tuple[float, float]:
        fish, weight = self.fish[key], self.weights.get(key)
        if weight is None or not fish.value > 0:
            return NO_BOUNDS
        grams = np.array([weight.value, *weight.bounds(confidence)])
        return intervals.of_product(*np.column_stack([(fish.value, *fish.bounds), grams / _GRAMS_PER_KG]))


def site_sum(classes: Sequence[SiteFigure], confidence: float) -> SiteFigure:
    """One site's figure for several classes together."""
    if len(classes) == 1:
        return classes[0]
    value, catch = sum(part.value for part in classes), sum(part.catch for part in classes)
    present = [(part.value, *part.bounds) for part in classes if part.value]
    if math.isnan(value):
        return SiteFigure(catch=catch)
    unknown = all(math.isnan(part.se) for part in classes)
    se = math.nan if unknown else math.sqrt(sum(part.variance for part in classes))
    bounds = intervals.of_sum(*np.array(present).T) if present else NO_BOUNDS
    at_large = sum(part.marked_at_large for part in classes)
    total = SiteFigure(value, se, bounds, add_up(part.shared for part in classes), catch, False, at_large)
    if len(present) > 1 and any(isinstance(source, CommonError) for source in total.shared):
        return replace(total, bounds=_bounds_by_variance(total, confidence))
    return total


def _bounds_by_variance(total: SiteFigure, confidence: float) -> Bounds:
    """Lognormal in what was not in hand. The bounds of classes that err together cannot be combined."""
    in_hand = total.known if total.known < total.value else 0
    median, variance = total.value - in_hand, total.variance + shared_variance(total.shared)
    # A lognormal whose log has the variance s has the variance median²·eˢ(eˢ − 1).
    log_variance = math.log(0.5 + math.sqrt(0.25 + variance / median**2))
    factor = math.exp(intervals.critical_value(confidence) * math.sqrt(log_variance))
    return in_hand + median / factor, in_hand + median * factor


def fish_of_all_classes(
    strata: Sequence[Stratum], classes: Sequence[SiteFigures], confidence: float
) -> tuple[SiteFigures, list[Expansion]]:
    """The sum of these classes at each site, and in each stratum."""
    figures = {key: _in_whole_fish(figure) for key, figure in _site_sums(classes, confidence).items()}
    return figures, [_expand_sum(stratum, classes) for stratum in strata]


def report_sum(
    roll_up: RollUp, subject: SummedVariable, classes: Sequence[SiteFigures]
) -> list[tuple[ReportingLevel, Total, Bounds]]:
    """Report the sum of these classes at every level."""
    if subject is FISH:
        return roll_up.report(FISH, *fish_of_all_classes(roll_up.strata, classes, roll_up.confidence))
    figures = _site_sums(classes, roll_up.confidence)
    return roll_up.report(subject, figures, [_expand_sum(stratum, classes) for stratum in roll_up.strata])


def report_biomass(roll_up: RollUp, classes: Sequence[SizeClassFigures]) -> None:
    """Report the biomass and mean weight of these classes together, at every level."""
    biomass = [size.biomass(roll_up.confidence) for size in classes]
    totals = report_sum(roll_up, BIOMASS, biomass)
    for site in all_sites(roll_up.strata):
        if len(classes) == 1 and (weight := classes[0].weights.get(site.key)):
            bounds = weight.bounds(roll_up.confidence)
            roll_up.found.add("mean_weight_g", site.group, weight.value, weight.se, *bounds)
        else:
            kilograms = sum(figures[site.key].value for figures in biomass)
            _report_mean_weight(roll_up, site.group, [Stratum(site.group, {}, [site])], classes, kilograms)
    for level, total, _ in totals:
        strata = [roll_up.strata[index] for index in level.members]
        _report_mean_weight(roll_up, level.group, strata, classes, total.value)


def _report_mean_weight(
    roll_up: RollUp,
    group: Group,
    strata: Sequence[Stratum],
    classes: Sequence[SizeClassFigures],
    kilograms: float,
) -> None:
    """Biomass over abundance. As for any ratio, its error is that of the weight over the mean."""
    if kilograms == 0:
        return
    if math.isnan(kilograms):
        roll_up.found.add("mean_weight_g", group, None)
        return
    fish = sum(expand(stratum, size.fish).value for stratum in strata for size in classes)
    grams = _GRAMS_PER_KG * kilograms / fish
    excess = [{site.key: size.weight_over(site.key, grams) for site in all_sites(strata)} for size in classes]
    error = total_of([_expand_sum(stratum, excess) for stratum in strata], roll_up.interval)
    mean = replace(error, value=grams, se=_GRAMS_PER_KG * error.se / fish)
    roll_up.found.add(
        "mean_weight_g", group, grams, mean.se, *mean.bounds(roll_up.interval, roll_up.confidence)
    )


def _site_sums(classes: Sequence[SiteFigures], confidence: float) -> SiteFigures:
    return {key: site_sum([figures[key] for figures in classes], confidence) for key in classes[0]}


def _in_whole_fish(figure: SiteFigure) -> SiteFigure:
    """Round bounds outward: at a small site, a fraction of a fish would shut out a likely number."""
    lower, upper = np.round(figure.bounds, 9)
    return replace(figure, bounds=(float(np.floor(lower)), float(np.ceil(upper))))


def _expand_sum(stratum: Stratum, classes: Sequence[SiteFigures]) -> Expansion:
    return combine([expand(stratum, figures) for figures in classes])
