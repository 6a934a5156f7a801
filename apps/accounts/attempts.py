"""Slowing down the guessing of passwords. Failures are rows, so that every process counts the same ones.

A browser that has signed in to an account before is counted apart from all others. So strangers, from
however many addresses, cannot shut a person out of their own devices.
"""

from dataclasses import dataclass
from datetime import timedelta
from typing import Self, TypeVar

from django.conf import settings
from django.db.models import Q
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import constant_time_compare, salted_hmac

from apps.accounts.models import User, WrongPassword
from fishproj.admission import TooMany, client_address

WINDOW = timedelta(minutes=15)
# As multiples of the attempts that one address has at one account.
AT_ONE_ACCOUNT, FROM_ONE_ADDRESS = 5, 10
KNOWN_FOR = timedelta(days=365)

R = TypeVar("R", bound=HttpResponseBase)


@dataclass(frozen=True)
class Attempts:
    """Those at one account, whether or not it exists, from one origin."""

    account: str
    origin: str
    from_known_browser: bool

    @classmethod
    def at_sign_in(cls, request: HttpRequest, username: str) -> Self:
        proof = request.COOKIES.get(_cookie_name(username))
        user = User.objects.filter(username=username).first() if proof and username.isprintable() else None
        if proof and user and constant_time_compare(proof, _proof(user)):
            return cls(_digest(username), "browser", True)
        return cls(_digest(username), _digest(client_address(request)), False)

    @classmethod
    def in_session(cls, user: User) -> Self:
        return cls(_digest(user.username), "session", True)

    def require_one_left(self) -> None:
        """A refused attempt is not counted, so the wait never grows beyond the window."""
        limits = [(Q(account=self.account, origin=self.origin), 1)]
        if not self.from_known_browser:
            limits.append((Q(account=self.account, from_known_browser=False), AT_ONE_ACCOUNT))
            limits.append((Q(origin=self.origin), FROM_ONE_ADDRESS))
        start = timezone.now() - WINDOW
        recent = WrongPassword.objects.filter(made_at__gt=start).order_by("-made_at")
        waits = []
        for which, multiple in limits:
            most = settings.SIGN_IN_ATTEMPTS * multiple
            waits += [failure.made_at - start for failure in recent.filter(which)[most - 1 : most]]
        if waits:
            raise TooMany("There have been too many wrong passwords.", max(waits).total_seconds())

    def note_failure(self) -> None:
        WrongPassword.objects.filter(made_at__lte=timezone.now() - WINDOW).delete()
        WrongPassword.objects.create(**vars(self))

    def forget(self) -> None:
        WrongPassword.objects.filter(account=self.account, origin=self.origin).delete()


def forget_failures(user: User) -> None:
    WrongPassword.objects.filter(account=_digest(user.username)).delete()


def know_browser(response: R, user: User) -> R:
    """The cookie opens nothing. There is one for each user of a shared device."""
    response.set_cookie(
        _cookie_name(user.username),
        _proof(user),
        max_age=KNOWN_FOR,
        path=reverse("sign-in"),
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Strict",
    )
    return response


def _cookie_name(username: str) -> str:
    return f"known-{_digest(username)[:10]}"


def _proof(user: User) -> str:
    """It ends with the password, as does the trust in whoever knew that."""
    return _digest(f"{user.id} {user.password}")


def _digest(text: str) -> str:
    return salted_hmac("fishproj.attempts", text.encode(errors="replace"), algorithm="sha256").hexdigest()
