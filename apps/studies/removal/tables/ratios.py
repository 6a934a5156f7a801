"""A calibration from marked fish: the tables that make it, and what a survey takes from it."""

from collections import defaultdict

from apps.analyses.contents import Inputs
from apps.analyses.ledger import FISH
from apps.analyses.models import Run
from apps.analyses.selection import Selection
from apps.analyses.tidy import Columns, Row, as_columns, as_rows
from apps.studies.removal.tables.capture_check import marked_removal_experiments
from apps.studies.removal.tables.columns import fish_in, same_gear
from apps.studies.removal.tables.marking_runs import read_marking_runs
from apps.studies.removal.tables.passes import NO_MARKS, Use, removal_tables
from apps.studies.shared.tables.columns import RATIO


def gather_marked_passes(selection: Selection) -> Inputs:
    """The `passes` and `marks` of each survey, species and gear that had marked fish."""
    rows: dict[str, list[Row]] = {"passes": [], "marks": []}
    experiments = marked_removal_experiments(selection)
    for survey in selection.surveys:
        runs = read_marking_runs(selection, (one for one in experiments if one.survey == survey))
        if not runs.releases:
            selection.ledger.leave_out(selection.visits.filter(survey=survey), NO_MARKS)
            continue
        made = removal_tables(selection, survey, use=Use(repeats=False, marks=runs, marked_only=True)).tables
        gears = _gears_by_site(made.get("gears", {}))
        for name, listed in rows.items():
            listed += [
                {"survey": survey.name, "gear": gears[row["section"], row["site"]], **row}
                for row in as_rows(made.get(name, {}))
                if _is_chosen(selection, row)
            ]
    tables = {name: as_columns(listed) for name, listed in rows.items()}
    selection.accounts_for(FISH)
    selection.ledger.in_tables(FISH, fish_in(tables))
    return selection.inputs(tables)


def stored_ratios(selection: Selection, run: Run, tables: dict[str, Columns], gears: Columns) -> Columns:
    """What each of a calibration's surveys found, for the species and gear of the survey that will use it.

    That survey's own marks must not count twice.
    """
    known: dict[str, list[Row]] = defaultdict(list)
    for one in run.outcome.result.estimates:
        if (
            one.quantity == RATIO
            and one.value
            and one.group.get("survey") not in (None, selection.surveys[0].name)
        ):
            known[one.group["species"]].append({**one.group, "ratio": one.value, "se": one.se})
    rows = []
    for species, used in _gears_with_fish(tables["passes"], gears).items():
        matched = {same_gear(gear, (row["gear"] for row in known[species])) for gear in used}
        own = [row for row in known[species] if {row["gear"]} == matched]
        rows += own
        if not own and species not in tables.get("marks", {}).get("species", ()):
            why = (
                "this survey used several gears"
                if len(used) > 1
                else "it has no marks of this species and gear"
            )
            selection.note("not-calibrated", f"The calibration is not used, as {why}.", species=species)
    return as_columns(rows)


def note_mixed_gears(selection: Selection, tables: dict[str, Columns], gears: Columns) -> None:
    for species, used in _gears_with_fish(tables["passes"], gears).items():
        if len(used) > 1 and species in tables.get("marks", {}).get("species", ()):
            message = "Later passes are taken to fall off alike with all the survey's gears."
            selection.note("marks-across-gears", message, species=species)


def _is_chosen(selection: Selection, row: Row) -> bool:
    species = selection.settings["species"]
    return not species or row["species"] == species.name


def _gears_by_site(gears: Columns) -> dict[tuple[str, str], str]:
    return {(row["section"], row["site"]): row["gear"] for row in as_rows(gears)}


def _gears_with_fish(passes: Columns, gears: Columns) -> dict[str, set[str]]:
    by_site, found = _gears_by_site(gears), defaultdict(set)
    for species, section, site, catch in zip(
        *(passes[name] for name in ("species", "section", "site", "catch")), strict=True
    ):
        if catch:
            found[species].add(by_site[section, site])
    return found
