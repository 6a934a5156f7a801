"""The pages on which a person chooses between two edits of one record."""

from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from apps.accounts.access import SignedInRequest, fetch, fetch_project
from apps.accounts.models import Role
from apps.pages.editing import posted
from apps.pages.forms import errors_to
from apps.pages.history import differences
from apps.pages.units import units_of
from apps.pages.views import ReasonForm
from apps.records.conflicts import disputed, record_of, settle
from apps.records.custom_values import itemized
from apps.records.models import Conflict, record_model


def conflicts(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id, Role.TECHNICIAN)
    waiting = Conflict.objects.visible_to(request.user).filter(project=project, settled_at=None)
    page = Paginator(waiting.select_related("made_by"), 50).get_page(request.GET.get("page"))
    rows = [(conflict, record := record_of(conflict), record._meta.verbose_name) for conflict in page]
    return render(request, "records/conflicts.html", {"project": project, "page": page, "rows": rows})


def conflict(request: SignedInRequest, conflict_id: UUID) -> HttpResponse:
    conflict = fetch(Conflict, request.user, conflict_id, Role.TECHNICIAN)
    records = record_model(conflict.record_type).with_deleted.visible_to(request.user)
    record = get_object_or_404(records, id=conflict.record_id)
    form, author = ReasonForm(posted(request)), conflict.made_by or "the other edit"
    stored, proposed = itemized(record.content()), itemized(conflict.proposed)
    form.fields["version"] = forms.IntegerField(widget=forms.HiddenInput, initial=record.version)
    names = []
    for name, changed in disputed(conflict, record).items():
        for shown in differences(
            type(record),
            record.project_id,
            {name: stored.get(name)},
            {name: proposed.get(name)},
            units_of(conflict.project),
        ):
            choices = {"stored": f"{shown.before} (as stored)", "kept": f"{shown.after} (from {author})"}
            initial = "kept" if changed else "stored"
            form.fields[f"take-{name}"] = forms.ChoiceField(
                label=shown.label, choices=choices, widget=forms.RadioSelect, initial=initial
            )
            names.append(name)
    form.order_fields([f"take-{name}" for name in names])
    if form.is_valid():
        data = form.cleaned_data
        with errors_to(form):
            take = [name for name in names if data[f"take-{name}"] == "kept"]
            settle(conflict, take, version=data["version"], by=request.user, reason=data["reason"])
        if not form.errors:
            messages.success(request, f"Settled: {record}.")
            return redirect("conflicts", conflict.project_id)
    deleted = " It has been deleted since; choosing a value from the edit brings it back." * bool(
        record.deleted_at
    )
    context = {
        "project": conflict.project,
        "trail": [] if record.deleted_at else [record],
        "title": f"Two versions of this {record._meta.verbose_name}",
        "intro": ("Choose each value that is right." if names else "They no longer differ.") + deleted,
        "action": "Settle",
        "form": form,
    }
    return render(request, "form.html", context)
