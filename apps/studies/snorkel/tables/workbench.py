"""The dives and passes in habitat units, of one snorkel survey or several."""

from apps.analyses.contents import Inputs
from apps.analyses.selection import Selection
from apps.analyses.tidy import Row, as_columns
from apps.studies.snorkel.tables.survey import SnorkelTables, choose_auxiliary
from fishproj.errors import InputError


def gather_dives(selection: Selection) -> Inputs:
    made = {survey.name: SnorkelTables(selection, survey) for survey in selection.surveys}
    counts = [row for tables in made.values() for row in tables.counts]
    if selection.analysis.method == "bounded-counts":
        dives = [row for row in counts if row["method"] == "dive"]
        repeated = {_unit(row) for row in dives if row["pass"] > 1}
        rows = ({**row, "site": row["unit"]} for row in dives if _unit(row) in repeated)
        return selection.inputs(
            {"dives": as_columns(rows)}, by=("survey", "species", "size_class", "section")
        )
    options = selection.analysis.options.get("habitat-survey", {})
    by: tuple[str, ...] = ("species", "section")
    if options.get("from") and options.get("to"):
        counts, strata = _between(selection, made, options["from"], options["to"])
    else:
        strata = [{"survey": name, **row} for name, tables in made.items() for row in tables.strata]
        by += ("survey",)
    settled = {"auxiliary": choose_auxiliary(counts, strata, selection.notes), "classes": "size_class"}
    settled["estimator"] = "jackknife-adjusted"
    return selection.inputs(
        {"counts": as_columns(counts), "strata": as_columns(strata)}, by=by, options=settled
    )


def _unit(row: Row) -> tuple[str, ...]:
    return row["survey"], row["species"], row["section"], row["unit"]


def _between(
    selection: Selection, made: dict[str, SnorkelTables], first: str, second: str
) -> tuple[list[Row], list[Row]]:
    """For survival, both surveys are expanded to the first one's habitat, to compare like with like."""
    if not {first, second} <= made.keys():
        raise InputError(f"From and To must each name one of the surveys: {', '.join(made)}.")

    def water(row: Row) -> tuple[str, ...]:
        return row["species"], row["section"], row["habitat"]

    def kinds(name: str) -> set[tuple[str, ...]]:
        return {(*water(row), row["size_class"]) for row in made[name].counts}

    both = {water(row) for row in made[first].counts} & {water(row) for row in made[second].counts}
    counts = [row for name in (first, second) for row in made[name].counts if water(row) in both]
    if {kind for kind in kinds(first) ^ kinds(second) if kind[:3] in both}:
        raise InputError("The two surveys do not have the same size classes, so they cannot be compared.")
    selection.note(
        "shared-frame", f'Only habitats counted in both surveys are used, with their sizes in "{first}".'
    )
    return counts, [row for row in made[first].strata if water(row) in both]
