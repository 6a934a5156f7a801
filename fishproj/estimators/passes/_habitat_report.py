"""The rows, warnings and charts of a habitat survey."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fishproj.estimators.core import (
    Axis,
    Chart,
    Findings,
    Group,
    Layer,
    intervals,
)
from fishproj.estimators.core.drawing import MOST_CHARTS, estimates_chart, spaced
from fishproj.estimators.core.intervals import log_interval
from fishproj.estimators.core.wording import counted
from fishproj.estimators.passes._habitat_totals import (
    HabitatStratum,
    HabitatTotal,
    by_repeat_dives,
)

_WELL_SEEN = 0.8
_FISH_TO_JUDGE = 20


@dataclass(frozen=True)
class HabitatReport:
    """`between` names the two surveys for survival."""

    habitats: Mapping[str, HabitatStratum]
    surveys: Sequence[str]
    between: tuple[str, str] | None
    max_count: int
    confidence: float

    def add(self, found: Findings, totals: Mapping[tuple[str, str], HabitatTotal]) -> None:
        included = [name for name, habitat in self.habitats.items() if habitat.in_total]
        for survey in self.surveys:
            for name, habitat in self.habitats.items():
                group, total = {"survey": survey, "habitat": name}, totals[survey, name]
                _report_total(found, group, [total], habitat.area, self.confidence)
                _report_units(found, group, total)
                _warn(found, group, total, self.max_count)
            area = sum(self.habitats[name].area for name in included)
            _report_total(
                found, {"survey": survey}, [totals[survey, name] for name in included], area, self.confidence
            )
        if self.between:
            before, after = self.between
            for group, names in (*(({"habitat": name}, [name]) for name in self.habitats), ({}, included)):
                _report_survival(
                    found, group, [(totals[before, n], totals[after, n]) for n in names], self.confidence
                )
        drawn = found.of("abundance", "survey", "habitat")
        found.charts.insert(
            0, estimates_chart("Abundance by habitat type", "Fish", drawn, "survey", "habitat")
        )


def _sum(parts: Sequence[HabitatTotal]) -> tuple[float, float]:
    """The value and variance. A type with no fish adds no variance, even if its own is not known."""
    value = sum(part.value for part in parts) if parts else math.nan
    return value, sum(part.variance for part in ([part for part in parts if part.value] or parts))


def _report_total(
    found: Findings, group: Group, parts: Sequence[HabitatTotal], area: float, confidence: float
) -> None:
    value, variance = _sum(parts)
    se = math.sqrt(variance)
    bounds = np.maximum(intervals.symmetric(value, se, confidence), 0) if value else ()
    for quantity, size in (("abundance", 1), ("density_per_m2", area)):
        if size > 0:
            figure = [None] if math.isnan(value) else [number / size for number in (value, se, *bounds)]
            found.add(quantity, group, *figure)
    units = [unit for part in parts for unit in part.units]
    found.add("catch", group, sum(unit.counted for unit in units))
    if (dived := sum(unit.area for unit in units if unit.dives)) > 0:
        found.add("count_per_m2", group, sum(unit.dives[0] for unit in units if unit.dives) / dived)
    if value == 0:
        found.warn("zero-catch", group, "No fish were found. The estimate is 0, but a few may be present.")
    elif se == 0:
        message = "The counts show no error at all, so the standard error is 0. Do not read it as certainty."
        found.warn("zero-variance", group, message)
    if not parts:
        found.warn("insufficient-data", group, "No habitat type is counted in the total.")
    elif "habitat" not in group:
        for code in dict.fromkeys(part.obstacle.code for part in parts if part.obstacle):
            found.warn(code, group, "A habitat type has no estimate, so there is no total.")
        if value > 0 and math.isnan(se):
            found.warn("no-standard-error", group, "A habitat type has no interval, so the total has none.")


def _report_units(found: Findings, group: Group, total: HabitatTotal) -> None:
    if first_counts := [unit.dives[0] for unit in total.units if unit.dives]:
        found.add("mean_first_count", group, np.mean(first_counts))
    for unit in total.units:
        where = {**group, "unit": unit.name}
        found.add("catch", where, unit.counted)
        if unit.dives and unit.area > 0:
            found.add("count_per_m2", where, unit.dives[0] / unit.area)
        if unit.name in total.known:
            found.add("abundance", where, total.known[unit.name])
            if unit.area > 0:
                found.add("density_per_m2", where, total.known[unit.name] / unit.area)
    y = np.array(list(total.known.values()))
    z = np.array([unit.area for unit in total.units if unit.name in total.known])
    found.add("mean_unit_abundance", group, y.mean() if y.size else None)
    if np.isnan(z).any():
        return
    found.add("sample_density_per_m2", group, y.sum() / z.sum() if y.size else None)
    varies = y.size and np.ptp(y) and np.ptp(z)
    found.add("area_correlation", group, np.corrcoef(y, z)[0, 1] if varies else None)
    if y.any() and not varies:
        message = "The units counted closely are too few or too alike to correlate abundance with area."
        found.warn("insufficient-data", group, message)
    if varies and len(found.charts) < MOST_CHARTS - 1:
        points = Layer("points", "Units", z[spaced(len(z))], y[spaced(len(y))])
        axes = Axis("Area of the unit (m²)", from_zero=True), Axis("Fish", from_zero=True)
        found.draw(Chart("Abundance against area", *axes, (points,), group))


def _warn(found: Findings, group: Group, total: HabitatTotal, max_count: int) -> None:
    if crowded := sum(by_repeat_dives(unit) and unit.dives[0] > max_count for unit in total.units):
        message = (
            f"Repeat dives calibrated {counted(crowded, 'unit')} with over {max_count:,} fish, where divers "
            "lose track. Electrofish units as full as that."
        )
        found.warn("count-too-high", group, message)
    if total.obstacle:
        found.warn(total.obstacle.code, group, total.obstacle.message)
        return
    known: Mapping[str, float] = total.known
    repeated = [unit for unit in total.units if by_repeat_dives(unit)]
    present = sum(known[unit.name] for unit in repeated)
    if (
        present >= _FISH_TO_JUDGE
        and (share := sum(np.mean(unit.dives) for unit in repeated) / present) < _WELL_SEEN
    ):
        message = (
            f"A dive sees at most {share:.0%} of the fish, and repeat dives then miss many too. The total is "
            "probably too low: calibrate by electrofishing."
        )
        found.warn("low-capture-probability", group, message)
    fullest = max(known, key=known.__getitem__)
    if len(known) == 1:
        message = "Only one unit was counted closely, so there is no interval. Count at least two that way."
        found.warn("no-standard-error", group, message)
    elif 2 * known[fullest] > sum(known.values()):
        message = f"Unit {fullest} holds over half the fish counted closely, so the total leans on it."
        found.warn("influential-unit", group, message)
    if total.value < (seen := sum(unit.counted for unit in total.units)) and not math.isclose(
        total.value, seen
    ):
        message = f"The estimate is under the {seen:,.0f} fish that were counted. Take that as the least."
        found.warn("below-count", group, message)


def _report_survival(
    found: Findings, group: Group, pairs: Sequence[tuple[HabitatTotal, HabitatTotal]], confidence: float
) -> None:
    (before, variance_before), (after, variance_after) = (
        _sum([pair[end] for pair in pairs]) for end in (0, 1)
    )
    if not before > 0 or math.isnan(after):
        found.add("apparent_survival", group, None)
        found.warn(
            "not-estimable", group, "Survival needs an estimate from both surveys, and fish in the first."
        )
        return
    survival = after / before
    covariance = sum(
        a.covariance(b) for old, new in pairs for a, b in zip(old.terms, new.terms, strict=False)
    )
    se = (
        float(
            np.sqrt(np.maximum(variance_after + survival**2 * variance_before - 2 * survival * covariance, 0))
        )
        / before
    )
    found.add(
        "apparent_survival",
        group,
        survival,
        se,
        *(log_interval(survival, se, confidence) if survival else ()),
    )
    if survival > 1:
        message = "There were more fish in the later survey: some moved in, or the difference is chance."
        found.warn("survival-above-one", group, message)
