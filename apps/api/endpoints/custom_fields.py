from apps.api.records import RecordEndpoint
from apps.api.serializers import RecordSerializer
from apps.custom_fields.models import CustomField


class CustomFieldSerializer(RecordSerializer):
    """A field of the project's own. Records hold their values in `custom_values`, under its id."""

    class Meta:
        model = CustomField


class CustomFields(RecordEndpoint):
    serializer_class = CustomFieldSerializer
    filters = {"record_type": "record_type", "name": "name__iexact"}
    orderings = ("name",)
