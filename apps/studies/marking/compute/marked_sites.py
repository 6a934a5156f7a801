"""An estimate for each site from its own marks; or, if they are too few, from those of its fellows."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from apps.analyses.calculation import Calculation
from apps.analyses.tidy import Columns, Row, as_columns, as_rows
from apps.studies.marking.tables.columns import ONE_MARK_ESTIMATORS
from apps.studies.shared.compute import SHARED_PARTS
from apps.studies.shared.tables.columns import BY_CLASS, SITE, site_key
from apps.surveys.size_names import UNSIZED
from fishproj.errors import InputError
from fishproj.estimators import Estimate, Result
from fishproj.estimators.core import Findings, Group, intervals

Key = tuple[str, ...]

# With fewer recaptures than this an estimate runs low, and over many sites that adds up.
_ENOUGH = 7
# Unclassed fish up to this share of a river's catch are taken to be as easy to catch as the rest.
_FEW_UNCLASSED = 0.1


def site_row(site: Row, value: float | None = None, se: float | None = None, **more: Any) -> Row:
    """A row of the table that `section-total` takes."""
    blank = dict.fromkeys(("lower", "upper", "calibration", "calibration_se", "pool", *SHARED_PARTS))
    row = {name: site[name] for name in (*SITE, "length_m", "area_m2", "catch")}
    return row | {"abundance": value, "se": se} | blank | more


def estimate_sites(
    found: Findings,
    calculation: Calculation,
    sites: Sequence[Row],
    tables: Mapping[str, Columns],
    *,
    lend: bool,
) -> list[Row]:
    """A site with no estimate always borrows. With `lend`, so does one with few marks."""
    own = _own_estimates(calculation, sites, tables)
    figures = {(e.quantity, site_key(e.group)): e for e in own.estimates if "occasion" not in e.group}
    lenders, rows, estimated = _Lenders(sites), [], set()
    for site in sites:
        group, figure = {name: site[name] for name in SITE}, figures.get(("abundance", site_key(site)))
        se = _standard_error(figure, calculation.confidence)
        if site["method"] == "too-many-recaptures":
            message = (
                "More marked fish were caught than were at large, so there is no estimate. Check the marks."
            )
            found.warn("not-estimable", group, message)
            rows.append(site_row(site))
        elif not site["captures"]:
            rows.append(site_row(site, 0, 0))
        elif figure and figure.value and se is not None and not (lend and lenders.is_sparse(site)):
            rows.append(site_row(site, figure.value, se, lower=figure.lower, upper=figure.upper))
            found.add(
                "capture_probability", group, min(site["captures"] / site["occasions"] / figure.value, 1)
            )
            estimated.add(site_key(site))
        else:
            rows.append(lenders.estimate(found, group, site))
    found.warnings += [warning for warning in own.warnings if site_key(warning.group) in estimated]
    return rows


def _own_estimates(calculation: Calculation, sites: Sequence[Row], tables: Mapping[str, Columns]) -> Result:
    def rows_for(method: str, table: str) -> list[Row]:
        keys = {site_key(site) for site in sites if site["method"] == method}
        return [row for row in as_rows(tables.get(table, {})) if site_key(row) in keys]

    found = Findings()
    if counts := rows_for("petersen", "mark-counts"):
        # Each site is one of Petersen's strata.
        table = as_columns(row | {"habitat": row["stratum"], "stratum": row["site"]} for row in counts)
        result = calculation.run(
            "petersen", {"strata": table}, (*BY_CLASS, "section", "habitat"), interval="exact"
        )
        found.estimates += [
            replace(e, group=_as_site(e.group)) for e in result.estimates if "stratum" in e.group
        ]
        found.warnings += [
            replace(w, group=_as_site(w.group)) for w in result.warnings if "stratum" in w.group
        ]
    by = (*BY_CLASS, "section", "stratum")
    if histories := rows_for("closed-capture", "histories"):
        found.include(calculation.run("closed-capture", {"histories": as_columns(histories)}, by))
    if histories := rows_for("one-mark", "histories"):
        chosen = calculation.options.get("closed-capture", {}).get("estimator", ONE_MARK_ESTIMATORS[0])
        if chosen not in ONE_MARK_ESTIMATORS:
            raise InputError(
                f"The marks at {histories[0]['site']} do not tell how often each fish was caught, which "
                f"{chosen} needs. Choose one of: {', '.join(ONE_MARK_ESTIMATORS)}."
            )
        found.include(
            calculation.run("closed-capture", {"histories": as_columns(histories)}, by, estimator=chosen)
        )
    return found.result()


def _as_site(group: Group) -> Group:
    return {name: group[name] for name in (*BY_CLASS, "section")} | {
        "stratum": group["habitat"],
        "site": group["stratum"],
    }


def _standard_error(figure: Estimate | None, confidence: float) -> float | None:
    """A total needs one. For the estimators that give only bounds, it is taken from their width."""
    if figure is None or figure.se is not None or figure.lower is None or figure.upper is None:
        return figure.se if figure else None
    return (figure.upper - figure.lower) / (2 * intervals.critical_value(confidence))


@dataclass
class _Pool:
    """Sums over the sites that lend each other their capture probability. Catches are per occasion."""

    recaptures: float = 0
    marks_at_large: float = 0
    mean_catch: float = 0
    later_catch: float = 0

    @property
    def recapture_rate(self) -> float:
        """With Chapman's correction, as it is divided by."""
        return (self.recaptures + 1) / (self.marks_at_large + 1)

    @property
    def chance(self) -> float:
        """On a mean occasion. Recaptures tell only of the later ones, and effort may have differed."""
        return min(self.recapture_rate * self.mean_catch / self.later_catch, 1)


