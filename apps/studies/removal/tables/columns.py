"""What the tables of passes and their calculations agree on."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from apps.analyses.tidy import Columns, Row, as_columns, as_rows
from apps.studies.shared.tables.columns import NO_GEAR, site_key
from apps.surveys.size_names import ALL_SIZES
from fishproj.estimators import Result

CLASS_MM = 5
# Any curve is level long before this, so a longer fish (or a slip of the pen) is taken at this length.
LONGEST_MM = 1500
EVERY_LENGTH = {"min-length-mm": 0, "below-length-mm": LONGEST_MM + CLASS_MM, "class-mm": CLASS_MM}
# Keeps these passes apart from those that a site's own estimate rests on.
SITE_SUFFIX = ", beside its marks"
# The choice of method by which a calibration is made from marked fish.
FROM_MARKS = "section-removal"


def fish_in(tables: Mapping[str, Columns]) -> int:
    """The fish that the tables count: the catch, and the marked fish let go and lost."""
    caught = sum(sum(tables.get(name, {}).get("catch", ())) for name in ("passes", "repeat-passes"))
    marks = (row for row in as_rows(tables.get("marks", {})) if row["pass"] == 1)
    return int(caught + sum(row["released"] + row["lost"] for row in marks))


def by_site(rows: Iterable[Row]) -> list[list[Row]]:
    """The rows of each size class at each site."""
    sites = defaultdict(list)
    for row in rows:
        sites[site_key(row)].append(row)
    return list(sites.values())


def with_all_sizes(passes: Iterable[Row]) -> list[Row]:
    """The passes, and for a species with classes, their sums too."""
    rows, sums = list(passes), dict[tuple[Any, ...], Row]()
    for row in rows:
        if row["size_class"] != ALL_SIZES:
            whole = row | {"size_class": ALL_SIZES, "catch": 0}
            sums.setdefault((*site_key(whole), row["pass"]), whole)["catch"] += row["catch"]
    return rows + list(sums.values())


def calibration_sites(passes: Sequence[Row], removal: Result) -> Columns:
    """Each site's first catch beside its removal estimate. A site with no fish calibrates nothing."""
    values = {(e.quantity, site_key(e.group)): e.value for e in removal.estimates if "site" in e.group}
    return as_columns(
        {"species": row["species"], "size_class": row["size_class"], "gear": row["pool"]}
        | {"site": row["site"], "catch": row["catch"], "abundance": abundance}
        | {"capture_probability": values.get(("capture_probability", site_key(row)))}
        for row in passes
        if row["pass"] == 1 and (abundance := values["abundance", site_key(row)])
    )


def same_gear(gear: str, calibrated: Iterable[str]) -> str | None:
    """The calibrated gear that stands for this one: itself, or the only one if either was not recorded."""
    known = set(calibrated)
    if gear in known:
        return gear
    return known.pop() if len(known) == 1 and NO_GEAR in known | {gear} else None
