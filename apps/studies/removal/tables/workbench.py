"""The passes of chosen surveys, for a calibration or for one method."""

from collections import defaultdict
from typing import Any

from apps.analyses.contents import Inputs
from apps.analyses.selection import Selection
from apps.analyses.tidy import Row, as_columns, as_rows
from apps.studies.removal.tables.calibrations import Lengths
from apps.studies.removal.tables.columns import EVERY_LENGTH, by_site, calibration_sites
from apps.studies.removal.tables.passes import removal_tables
from apps.studies.shared.tables.visits import needs_passes
from apps.surveys.models import Design
from fishproj import estimators

no_passes = needs_passes("No removal survey has passes yet.", Design.REMOVAL)
no_repeated_passes = needs_passes(
    "No site of a removal survey has two passes yet.", Design.REMOVAL, at_least=2
)


def gathered(selection: Selection, *names: str, calibrated: bool = False) -> dict[str, list[dict[str, Any]]]:
    """These tables of the chosen surveys and species, each row with its survey's name."""
    species = selection.settings["species"]
    rows: dict[str, list[dict[str, Any]]] = {name: [] for name in names}
    for survey in selection.surveys:
        made = removal_tables(selection, survey, calibrated=calibrated)
        for name, listed in rows.items():
            own = as_rows(made.tables.get(name, {}))
            listed += [
                {"survey": survey.name, **row} for row in own if not species or row["species"] == species.name
            ]
    if species:
        selection.notes[:] = [
            one for one in selection.notes if one.group.get("species") in (None, species.name)
        ]
    return rows


def gathered_passes(selection: Selection) -> list[dict[str, Any]]:
    """The passes alone, with their gear as their pool and with their shocking time."""
    return gathered(selection, "passes", calibrated=True)["passes"]


def site_name(selection: Selection, row: dict[str, Any]) -> str:
    """A name that no site of another section or survey has."""
    return f"{row['section']}: {row['site']}" + (f", {row['survey']}" if len(selection.surveys) > 1 else "")


def gather_pass_calibration(selection: Selection) -> Inputs:
    passes = (row | {"site": site_name(selection, row)} for row in gathered_passes(selection))
    return selection.inputs(
        {"passes": as_columns(row for rows in by_site(passes) if len(rows) > 1 for row in rows)}
    )


def gather_removal_passes(selection: Selection) -> Inputs:
    rows = gathered(selection, "passes", "sections")
    by = ("survey", "species", "size_class")
    # `removal` knows sites by name alone, and two sections may use the same.
    by_section = ("section",) if selection.analysis.method == "removal" else ()
    return selection.inputs({name: as_columns(listed) for name, listed in rows.items()}, by=by + by_section)


def gather_single_passes(selection: Selection) -> Inputs:
    sites = by_site(row | {"site": site_name(selection, row)} for row in gathered_passes(selection))
    once = [
        {name: row[name] for name in ("species", "size_class", "site", "catch")} | {"gear": row["pool"]}
        for row, *later in sites
        if not later
    ]
    calibrations = {}
    if repeated := [row for passes in sites if len(passes) > 1 for row in passes]:
        by = ("species", "size_class", "section", "stratum")
        calibrations = calibration_sites(
            repeated, estimators.load("removal").run({"passes": repeated}, by=by)
        )
        selection.note(
            "calibration", "The calibration is the Carle-Strub estimates of the sites with several passes."
        )
    return selection.inputs(
        {"sites": as_columns(once), "calibrations": calibrations}, by=("species", "size_class", "gear")
    )


def gather_first_passes(selection: Selection) -> Inputs:
    made, rows = gathered(selection, "passes", "measured", calibrated=True), list[dict[str, Any]]()
    measured = defaultdict(list)
    for row in made["measured"]:
        measured[row["survey"]].append(row)
    lengths = {survey.name: Lengths(measured[survey.name]) for survey in selection.surveys}
    for site in (row for row in made["passes"] if row["pass"] == 1):
        place = {name: site[name] for name in ("species", "survey", "section", "site", "length_m")}
        fish = lengths[site["survey"]].of_catch(selection, site) if site["catch"] else {}
        # Fish with no length to go by stay in the table, and the method says that it leaves them out.
        for length, count in fish.items() or [(None, site["catch"])]:
            rows.append(place | {"habitat": site["stratum"], "length_mm": length, "count": count})
    return selection.inputs({"catches": as_columns(rows)}, by=("species", "section"), options=EVERY_LENGTH)


def gather_passes_with_effort(selection: Selection) -> Inputs:
    made = gathered(selection, "passes", "measured", calibrated=True)
    lengths = defaultdict(list)
    for fish in made["measured"]:
        lengths[fish["species"], fish["size_class"], site_name(selection, fish)].append(fish)
    by_effort, rows = selection.analysis.method == "depletion", []
    for passes in by_site(row | {"site": site_name(selection, row)} for row in made["passes"]):
        first = passes[0]
        if len(passes) < 2:
            continue
        if by_effort and not all((row["seconds"] or 0) > 0 for row in passes):
            selection.note("no-effort", "Left out: a pass has no shocking time.", site=first["site"])
            continue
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
