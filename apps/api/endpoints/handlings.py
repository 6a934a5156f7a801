from apps.ages.models import Sample
from apps.api.endpoints.surveys import BY_VISIT
from apps.api.records import RecordEndpoint
from apps.api.serializers import RecordSerializer
from apps.marks.models import Mark


class MarkSerializer(RecordSerializer):
    """A tag or batch mark, given, seen or lost. Send `entered` in any notation; match on `code`."""

    class Meta:
        model = Mark


class Marks(RecordEndpoint):
    serializer_class = MarkSerializer
    filters = {
        "survey": "catch__fishing_pass__visit__survey",
        "visit": "catch__fishing_pass__visit",
        "catch": "catch",
        "kind": "kind",
        "event": "event",
        "code": "code__iexact",
    }


class SampleSerializer(RecordSerializer):
    """Scales, a fin ray, an otolith or tissue, from one fish or one carcass."""

    class Meta:
        model = Sample


class Samples(RecordEndpoint):
    serializer_class = SampleSerializer
    filters = {**BY_VISIT, "catch": "catch", "carcass": "carcass", "kind": "kind"}
