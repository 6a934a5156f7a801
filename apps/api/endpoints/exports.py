from typing import Any

from django.http import StreamingHttpResponse
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.access import fetch_project
from apps.analyses.models import Scope
from apps.api.endpoints.imports import JsonOrFiles
from apps.api.serializers import Field, Strict
from apps.api.views import Endpoint
from apps.reports.downloads import download, require_owner
from apps.reports.exports.archive import read_archive
from apps.reports.exports.catalogue import EXPORTS
from apps.reports.exports.extent import YEARS


class ArchiveSerializer(Strict):
    archive = serializers.FileField(write_only=True, help_text="An archive.zip of another installation.")
    name = serializers.CharField(max_length=120, required=False, help_text="In place of the project's own.")
    id = serializers.UUIDField(read_only=True, help_text="Of the project.")


class Exports(Endpoint):
    """A project's tables and files, and whole projects from other installations."""

    serializer_class = ArchiveSerializer
    parser_classes = [MultiPartParser]
    content_negotiation_class = JsonOrFiles

    @classmethod
    def query_fields(cls, action: str) -> dict[str, Field]:
        if action != "file":
            return {}
        return {
            "scope": serializers.ChoiceField(Scope.choices, required=False),
            "decimals": serializers.IntegerField(
                min_value=0, max_value=4, required=False, help_text="For GeoJSON and Darwin Core positions."
            ),
            "year": serializers.IntegerField(
                min_value=YEARS[0],
                max_value=YEARS[-1],
                required=False,
                help_text="Only visits made in it, and estimates of surveys begun in it. Not for archives.",
            ),
        }

    @extend_schema(
        summary="Download an export",
        parameters=[OpenApiParameter("name", str, OpenApiParameter.PATH, enum=list(EXPORTS))],
        responses={(200, "application/octet-stream"): OpenApiTypes.BINARY},
    )
    def file(self, request: Request, id: Any, name: str) -> StreamingHttpResponse:
        project, scope = fetch_project(self.user, id), self.query.get("scope", "")
        decimals, year = self.query.get("decimals"), self.query.get("year")
        return download(self.user, project, name, scope, decimals=decimals, year=year)

    @extend_schema(summary="Import a project's archive", responses={201: ArchiveSerializer})
    def unpack(self, request: Request) -> Response:
        """For the installation's owner."""
        require_owner(self.user)
        given = self.body(ArchiveSerializer)
        return self.reply(read_archive(given["archive"], by=self.user, name=given.get("name", "")), 201)


urlpatterns = [
    path("exports/<uuid:id>/<str:name>", Exports.as_view({"get": "file"}), name="export"),
    path("exports/archives/", Exports.as_view({"post": "unpack"}), name="archives"),
]
