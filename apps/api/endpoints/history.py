from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.api.serializers import RowSerializer, Strict, reason_field, version_field
from apps.api.views import RowEndpoint
from apps.records import conflicts
from apps.records.models import Change, Conflict

OF_A_RECORD = {"record_type": "record_type", "record_id": "record_id", "made_since": "made_at__gte"}


class ChangeSerializer(RowSerializer):
    """One step in a record's history: who, when, before and after. Agency staff see none."""

    class Meta:
        model = Change
        fields = [
            *("id", "project", "record_type", "record_id", "version", "action", "before", "after", "reason"),
            *("made_by", "made_at"),
        ]


class Changes(RowEndpoint):
    serializer_class = ChangeSerializer
    filters = {**OF_A_RECORD, "action": "action"}
    orderings = ("made_at", "version")


class ConflictSerializer(RowSerializer):
    """A write that got a 409, kept for a person to settle. Agency staff see none."""

    class Meta:
        model = Conflict
        fields = [
            *("id", "project", "record_type", "record_id", "replaces", "proposed", "made_by", "made_at"),
            *("settled_by", "settled_at"),
        ]


class SettlementSerializer(Strict):
    take = serializers.ListField(
        child=serializers.CharField(),
        help_text="The fields to take from `proposed`, such as `count` or `custom_values.ID`. "
        "None keeps the record as it is.",
    )
    version = version_field()
    reason = reason_field()


class Conflicts(RowEndpoint):
    serializer_class = ConflictSerializer
    filters = {**OF_A_RECORD, "open": "settled_at__isnull"}
    orderings = ("made_at",)

    @extend_schema(summary="Settle a conflict", request=SettlementSerializer)
    @action(["post"], detail=True)
    def settle(self, request: Request, id: Any) -> Response:
        conflict, values = self.get_object(), self.body(SettlementSerializer)
        conflicts.settle(conflict, values.pop("take"), by=self.user, **values)
        return self.reply(self.get_object())
