"""Signing in, and joining by an invitation."""

from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LoginView, LogoutView
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from apps.accounts import projects
from apps.accounts.forms import NewAccountForm, SignInForm
from apps.accounts.models import Invitation, User, digest

sign_in = LoginView.as_view(template_name="accounts/sign_in.html", authentication_form=SignInForm)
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
            messages.success(request, f"Welcome to {invitation.project or 'Fishproj'}, {user}.")
            return redirect(invitation.project or "home")
    context = {
        "title": f"Join {invitation.project}" if invitation.project else "Set up Fishproj",
        "invitation": invitation,
        "form": "" if known else form,
        "action": f"Join as {known}" if known else "Make my account",
    }
    return render(request, "accounts/join.html", context)


def _closed(request: HttpRequest) -> HttpResponse:
    return render(request, "accounts/invitation_closed.html", status=404)
