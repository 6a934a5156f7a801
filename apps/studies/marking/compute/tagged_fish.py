"""The two-event estimate of each river's tagged fish, as figures for its sites and sections."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from apps.analyses.calculation import Calculation
from apps.analyses.tidy import Columns, Row, as_columns, as_rows
from apps.studies.marking.compute.marked_sites import Key, site_row
from apps.studies.marking.tables.columns import POOL
from apps.studies.shared.tables.columns import BY_CLASS, site_key
from apps.surveys.size_names import ALL_SIZES
from fishproj.errors import InputError
from fishproj.estimators import Estimate, Result
from fishproj.estimators.core import Findings, Group, intervals

POPULATION = (*BY_CLASS, "river")
# The tests' own cautions stay in the method's result; the decisions give their outcome.
_OF_TESTS = frozenset({"small-expected-counts", "insufficient-data"})
_DENSITIES = ("density_per_100m", "density_per_m2")


@dataclass
class Followed:
    """`rows` are for the sites that got a figure here, or that can get none. `left` need one of their own."""

    rows: list[Row] = field(default_factory=list)
    left: list[Row] = field(default_factory=list)
    totals: dict[Key, Estimate] = field(default_factory=dict)
    # Sites whose figure is only a step towards their section's.
    unshown: set[Key] = field(default_factory=set)


def population(row: Mapping[str, Any]) -> Key:
    return tuple(row[name].strip() for name in POPULATION)


def follow_tags(
    found: Findings, calculation: Calculation, sites: Sequence[Row], fish: Columns, overrides: Sequence[Row]
) -> Followed:
    followed = Followed(left=[site for site in sites if not site["tagged_in"]])
    chosen = {population(override): override["options"] for override in overrides}
    waters: dict[Key, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for site in (site for site in sites if site["tagged_in"]):
        waters[population(site)][site["tagged_in"]].append(site)
    tagged: dict[Key, list[Row]] = defaultdict(list)
    for row in as_rows(fish):
        tagged[population(row)].append(row)
    for key, rows in tagged.items():
        group = dict(zip(POPULATION, key, strict=True))
        result = _run(found, calculation, group, as_columns(rows), tuple(waters[key]), chosen.get(key, {}))
        followed.totals[key] = total = result.get("abundance", **group)
        figures = {
            e.group["section"]: e
            for e in result.estimates
            if e.quantity == "abundance" and e.group.keys() == {*POPULATION, "section"}
        }
        for label, own in waters[key].items():
            _share_out(found, followed, own, label, figures, total)
        _keep(found, result, several_rivers=len({river for *_, river in tagged}) > 1)
    return followed


def _run(
    found: Findings,
    calculation: Calculation,
    group: Group,
    fish: Columns,
    order: Key,
    chosen: Mapping[str, str],
) -> Result:
    options = {"section-order": order, "interval": "cautious", **chosen}
    try:
        return calculation.run("two-event", {"fish": fish}, POPULATION, **options)
    except InputError as error:
        if not chosen:
            raise
        calculation.steps.pop()
        message = f"The biologist's overrides no longer fit these fish, so the rules decided. {error}"
        found.warn("override-not-applied", {name: group[name] for name in BY_CLASS} | {"pool": POOL}, message)
        return _run(found, calculation, group, fish, order, {})


def _share_out(
    found: Findings,
    followed: Followed,
    sites: list[Row],
    label: str,
    figures: Mapping[str, Estimate],
    total: Estimate,
) -> None:
    """Share a stratum's figure among its sites by catch, so that they add up to it and its variance."""
    figure, catch = figures.get(label), sum(site["catch"] for site in sites)
    if not catch:
        followed.rows += [site_row(site, 0, 0) for site in sites]
    elif figure and figure.value and figure.se is not None and total.value and total.se is not None:
        common = min(total.se / total.value, figure.se / figure.value)
        own_variance = max(figure.se**2 - (common * figure.value) ** 2, 0)
        for site in sites:
            value, se = figure.value * site["catch"] / catch, math.sqrt(own_variance * site["catch"] / catch)
            shared = {"calibration": " / ".join(population(site)), "calibration_se": common * value}
            followed.rows.append(site_row(site, value, se, **shared))
        if len(sites) > 1 and not sites[0]["expanded"]:
            followed.unshown.update(map(site_key, sites))
    elif sites[0]["expanded"]:
        followed.left += sites
    else:
        followed.rows += [site_row(site) for site in sites]
        joint = next((e for name, e in figures.items() if f"+{label}+" in f"+{name}+" and e.value), None)
        if joint:
            message = (
                f"It had too few recaptures to stand alone. {joint.group['section']} together hold about "
                f"{joint.value:,.0f} fish (SE {joint.se:,.0f})."
            )
            found.warn(
                "no-section-estimate", {name: sites[0][name] for name in (*BY_CLASS, "section")}, message
            )


