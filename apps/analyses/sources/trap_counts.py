"""Each day's count at a trap or dam, with its efficiency."""

from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.inputs import SpeciesForm
from apps.analyses.sources import Source
from apps.analyses.sources._surveys import needs_passes
from apps.analyses.tables import as_columns
from apps.analyses.tables.efficiency import EfficiencyForm
from apps.analyses.tables.traps import KINDS, trap_days
from apps.surveys.models import Design


class TrapForm(EfficiencyForm, SpeciesForm):
    DESIGNS = (Design.TRAP,)


def gather(ask: Ask) -> Inputs:
    rows = list(trap_days(ask))
    for kind in dict.fromkeys(tuple(row[key] for key in KINDS) for row in rows if not row["efficiency"]):
        message = "Left out: nothing shows what share of these fish the trap catches."
        ask.note("no-calibration", message, **dict(zip(KINDS, kind, strict=True)))
    days = (
        {name: cell for name, cell in row.items() if name != "visit"} for row in rows if row["efficiency"]
    )
    return ask.inputs({"days": as_columns(days)}, by=("survey", *KINDS))


SOURCE = Source(
    title="Trap and dam counts",
    feeds={"passage": ("days",)},
    gather=gather,
    obstacle=needs_passes("No trap survey has checks yet.", Design.TRAP),
    form=TrapForm,
)
