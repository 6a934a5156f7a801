"""Section totals from marked fish, joined with any strata fished by removal."""

from collections import defaultdict

from apps.analyses.calculation import Calculation
from apps.analyses.contents import Inputs
from apps.analyses.tidy import Columns, Row, as_columns, as_rows
from apps.studies.marking.compute.marked_sites import estimate_sites
from apps.studies.marking.compute.tagged_fish import follow_tags, restate_totals
from apps.studies.marking.tables.columns import TOGETHER
from apps.studies.removal.compute.capture_check import add_capture_check
from apps.studies.removal.compute.shared_fit import LaterPasses
from apps.studies.shared.compute import add_totals, site_estimates
from fishproj.estimators import Result
from fishproj.estimators.core import Axis, Chart, Findings, Layer

_PLACE = ("species", "section", "stratum", "site")


def compute_marking_survey(inputs: Inputs, calculation: Calculation) -> Result:
    found, tables = Findings(), inputs.tables
    marked = as_rows(tables.get("marked-sites", {}))
    followed = follow_tags(
        found, calculation, marked, tables.get("tagged-fish", {}), inputs.options["overrides"]
    )
    by_marks = followed.rows + estimate_sites(
        found, calculation, followed.left, tables, lend=calculation.method == TOGETHER
    )
    by_passes = _by_passes(found, calculation, tables.get("passes"))
    _by_passes(found, calculation, tables.get("repeat-passes"), keep_estimates=True)
    if by_marks or by_passes:
        explained = len(found.warnings)
        add_totals(
            found,
            calculation,
            as_columns(by_marks + by_passes),
            tables["sections"],
            tables.get("fish"),
            "void",
        )
        # Each site without an estimate has been given its own reason.
        found.warnings[explained:] = [
            one
            for one in found.warnings[explained:]
            if one.code != "insufficient-data" or "site" not in one.group
        ]
        restate_totals(found, followed, marked, by_passes, calculation.confidence)
    found.charts += _occasion_charts(as_rows(tables.get("occasions", {})))
    add_capture_check(found, calculation, tables)
    return found.result(calculation.method)


def _by_passes(
    found: Findings, calculation: Calculation, passes: Columns | None, *, keep_estimates: bool = False
) -> list[Row]:
    """The removal sites' figures. Their totals are made afterwards, along with those of the marked sites."""
    if not passes:
        return []
    result = LaterPasses().fit(calculation, passes)
    found.estimates += [
        estimate
        for estimate in result.estimates
        if "site" in estimate.group and (keep_estimates or estimate.quantity == "capture_probability")
    ]
    found.warnings += [warning for warning in result.warnings if {"site", "pool"} & warning.group.keys()]
    return as_rows(site_estimates(passes, result))


def _occasion_charts(occasions: list[Row]) -> list[Chart]:
    by_site = defaultdict(list)
    for row in occasions:
        by_site[tuple(row[name] for name in _PLACE)].append(row)
    return [
        Chart(
            "Catch by occasion",
            Axis("Occasion", "category"),
            Axis("Fish caught", from_zero=True),
            tuple(
                Layer("stacked", label, [str(row["occasion"]) for row in rows], [row[column] for row in rows])
                for column, label in (("new", "New to the site"), ("recaptured", "Recaptured"))
            ),
            dict(zip(_PLACE, key, strict=True)),
        )
        for key, rows in by_site.items()
    ]