def _keep(found: Findings, result: Result, several_rivers: bool) -> None:
    """The method's own findings, under keys that the dashboard will not take for those of a place."""

    def renamed(group: Group) -> dict[str, str]:
        return {"length_stratum" if key == "stratum" else key: value for key, value in group.items()}

    found.estimates += [replace(e, group=renamed(e.group)) for e in result.estimates]
    found.charts += [replace(chart, group=renamed(chart.group)) for chart in result.charts]
    found.decisions += [replace(step, group=renamed(step.group)) for step in result.decisions]
    stratified = "length-stratified" in result.codes()
    hidden = {"test", *(() if several_rivers else ("river",)), *(() if stratified else ("length_stratum",))}
    for warning in result.warnings:
        if warning.code not in _OF_TESTS or "test" not in warning.group:
            group = {key: value for key, value in renamed(warning.group).items() if key not in hidden}
            found.warn(warning.code, group | {"pool": POOL}, warning.message)


def restate_totals(
    found: Findings, followed: Followed, sites: Sequence[Row], others: Iterable[Row], confidence: float
) -> None:
    """Where a total is of just the water fished, it is the method's own.

    Sections that were shared out of one estimate are not independent, and may have no figures at all.
    """
    rolled_up = {row["species"] for row in others} | {site["species"] for site in sites if site["expanded"]}
    rolled_up |= {site["species"] for site in sites if site["catch"] and not site["tagged_in"]}
    sums: dict[Key, list[Estimate]] = defaultdict(list)
    for (species, size_class, _), total in followed.totals.items():
        for name in () if species in rolled_up else {size_class, ALL_SIZES}:
            sums[species, name].append(total)
    before = {
        (e.quantity, *map(e.group.get, BY_CLASS)): e.value
        for e in found.estimates
        if e.group.keys() == {*BY_CLASS}
    }
    for index, estimate in enumerate(found.estimates):
        group, quantity = estimate.group, estimate.quantity
        if "site" in group and "stratum" in group and quantity != "catch" and _is_unshown(group, followed):
            found.estimates[index] = Estimate(quantity, group, None)
        if group.keys() != {*BY_CLASS} or quantity not in ("abundance", *_DENSITIES):
            continue
        key = group["species"], group["size_class"]
        parts, rolled = sums.get(key, []), before["abundance", *key]
        if not parts or not all(part.value for part in parts):
            continue
        value, se = sum(part.value or 0 for part in parts), math.hypot(*(part.se or 0 for part in parts))
        lower, upper = intervals.lognormal(value, se, confidence)
        lower = max(lower, min(before["catch", *key] or 0, value))
        scale = 1 if quantity == "abundance" else estimate.value / rolled if estimate.value and rolled else 0
        if scale:
            found.estimates[index] = Estimate(
                quantity, group, *(float(scale * n) for n in (value, se, lower, upper))
            )


def _is_unshown(group: Group, followed: Followed) -> bool:
    species, size_class, *place = site_key(group)
    if size_class != ALL_SIZES:
        return site_key(group) in followed.unshown
    return any(key[0] == species and list(key[2:]) == place for key in followed.unshown)
