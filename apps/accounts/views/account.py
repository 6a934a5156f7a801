"""A person's own name, password, email address and API tokens."""

from typing import Any
from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.forms import BaseForm
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from apps.accounts import passwords
from apps.accounts.access import SignedInRequest
from apps.accounts.attempts import Attempts, know_browser
from apps.accounts.forms import EmailForm, NameForm, PasswordForm, TokenForm
from apps.accounts.models import ApiToken


@never_cache
@sensitive_post_parameters()
def account(request: SignedInRequest) -> HttpResponse:
    """The page has several forms. The button that was pressed says which was sent."""
    handlers = {"name": _rename, "password": _change_password, "email": _change_email, "token": _make_token}
    return handlers.get(request.POST.get("change", ""), _page)(request)


@require_POST
def revoke_token(request: SignedInRequest, token_id: UUID) -> HttpResponse:
    token = get_object_or_404(request.user.api_tokens, id=token_id)
    token.delete()
    messages.success(request, f'The token "{token}" no longer works.')
    return redirect("account")


def _rename(request: SignedInRequest) -> HttpResponse:
    form = NameForm(request.POST, instance=request.user)
    if not form.is_valid():
        return _page(request, name_form=form)
    form.save()
    messages.success(request, "Your name is saved.")
    return redirect("account")


def _change_password(request: SignedInRequest) -> HttpResponse:
    form = PasswordForm(request.user, request.POST)
    if not _proves_password(request, form, "old_password"):
        messages.error(request, "Your password is not changed. The form below says why.")
        return _page(request, password_form=form)
    update_session_auth_hash(request, form.save())
    passwords.withdraw_links(request.user)
    messages.success(request, "Your password is changed. Your other devices will ask for the new one.")
    return know_browser(redirect("account"), request.user)


def _change_email(request: SignedInRequest) -> HttpResponse:
    form = EmailForm(request.user, request.POST)
    if not _proves_password(request, form, "password"):
        messages.error(request, "Your email address is not changed. The form below says why.")
        return _page(request, email_form=form)
    request.user.email = form.cleaned_data["email"]
    request.user.save(update_fields=["email"])
    passwords.withdraw_links(request.user)
    messages.success(request, "Your email address is saved.")
    return redirect("account")


def _proves_password(request: SignedInRequest, form: BaseForm, field: str) -> bool:
    """Whether the form is valid. Someone who finds a browser signed in gets no more guesses than others."""
    attempts = Attempts.in_session(request.user)
    attempts.require_one_left()
    if form.has_error(field, "password_incorrect"):
        attempts.note_failure()
    return form.is_valid()


def _make_token(request: SignedInRequest) -> HttpResponse:
    form = TokenForm(request.POST, instance=ApiToken(user=request.user))
    if not form.is_valid():
        return _page(request, token_form=form)
    # No redirect: the secret would have to be stored somewhere to outlive this reply.
    return _page(request, secret=form.instance.issue())


def _page(request: SignedInRequest, **shown: Any) -> HttpResponse:
    context = {
        "title": "Your account",
        "name_form": NameForm(instance=request.user),
        "password_form": PasswordForm(request.user),
        "email_form": settings.MAIL_SERVER and EmailForm(request.user),
        "last_reset": request.user.password_resets.exclude(used_at=None).order_by("used_at").last(),
        "token_form": TokenForm(),
        "tokens": request.user.api_tokens.all(),
    }
    return render(request, "accounts/account.html", context | shown)
