"""What the pages that keep themselves up to date share."""

import hashlib
from collections.abc import Sequence
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils.http import urlencode

from apps.analyses.models import Answer
from apps.analyses.progress import Progress


class Polling:
    """A page asks again with what it has `seen`, and is told cheaply if that still holds."""

    def __init__(self, request: HttpRequest, answers: Sequence[Answer]) -> None:
        self.request = request
        self.progress = [Progress.of(answer) for answer in answers]
        self.token = hashlib.sha256(repr([one.token for one in self.progress]).encode()).hexdigest()[:12]

    def unchanged(self) -> HttpResponse | None:
        is_poll = "HX-Request" in self.request.headers and self.request.GET.get("seen") == self.token
        return HttpResponse(status=204) if is_poll else None

    def context(self) -> dict[str, Any]:
        query = urlencode({**self.request.GET.dict(), "seen": self.token})
        return {
            "poll_url": f"{self.request.path}?{query}",
            "busy": any(one.working for one in self.progress),
        }
