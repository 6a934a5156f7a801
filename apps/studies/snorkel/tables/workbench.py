"""The dives and passes in habitat units, of one snorkel survey or several."""

from apps.analyses.account import Reason
from apps.analyses.contents import Inputs
from apps.analyses.ledger import FISH
from apps.analyses.selection import Selection
from apps.analyses.tidy import Row, as_columns
from apps.studies.snorkel.tables.survey import SnorkelTables, choose_auxiliary
from fishproj.errors import InputError

_NOT_A_DIVE = Reason("not-a-dive", "were caught, and not counted on a dive")
_DIVED_ONCE = Reason("dived-once", "are of a unit that was dived only once")
_OTHER_SURVEY = Reason("other-survey", "are of neither of the two surveys compared")
_NOT_IN_BOTH = Reason("not-in-both", "are of a habitat that only one of the two surveys counted")


def gather_dives(selection: Selection) -> Inputs:
    selection.accounts_for(FISH)
    made = {survey.name: SnorkelTables(selection, survey) for survey in selection.surveys}
    if selection.analysis.method == "bounded-counts":
        every = (row for tables in made.values() for row in tables.counts)
        repeated = {_unit(row) for row in every if row["method"] == "dive" and row["pass"] > 1}

        def objection(row: Row) -> Reason | None:
            if row["method"] != "dive":
                return _NOT_A_DIVE
            return None if _unit(row) in repeated else _DIVED_ONCE

        rows = [{**row, "site": row["unit"]} for tables in made.values() for row in tables.keep(objection)]
        return selection.inputs(
            {"dives": as_columns(rows)}, by=("survey", "species", "size_class", "section")
        )
    options = selection.analysis.options.get("habitat-survey", {})
    by: tuple[str, ...] = ("species", "section")
    if options.get("from") and options.get("to"):
        counts, strata = _between(selection, made, options["from"], options["to"])
    else:
        counts = [row for tables in made.values() for row in tables.keep()]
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

    def objection(row: Row) -> Reason | None:
        if row["survey"] not in (first, second):
            return _OTHER_SURVEY
        return None if water(row) in both else _NOT_IN_BOTH

    counts = [row for name in dict.fromkeys([first, second, *made]) for row in made[name].keep(objection)]
    if {kind for kind in kinds(first) ^ kinds(second) if kind[:3] in both}:
        raise InputError("The two surveys do not have the same size classes, so they cannot be compared.")
    selection.note(
        "shared-frame", f'Only habitats counted in both surveys are used, with their sizes in "{first}".'
    )
    return counts, [row for row in made[first].strata if water(row) in both]
