"""The passes of chosen surveys, for a calibration or for one method."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from apps.analyses.account import Reason
from apps.analyses.contents import Inputs
from apps.analyses.ledger import FISH
from apps.analyses.selection import Selection
from apps.analyses.tidy import Row, as_columns, as_rows
from apps.studies.removal.tables.calibrations import Lengths
from apps.studies.removal.tables.columns import EVERY_LENGTH, FROM_MARKS, by_site, calibration_sites
from apps.studies.removal.tables.passes import Use, removal_tables
from apps.studies.removal.tables.ratios import gather_marked_passes
from apps.studies.shared.tables.visits import FishedVisit, needs_passes
from apps.surveys.models import Design, Pass
from fishproj import estimators

no_passes = needs_passes("No removal survey has passes yet.", Design.REMOVAL)
no_repeated_passes = needs_passes(
    "No site of a removal survey has two passes yet.", Design.REMOVAL, at_least=2
)

_ONE_PASS = Reason("one-pass", "are of a site fished once, which cannot show how many were missed")
_NO_EFFORT = Reason("no-effort", "are of a site where a pass has no shocking time")
_CALIBRATES = Reason("calibrates", "are of sites with several passes, which serve only as the calibration")


def _fished_once(_: FishedVisit, passes: Sequence[Pass]) -> Reason | None:
    return _ONE_PASS if len(passes) < 2 else None


def _untimed(fished: FishedVisit, passes: Sequence[Pass]) -> Reason | None:
    if len(passes) < 2 or all((one.seconds or 0) > 0 for one in passes):
        return _fished_once(fished, passes)
    fished.note("no-effort", "Left out: a pass has no shocking time.")
    return _NO_EFFORT


def gathered(
    selection: Selection, use: Use, *others: str, calibrated: bool = True
) -> dict[str, list[dict[str, Any]]]:
    """The `passes` and these other tables of the chosen surveys and species, each row with its survey's name.

    Each site counts once in a survey. Every row of `passes` is counted in the account, and must be used.
    """
    species = selection.settings["species"]
    rows: dict[str, list[dict[str, Any]]] = {name: [] for name in ("passes", *others)}
    for survey in selection.surveys:
        made = removal_tables(selection, survey, calibrated=calibrated, use=replace(use, repeats=False))
        for name, listed in rows.items():
            own = as_rows(made.tables.get(name, {}))
            listed += [
                {"survey": survey.name, **row} for row in own if not species or row["species"] == species.name
            ]
    selection.accounts_for(FISH)
    selection.ledger.in_tables(FISH, sum(row["catch"] for row in rows["passes"]))
    if species:
        selection.notes[:] = [
            one for one in selection.notes if one.group.get("species") in (None, species.name)
        ]
    return rows


def _named_passes(selection: Selection, use: Use) -> list[dict[str, Any]]:
    """The passes alone, with their gear as their pool and with their shocking time."""
    return [row | {"site": site_name(selection, row)} for row in gathered(selection, use)["passes"]]


def site_name(selection: Selection, row: dict[str, Any]) -> str:
    """A name that no site of another section or survey has."""
    return f"{row['section']}: {row['site']}" + (f", {row['survey']}" if len(selection.surveys) > 1 else "")


def gather_pass_calibration(selection: Selection) -> Inputs:
    if selection.analysis.method == FROM_MARKS:
        return gather_marked_passes(selection)
    return selection.inputs({"passes": as_columns(_named_passes(selection, Use(against=_fished_once)))})


def gather_removal_passes(selection: Selection) -> Inputs:
    rows = gathered(selection, Use(), "sections", calibrated=False)
    tables = {name: as_columns(listed) for name, listed in rows.items()}
    if selection.analysis.method == "removal":
        # It knows sites by name alone, and two sections may use the same.
        return selection.inputs(tables, by=("survey", "species", "size_class", "section"))
    return selection.inputs(tables, by=("survey", "species"), options={"share-by": "size_class"})


def gather_single_passes(selection: Selection) -> Inputs:
    sites = by_site(_named_passes(selection, Use(rule=lambda _, passes: _CALIBRATES if passes[1:] else None)))
    once = [
        {name: row[name] for name in ("species", "size_class", "site", "catch")} | {"gear": row["pool"]}
        for row, *later in sites
        if not later
    ]
    calibrations = {}
    if repeated := [row for passes in sites if len(passes) > 1 for row in passes]:
        by = ("species", "size_class", "section", "stratum")
        own = estimators.load("removal").run({"passes": repeated}, {"no-depletion": "void"}, by=by)
        calibrations = calibration_sites(repeated, own)
        selection.notes += [warning for warning in own.warnings if warning.code == "no-depletion"]
        selection.note(
            "calibration", "The calibration is the Carle-Strub estimates of the sites with several passes."
        )
    return selection.inputs(
        {"sites": as_columns(once), "calibrations": calibrations}, by=("species", "size_class", "gear")
    )


def gather_first_passes(selection: Selection) -> Inputs:
    made, rows = gathered(selection, Use(most_passes=1), "measured", "unlike"), list[dict[str, Any]]()
    sizes = defaultdict(list)
    for table in ("measured", "unlike"):
        for row in made[table]:
            sizes[row["survey"], table].append(row)
    lengths = {
        survey.name: Lengths(sizes[survey.name, "measured"], sizes[survey.name, "unlike"])
        for survey in selection.surveys
    }
    for site in made["passes"]:
        place = {name: site[name] for name in ("species", "survey", "section", "site", "length_m")}
        fish = lengths[site["survey"]].of_catch(selection, site) if site["catch"] else {}
        # Fish with no length to go by stay in the table, and the method says that it leaves them out.
        for length, count in fish.items() or [(None, site["catch"])]:
            rows.append(place | {"habitat": site["stratum"], "length_mm": length, "count": count})
    options = {**EVERY_LENGTH, "interval": "log-t"}
    return selection.inputs({"catches": as_columns(rows)}, by=("species", "section"), options=options)


def gather_passes_with_effort(selection: Selection) -> Inputs:
    by_effort, rows = selection.analysis.method == "depletion", []
    made = gathered(selection, Use(against=_untimed if by_effort else _fished_once), "measured")
    lengths = defaultdict(list)
    for fish in made["measured"]:
        lengths[fish["species"], fish["size_class"], site_name(selection, fish)].append(fish)
    for passes in by_site(row | {"site": site_name(selection, row)} for row in made["passes"]):
        first = passes[0]
        mean_length = _mean_length(lengths[first["species"], first["size_class"], first["site"]])
        for row in passes:
            row["habitat"], row["gear"] = row.pop("stratum"), row.pop("pool")
            rows.append(
                row | ({"effort": row["seconds"] / 60} if by_effort else {"mean_length_mm": mean_length})
            )
    if by_effort and rows:
        selection.note("effort-unit", "Effort is in minutes of shocking.")
    return selection.inputs(
        {"passes" if by_effort else "experiments": as_columns(rows)}, by=("species", "size_class")
    )


def _mean_length(fish: list[Row]) -> float | None:
    return (
        sum(one["length_mm"] * one["count"] for one in fish) / sum(one["count"] for one in fish)
        if fish
        else None
    )
