"""What a survey's figures must not say, whichever method made them, and where they call for a word."""

import math
from collections.abc import Iterator
from dataclasses import replace

from apps.studies.shared.compute import ABUNDANCE, BIOMASS
from apps.studies.shared.tables.columns import RATIO
from apps.surveys.size_names import ALL_SIZES
from fishproj.estimators import Estimate
from fishproj.estimators.core import Findings, Group
from fishproj.estimators.core.first_pass import TELLING_CATCH

Place = frozenset[tuple[str, str]]

# A pooled figure is remarked on where it is this many times the site's own, or the reverse.
_MOVED, _FEWEST_FISH = 1.25, 10


def void_sums_without_depletion(found: Findings) -> None:
    """A total may do without a site fished once. One whose catch rose is often the fullest."""
    abundance, voided = _figures(found, "abundance"), set[Place]()
    catches = _figures(found, "catch")
    for warning in found.warnings:
        if warning.code != "no-depletion" or "site" not in warning.group:
            continue
        if (catches[_place(warning.group)].value or 0) < TELLING_CATCH:
            continue
        for group in (warning.group, {**warning.group, "size_class": ALL_SIZES}):
            own = abundance.get(_place(group))
            if own and own.value is None:
                voided.update(_wholes(group))
    _void(found, voided, (*ABUNDANCE, *BIOMASS, "density_per_m", "mean_site_abundance"))
    found.warnings = [
        w for w in found.warnings if w.code != "site-dropped" or not voided >= {*_wholes(w.group)}
    ]


def hold_to_catch(found: Findings) -> None:
    """No number of fish, and no lower bound, is under the catch. Such a number is no estimate."""
    catches, under, least = _figures(found, "catch"), set[Place](), {}
    for place, one in _figures(found, "abundance").items():
        if one.value is None or not (catch := place in catches and catches[place].value):
            continue
        if one.value < catch and not math.isclose(one.value, catch):
            under.add(place)
        elif one.lower is not None and one.lower < catch:
            least[place] = catch, one.value
    _void(found, under, ("abundance", "biomass_kg"))
    for index, one in enumerate(found.estimates if least else ()):
        if one.quantity in ABUNDANCE and one.value and _place(one.group) in least:
            catch, fish = least[_place(one.group)]
            found.estimates[index] = replace(one, lower=catch * (one.value / fish))


def warn_of_moved_sites(found: Findings) -> None:
    """Carle-Strub takes all passes as alike, so a figure that does not is bound to differ from it."""
    pooled = _figures(found, "abundance")
    falling = {one.group["species"] for one in found.of(RATIO)}
    for place, own in _figures(found, "carle_strub_abundance").items():
        if own.group["species"] in falling:
            continue
        alone, shared = own.value or 0, pooled[place].value
        if shared and alone >= _FEWEST_FISH and shared > _MOVED * alone:
            message = (
                "The figure is well above the site's own Carle-Strub estimate. Sites share what they show "
                "about capture, which suggests that more fish were missed than these passes alone do."
            )
            found.warn("moved-by-pool", own.group, message)
        elif shared and shared >= _FEWEST_FISH and alone > _MOVED * shared:
            message = (
                "The figure is well below the site's own Carle-Strub estimate. Sites share what they show "
                "about capture, which suggests that fewer fish were missed than these passes alone do."
            )
            found.warn("moved-by-pool", own.group, message)


def _wholes(site: Group) -> Iterator[Place]:
    """The stratum, section and survey that hold a site."""
    keys = ("site", "stratum", "section")
    for depth in range(1, len(keys) + 1):
        yield _place({key: value for key, value in site.items() if key not in keys[:depth]})


def _void(found: Findings, places: set[Place], quantities: tuple[str, ...]) -> None:
    for index, one in enumerate(found.estimates if places else ()):
        if one.quantity in quantities and _place(one.group) in places:
            found.estimates[index] = Estimate(one.quantity, one.group, None)


def _figures(found: Findings, quantity: str) -> dict[Place, Estimate]:
    return {_place(one.group): one for one in found.of(quantity)}


def _place(group: Group) -> Place:
    return frozenset(group.items())
