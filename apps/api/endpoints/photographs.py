from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import parsers, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import Role
from apps.api.endpoints.imports import JsonOrFiles
from apps.api.endpoints.surveys import BY_VISIT
from apps.api.errors import ApiError
from apps.api.records import RecordEndpoint
from apps.api.serializers import Field, RecordSerializer, Strict
from apps.photographs import pictures
from apps.photographs.models import Photograph, Picture


class PhotographSerializer(RecordSerializer):
    """Of its visit, or of one fish, redd or carcass. Store it, and then send its picture."""

    has_picture = serializers.BooleanField(read_only=True)

    class Meta:
        model = Photograph


class PictureSerializer(Strict):
    file = serializers.FileField(help_text="A JPEG, PNG or WebP picture, as multipart/form-data.")


class Photographs(RecordEndpoint):
    serializer_class = PhotographSerializer
    filters = {**BY_VISIT, "catch": "catch", "redd": "redd", "carcass": "carcass"}
    finds_deleted = (*RecordEndpoint.finds_deleted, "send_picture")

    @classmethod
    def query_fields(cls, action: str) -> dict[str, Field]:
        if action != "picture":
            return super().query_fields(action)
        help_text = f"At most {pictures.FULL_SIDE} or {pictures.SMALL_SIDE} pixels on a side."
        return {"size": serializers.ChoiceField(["full", "small"], required=False, help_text=help_text)}

    def visible(self) -> Any:
        return Photograph.noting_pictures(super().visible())

    @extend_schema(
        summary="Download a photograph's picture", responses={(200, "image/jpeg"): OpenApiTypes.BINARY}
    )
    @action(
        ["get"], detail=True, parser_classes=[parsers.MultiPartParser], content_negotiation_class=JsonOrFiles
    )
    def picture(self, request: Request, id: Any) -> HttpResponse:
        stored = Picture.objects.filter(photograph=self.get_object())
        if jpeg := stored.values_list(self.query.get("size", "full"), flat=True).first():
            return HttpResponse(bytes(jpeg), content_type="image/jpeg")
        raise ApiError("not-found", "This photograph's picture has not been sent yet.")

    @extend_schema(summary="Send a photograph's picture", request=PictureSerializer)
    @picture.mapping.post
    def send_picture(self, request: Request, id: Any) -> Response:
        """It is shrunk, and its metadata are dropped. The same file again gives 200; another is refused."""
        photograph = self.fetch(Role.TECHNICIAN)
        is_new = pictures.attach(photograph, self.body(PictureSerializer)["file"].read(), by=self.user)
        photograph.has_picture = True
        return self.reply(photograph, 201 if is_new else 200)