class _Lenders:
    """What marks show of capture in each stratum, in each river, and in each river over all classes."""

    def __init__(self, sites: Sequence[Row]) -> None:
        self._caught: Counter[Key] = Counter()
        self._marked = {self._keys(site)[1] for site in sites if site["marks_at_large"]}
        for site in sites:
            self._caught.update(dict.fromkeys(self._keys(site), site["captures"]))
        self.pools: dict[Key, _Pool] = defaultdict(_Pool)
        for site in (site for site in sites if site["later_catch"] is not None):
            for pool in map(self.pools.__getitem__, self._keys(site)):
                pool.recaptures += site["recaptures"]
                pool.marks_at_large += site["marks_at_large"]
                pool.mean_catch += site["captures"] / site["occasions"]
                pool.later_catch += site["later_catch"]

    @staticmethod
    def _keys(site: Row) -> tuple[Key, Key, Key]:
        river = site["river"]
        return site_key(site)[:-1], (*site_key(site)[: len(BY_CLASS)], river), (site["species"], river)

    def _key(self, site: Row) -> Key | None:
        keys = *of_class, of_species = self._keys(site)
        few = self._caught[of_class[-1]] <= _FEW_UNCLASSED * self._caught[of_species]
        lenders = keys if few and site["size_class"] == UNSIZED else of_class
        return next((key for key in lenders if self.pools[key].recaptures >= _ENOUGH), None)

    def _why_none(self, site: Row) -> str:
        if site["method"] == "marks-unusable":
            return "The recaptures here cannot be used, and other sites have too few to go by"
        if self._keys(site)[1] not in self._marked and site["occasions"] > 1:
            return "None of these fish was marked"
        return "No marked fish has been caught again here, and too few at other sites to go by"

    def is_sparse(self, site: Row) -> bool:
        """By the recaptures expected. Going by those seen would keep just the estimates that fell low."""
        if (key := self._key(site)) is None or self.pools[key].marks_at_large == site["marks_at_large"]:
            return False
        return bool(site["marks_at_large"] * self.pools[key].recapture_rate < _ENOUGH)

    def estimate(self, found: Findings, group: Group, site: Row) -> Row:
        if (key := self._key(site)) is None:
            message = f"{self._why_none(site)}, so there is no estimate, nor a total."
            found.warn("no-recaptures", group, message)
            return site_row(site)
        pool = self.pools[key]
        value = max(site["captures"] / (site["occasions"] * pool.chance), site["catch"])
        lenders = ("its stratum", "its river", "its river, over all sizes")[self._keys(site).index(key)]
        message = (
            "Too few marks for an estimate of its own, so its catch was scaled up by the share of marked "
            f"fish caught again in {lenders}."
        )
        found.warn("borrowed-capture-probability", group, message)
        found.add("capture_probability", group, pool.chance)
        se = math.sqrt(value * (1 - pool.chance) / (site["occasions"] * pool.chance))
        shared = value * math.sqrt((1 - pool.recapture_rate) / pool.recaptures)
        return site_row(site, value, se, calibration=" / ".join(key), calibration_se=shared)
