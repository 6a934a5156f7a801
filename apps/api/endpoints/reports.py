from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.api.records import RecordEndpoint
from apps.api.serializers import RecordSerializer, RowSerializer, Strict
from apps.api.views import RowEndpoint
from apps.reports import issuing
from apps.reports.models import Edition, Report
from apps.reports.views import MEDIA_TYPES, file_response


class EditionSerializer(RowSerializer):
    """A report as it was issued. Once it is ready, its files never change."""

    class Meta:
        model = Edition
        fields = [
            "id",
            "project",
            "report",
            "definition",
            "include_provisional",
            "issued_by",
            "issued_at",
            "ready",
        ]


class StandingSerializer(Strict):
    outdated = serializers.BooleanField(help_text="Newer data exist.")
    failure = serializers.CharField(help_text="Why it will never be ready, if so.")
    runs = serializers.ListField(child=serializers.UUIDField(), help_text="The runs that it rests on.")


class Editions(RowEndpoint):
    serializer_class = EditionSerializer
    filters = {"report": "report", "ready": "ready"}
    orderings = ("issued_at",)

    def visible(self) -> Any:
        return super().visible().defer("pdf", "docx")

    @extend_schema(summary="See whether newer data exist", responses=StandingSerializer)
    @action(["get"], detail=True)
    def standing(self, request: Request, id: Any) -> Response:
        edition = self.get_object()
        runs = list(edition.runs.values_list("id", flat=True))
        return Response(
            {"outdated": issuing.is_outdated(edition), "failure": issuing.failure_of(edition), "runs": runs}
        )

    @extend_schema(summary="Download the PDF", responses={(200, MEDIA_TYPES["pdf"]): OpenApiTypes.BINARY})
    @action(["get"], detail=True)
    def pdf(self, request: Request, id: Any) -> HttpResponse:
        return file_response(self.get_object(), "pdf")

    @extend_schema(
        summary="Download the Word file", responses={(200, MEDIA_TYPES["docx"]): OpenApiTypes.BINARY}
    )
    @action(["get"], detail=True)
    def docx(self, request: Request, id: Any) -> HttpResponse:
        return file_response(self.get_object(), "docx")


class ReportSerializer(RecordSerializer):
    """What a report covers. Issue it to get its files."""

    class Meta:
        model = Report


class Reports(RecordEndpoint):
    serializer_class = ReportSerializer
    orderings = ("title",)

    @extend_schema(summary="Issue a report", request=None, responses={202: EditionSerializer})
    @action(["post"], detail=True)
    def issue(self, request: Request, id: Any) -> Response:
        """A worker makes the files. Read the edition until it is ready."""
        return Response(EditionSerializer(issuing.issue(self.get_object(), by=self.user)).data, 202)
