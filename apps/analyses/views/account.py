"""The records of one line of a run's account."""

from uuid import UUID

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import render

from apps.accounts.access import SignedInRequest, fetch
from apps.analyses.ledger import KINDS, AccountError
from apps.analyses.models import Run, Scope
from apps.analyses.refresh import account_entries
from fishproj.errors import InputError

_RECORDS_AT_ONCE = 100


def account_line(request: SignedInRequest, run_id: UUID, kind: str, code: str) -> HttpResponse:
    """A run keeps each line's number and not its records, so the rules are applied again to find them."""
    run, species_id = fetch(Run, request.user, run_id), request.GET.get("species")
    account = run.outcome.account.of_species(species_id) if species_id else run.outcome.account
    line = next((one for one in account.by_reason() if (one.kind, one.code) == (kind, code)), None)
    if line is None:
        raise Http404
    try:
        entries = account_entries(run.analysis, Scope.PROVISIONAL if run.provisional else Scope.APPROVED)
    except (InputError, AccountError):
        entries = []
    numbers = {
        entry.record_id: entry.number
        for entry in entries
        if (entry.kind, entry.reason.code) == (kind, code) and species_id in (None, "", str(entry.species_id))
    }
    to_visit = KINDS[kind].wholes[0]
    page = Paginator(list(numbers), _RECORDS_AT_ONCE).get_page(request.GET.get("page"))
    records = KINDS[kind].model.objects.visible_to(request.user).filter(id__in=list(page))
    found = records.select_related("species", f"{to_visit}__site").in_bulk()
    analysis = run.analysis
    context = {
        "project": run.project,
        "trail": [] if analysis.deleted_at else [analysis.survey if analysis.automatic else analysis],
        "title": f"{account.lines[0].species if species_id else kind.capitalize()}: {line.text}",
        "kind": kind,
        "line": line,
        "number_now": sum(numbers.values()),
        "page": page,
        "records": [found[pk] for pk in page if pk in found],
    }
    return render(request, "analyses/account_line.html", context)
