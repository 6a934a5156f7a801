"""One shape for every error: a stable code, and a message that says what to do."""

import logging
from collections.abc import Iterator
from typing import Any

from django.core import exceptions as django
from django.http import Http404
from django.http.multipartparser import MultiPartParserError
from rest_framework import exceptions as drf
from rest_framework import serializers
from rest_framework.response import Response

from fishproj import outages
from fishproj.admission import FORM_LIMITS, FORM_TOO_LARGE, NotAdmitted
from fishproj.errors import InputError

logger = logging.getLogger(__name__)

# Programs test these codes. Add to them, and never rename one.
CODES = {
    "invalid": (400, "A value or parameter is wrong; fields says which."),
    "malformed": (400, "The body is not a JSON object that can be read."),
    "reason-needed": (400, "The data are approved. Send the change again with a reason."),
    "not-ready": (400, "The visit has impossible values, or the import has open questions or errors."),
    "not-signed-in": (401, "There is no token or session, or it has ended. Sign in and send it again."),
    "forbidden": (403, "Your role does not allow this."),
    "csrf-failed": (403, "A session's write lacks a valid X-CSRFToken header."),
    "wrong-user": (403, "The Fishproj-User header names someone other than who is signed in."),
    "not-found": (404, "It does not exist, or is not yours to see. On a POST: the record's parent."),
    "method-not-allowed": (405, "The address does not take this HTTP method."),
    "stale": (409, "The record has changed since that version; current holds it."),
    "id-taken": (409, "Another record has this id; current holds it, if it is in the same project."),
    "wrong-step": (409, "The import is not at the step where this can be done."),
    "restored": (
        409,
        "The Fishproj-Generation header dates from before a restore; generation holds the new.",
    ),
    "too-large": (413, "The body is larger than the server takes."),
    "not-json": (415, "The body is not sent as application/json."),
    "too-many-requests": (429, "Nothing was done. Send it again after the seconds in Retry-After."),
    "server-error": (500, "A fault on the server. Sending the request again is safe."),
    "unavailable": (503, "The database is busy or away. Send the request again after Retry-After seconds."),
}
NOT_FOUND = "There is no such record among those that you may see. Check the id, and whether it was deleted."


class ErrorSerializer(serializers.Serializer[Any]):
    """The body of every reply with a status of 400 or more."""

    code = serializers.CharField(help_text="Stable: test this, not the message.")
    message = serializers.CharField(help_text="What went wrong and what to do, fit to show to a person.")
    fields = serializers.DictField(  # type: ignore[assignment]
        child=serializers.ListField(child=serializers.CharField()),
        help_text="Problems by field or parameter.",
    )
    current = serializers.DictField(required=False, help_text="With a 409: the record as it stands.")
    generation = serializers.CharField(required=False, help_text="With the code restored.")
    conflict = serializers.UUIDField(required=False, help_text="With a 409: where your version is kept.")


class ApiError(Exception):
    def __init__(
        self, code: str, message: str, fields: dict[str, list[str]] | None = None, **more: Any
    ) -> None:
        super().__init__(message)
        self.status = CODES[code][0]
        self.body = {"code": code, "message": message, "fields": fields or {}, **more}
        self.headers = {"WWW-Authenticate": "Bearer"} if self.status == 401 else {}

    def response(self) -> Response:
        if self.status == 503:
            self.headers["Retry-After"] = str(outages.RETRY_AFTER)
        return Response(self.body, self.status, headers=self.headers)


def as_api_error(error: Exception) -> ApiError:
    match error:
        case ApiError():
            return error
        case NotAdmitted():
            refusal = ApiError(error.code, str(error))
            refusal.headers = error.headers
            return refusal
        case _ if isinstance(error, FORM_TOO_LARGE):
            return ApiError("too-large", FORM_LIMITS)
        case drf.ParseError() | MultiPartParserError():
            return ApiError("malformed", str(error))
        case InputError():
            return ApiError("invalid", str(error))
        case drf.ValidationError():
            return _invalid(error.detail)
        case django.ValidationError():
            code = getattr(error, "code", None)
            detail = error.message_dict if hasattr(error, "error_dict") else error.messages
            return _invalid(detail, code if code in CODES else "invalid")
        case django.PermissionDenied():
            return ApiError("forbidden", str(error))
        case Http404():
            return ApiError("not-found", NOT_FOUND)
        case drf.NotAuthenticated():
            return ApiError("not-signed-in", 'Sign in, or send the header "Authorization: Bearer TOKEN".')
        case drf.MethodNotAllowed():
            return ApiError("method-not-allowed", f"{error.detail} Use one that the Allow header lists.")
        case django.SuspiciousOperation():
            return ApiError("invalid", "The request has a header or a file name that is refused.")
    if reason := outages.explain(error):
        logger.warning("The database is busy or away: %s", error)
        return ApiError("unavailable", reason)
    logger.error("Fault in the API", exc_info=error)
    return ApiError("server-error", "Fishproj met a fault. Try again; the server's log has details.")


def _invalid(detail: Any, code: str = "invalid") -> ApiError:
    by_name = detail if isinstance(detail, dict) else {django.NON_FIELD_ERRORS: detail}
    fields = {name: list(_texts(problems)) for name, problems in by_name.items()}
    general = [*fields.pop(django.NON_FIELD_ERRORS, []), *fields.pop("non_field_errors", [])]
    named = [f"{name}: {' '.join(problems)}" for name, problems in fields.items()]
    return ApiError(code, " ".join(general + named), fields)


def _texts(detail: Any) -> Iterator[str]:
    if isinstance(detail, dict):
        for key, inner in detail.items():
            where = f"Item {key + 1}" if isinstance(key, int) else key
            yield from (f"{where}: {text}" for text in _texts(inner))
    elif isinstance(detail, list):
        for inner in detail:
            yield from _texts(inner)
    else:
        yield str(detail)
