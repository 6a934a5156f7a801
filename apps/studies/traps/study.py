"""What this study offers: its recipes and sources."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from apps.analyses.models import Run
from apps.analyses.presentation import ResultPage
from apps.analyses.recipes import Computation, Gathering, MethodChoice, Recipe
from apps.analyses.sources import Source
from apps.analyses.study import Study
from apps.pages.figures import group_text
from apps.studies.shared.tables.visits import needs_passes
from apps.studies.traps.compute import compute_trap_passage, trap
from apps.studies.traps.forms import EfficiencyForm, TrapForm
from apps.studies.traps.pages import days, trap_passage_sentence
from apps.studies.traps.tables.days import gather_trap_counts, gather_trap_passage
from apps.surveys.models import Design


def _trials(run: Run) -> Iterator[dict[str, Any]]:
    shown = {estimate.group["section"] for estimate in run.outcome.result.estimates}
    listed = {
        (*trap(row), row["calibration"]): row
        for row in days(run)
        if row["marked"] and row["section"] in shown
    }
    for row in listed.values():
        start = date.fromisoformat(row["calibration"].split()[-1])
        yield row | {"start": start, "where": group_text({key: row[key] for key in ("site", "species")})}


TRAP_PASSAGE = Recipe(
    name="trap-passage",
    title="Fish past the trap or dam",
    automatic_for=lambda survey: Design.TRAP in survey.designs,
    gathering=Gathering(gather=gather_trap_passage, form=EfficiencyForm),
    computation=Computation(
        compute=compute_trap_passage,
        choices={
            "passage": MethodChoice(
                "Each day's count, divided by the share of passing fish that is counted",
                ("passage",),
                "The total is of the days counted: missed days are not filled in. Marked fish must all pass "
                "the trap again, mixed with the others; if some die or stay, the total is too high.",
                usual={"passage:efficiency-varies": True},
            )
        },
    ),
    page=ResultPage(
        sentence=trap_passage_sentence,
        template="studies/traps/trials.html",
        context=lambda run: {"trials": list(_trials(run))},
    ),
)

TRAP_COUNTS = Source(
    name="trap-counts",
    title="Trap and dam counts",
    feeds={"passage": ("days",)},
    gather=gather_trap_counts,
    obstacle=needs_passes("No trap survey has checks yet.", Design.TRAP),
    form=TrapForm,
)

STUDY = Study(recipes=(TRAP_PASSAGE,), sources=(TRAP_COUNTS,))
