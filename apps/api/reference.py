"""Where a programmer finds their way: the index, the OpenAPI schema and the page made from it."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe
from drf_spectacular.generators import SchemaGenerator
from rest_framework.request import Request
from rest_framework.response import Response

from apps.api.errors import CODES, ApiError
from apps.api.outline import outline
from apps.api.paging import LARGEST_PAGE_SIZE, PAGE_SIZE
from apps.api.views import Endpoint


class Index(Endpoint):
    schema = None  # type: ignore[assignment]
    prefixes: Sequence[str] = ()

    def list(self, request: Request) -> Response:
        names = ["docs", "schema", "me", *self.prefixes]
        return Response({name: request.build_absolute_uri(f"{name}/") for name in names})


@cache
def openapi() -> dict[str, Any]:
    document: dict[str, Any] = SchemaGenerator().get_schema(public=True)  # type: ignore[no-untyped-call]
    return document


@login_not_required
@require_safe
def schema(request: HttpRequest) -> HttpResponse:
    return JsonResponse(openapi())


@login_not_required
@require_safe
def page(request: HttpRequest) -> HttpResponse:
    context = {
        "title": "REST API",
        "root": request.build_absolute_uri(reverse("api:index")),
        "resources": outline(openapi()),
        "codes": CODES,
        "page_size": PAGE_SIZE,
        "largest_page_size": LARGEST_PAGE_SIZE,
    }
    return render(request, "api/reference.html", context)


@login_not_required
@csrf_exempt
def no_such_address(request: HttpRequest) -> HttpResponse:
    advice = f"Addresses end with a slash, and ids are UUIDs. {reverse('api:docs')} lists them all."
    error = ApiError("not-found", f"The API has no such address. {advice}")
    return JsonResponse(error.body, status=error.status)
