"""The page that adds or edits one record."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render

from apps.accounts.access import SignedInRequest
from apps.pages.forms import R, RecordForm


def posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


def edit_page(
    request: SignedInRequest,
    form_class: type[RecordForm[R]],
    record: R,
    *,
    trail: Sequence[Any] = (),
    intro: str = "",
    title: str = "",
    then: str = "",
    action: str = "Save",
) -> HttpResponse:
    """Show the form, or save it and go to `then`, by default the record's own page.

    `trail` is the records above this one. The caller has fetched the record for this user.
    """
    name = record._meta.verbose_name
    back = record if record.version else trail[-1] if trail else record.project
    context = {
        "title": title or (f"Edit {name}: {record}" if record.version else f"New {name}"),
        "cancel_url": then or back.get_absolute_url(),
        "project": record.project,
        "record": record,
        "trail": trail,
        "intro": intro,
        "action": action,
    }
    form = form_class(posted(request), request.FILES or None, instance=record)
    if saved := form.store(request.user):
        messages.success(request, f"Saved: {saved}.")
        for remark in form.told:
            messages.warning(request, remark)
        return redirect(then or saved)
    return render(request, "record_form.html", {**context, "form": form})
