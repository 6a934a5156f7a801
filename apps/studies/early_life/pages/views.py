"""Starting every variant of a stock synthesis."""

from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from apps.accounts.access import SignedInRequest, fetch
from apps.accounts.models import Role
from apps.analyses.models import Analysis
from apps.studies.early_life.pages.variants import fit_all
from apps.studies.early_life.tables.columns import SYNTHESIS


@require_POST
def fit_variants(request: SignedInRequest, analysis_id: UUID) -> HttpResponse:
    analysis = fetch(Analysis, request.user, analysis_id, Role.BIOLOGIST)
    if analysis.recipe != SYNTHESIS:
        raise Http404
    try:
        return redirect(fit_all(analysis, request.user))
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
        return redirect(analysis)
