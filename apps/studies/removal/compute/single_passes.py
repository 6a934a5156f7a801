"""Sites fished once, scaled up by a calibration from passes or from marked fish.

In their table of passes, a site's `pool` is its gear.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from apps.analyses.calculation import Calculation
from apps.analyses.tidy import Columns, Row, as_columns, as_rows
from apps.studies.removal.tables.columns import (
    EVERY_LENGTH,
    by_site,
    calibration_sites,
    same_gear,
    with_all_sizes,
)
from apps.studies.shared.compute import ABUNDANCE, site_estimates
from apps.studies.shared.tables.columns import BY_CLASS, SITE, site_key
from apps.surveys.size_names import ALL_SIZES, UNSIZED
from fishproj.estimators import Result
from fishproj.estimators.core import Findings, Group
from fishproj.estimators.core.first_pass import FEWEST_SITES


def estimate_repeated(calculation: Calculation, passes: Columns) -> tuple[Result, Columns]:
    """The removal estimates of the sites with several passes, and the table of calibrations they make."""
    repeated = with_all_sizes(row for rows in by_site(as_rows(passes)) if len(rows) > 1 for row in rows)
    if not repeated:
        return Result(), {}
    result = calculation.run("removal", {"passes": as_columns(repeated)}, SITE[:-1])
    return result, calibration_sites(repeated, result)


def from_passes(
    found: Findings, calculation: Calculation, passes: Columns, repeated: Result, calibrations: Columns
) -> Columns:
    """Add the sites' figures, and return them as a table. A site with several passes keeps its own."""
    sites = by_site(as_rows(passes))
    own = {site_key(rows[0]) for rows in sites if len(rows) > 1}
    found.estimates += [e for e in repeated.estimates if "site" in e.group and site_key(e.group) in own]
    found.warnings += [w for w in repeated.warnings if "site" in w.group and site_key(w.group) in own]
    known, chosen, with_fish = as_rows(calibrations), {}, []
    for row in (rows[0] for rows in sites if len(rows) == 1):
        if not row["catch"]:
            found.add("abundance", _place(row), 0, 0)
            continue
        key = row["species"], row["size_class"], row["pool"]
        if key not in chosen:
            chosen[key] = _calibration_for(found, row, known)
        row["calibration"] = chosen[key][0]
        with_fish.append(_place(row) | {"gear": row["pool"], "catch": row["catch"]})
    if with_fish:
        used = as_columns(row for _, rows in chosen.values() for row in rows)
        tables = {"sites": as_columns(with_fish), "calibrations": used}
        _include_single(found, calculation.run("single-pass", tables, (*SITE[:-1], "gear")))
    return site_estimates(
        as_columns({"calibration": None, **row} for rows in sites for row in rows), found.result()
    )


def from_marks(
    found: Findings, calculation: Calculation, passes: Columns, lengths: Columns, curves: Columns
) -> Columns:
    """Likewise, from each site's first pass and a capture curve. `lengths` lacks the sites with none."""
    sites = [row for row in as_rows(passes) if row["pass"] == 1]
    wanted = {site_key(row) for row in sites}
    fish = [row for row in as_rows(lengths) if site_key(row) in wanted]
    by_habitat = {site_key(row): row["habitat"] for row in fish}
    if fish:
        tables = {
            "catches": as_columns({**row, "survey": row["section"]} for row in fish),
            "habitats": curves,
        }
        _include_expanded(
            found, calculation.run("catch-expansion", tables, SITE[:-1], totals=False, **EVERY_LENGTH)
        )
    for row in sites:
        row["calibration"] = by_habitat.get(site_key(row))
        if not row["calibration"]:
            found.add("abundance", _place(row), *((None,) if row["catch"] else (0, 0)))
    table = site_estimates(as_columns(sites), found.result())
    table = as_columns(_held_to_catch(found, as_rows(table), by_site(as_rows(passes))))
    # The step that adds the sites up gives their figures again, with bounds.
    found.estimates = [one for one in found.estimates if one.quantity not in (*ABUNDANCE, "catch")]
    return table


def _held_to_catch(found: Findings, sites: list[Row], passes: list[list[Row]]) -> Iterator[Row]:
    """A site held no fewer fish than all its passes caught, whatever its first one suggests."""
    catches = {site_key(rows[0]): sum(row["catch"] for row in rows) for rows in passes}
    for site in sites:
        catch = catches[site_key(site)]
        if site["abundance"] is not None and site["abundance"] < catch:
            message = "More fish were caught than the first pass suggests, so the figure is only the catch."
            found.warn("below-count", _place(site), message)
            site = site | {"abundance": catch, "lower": None, "upper": None}
        yield site | {"catch": catch}


def _place(row: Group) -> dict[str, Any]:
    return {name: row[name] for name in SITE if name in row}


def _calibration_for(found: Findings, site: Row, known: Sequence[Row]) -> tuple[str, list[Row]]:
    """The name and sites of the calibration for a site's species, class and gear."""
    of_species = [row for row in known if row["species"] == site["species"]]
    gear = same_gear(site["pool"], (row["gear"] for row in of_species))
    by_class = defaultdict(list)
    for row in of_species:
        if row["gear"] == gear:
            by_class[row["size_class"]].append(row)
    name = site["size_class"]
    if (
        name != ALL_SIZES
        and (name == UNSIZED or not _enough(by_class[name]))
        and _enough(by_class[ALL_SIZES])
    ):
        name = ALL_SIZES
        _warn_of_borrowing(found, {key: site[key] for key in (*BY_CLASS, "pool")})
    rows = [row | {"size_class": site["size_class"], "gear": site["pool"]} for row in by_class[name]]
    return f"{name} / {gear}", rows


def _warn_of_borrowing(found: Findings, group: Group) -> None:
    message = "Too few calibration sites hold this class, so it takes the calibration of all sizes together."
    found.warn("borrowed-calibration", group, message)


def _enough(sites: Iterable[Row]) -> bool:
    return sum(1 for site in sites if (site["capture_probability"] or 1) < 1) >= FEWEST_SITES


def _include_single(found: Findings, result: Result) -> None:
    """What concerns the calibration comes once for each stratum, and is kept once for its gear."""

    def moved(group: Group) -> dict[str, str]:
        return (
            _place(group)
            if "site" in group
            else {**{key: group[key] for key in BY_CLASS}, "pool": group["gear"]}
        )

    estimates = [replace(e, group=moved(e.group)) for e in result.estimates if "estimator" not in e.group]
    found.estimates += {(e.quantity, *e.group.values()): e for e in estimates}.values()
    found.warnings += [
        replace(w, group=moved(w.group)) for w in result.warnings if "estimator" not in w.group
    ]


def _include_expanded(found: Findings, result: Result) -> None:
    found.estimates += [replace(e, group=_place(e.group)) for e in result.estimates if "site" in e.group]
    found.warnings += [replace(w, group=_place(w.group)) for w in result.warnings]
