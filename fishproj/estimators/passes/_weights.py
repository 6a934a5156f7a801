"""The mean weight of a size class at each site, from the fish that were weighed or measured."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fishproj.estimators.core import Column, Findings, Floats, Rows, Table, intervals
from fishproj.estimators.core.weight_length import FEWEST_FISH, WeightLength, fit_weight_length
from fishproj.estimators.core.wording import counted
from fishproj.estimators.passes._frame import Site, SiteKey
from fishproj.estimators.passes._totals import SharedErrors, SiteFigures, add_up, scaled, shared_variance

FISH_ROWS = Rows(
    "The fish that were weighed or measured: one row for a fish, or for several alike.",
    Column("section", "text", "The river section."),
    Column("stratum", "text", "Needed only where two strata have a site of the same name.", optional=True),
    Column("site", "text", "The site's name."),
    Column("size_class", "text", "As in the table of sites.", blank="keep"),
    Column("length_mm", "number", "The fish's length.", optional=True, minimum=0),
    Column(
        "weight_g", "number", "The weight of one fish; 0 counts as not weighed.", optional=True, minimum=0
    ),
    Column("count", "count", "How many fish the row stands for; 1 if empty.", optional=True),
)

# A site with fewer fish than this takes the spread of weights from its whole class.
_FEW_FISH = 5
# How far beyond the lengths of the weighed fish the line is trusted without a word.
_STRETCH = 1.2
# The share by which a weight from the cube of length may be off, as condition varies.
_CONDITION_CV = 0.2


@dataclass(frozen=True)
class MeanWeight:
    """In grams. `variance` is its own, without what is `shared`; `df` says how well that is known.

    `weighed` is all that the site's own scales showed.
    """

    value: float
    variance: float
    shared: SharedErrors
    df: float
    weighed: float = 0

    @property
    def se(self) -> float:
        return math.sqrt(self.variance + shared_variance(self.shared))

    def bounds(self, confidence: float) -> tuple[float, float]:
        return intervals.lognormal(self.value, self.se, confidence, self.df)


@dataclass(frozen=True)
class WeightSample:
    """Fish with a weight, from the scales or, where `predicted`, from their length."""

    weights: Floats
    lengths: Floats
    counts: Floats
    predicted: Floats
    line: WeightLength | None

    def take(self, rows: Sequence[int]) -> "WeightSample":
        at = list(rows)
        return WeightSample(
            self.weights[at], self.lengths[at], self.counts[at], self.predicted[at], self.line
        )

    @property
    def size(self) -> float:
        return float(self.counts.sum())

    @property
    def mean(self) -> float:
        return float(self.counts @ self.weights / self.size)

    @cached_property
    def spread(self) -> float:
        """The squared coefficient of variation among fish, with the scatter that predictions lack."""
        relative = self.weights / self.mean
        seen = self.counts @ (relative - 1) ** 2 / (self.size - 1) if np.ptp(relative) else 0
        unseen = self.line.scatter * (self.counts * self.predicted) @ relative**2 if self.line else 0
        return float(seen + unseen / self.size)

    def mean_weight(self, whole_class: "WeightSample") -> MeanWeight:
        guide = self if self.size >= _FEW_FISH and self.spread else whole_class
        shared: SharedErrors = {}
        if self.line and (guessed := self.predicted > 0).any():
            level, slope = (
                np.array(self.line.errors(self.lengths[guessed])) @ self.counts[guessed] / self.size
            )
            shared = {"level of the line": float(level), "slope of the line": float(slope)}
        elif guessed_g := float((self.counts * self.predicted) @ self.weights):
            shared = {"condition": _CONDITION_CV * guessed_g / self.size}
        variance = self.mean**2 * guide.spread / self.size
        weighed = float((self.counts * (1 - self.predicted)) @ self.weights)
        return MeanWeight(self.mean, variance, shared, max(guide.size - 1, 1), weighed)

    def with_rough_weights(self, rows: Sequence[int]) -> "WeightSample":
        """Without a line, the fish weighed stand for those only measured, unless they are of other lengths.

        Those among `rows` then weigh as the cube of their length, so that fry never take the adults' weight.
        """
        at = np.array(rows, dtype=int)
        lacking = at[np.isnan(self.weights[at]) & (self.lengths[at] > 0)]
        weighed = at[self.weights[at] > 0]
        both = (self.weights > 0) & (self.lengths > 0)
        if not (lacking.size and weighed.size and both.any()):
            return self
        condition = np.median(self.weights[both] / self.lengths[both] ** 3)
        rough = condition * self.lengths[lacking] ** 3
        ratio = np.average(rough, weights=self.counts[lacking]) / self.take(weighed.tolist()).mean
        if 1 / _STRETCH**3 < ratio < _STRETCH**3:
            return self
        weights, predicted = self.weights.copy(), self.predicted.copy()
        weights[lacking], predicted[lacking] = rough, 1
        return replace(self, weights=weights, predicted=predicted)


def read_sample(fish: Table) -> WeightSample | None:
    """Every row of the table, with NaN for a weight that cannot be had. None if no fish was weighed."""
    counts = np.nan_to_num(fish.numbers("count"), nan=1)
    lengths, weights = fish.numbers("length_mm"), fish.numbers("weight_g")
    lengths[(lengths == 0) | (counts == 0)] = np.nan
    weights[(weights == 0) | (counts == 0)] = np.nan
    if np.isnan(weights).all():
        return None
    line = fit_weight_length(lengths, weights)
    if not line or not line.dependable:
        return WeightSample(weights, lengths, counts, np.zeros(len(fish)), None)
    predicted = np.isnan(weights) & (lengths > 0)
    weights[predicted] = line.weights(lengths[predicted])
    return WeightSample(weights, lengths, counts, predicted.astype(np.float64), line)


def rows_by_site(fish: Table, sites: Sequence[Site]) -> dict[str, dict[SiteKey, list[int]]]:
    """The rows of each size class at each of these sites. Fish from other sites serve only the line."""
    named = defaultdict(list)
    for site in sites:
        named[site.key[0], site.key[2]].append(site.key)
    found: dict[str, dict[SiteKey, list[int]]] = defaultdict(lambda: defaultdict(list))
    for (section, stratum, name, size), rows in fish.groups(
        "section", "stratum", "site", "size_class"
    ).items():
        keys = named[section, name]
        if len(keys) > 1:
            keys = [key for key in keys if key[1] == stratum]
            if not keys:
                fish.refuse(rows[0], "site", "two strata have a site of this name. Give the fish's stratum.")
        if keys:
            found[size][keys[0]] += rows
    return found


def class_weights(
    found: Findings, sample: WeightSample, rows: Mapping[SiteKey, Sequence[int]], figures: SiteFigures
) -> dict[SiteKey, MeanWeight]:
    """One class's mean weight at each site that has its own, or has fish and can take its section's."""
    every_row = [row for listed in rows.values() for row in listed]
    sample = sample.with_rough_weights(every_row)
    _warn_of_lengths(found, sample.take(every_row))
    usable = {key: [row for row in listed if sample.weights[row] > 0] for key, listed in rows.items()}
    samples = {key: sample.take(listed) for key, listed in usable.items() if listed}
    whole_class = sample.take([row for listed in usable.values() for row in listed])
    if samples and not whole_class.spread:
        message = (
            "Too few fish were weighed singly to show how much their weights vary, so the interval for "
            "biomass is too narrow. Weigh more fish."
        )
        found.warn("partial-variance", {}, message)
    means = {key: part.mean_weight(whole_class) for key, part in samples.items()}
    between = _spread_between_sites(list(means.values()))
    for section in dict.fromkeys(key[0] for key in samples):
        lenders = {key: means[key] for key in samples if key[0] == section}
        if lacking := [k for k, f in figures.items() if k[0] == section and k not in means and f.value > 0]:
            # Sites count by the fish that they hold, not by how many the crew had time to weigh.
            sizes = {k: figures[k].value if figures[k].value > 0 else samples[k].size for k in lenders}
            means |= _lend(lenders, sizes, lacking, between)
    return means


def _spread_between_sites(means: Sequence[MeanWeight]) -> float:
    """The squared coefficient of variation of the sites' true mean weights."""
    if len(means) < 2:
        return 0.0
    values = np.array([mean.value for mean in means])
    noise = np.mean([mean.variance for mean in means])
    return max(float((values.var(ddof=1) - noise) / values.mean() ** 2), 0.0)


