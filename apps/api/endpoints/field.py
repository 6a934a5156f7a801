from typing import Any

from django.middleware.csrf import get_token
from django.urls import path
from django.views.decorators.gzip import gzip_page
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.access import fetch
from apps.accounts.models import Role
from apps.api.errors import ApiError
from apps.api.records import RecordEndpoint
from apps.api.serializers import RecordSerializer, Strict
from apps.api.views import Endpoint
from apps.field import packs, sync
from apps.field.models import UnitDraw
from apps.surveys.models import Survey, Visit
from fishproj.backups import generation


def objects(help_text: str, **options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.JSONField(allow_null=True), help_text=help_text, **options)


class FieldSessionSerializer(Strict):
    """The field screen's side of the API: what it takes offline, and where it sends its queue."""

    username = serializers.CharField()
    name = serializers.CharField()
    surveys = objects("Those that this user may enter records in.")
    returned = objects("This user's visits that were sent back: id, version, site, date and comment.")


class VisitPackSerializer(Strict):
    records = objects("Each has type, id, version, created_at, deleted_at and values.")
    whole_visits = serializers.ListField(
        child=serializers.UUIDField(), help_text="The visits whose every part is among the records."
    )


class SurveyPackSerializer(VisitPackSerializer):
    survey = serializers.DictField(help_text="With its sections, strata and size classes.")
    tags = objects("The last capture of each of the project's tags.")


class BatchSerializer(Strict):
    entries = objects(
        f"At most {sync.LARGEST_BATCH}, in the format of the field screen's queue.",
        max_length=sync.LARGEST_BATCH,
    )


class BatchResultSerializer(Strict):
    results = objects("One for each entry, in order. Keep an entry whose outcome is refused.")


class FieldScreen(Endpoint):
    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        known = request.headers.get("Fishproj-Generation")
        if known is not None and known != (now := generation.current()):
            message = "The server has been restored from a backup. Send again all that it had confirmed."
            raise ApiError("restored", message, generation=now)

    @extend_schema(summary="Who is signed in, and their surveys", responses=FieldSessionSerializer)
    def session(self, request: Request) -> Response:
        """Also sets the CSRF cookie."""
        get_token(request._request)
        user = self.user
        lists = {"surveys": packs.surveys_of(user), "returned": packs.returned_to(user)}
        return Response({"username": user.username, "name": str(user), **lists})

    @extend_schema(summary="Take a survey offline", responses=SurveyPackSerializer)
    def survey(self, request: Request, id: Any) -> Response:
        return Response(packs.survey_pack(fetch(Survey, self.user, id, Role.TECHNICIAN), self.user))

    @extend_schema(summary="Take a visit offline, with all its parts", responses=VisitPackSerializer)
    def visit(self, request: Request, id: Any) -> Response:
        return Response(packs.visit_pack(fetch(Visit, self.user, id, Role.TECHNICIAN)))

    @extend_schema(summary="Send queued entries", request=BatchSerializer, responses=BatchResultSerializer)
    def sync(self, request: Request) -> Response:
        """Each entry stands or falls alone, and sending one again adds nothing."""
        return Response({"results": sync.receive(self.body(BatchSerializer)["entries"], self.user)})


urlpatterns = [
    path(f"field/{route}", gzip_page(FieldScreen.as_view({method: action})), name=f"field-{action}")
    for route, method, action in [
        ("session/", "get", "session"),
        ("surveys/<uuid:id>/", "get", "survey"),
        ("visits/<uuid:id>/", "get", "visit"),
        ("sync/", "post", "sync"),
    ]
]


class UnitDrawSerializer(RecordSerializer):
    """The draw that decided whether a habitat unit is sampled (phase 1) or calibrated (phase 2)."""

    class Meta:
        model = UnitDraw


class UnitDraws(RecordEndpoint):
    serializer_class = UnitDrawSerializer
    filters = {"survey": "visit__survey", "visit": "visit", "phase": "phase", "selected": "selected"}
