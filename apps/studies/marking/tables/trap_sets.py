"""Where traps were set in the two events of a mark-recapture survey."""

from django.db.models import QuerySet

from apps.accounts.models import Project
from apps.analyses.account import Reason
from apps.analyses.contents import Inputs
from apps.analyses.ledger import FISH
from apps.analyses.selection import Selection
from apps.analyses.tidy import as_columns
from apps.studies.shared.tables.visits import OCCASION_OF_PURPOSE
from apps.surveys.models import Design, Pass, Survey

_TRAPS = (Pass.Gear.MINNOW_TRAP, Pass.Gear.FYKE_NET, Pass.Gear.GILL_NET)
_ONLY_PLACES = Reason("only-places", "are not needed, as the figures are of where the traps were set")


def _sets() -> QuerySet[Pass]:
    return Pass.objects.filter(gear__in=_TRAPS, status=Pass.Status.COMPLETED)


def gather_trap_sets(selection: Selection) -> Inputs:
    selection.accounts_for(FISH)
    selection.ledger.leave_out(selection.visits, _ONLY_PLACES)
    columns = ("visit__survey__name", "visit__purpose", "visit__occasion", "visit__site__river_km")
    sets = list(
        _sets()
        .filter(visit__in=selection.visits.order_by())
        .order_by("visit__date", "created_at")
        .values_list(*columns, "visit__section__river__name")
    )
    rows = [
        {"survey": survey, "river": river, "event": event, "river_km": river_km}
        for survey, purpose, occasion, river_km, river in sets
        if (event := OCCASION_OF_PURPOSE.get(purpose, occasion)) in (1, 2) and river_km is not None
    ]
    if len(rows) < len(sets):
        selection.note(
            "sets-left-out",
            f"{len(sets) - len(rows):,} sets lack a site's river km, or are of neither event.",
        )
    # Each river has its own kilometres.
    by = ("survey", "river") if len({row["river"] for row in rows}) > 1 else ("survey",)
    return selection.inputs({"traps": as_columns(rows)}, by=by)


def trap_sets_obstacle(project: Project) -> str:
    sets = _sets().filter(project=project, visit__survey__in=Survey.of_design(Design.MARK_RECAPTURE))
    return "" if sets.exists() else "No mark-recapture survey has trap or net sets."
