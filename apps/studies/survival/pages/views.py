"""A run's capture histories, for program MARK."""

from uuid import UUID

from django.http import Http404, HttpResponse

from apps.accounts.access import SignedInRequest, fetch
from apps.analyses.contents import Step
from apps.analyses.models import Run
from apps.analyses.tidy import as_rows
from fishproj.errors import InputError
from fishproj.estimators import Table, history_table
from fishproj.estimators.core import Findings
from fishproj.estimators.core.histories import COUNT_WITH_LOSSES, HISTORY
from fishproj.estimators.core.reading import usable_rows
from fishproj.tables.mark_export import inp_lines


def has_histories(step: Step) -> bool:
    return step.method.startswith(("cjs", "capture-histories"))


def run_histories(request: SignedInRequest, run_id: UUID) -> HttpResponse:
    run = fetch(Run, request.user, run_id)
    steps = [step for step in run.steps if has_histories(step)]
    tables = {name: table for step in steps for name, table in step.tables.items()}
    if not tables:
        raise Http404
    if "histories" in tables:
        table = usable_rows(Table(tables["histories"]), Findings(), HISTORY, COUNT_WITH_LOSSES)
    else:
        table = history_table(Table(tables["events"]), Table(tables["occasions"]))
    remarks = [
        run.analysis.full_name,
        *["Provisional"] * run.provisional,
        *["Simulated"] * run.project.simulated,
    ]
    named = (row for row in as_rows(tables.get("occasions", {})) if {"occasion", "name"} <= row.keys())
    remarks += dict.fromkeys(f"Occasion {row['occasion']}: {row['name']}" for row in named)
    if durations := steps[-1].options.get("durations"):
        remarks.append(f"Intervals: {durations}")
    groups = [name for name in dict.fromkeys([*steps[-1].by, "group"]) if name in table]
    try:
        content = "".join(inp_lines(table, groups, remarks)) if len(table) else ""
    except InputError as error:
        return HttpResponse(str(error), content_type="text/plain; charset=utf-8", status=409)
    headers = {
        "Content-Disposition": f'attachment; filename="histories{"-provisional" * run.provisional}.inp"'
    }
    return HttpResponse(content, content_type="text/plain; charset=ascii", headers=headers)
