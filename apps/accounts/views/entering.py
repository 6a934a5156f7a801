"""Signing in, and joining by an invitation."""

from typing import Any

from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LoginView, LogoutView
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import IntegrityError, transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from apps.accounts import projects
from apps.accounts.attempts import Attempts, know_browser
from apps.accounts.forms import NewAccountForm, SignInForm
from apps.accounts.landing import field_screen, is_only_technician
from apps.accounts.models import Invitation, User, digest
from fishproj.admission import TooMany


class SignIn(LoginView):
    template_name = "accounts/sign_in.html"
    authentication_form = SignInForm

    def get_success_url(self) -> str:
        asked = super().get_success_url()
        user = self.request.user
        lands_in_field = asked == reverse("home") and isinstance(user, User) and is_only_technician(user)
        return field_screen() if lands_in_field else asked

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        form: Any = self.get_form()
        attempts = Attempts.at_sign_in(request, form.fields["username"].to_python(form["username"].data))
        try:
            attempts.require_one_left()
        except TooMany as refusal:
            context = self.get_context_data(form=SignInForm(initial=request.POST.dict()), refusal=refusal)
            return self.render_to_response(context, status=refusal.status, headers=refusal.headers)
        if not form.is_valid():
            if form.has_error(NON_FIELD_ERRORS):
                attempts.note_failure()
            return self.form_invalid(form)
        attempts.forget()
        return know_browser(self.form_valid(form), form.get_user())


sign_in = SignIn.as_view()
sign_out = login_not_required(LogoutView.as_view())


@login_not_required
@never_cache
@sensitive_post_parameters()
def join(request: HttpRequest, secret: str) -> HttpResponse:
    """Only a POST uses the invitation up, as mail and chat programs open links to preview them."""
    invitation = Invitation.objects.open().filter(digest=digest(secret)).first()
    if invitation is None:
        return _closed(request)
    known = request.user if isinstance(request.user, User) else None
    form = NewAccountForm(request.POST if request.method == "POST" and not known else None)
    if request.method == "POST" and (known or form.is_valid()):
        try:
            with transaction.atomic():
                user = known or form.save()
                projects.accept(invitation, user)
        except ValidationError:
            return _closed(request)
        except IntegrityError:
            form.add_error("username", "Someone has just taken this username. Choose another.")
        else:
            if not known:
                login(request, user)
            if is_only_technician(user):
                return know_browser(redirect(field_screen()), user)
            messages.success(request, f"Welcome to {invitation.project or 'Fishproj'}, {user}.")
            return know_browser(redirect(invitation.project or "home"), user)
    context = {
        "title": f"Join {invitation.project}" if invitation.project else "Set up Fishproj",
        "invitation": invitation,
        "form": "" if known else form,
        "action": f"Join as {known}" if known else "Make my account",
    }
    return render(request, "accounts/join.html", context)


def _closed(request: HttpRequest) -> HttpResponse:
    return render(request, "accounts/invitation_closed.html", status=404)