def _lend(
    lenders: Mapping[SiteKey, MeanWeight],
    sizes: Mapping[SiteKey, float],
    lacking: Sequence[SiteKey],
    between: float,
) -> dict[SiteKey, MeanWeight]:
    """Give a section's mean to its sites that lack one. Each lender's error is then shared with them."""
    means = {
        key: replace(mean, variance=0, shared={**mean.shared, object(): math.sqrt(mean.variance)})
        for key, mean in lenders.items()
    }
    shares = {key: size / sum(sizes.values()) for key, size in sizes.items()}
    value = sum(shares[key] * mean.value for key, mean in means.items())
    shared = add_up(scaled(mean.shared, shares[key]) for key, mean in means.items())
    # The lenders are only a sample of the section's sites, and each borrower differs from the section too.
    shared[object()] = value * math.sqrt(between * sum(share**2 for share in shares.values()))
    df = sum(mean.df for mean in means.values())
    return means | dict.fromkeys(lacking, MeanWeight(value, between * value**2, shared, df))


def _warn_of_lengths(found: Findings, sample: WeightSample) -> None:
    """Say what became of the fish that were measured but not weighed."""
    if unused := sample.counts[np.isnan(sample.weights) & (sample.lengths > 0)].sum():
        message = (
            f"The weight of {counted(unused, 'measured fish', 'measured fish')} is unknown, and mean weight "
            f"rests on the others. To predict it from length takes at least {FEWEST_FISH} weighed fish of "
            "varied length whose weights follow their lengths. Weigh more, or check for slips."
        )
        found.warn("weights-not-predicted", {}, message)
    if not (predicted := float(sample.counts @ sample.predicted)):
        return
    if not (line := sample.line):
        message = (
            f"The fish weighed are unlike the {predicted:,.0f} that were only measured, and give no "
            "weight-length line. Those weights are rough, from the cube of length. Weigh fish of every size."
        )
        found.warn("weights-not-predicted", {}, message)
        return
    message = (
        f"The weight of {counted(predicted, 'fish', 'fish')} was predicted from length, using the "
        f"{line.line.df + 2:,} that were both weighed and measured. The interval allows for that."
    )
    found.warn("weights-predicted", {}, message)
    beyond = (sample.lengths < line.shortest_mm / _STRETCH) | (sample.lengths > line.longest_mm * _STRETCH)
    if outside := float((sample.counts * sample.predicted) @ beyond):
        message = (
            f"Weight was predicted for {counted(outside, 'fish', 'fish')} well outside the lengths weighed "
            f"({line.shortest_mm:g} to {line.longest_mm:g} mm), so biomass may be off. Weigh some of that "
            "size."
        )
        found.warn("extrapolation", {}, message)
