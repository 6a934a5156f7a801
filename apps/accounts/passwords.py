"""Replacing a lost password, with a link that is mailed, or made by a manager or on the command line."""

import logging
import threading
from datetime import timedelta
from urllib.parse import urljoin

from django.conf import settings
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.mail import send_mail
from django.db import transaction
from django.db.models import Q
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone

from apps.accounts.attempts import forget_failures
from apps.accounts.models import PasswordReset, Role, User, digest

log = logging.getLogger(__name__)

LINK_HOURS = 24
MAILED_LINK_HOURS = 1
MOST_OPEN_MAILED_LINKS = 3


def may_reset(manager: User, user: User) -> bool:
    """Whoever holds the link can become that person, so it must open nothing new to the manager."""
    managed = manager.memberships.filter(role=Role.MANAGER).values("project")
    theirs = user.memberships.all()
    return (
        manager.is_active
        and manager != user
        and not user.is_superuser
        and theirs.exists()
        and not theirs.exclude(project__in=managed).exists()
    )


@transaction.atomic
def make_link(user: User, *, by: User | None) -> str:
    """The path of a link to hand over, in place of any earlier one. No user means the command line."""
    if by and not may_reset(by, user):
        raise PermissionDenied("Only someone who manages all of this person's projects can do this.")
    withdraw_links(user)
    return _issue(PasswordReset(user=user, created_by=by), LINK_HOURS)


def mail_links(who: str) -> None:
    """To each account with this username or address. The caller learns nothing of whether there is one."""
    for user in User.objects.filter(Q(username=who) | Q(email__iexact=who), is_active=True).exclude(email=""):
        if user.password_resets.open().filter(mailed=True).count() < MOST_OPEN_MAILED_LINKS:
            path = _issue(PasswordReset(user=user, mailed=True), MAILED_LINK_HOURS)
            context = {"user": user, "link": urljoin(settings.PUBLIC_URL, path), "hours": MAILED_LINK_HOURS}
            text = render_to_string("accounts/password_mail.txt", context)
            # The mail server's delay would tell that the account exists, and a job would store the link.
            threading.Thread(target=_send, args=(user.email, text), name="mail", daemon=True).start()


def open_link(secret: str) -> PasswordReset | None:
    """A manager's link ends if the person has since joined a project that the manager does not manage."""
    link = PasswordReset.objects.open().filter(digest=digest(secret)).first()
    return link if link and (link.created_by is None or may_reset(link.created_by, link.user)) else None


@transaction.atomic
def use_link(link: PasswordReset, password: str) -> None:
    if not PasswordReset.objects.open().filter(id=link.id).update(used_at=timezone.now()):
        raise ValidationError("This link has been used or has expired.")
    replace(link.user, password, keep_email=link.mailed)


@transaction.atomic
def replace(user: User, password: str, *, keep_email: bool = False) -> None:
    """Ends every way in that someone with the old password could have left open, sessions included."""
    user.set_password(password)
    user.email = user.email if keep_email else ""
    user.save(update_fields=["password", "email"])
    user.api_tokens.all().delete()
    withdraw_links(user)
    forget_failures(user)


def withdraw_links(user: User) -> None:
    user.password_resets.filter(used_at=None).delete()


def _issue(link: PasswordReset, hours: int) -> str:
    link.expires_at = timezone.now() + timedelta(hours=hours)
    return reverse("password-reset", args=[link.issue()])


def _send(address: str, text: str) -> None:
    try:
        send_mail("Choose a new Fishproj password", text, None, [address])
    except OSError as error:
        log.error("A password link was not mailed. Check FISHPROJ_MAIL_URL: %s", error)
