"""A survey's sites, fitted along with the passes of a stored calibration. A site's `pool` is its gear."""

from apps.analyses.calculation import Calculation
from apps.analyses.tidy import Columns, Row, as_columns, as_rows
from apps.studies.removal.compute.shared_fit import LaterPasses, classes_of
from apps.studies.removal.tables.columns import same_gear
from apps.studies.shared.compute import site_estimates
from apps.surveys.size_names import ALL_SIZES, UNSIZED
from fishproj.estimators.core import Findings, Group

_CALIBRATION = "(The calibration)"
_BORROWED = "No calibration site holds this class, so it leans on the other classes."


def with_stored_passes(
    found: Findings, calculation: Calculation, later: LaterPasses, passes: Columns, stored: Columns
) -> Columns:
    """Add the sites' figures, and return them as a table."""
    own, known, classes = as_rows(passes), as_rows(stored), classes_of(passes)
    earlier: list[Row] = []
    for species, pool in dict.fromkeys((row["species"], row["pool"]) for row in own):
        rows = [row for row in known if row["species"] == species]
        gear = same_gear(pool, (row["pool"] for row in rows))
        rows = _each_fish_once([row for row in rows if row["pool"] == gear], classes[species])
        place = {"pool": pool, "section": _CALIBRATION, "stratum": pool}
        earlier += [{key: row[key] for key in passes} | place for row in rows]
        for name in (
            sorted(classes[species] - {row["size_class"] for row in rows if row["catch"]}) if rows else ()
        ):
            found.warn(
                "borrowed-calibration", {"species": species, "size_class": name, "pool": pool}, _BORROWED
            )
    result = later.fit(calculation, as_columns(own + earlier))

    def is_own(group: Group) -> bool:
        at_site = "site" in group and group["section"] != _CALIBRATION
        is_class = group.get("size_class") in classes[group["species"]]
        return "size_class" not in group or (is_class and ("pool" in group or at_site))

    found.estimates += [estimate for estimate in result.estimates if is_own(estimate.group)]
    found.warnings += [warning for warning in result.warnings if is_own(warning.group)]
    return site_estimates(passes, found.result())


def _each_fish_once(rows: list[Row], classes: set[str]) -> list[Row]:
    """A calibration holds its classes and their sum. Take the one that the survey has."""
    sums = [row for row in rows if row["size_class"] == ALL_SIZES]
    if classes == {ALL_SIZES}:
        return sums
    by_class = [row for row in rows if row["size_class"] != ALL_SIZES]
    return by_class or [row | {"size_class": UNSIZED} for row in sums]
