from apps.api.serializers import RowSerializer
from apps.api.views import RowEndpoint
from apps.records.models import Change, Conflict

OF_A_RECORD = {"record_type": "record_type", "record_id": "record_id", "made_since": "made_at__gte"}


class ChangeSerializer(RowSerializer):
    """One step in a record's history: who, when, before and after. Agency staff see none."""

    class Meta:
        model = Change
        fields = "__all__"


class Changes(RowEndpoint):
    serializer_class = ChangeSerializer
    filters = {**OF_A_RECORD, "action": "action"}
    orderings = ("made_at", "version")


class ConflictSerializer(RowSerializer):
    """A write that got a 409, kept for a person to settle. Agency staff see none."""

    class Meta:
        model = Conflict
        fields = "__all__"


class Conflicts(RowEndpoint):
    serializer_class = ConflictSerializer
    filters = {**OF_A_RECORD, "open": "settled_at__isnull"}
    orderings = ("made_at",)
