"""From the catches of `section-removal` to a figure for each site: sort into pools, check, fit and report."""

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field

from fishproj.estimators.core import Findings, Group, Obstacle, Table
from fishproj.estimators.passes import _pool_checks as checks
from fishproj.estimators.passes._catches import read_catches
from fishproj.estimators.passes._frame import Site, SiteKey, all_sites, read_strata, site_value
from fishproj.estimators.passes._joint import fit_pools
from fishproj.estimators.passes._later_passes import RatioPrior
from fishproj.estimators.passes._marks import Marks
from fishproj.estimators.passes._pool import Pool, PoolFit, PosteriorSummary
from fishproj.estimators.passes._totals import LATER_PASSES, CommonError, SiteFigure

# Among many classes, a smaller catch than this often fails to fall by chance.
_SPEAKS_FOR_ITSELF = 50


class FishClass:
    """One class of fish, or all the fish of a call that has no classes. `estimate_sites` fills `figures`."""

    def __init__(self, name: str, passes: Table, sections: Table | None) -> None:
        self.name = name
        self.strata = read_strata(passes, sections)
        self.catches = read_catches(passes, {site.key: site.rows for site in all_sites(self.strata)})
        self.pools: dict[str, list[Site]] = defaultdict(list)
        names = passes.text("pool")
        for site in all_sites(self.strata):
            default = "/".join(filter(None, site.key[:2]))
            self.pools[site_value(passes, "pool", names, site.rows) or default].append(site)
        self.marks: dict[SiteKey, Marks] = {}
        self.figures: dict[SiteKey, SiteFigure] = {}
        self.found = Findings()

    def pool_of(self, sites: Sequence[Site]) -> Pool:
        keys = [site.key for site in sites]
        return Pool([self.catches[key] for key in keys], [self.marks.get(key, Marks()) for key in keys])


@dataclass
class _Member:
    """One class in one pool. `kept` are the sites whose catch does not rise, and `pool` has their data."""

    fish: FishClass
    pool_name: str
    rises: list[tuple[Site, Obstacle]]
    kept: list[Site]
    pool: Pool
    obstacle: Obstacle | None = None
    # All the classes that are fitted together.
    together: Pool = field(default_factory=lambda: Pool([]))


def estimate_sites(
    classes: Sequence[FishClass], prior: RatioPrior | None, parts: Sequence[str], confidence: float
) -> PosteriorSummary | None:
    """Give each class its sites' figures and its findings, and return the later-pass ratio, if it has one.

    `parts` are the quantities to report beside `calibration_se`.
    """
    members = [_screen(fish, name) for fish in classes for name in fish.pools]
    by_pool = defaultdict(list)
    for member in members:
        by_pool[member.pool_name].append(member)
    pools = {name: usable for name, alike in by_pool.items() if (usable := _usable_classes(alike))}
    fits, ratio = fit_pools(pools, prior, confidence)
    for member in members:
        captures = _report_pool(member, fits.get((member.pool_name, member.fish.name)), ratio)
        found = member.fish.found
        for site in member.fish.pools[member.pool_name]:
            found.add("capture_probability", site.group, *captures.get(site.key, (None,)))
            report_shared_errors(found, site.group, member.fish.figures[site.key], parts)
    return ratio


def report_shared_errors(found: Findings, group: Group, figure: SiteFigure, parts: Sequence[str]) -> None:
    """All of a site's shared error, and the parts of it that reach beyond its class or pool."""
    is_known = figure.value >= 0
    found.add("calibration_se", group, math.hypot(*figure.shared.values()) if is_known else None)
    common = {key.quantity: error for key, error in figure.shared.items() if isinstance(key, CommonError)}
    for quantity in parts:
        found.add(quantity, group, common.get(quantity, 0) if is_known else None)


def _screen(fish: FishClass, name: str) -> _Member:
    sites = fish.pools[name]
    pool = fish.pool_of(sites)
    verdicts = list(zip(sites, checks.rising_sites(pool), strict=True))
    rises = [(site, rise) for site, rise in verdicts if rise]
    kept = [site for site, rise in verdicts if not rise]
    return _Member(fish, name, rises, kept, fish.pool_of(kept) if rises else pool)


def _usable_classes(members: Sequence[_Member]) -> dict[str, Pool]:
    """The classes of one pool that can be fitted. The others that have fish are given their obstacle.

    A class may borrow its capture probability from the rest, but not against a large catch of its own.
    """
    with_fish = [member for member in members if member.pool.total.any() or member.pool.released]
    for member in with_fish:
        if member.pool.informative_catch >= _SPEAKS_FOR_ITSELF:
            member.obstacle = checks.no_depletion(member.pool)
    usable = [member for member in with_fish if not member.obstacle]
    together = Pool.joined([member.pool for member in usable])
    obstacle = checks.no_calibration(together) or checks.no_depletion(together)
    for member in usable:
        member.obstacle, member.together = obstacle, together
    return {} if obstacle else {member.fish.name: member.pool for member in usable}


def _report_pool(
    member: _Member, fit: PoolFit | None, ratio: PosteriorSummary | None
) -> Mapping[SiteKey, PosteriorSummary]:
    """Set the sites' figures, report the pool's capture probability and warnings, and return the sites'."""
    fish, found, group = member.fish, member.fish.found, {"pool": member.pool_name}
    for site, rise in member.rises:
        found.warn(rise.code, site.group, rise.message)
    for site in fish.pools[member.pool_name]:
        fish.figures[site.key] = SiteFigure(catch=sum(fish.catches[site.key]))
    if fit:
        found.add("capture_probability", group, *fit.capture)
        checks.warn_of_pool(found, group, member.together, fit.capture.mean)
        checks.warn_of_class(found, group, member.pool)
        for i, site in enumerate(member.kept):
            fish.figures[site.key] = _figure(member, fit, i)
            checks.warn_of_site(found, site.group, member.pool, i, ratio.mean if ratio else None)
        return {site.key: capture for site, capture in zip(member.kept, fit.site_capture, strict=True)}
    found.add("capture_probability", group, None)
    if obstacle := member.obstacle:
        # The strata are warned too, since nothing in their groups leads a reader to the pool.
        for place in (group, *({k: v for k, v in s.group.items() if k != "site"} for s in member.kept)):
            found.warn(obstacle.code, place, obstacle.message)
        return {}
    fish.figures |= {site.key: SiteFigure(0, catch=0) for site in member.kept}
    if member.rises:
        found.warn("insufficient-data", group, "No usable site had fish, so capture probability is unknown.")
    else:
        found.warn("zero-catch", group, "No fish were caught, so capture probability is unknown.")
    return {}


def _figure(member: _Member, fit: PoolFit, site: int) -> SiteFigure:
    parts, marks = fit.shared[site], member.pool.site_marks[site]
    shared: dict[Hashable, float] = {(member.fish.name, member.pool_name): parts.own}
    common = {CommonError("pool_se", member.pool_name): parts.pool, LATER_PASSES: parts.ratio}
    shared.update((source, error) for source, error in common.items() if error)
    return SiteFigure(
        fit.abundance[site],
        fit.se[site],
        fit.bounds[site],
        shared,
        catch=member.pool.total[site],
        marked_at_large=marks.released - marks.recaptured,
    )
