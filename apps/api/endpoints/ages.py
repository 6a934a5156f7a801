from apps.ages.models import AgeReading, FinalAge
from apps.api.records import RecordEndpoint
from apps.api.serializers import RecordSerializer

_BY_SAMPLE = {
    "survey": "sample__visit__survey",
    "visit": "sample__visit",
    "sample": "sample",
    "catch": "sample__catch",
    "carcass": "sample__carcass",
}


class AgeReadingSerializer(RecordSerializer):
    """One blind reading. You see your own; a biologist sees all once the sample is closed."""

    class Meta:
        model = AgeReading


class AgeReadings(RecordEndpoint):
    serializer_class = AgeReadingSerializer
    filters = _BY_SAMPLE


class FinalAgeSerializer(RecordSerializer):
    """The one age of a fish. Readings that agree make it; otherwise a biologist gives it."""

    class Meta:
        model = FinalAge


class FinalAges(RecordEndpoint):
    serializer_class = FinalAgeSerializer
    filters = {**_BY_SAMPLE, "basis": "basis"}
