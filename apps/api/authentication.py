"""Who is asking: a script with a token, or a browser with a session."""

from urllib.parse import unquote

from django.utils import timezone
from rest_framework import authentication, exceptions
from rest_framework.request import Request

from apps.accounts.models import ApiToken, User, digest
from apps.api.errors import ApiError


class TokenAuthentication(authentication.BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        # Another scheme may be meant for a proxy in front of the server.
        if scheme.lower() not in ("bearer", "token"):
            return None
        tokens = ApiToken.objects.filter(digest=digest(secret.strip()))
        token = tokens.filter(user__is_active=True).select_related("user").first()
        if token is None:
            raise ApiError("not-signed-in", "This token is wrong or revoked. Make one on your account page.")
        # By the day, so that reading seldom has to write.
        if token.last_used_on != (today := timezone.localdate()):
            tokens.update(last_used_on=today)
        return token.user, token


class SessionAuthentication(authentication.SessionAuthentication):
    def enforce_csrf(self, request: Request) -> None:
        try:
            # Django's own request, so that the check does not parse the body.
            super().enforce_csrf(request._request)  # type: ignore[arg-type]
        except exceptions.PermissionDenied as refusal:
            advice = "Send the csrftoken cookie's value in the X-CSRFToken header."
            raise ApiError("csrf-failed", f"{refusal} {advice}") from None


def require_named_user(request: Request) -> None:
    """A shared device says whose records it is sending, since someone else may have signed in meanwhile."""
    named = request.headers.get("Fishproj-User")
    if named is not None and unquote(named) != request.user.get_username():
        raise ApiError("wrong-user", f"This is for {unquote(named)}, who is not signed in. Sign in as them.")
