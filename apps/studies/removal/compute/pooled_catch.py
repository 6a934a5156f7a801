"""All sizes, where a class has no estimate of its own at some site: by the catch of all classes together."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from apps.analyses.tidy import Columns, Row, as_columns, as_rows
from apps.studies.removal.tables.columns import with_all_sizes
from apps.studies.shared.compute import SHARED_PARTS
from apps.studies.shared.tables.columns import SITE, site_key
from apps.surveys.size_names import ALL_SIZES
from fishproj.estimators.core import Findings
from fishproj.estimators.core.first_pass import TELLING_CATCH

# Fish whose own catch rose are "a few" if too few to tell, or under this share of their section's.
_SMALL_SHARE = 0.25
_DOUBTS = ("poor-depletion", "low-capture-probability")
_SCALED = ("abundance", "se", "lower", "upper", "calibration_se", *SHARED_PARTS)
_MESSAGE = (
    "These fish have no estimate of their own. In all sizes, they are taken to be as easy to catch as the "
    "site's fish of all classes together."
)


def with_pooled_catch(
    found: Findings, sites: Columns, passes: Columns, estimate: Callable[[Columns], Columns]
) -> Columns:
    """The rows of `sites` for each species in which such fish could be given a figure, with that figure.

    It is their catch, scaled as the pooled catch of their site is. `estimate` makes sites of passes.
    """
    rows, catches = as_rows(sites), as_rows(passes)
    if not (lacking := _without_estimate(found, rows)):
        return {}
    species = {row["species"] for row in lacking}
    sums = with_all_sizes(row for row in catches if row["species"] in species)
    pooled = estimate(as_columns(row for row in sums if row["size_class"] == ALL_SIZES))
    wholes, lent = {site_key(row): row for row in as_rows(pooled)}, {}
    for row in lacking:
        whole = wholes[site_key(row | {"size_class": ALL_SIZES})]
        if whole["abundance"] is not None:
            share = row["catch"] / whole["catch"] if row["catch"] else 0
            figures = {name: whole[name] and whole[name] * share for name in _SCALED}
            lent[site_key(row)] = row | figures | {"calibration": whole["calibration"]}
            if share:
                found.warn("pooled-catch", {name: row[name] for name in SITE}, _MESSAGE)
    found.warnings = [
        one
        for one in found.warnings
        if one.code != "insufficient-data" or "site" not in one.group or site_key(one.group) not in lent
    ]
    helped = {key[0] for key in lent}
    return as_columns(lent.get(site_key(row), row) for row in rows if row["species"] in helped)


def warn_of_pooled_catch(found: Findings, together: Findings) -> None:
    """All sizes now rest on the estimate of the classes `together`, and so carry its doubts."""
    lent = [one for one in found.warnings if one.code == "pooled-catch"]
    species = {one.group["species"] for one in lent}
    found.warnings += [replace(one, group={**one.group, "size_class": ALL_SIZES}) for one in lent]
    found.warnings += [
        one for one in together.warnings if one.code in _DOUBTS and one.group["species"] in species
    ]


def _without_estimate(found: Findings, sites: list[Row]) -> list[Row]:
    """Of species with several classes. Many fish whose catch rose are not to be hidden among the others."""
    rose = {site_key(w.group) for w in found.warnings if w.code == "no-depletion" and "site" in w.group}
    caught, failed = Counter[tuple[str, str]](), Counter[tuple[str, str]]()
    for row in sites:
        caught[row["species"], row["section"]] += row["catch"]
        failed[row["species"], row["section"]] += row["catch"] * (site_key(row) in rose)
    few = {key for key, fish in failed.items() if fish < max(TELLING_CATCH, _SMALL_SHARE * caught[key])}
    classes = Counter(species for species, _ in {(row["species"], row["size_class"]) for row in sites})
    return [
        row
        for row in sites
        if row["abundance"] is None
        and classes[row["species"]] > 1
        and (row["species"], row["section"]) in few
    ]
