import sys

from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.views import defaults

from fishproj import outages


def server_error(request: HttpRequest) -> HttpResponse:
    """Django calls this while it handles the exception, whether a view or a middleware raised it."""
    if not (reason := outages.explain(sys.exception())):
        return defaults.server_error(request)
    # With no request in its context, the page asks the database nothing.
    page = render_to_string("503.html", {"reason": reason, "was_sent": request.method == "POST"})
    headers = {"Retry-After": str(outages.RETRY_AFTER), "Cache-Control": "no-store"}
    return HttpResponse(page, status=503, headers=headers)
