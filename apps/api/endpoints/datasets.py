from apps.api.records import RecordEndpoint
from apps.api.serializers import RecordSerializer
from apps.datasets.models import Dataset, Rating, Readings, Series


class DatasetSerializer(RecordSerializer):
    """A table of outside figures. Revising it marks the results that rest on it stale."""

    class Meta:
        model = Dataset


class Datasets(RecordEndpoint):
    serializer_class = DatasetSerializer
    filters = {"name": "name__iexact"}


class SeriesSerializer(RecordSerializer):
    """Discharge, stage or temperature over time."""

    class Meta:
        model = Series


class SeriesList(RecordEndpoint):
    serializer_class = SeriesSerializer
    filters = {"name": "name__iexact", "quantity": "quantity", "river": "river", "site": "site"}


class ReadingsSerializer(RecordSerializer):
    """Up to a month of a series. Of two readings for one moment, the one stored later stands."""

    class Meta:
        model = Readings


class ReadingsList(RecordEndpoint):
    serializer_class = ReadingsSerializer
    filters = {"series": "series", "month": "month"}


class RatingSerializer(RecordSerializer):
    """The elevation of the water at a site, at each of some discharges."""

    class Meta:
        model = Rating


class Ratings(RecordEndpoint):
    serializer_class = RatingSerializer
    filters = {"site": "site"}
