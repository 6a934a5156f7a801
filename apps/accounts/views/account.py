"""A person's own name, password and API tokens."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from apps.accounts.access import SignedInRequest
from apps.accounts.forms import NameForm, PasswordForm, TokenForm
from apps.accounts.models import ApiToken


@never_cache
@sensitive_post_parameters()
def account(request: SignedInRequest) -> HttpResponse:
    """The page has three forms. The button that was pressed says which was sent."""
    handlers = {"name": _rename, "password": _change_password, "token": _make_token}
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
    if not form.is_valid():
        messages.error(request, "Your password is not changed. The form below says why.")
        return _page(request, password_form=form)
    update_session_auth_hash(request, form.save())
    messages.success(request, "Your password is changed. Your other devices will ask for the new one.")
    return redirect("account")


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
        "token_form": TokenForm(),
        "tokens": request.user.api_tokens.all(),
    }
    return render(request, "accounts/account.html", context | shown)
