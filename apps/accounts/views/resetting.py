"""Asking for, handing over and using a link that sets a new password."""

from typing import Any
from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from apps.accounts import passwords
from apps.accounts.access import SignedInRequest
from apps.accounts.attempts import know_browser
from apps.accounts.forms import ForgottenForm, ResetForm
from apps.accounts.links import is_local, public_link
from apps.accounts.views.managing import fetch_membership


@login_not_required
def forgotten(request: HttpRequest) -> HttpResponse:
    form = ForgottenForm(request.POST or None) if settings.MAIL_SERVER else None
    if form and form.is_valid():
        passwords.mail_links(form.cleaned_data["who"])
        messages.success(request, "If that account has an email address, a link is on its way to it.")
        return redirect("password-forgotten")
    return render(request, "accounts/password_forgotten.html", {"title": "Get a new password", "form": form})


@never_cache
def link_for_member(request: SignedInRequest, project_id: UUID, membership_id: UUID) -> HttpResponse:
    membership = fetch_membership(request, project_id, membership_id)
    member = membership.user
    allowed = passwords.may_reset(request.user, member)
    context: dict[str, Any] = {
        "title": f"Reset the password of {member}",
        "project": membership.project,
        "member": member,
        "allowed": allowed,
        "hours": passwords.LINK_HOURS,
    }
    if allowed and request.method == "POST":
        link = public_link(request, passwords.make_link(member, by=request.user))
        context |= {"link": link, "link_is_local": is_local(link)}
    return render(request, "accounts/password_link.html", context, status=200 if allowed else 403)


@login_not_required
@never_cache
@sensitive_post_parameters()
def reset(request: HttpRequest, secret: str) -> HttpResponse:
    """Only a POST uses the link up, as mail and chat programs open links to preview them."""
    link = passwords.open_link(secret)
    if link is None:
        return _closed(request)
    form = ResetForm(link.user, request.POST or None)
    if not form.is_valid():
        context = {"title": "Choose a new password", "link": link, "form": form, "action": "Save and sign in"}
        return render(request, "accounts/password_reset.html", context)
    had_email = bool(link.user.email)
    try:
        passwords.use_link(link, form.cleaned_data["new_password1"])
    except ValidationError:
        return _closed(request)
    login(request, link.user)
    messages.success(request, "Your new password is saved. Your other devices will ask for it.")
    if had_email and not link.user.email:
        messages.warning(request, "Your email address was cleared. Add it again on your account page.")
    return know_browser(redirect("home"), link.user)


def _closed(request: HttpRequest) -> HttpResponse:
    return render(request, "accounts/password_link_closed.html", status=404)
