from collections.abc import Iterable
from typing import Any

from django.core.files.base import ContentFile
from drf_spectacular.utils import extend_schema
from rest_framework import parsers, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.access import fetch_project
from apps.accounts.models import Role
from apps.api.errors import ApiError
from apps.api.parsing import JsonParser, OnlyJson, read_json
from apps.api.serializers import Id, RowSerializer, Strict
from apps.api.views import RowEndpoint
from apps.imports import flow
from apps.imports.models import Import


class JsonOrFiles(OnlyJson):
    def select_parser(self, request: Request, parsers_: Iterable[parsers.BaseParser]) -> parsers.BaseParser:
        if request.content_type.lower().startswith(parsers.MultiPartParser.media_type):
            return parsers.MultiPartParser()
        return super().select_parser(request, parsers_)


def _answers(**options: Any) -> serializers.DictField:
    text = "By the key of each question, such as design. An empty answer takes an earlier one back."
    return serializers.DictField(
        child=serializers.CharField(allow_blank=True, max_length=500), help_text=text, **options
    )


class ImportSerializer(RowSerializer):
    """An upload of related files. Send it, answer its questions until `preview.ready`, then commit it.

    While `status` is reading, storing or undoing, a worker has it: read it again until that changes.
    """

    progress = serializers.SerializerMethodField(help_text="From 0 to 1, while a worker has it.")

    class Meta:
        model = Import
        fields = [
            "id",
            "project",
            "name",
            "status",
            "progress",
            "failure",
            "answers",
            "preview",
            "created_by",
            "created_at",
            "imported_at",
            "undone_at",
        ]
        read_only_fields = ["name", "status", "failure", "answers", "preview", "imported_at", "undone_at"]

    def to_representation(self, upload: Import) -> dict[str, Any]:
        # First, since a job that has failed puts its import back a step.
        self._job = flow.latest_job(upload)
        return super().to_representation(upload)

    def get_progress(self, upload: Import) -> float | None:
        return self._job.progress if self._job else None


class UploadSerializer(Strict):
    """Send files as multipart/form-data, with `answers` as JSON text. Cells alone can be sent as JSON."""

    project = Id()
    files = serializers.ListField(child=serializers.FileField(), required=False)
    cells = serializers.CharField(required=False, trim_whitespace=False, help_text="A table as text.")
    answers = _answers(required=False)


class ImportAnswersSerializer(Strict):
    answers = _answers(required=False)


class CommitSerializer(Strict):
    approve = serializers.BooleanField(
        default=False, help_text="Approve the new visits. It takes a biologist."
    )


class Imports(RowEndpoint):
    serializer_class = ImportSerializer
    parser_classes = [JsonParser, parsers.MultiPartParser]
    content_negotiation_class = JsonOrFiles
    filters = {"status": "status"}
    orderings = ("created_at",)

    @extend_schema(
        summary="Upload files, and preview them", request=UploadSerializer, responses={201: ImportSerializer}
    )
    def create(self, request: Request) -> Response:
        sent = UploadSerializer(data=_plain(request))
        sent.is_valid(raise_exception=True)
        project = fetch_project(self.user, sent.validated_data["project"], Role.TECHNICIAN)
        files = sent.validated_data.get("files", [])
        if cells := sent.validated_data.get("cells"):
            files.append(ContentFile(cells.encode(), name="Pasted cells.txt"))
        upload = flow.receive(project, files, sent.validated_data.get("answers", {}), by=self.user)
        flow.ask_for_preview(upload, {}, by=self.user)
        return self.reply(upload, 201)

    @extend_schema(summary="Answer questions, and preview again", request=ImportAnswersSerializer)
    def partial_update(self, request: Request, id: Any) -> Response:
        upload = self.get_object()
        flow.ask_for_preview(upload, self.body(ImportAnswersSerializer).get("answers", {}), by=self.user)
        return self.reply(upload)

    @extend_schema(summary="Discard an upload that was not imported")
    def destroy(self, request: Request, id: Any) -> Response:
        flow.discard(self.get_object(), by=self.user)
        return Response(status=204)

    @extend_schema(
        summary="Store it, all or nothing", request=CommitSerializer, responses={202: ImportSerializer}
    )
    @action(detail=True, methods=["post"])
    def commit(self, request: Request, id: Any) -> Response:
        upload = self.get_object()
        flow.ask_to_store(upload, by=self.user, approve=self.body(CommitSerializer)["approve"])
        return self.reply(upload, 202)

    @extend_schema(summary="Delete what it stored", request=None, responses={202: ImportSerializer})
    @action(detail=True, methods=["post"])
    def undo(self, request: Request, id: Any) -> Response:
        upload = self.get_object()
        flow.ask_to_undo(upload, by=self.user)
        return self.reply(upload, 202)


def _plain(request: Request) -> Any:
    """A form's fields, in the shape that JSON would have given."""
    sent: Any = request.data
    if not hasattr(sent, "getlist"):
        return sent
    plain = sent.dict() | {"files": sent.getlist("files")}
    try:
        return plain | {"answers": read_json(plain.get("answers", "{}"))}
    except (ValueError, TypeError):
        raise ApiError("malformed", 'Send the answers as JSON text, like {"design": "removal"}.') from None
