"""Refusing a request that is too large or one too many, before its body is parsed."""

import ipaddress
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from typing import Any

from django.conf import settings
from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse, StreamingHttpResponse
from django.template.loader import render_to_string

from fishproj.estimators.core.wording import counted
from fishproj.rates import InProgress, Rate
from fishproj.tables.limits import MOST_BYTES

LARGEST_JSON = 1_000_000
LARGEST_FORM = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
MOST_FIELDS = settings.DATA_UPLOAD_MAX_NUMBER_FIELDS
MOST_FILES = settings.DATA_UPLOAD_MAX_NUMBER_FILES
# The files, and a form around them.
LARGEST_UPLOAD = MOST_BYTES + LARGEST_FORM
# Its files are read while the person waits, and stored as one record.
LARGEST_TABLE_UPLOAD = 20_000_000
LARGEST_PICTURE = 25_000_000

# By the route's name. No other route takes a body larger than a form.
UPLOADS = {
    **dict.fromkeys(["imports", "project-import", "api:imports-list", "api:archives"], LARGEST_UPLOAD),
    **dict.fromkeys(["dataset-new", "dataset-edit", "analysis-new", "analysis-edit"], LARGEST_TABLE_UPLOAD),
    "api:photographs-picture": LARGEST_PICTURE,
}
# These read or make a file, or calculate, while the person waits.
HEAVY_WRITES = {*UPLOADS, "import", "api:imports-detail", "analysis-override"}
HEAVY_READS = {
    *("project-export", "api:export", "run-zip", "series-csv"),
    *(f"{owner}-{table}-csv" for owner in ("project", "survey") for table in ("estimates", "catch")),
}
_SECONDS_FOR_A_TURN = 5

FORM_TOO_LARGE = (RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent)
FORM_LIMITS = (
    f"A form holds at most {LARGEST_FORM / 1e6:g} MB of text, {MOST_FIELDS:,} fields and {MOST_FILES} files. "
    "Upload a long table as a file."
)

_rate, _heavy = Rate(), InProgress()


class NotAdmitted(Exception):
    status: int
    code: str
    title: str
    headers: dict[str, str] = {}


class TooLarge(NotAdmitted):
    status, code, title = 413, "too-large", "That is too large"


class TooMany(NotAdmitted):
    status, code, title = 429, "too-many-requests", "Wait a moment"

    def __init__(self, cause: str, seconds: float) -> None:
        wait = math.ceil(seconds)
        count, unit = (wait, "second") if wait < 90 else (math.ceil(wait / 60), "minute")
        super().__init__(f"{cause} Try again in {counted(count, unit)}.")
        self.headers = {"Retry-After": str(wait)}


def client_address(request: HttpRequest) -> str:
    """The web server has taken it from the trusted proxy. One IPv6 subscriber has a whole /64."""
    address = str(request.META.get("REMOTE_ADDR", ""))
    with suppress(ValueError):
        parsed = ipaddress.IPv6Address(address)
        return str(parsed.ipv4_mapped or ipaddress.IPv6Network((int(parsed), 64), strict=False))
    return address


def count_request(request: HttpRequest, user_id: int | None) -> None:
    """Count it against its user, or with none against its address. Raises `TooMany`."""
    if user_id is None:
        _spend(("address", client_address(request)), settings.ANONYMOUS_REQUESTS_PER_MINUTE, "requests")
        return
    _spend(("user", user_id), settings.REQUESTS_PER_MINUTE, "requests")
    if _route(request) in (HEAVY_READS if request.method in ("GET", "HEAD") else HEAVY_WRITES):
        most, kinds = settings.HEAVY_REQUESTS_AT_ONCE, "downloads, uploads or previews"
        if request.META["fishproj.exits"].enter_context(_heavy.counting(user_id)) > most:
            raise TooMany(f"Your account has {most} {kinds} under way already.", _SECONDS_FOR_A_TURN)
        _spend(("heavy", user_id), settings.HEAVY_REQUESTS_PER_MINUTE, kinds)
        request.META["fishproj.heavy_for"] = user_id


class AdmissionMiddleware:
    """It stands ahead of the CSRF check, which would parse any body."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        with ExitStack() as request.META["fishproj.exits"]:
            response: Any = self.get_response(request)
        if isinstance(response, StreamingHttpResponse) and "fishproj.heavy_for" in request.META:
            pieces: Any = response.streaming_content
            response.streaming_content = _counted(pieces, request.META["fishproj.heavy_for"])
        return response  # type: ignore[no-any-return]

    def process_view(self, request: HttpRequest, view: Any, *_: Any) -> HttpResponseBase | None:
        # An endpoint of the API counts its own requests, once it has read the token.
        is_endpoint, in_api = hasattr(view, "cls"), _route(request).startswith("api:")
        is_private = getattr(view, "login_required", True)
        try:
            if not is_endpoint:
                count_request(request, request.user.pk if is_private else None)
            _check_size(request, in_api)
            if not in_api and (not is_private or request.user.is_authenticated):
                _parse_form(request)
        except NotAdmitted as refusal:
            return self.process_exception(request, refusal)
        return None

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponseBase | None:
        if not isinstance(error, NotAdmitted):
            return None
        body = {"code": error.code, "message": str(error), "fields": {}}
        if _route(request).startswith("api:"):
            return JsonResponse(body, status=error.status, headers=error.headers)
        page = render_to_string("not_admitted.html", {"title": error.title, **body}, request)
        return HttpResponse(page, status=error.status, headers=error.headers)


def _route(request: HttpRequest) -> str:
    return request.resolver_match.view_name if request.resolver_match else ""


def _spend(key: tuple[str, object], per_minute: int, kinds: str) -> None:
    if wait := _rate.spend(key, per_minute):
        whose = "address" if key[0] == "address" else "account"
        raise TooMany(f"Your {whose} has asked for more than {per_minute:,} {kinds} in a minute.", wait)


def _check_size(request: HttpRequest, in_api: bool) -> None:
    largest = LARGEST_JSON if in_api else LARGEST_FORM
    if request.content_type == "multipart/form-data":
        largest = UPLOADS.get(_route(request), largest)
    length = str(request.META.get("CONTENT_LENGTH") or 0)
    if length.isdecimal() and float(length) > largest:
        advice = "Send a smaller picture." if largest == LARGEST_PICTURE else "Send it in smaller parts."
        raise TooLarge(f"This takes at most {largest / 1e6:g} MB at a time. {advice}")


def _parse_form(request: HttpRequest) -> None:
    """Django stops at its own limits as it parses, but would call the request senseless."""
    try:
        request.POST  # noqa: B018
    except FORM_TOO_LARGE:
        request._mark_post_parse_error()  # type: ignore[attr-defined]
        raise TooLarge(FORM_LIMITS) from None


def _counted(pieces: Iterable[bytes], user_id: int) -> Iterator[bytes]:
    """A table is made while it is sent, after the view has returned."""
    with _heavy.counting(user_id):
        yield from pieces
