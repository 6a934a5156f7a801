from collections.abc import Callable

from django.conf import settings
from django.db import Error, connection
from django.http import HttpRequest, HttpResponseBase, JsonResponse

View = Callable[[HttpRequest], HttpResponseBase]


def content_security_policy(get_response: View) -> View:
    policy = "; ".join(f"{name} {sources}" for name, sources in settings.CONTENT_SECURITY_POLICY.items())

    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", policy)
        return response

    return middleware


def health_check(get_response: View) -> View:
    """Answer /healthz ahead of the checks of host name and TLS, as a probe calls by bare address.

    The broker is left out: saving and estimates both go on without it.
    """

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if request.path != "/healthz":
            return get_response(request)
        try:
            with connection.cursor() as cursor:
                cursor.execute("SELECT 1")
        except Error:
            status, code = "database unreachable", 503
        else:
            status, code = "ok", 200
        return JsonResponse({"status": status}, status=code, headers={"Cache-Control": "no-store"})

    return middleware
