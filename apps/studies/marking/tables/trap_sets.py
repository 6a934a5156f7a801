"""Where traps were set in the two events of a mark-recapture survey."""

from django.db.models import QuerySet

from apps.accounts.models import Project
from apps.analyses.contents import Inputs
from apps.analyses.selection import Selection
from apps.analyses.tidy import as_columns
from apps.studies.shared.tables.visits import OCCASION_OF_PURPOSE
from apps.surveys.models import Design, Pass, Survey

_TRAPS = (Pass.Gear.MINNOW_TRAP, Pass.Gear.FYKE_NET, Pass.Gear.GILL_NET)


def _sets() -> QuerySet[Pass]:
    return Pass.objects.filter(gear__in=_TRAPS, status=Pass.Status.COMPLETED)


def gather_trap_sets(selection: Selection) -> Inputs:
    columns = ("visit__survey__name", "visit__purpose", "visit__occasion", "visit__site__river_km")
    sets = list(
        _sets()
        .filter(visit__in=selection.visits.order_by())
        .order_by("visit__date", "created_at")
        .values_list(*columns)
    )
    rows = [
        {"survey": survey, "event": event, "river_km": river_km}
        for survey, purpose, occasion, river_km in sets
        if (event := OCCASION_OF_PURPOSE.get(purpose, occasion)) in (1, 2) and river_km is not None
    ]
    if len(rows) < len(sets):
        selection.note(
            "sets-left-out",
            f"{len(sets) - len(rows):,} sets lack a site's river km, or are of neither event.",
        )
    return selection.inputs({"traps": as_columns(rows)}, by=("survey",))


def trap_sets_obstacle(project: Project) -> str:
    sets = _sets().filter(project=project, visit__survey__in=Survey.of_design(Design.MARK_RECAPTURE))
    return "" if sets.exists() else "No mark-recapture survey has trap or net sets."
