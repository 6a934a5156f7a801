"""The rows and warnings for sites, strata, sections and the whole, shared by the methods that give totals.

The arithmetic, its symbols and its sources are in `_totals`. Here each level gets its bounds, and its
densities: the figure, its standard error and its bounds, all divided by a length or area that is known.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated

from fishproj.estimators.core import Axis, Chart, Findings, Group, Layer, Option, Quantity
from fishproj.estimators.core.intervals import Bounds
from fishproj.estimators.core.reporting import WIDEST_RATIO
from fishproj.estimators.core.wording import counted
from fishproj.estimators.passes._frame import Measure, Size, Stratum, all_sites
from fishproj.estimators.passes._totals import (
    Expansion,
    Interval,
    SiteFigure,
    SiteFigures,
    Total,
    expand,
    not_under,
    total_of,
)

IntervalOption = Annotated[
    Interval,
    Option("The kind of bounds. Normal ones are too narrow with few sites: use them for old series."),
]

RANDOM_SITES = "The sites are a random or evenly spaced sample of the water that they stand for."
ABUNDANCE_QUANTITIES = (
    Quantity("abundance", "Abundance", "fish"),
    Quantity("density_per_100m", "Density", "fish per 100 m"),
    Quantity("density_per_m2", "Density", "fish per m²"),
    Quantity("catch", "Catch", "fish"),
)
TOTAL_QUANTITIES = (
    *ABUNDANCE_QUANTITIES,
    Quantity("density_per_m", "Density", "fish per m"),
    Quantity("mean_site_abundance", "Mean abundance at a site", "fish"),
    Quantity("variance_among", "Variance among sites", "fish²"),
    Quantity("variance_within", "Variance within sites", "fish²"),
    Quantity("variance_calibration", "Variance that sites share", "fish²"),
    Quantity("df", "Degrees of freedom"),
)
TOTAL_FORMULAS = (
    "In a stratum of size L with m sites of size lᵢ, estimate yᵢ and standard error sᵢ: "
    "R = Σy/Σl, w = L/Σl, and the total is T = R·L.",
    "Among sites, A = w(w−1) · m/(m−1) · Σ(yᵢ − R·lᵢ)². Within sites, W = w·Σsᵢ². "
    "Shared, C = Σ over calibrations of (Σ w·calibration error)².",
    "Log-t interval: F = Σ max(A + W, w²·Σsᵢ²) + C, K = exp(t·√ln(1 + F/T²)), and the bounds are T/K and "
    "T·K.",
)

_FEW_SITES = 5


@dataclass(frozen=True)
class SummedVariable:
    """What is added up: fish, or their weight.

    `densities` has, for each measure of size, the quantity of the density and its scale (100 for "per
    100 m"). `too_wide` is the code of the warning for an interval that is of no use.
    """

    quantity: str
    noun: str
    densities: Mapping[Measure, tuple[str, float]]
    too_wide: str


FISH = SummedVariable(
    "abundance",
    "number of fish",
    {"length_m": ("density_per_100m", 100), "area_m2": ("density_per_m2", 1)},
    "uninformative-interval",
)


@dataclass(frozen=True)
class ReportingLevel:
    """A stratum, a section or the whole. `members` are the places of its strata in the list of all."""

    group: Group
    members: Sequence[int]


def levels(strata: Sequence[Stratum]) -> Iterator[ReportingLevel]:
    """Each section after its strata, and last the whole. Without strata, a section comes only once."""
    sections = defaultdict(list)
    for index, stratum in enumerate(strata):
        sections[stratum.group["section"]].append(index)
    for section, members in sections.items():
        yield from (ReportingLevel(strata[i].group, [i]) for i in members if "stratum" in strata[i].group)
        yield ReportingLevel({"section": section}, members)
    yield ReportingLevel({}, range(len(strata)))


@dataclass(frozen=True)
class RollUp:
    """Adds sites up into `found`.

    With `site_bounds`, a total that is one site fished whole takes that site's bounds. With `clip`, no
    lower bound is under the catch.
    """

    found: Findings
    strata: Sequence[Stratum]
    interval: Interval
    confidence: float
    site_bounds: bool = True
    clip: bool = True

    def report_abundance(self, figures: SiteFigures, parts: Sequence[Expansion] = ()) -> None:
        """Everything that `TOTAL_QUANTITIES` lists. A sum of classes brings its own `parts`."""
        parts = parts or [expand(stratum, figures) for stratum in self.strata]
        sections = {}
        for level, total, bounds in self.report(FISH, figures, parts):
            self._add_variances(level.group, total)
            first = level.members[0]
            if level.group == self.strata[first].group:
                self._add_stratum_means(self.strata[first], parts[first], total, bounds)
            if level.group.keys() == {"section"}:
                sections[level.group["section"]] = (total.value, *bounds)
        self._draw_sections(sections)

    def report(
        self, variable: SummedVariable, figures: SiteFigures, parts: Sequence[Expansion]
    ) -> list[tuple[ReportingLevel, Total, Bounds]]:
        """Add the figure, its densities and any catch at every level. `parts` has one for each stratum."""
        for site in all_sites(self.strata):
            figure = figures[site.key]
            self._add(variable, site.group, site.size, figure.value, figure.se, figure.bounds)
            self._add_catch(variable, site.group, [figure])
        self._warn_of_sampling(parts)
        reported = []
        for level in levels(self.strata):
            site_figures = [figures[site.key] for index in level.members for site in self.strata[index].sites]
            expansions = [parts[index] for index in level.members]
            total = total_of(expansions, self.interval)
            if all(math.isnan(figure.se) for figure in site_figures):
                total = replace(total, se=math.nan)
            fished_whole = all(expansion.weight == 1 for expansion in expansions)
            bounds = self._bounds(total, site_figures, fished_whole)
            self._add(variable, level.group, total.extent, total.value, total.se, bounds)
            self._add_catch(variable, level.group, site_figures)
            self._warn_of_total(variable, level.group, total, bounds)
            reported.append((level, total, bounds))
        return reported

    def _bounds(self, total: Total, site_figures: Sequence[SiteFigure], fished_whole: bool) -> Bounds:
        if self.site_bounds and fished_whole and len(site_figures) == 1:
            return site_figures[0].bounds
        lower, upper = total.bounds(self.interval, self.confidence)
        return (not_under(lower, total.catch, total.value) if self.clip else lower), upper

    def _add(
        self, variable: SummedVariable, group: Group, size: Size, value: float, se: float, bounds: Bounds
    ) -> None:
        self._add_scaled(variable.quantity, group, 1, value, se, *bounds)
        for measure, (quantity, scale) in variable.densities.items():
            if measure in size:
                self._add_scaled(quantity, group, scale / size[measure], value, se, *bounds)

    def _add_scaled(self, quantity: str, group: Group, scale: float, value: float, *errors: float) -> None:
        if math.isnan(value):
            self.found.add(quantity, group, None)
        else:
            self.found.add(quantity, group, scale * value, *(scale * error for error in errors))

    def _add_catch(self, variable: SummedVariable, group: Group, site_figures: Sequence[SiteFigure]) -> None:
        catch = sum(figure.catch for figure in site_figures)
        if variable is FISH and site_figures and not math.isnan(catch):
            self.found.add("catch", group, catch)

    def _add_variances(self, group: Group, total: Total) -> None:
        self._add_scaled("variance_among", group, 1, total.among)
        self._add_scaled("variance_within", group, 1, total.within)
        self._add_scaled("variance_calibration", group, 1, total.shared)
        if not math.isinf(total.df):
            self._add_scaled("df", group, 1, total.df)

    def _add_stratum_means(self, stratum: Stratum, part: Expansion, total: Total, bounds: Bounds) -> None:
        figure = (total.value, total.se, *bounds)
        if "length_m" in total.extent:
            self._add_scaled("density_per_m", stratum.group, 1 / total.extent["length_m"], *figure)
        self._add_scaled(
            "mean_site_abundance", stratum.group, 1 / (part.weight * max(part.sites, 1)), *figure
        )

    def _draw_sections(self, sections: Mapping[str, tuple[float, float, float]]) -> None:
        values, lowers, uppers = zip(*sections.values(), strict=True)
        points = Layer("points", "Estimate", sections, values, lowers, uppers)
        axes = Axis("Section", "category"), Axis("Fish", from_zero=True)
        self.found.draw(Chart("Abundance by section", *axes, (points,)))

    def _warn_of_sampling(self, parts: Sequence[Expansion]) -> None:
        for stratum, part in zip(self.strata, parts, strict=True):
            if stratum.sites and not stratum.measure:
                message = (
                    "The total is of the sites fished, not of the river. To scale it up, give the length or "
                    "area of the whole section and of every site."
                )
                self.found.warn("sites-only", stratum.group, message)
                self.found.warn("sites-only", {}, message)
            _warn_of_few_sites(self.found, stratum.group, part)

    def _warn_of_total(self, variable: SummedVariable, group: Group, total: Total, bounds: Bounds) -> None:
        lower, upper = bounds
        if total.value == 0:
            message = "No fish were found. The estimate is 0 with no interval, but a few may be present."
            self.found.warn("zero-catch", group, message)
        elif total.se == 0:
            message = (
                "The sites show no error at all, so the standard error is 0. Do not read it as certainty."
            )
            self.found.warn("zero-variance", group, message)
        if upper > WIDEST_RATIO * lower > 0:
            message = (
                f"The interval for the {variable.noun} is too wide to use: its upper end is more than ten "
                "times its lower. More sites are needed."
            )
            self.found.warn(variable.too_wide, group, message)
        if variable is FISH and total.value < total.catch and not math.isclose(total.value, total.catch):
            message = (
                f"The estimate is under the {total.catch:,.0f} fish that were caught. "
                "Check the sites' estimates, and any site that was left out."
            )
            self.found.warn("below-count", group, message)


def _warn_of_few_sites(found: Findings, group: Group, part: Expansion) -> None:
    if not part.sites:
        message = (
            "No site here has an estimate, so there is no total for this water or for any sum that holds it. "
            "Fish a site in it, or leave it out of the survey."
        )
        found.warn("unsampled-stratum", group, message)
    elif part.weight > 1 and part.sites == 1:
        message = (
            "One site cannot show how much numbers vary along the river, so the total has no interval. "
            "Fish at least two sites, and five if you can."
        )
        found.warn("no-standard-error", group, message)
    elif part.weight > 1 and part.sites < _FEW_SITES:
        message = (
            f"The total rests on only {counted(part.sites, 'site')}. Five or more would make it more "
            "dependable."
        )
        found.warn("small-sample", group, message)
