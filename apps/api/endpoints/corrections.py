from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.analyses.corrections import mark_seen
from apps.analyses.models import Correction, MovedFigure, Scope
from apps.api.serializers import RowSerializer
from apps.api.views import RowEndpoint


class CorrectionSerializer(RowSerializer):
    """An answer whose figures moved when an upgrade calculated it again."""

    survey = serializers.UUIDField(source="answer.analysis.survey_id", allow_null=True)
    analysis = serializers.UUIDField(source="answer.analysis_id")
    scope = serializers.ChoiceField(Scope.choices, source="answer.scope", help_text="Which visits it uses.")

    class Meta:
        model = Correction
        fields = [
            *("id", "project", "survey", "analysis", "scope", "before", "after", "mixed", "made_at"),
            *("seen_at", "seen_by"),
        ]
        extra_kwargs = {
            "before": {"help_text": "The run under the earlier rules."},
            "after": {"help_text": "The run under the new ones."},
        }


class MovedFigureSerializer(RowSerializer):
    """A figure that a correction changed, added or took away."""

    class Meta:
        model = MovedFigure
        fields = ["figure", "quantity", "group", "before", "after"]


class Corrections(RowEndpoint):
    serializer_class = CorrectionSerializer
    filters = {"survey": "answer__analysis__survey", "analysis": "answer__analysis", "scope": "answer__scope"}
    related = ("answer__analysis",)
    usual_order = ("made_at",)

    def visible(self) -> Any:
        return super().visible().filter(answer__analysis__deleted_at=None).exclude(made_at=None)

    @extend_schema(summary="List the figures that moved", responses=MovedFigureSerializer(many=True))
    @action(["get"], detail=True, pagination_class=None)
    def figures(self, request: Request, id: Any) -> Response:
        """The headline figures come first."""
        return Response(MovedFigureSerializer(self.get_object().figures.all(), many=True).data)

    @extend_schema(summary="Say that a biologist has looked", request=None)
    @action(["post"], detail=True)
    def seen(self, request: Request, id: Any) -> Response:
        """Its figures are then no longer marked as corrected. A repeat changes nothing."""
        correction = self.get_object()
        mark_seen(correction.project_id, correction.made_at, by=self.user, only=correction)
        return self.reply(self.get_object())
