"""Pages that every kind of record has: its history, deleting it, and undoing that."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from apps.accounts.access import SignedInRequest, fetch_project, require_role
from apps.accounts.models import Role
from apps.pages.editing import posted
from apps.pages.forms import errors_to
from apps.pages.history import differences
from apps.pages.units import units_of
from apps.records import write
from apps.records.models import Change, record_model


class ReasonForm(forms.Form):
    reason = forms.CharField(required=False, max_length=500, help_text="Needed if the data are approved.")


def history(request: SignedInRequest, record_type: str, record_id: UUID) -> HttpResponse:
    record = _fetch(request, record_type, record_id)
    require_role(request.user, record.project_id, Role.TECHNICIAN)
    changes = Change.objects.filter(project=record.project_id, record_id=record.id).select_related("made_by")
    context = {
        "project": record.project,
        "record": record,
        "trail": [] if record.deleted_at else [record],
        "kind": record._meta.verbose_name,
        "steps": [
            (
                change,
                differences(
                    type(record), record.project_id, change.before, change.after, units_of(record.project)
                ),
            )
            for change in changes
        ],
    }
    return render(request, "records/history.html", context)


def delete(request: SignedInRequest, record_type: str, record_id: UUID) -> HttpResponse:
    record = _fetch(request, record_type, record_id)
    require_role(request.user, record.project_id, record.WRITE_ROLE)
    form = ReasonForm(posted(request))
    form.fields["reason"].required = record.is_under_approved_visits()
    if form.is_valid():
        with errors_to(form):
            write.delete(record, by=request.user, reason=form.cleaned_data["reason"])
        if not form.errors:
            messages.success(request, f"Deleted: {record}. You can bring it back from Deleted records.")
            return redirect(getattr(record, record.PARENT))
    intro = "What belongs to it is deleted too. Nothing is erased: it can be brought back."
    return _confirm(request, record, form, "Delete", intro)


def restore(request: SignedInRequest, record_type: str, record_id: UUID) -> HttpResponse:
    record = _fetch(request, record_type, record_id)
    require_role(request.user, record.project_id, record.WRITE_ROLE)
    form = ReasonForm(posted(request))
    if form.is_valid():
        with errors_to(form):
            write.restore(record, by=request.user, reason=form.cleaned_data["reason"])
        if not form.errors:
            messages.success(request, f"Brought back: {record}.")
            return redirect(record)
    return _confirm(request, record, form, "Bring back", "What was deleted along with it comes back too.")


def deleted(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id, Role.TECHNICIAN)
    deletions = Change.objects.filter(project=project, action=Change.Action.DELETED).select_related("made_by")
    page = Paginator(deletions, 100).get_page(request.GET.get("page"))
    rows = []
    for change in page:
        records = record_model(change.record_type).with_deleted.visible_to(request.user)
        record = records.filter(id=change.record_id, version=change.version).first()
        if record and not record.went_with_its_whole:
            rows.append((change, record, record._meta.verbose_name))
    return render(request, "records/deleted.html", {"project": project, "page": page, "rows": rows})


def _fetch(request: SignedInRequest, record_type: str, record_id: UUID) -> Any:
    return get_object_or_404(record_model(record_type).with_deleted.visible_to(request.user), id=record_id)


def _confirm(
    request: SignedInRequest, record: Any, form: forms.Form, action: str, intro: str
) -> HttpResponse:
    context = {
        "project": record.project,
        "title": f"{action} this {record._meta.verbose_name}: {record}?",
        "intro": intro,
        "form": form,
        "action": action,
        "cancel_url": (record.project if record.deleted_at else record).get_absolute_url(),
    }
    return render(request, "form.html", context)
