"""Where traps were set in the two events of a mark-recapture survey."""

from django.db.models import QuerySet

from apps.accounts.models import Project
from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.inputs import VisitsForm
from apps.analyses.sources import Source
from apps.analyses.tables import as_columns
from apps.surveys.models import Design, Pass, Survey, Visit

_TRAPS = (Pass.Gear.MINNOW_TRAP, Pass.Gear.FYKE_NET, Pass.Gear.GILL_NET)
_EVENT_OF_PURPOSE = {Visit.Purpose.MARKING.value: 1, Visit.Purpose.RECAPTURE.value: 2}


class TrapsForm(VisitsForm):
    DESIGNS = (Design.MARK_RECAPTURE,)


def _sets() -> QuerySet[Pass]:
    return Pass.objects.filter(gear__in=_TRAPS, status=Pass.Status.COMPLETED)


def gather(ask: Ask) -> Inputs:
    columns = ("visit__survey__name", "visit__purpose", "visit__occasion", "visit__site__river_km")
    sets = list(
        _sets()
        .filter(visit__in=ask.visits.order_by())
        .order_by("visit__date", "created_at")
        .values_list(*columns)
    )
    rows = [
        {"survey": survey, "event": event, "river_km": river_km}
        for survey, purpose, occasion, river_km in sets
        if (event := _EVENT_OF_PURPOSE.get(purpose, occasion)) in (1, 2) and river_km is not None
    ]
    if len(rows) < len(sets):
        ask.note(
            "sets-left-out",
            f"{len(sets) - len(rows):,} sets lack a site's river km, or are of neither event.",
        )
    return ask.inputs({"traps": as_columns(rows)}, by=("survey",))


def obstacle(project: Project) -> str:
    sets = _sets().filter(project=project, visit__survey__in=Survey.of_design(Design.MARK_RECAPTURE))
    return "" if sets.exists() else "No mark-recapture survey has trap or net sets."


SOURCE = Source("Trap sets", {"trap-coverage": ("traps",)}, gather, obstacle, TrapsForm)
