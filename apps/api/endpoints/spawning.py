from apps.api.endpoints.surveys import BY_VISIT
from apps.api.records import RecordEndpoint
from apps.api.serializers import RecordSerializer
from apps.spawning.models import Carcass, CarcassSighting, Redd, ReddSighting


class ReddSerializer(RecordSerializer):
    """A nest. Its visit is the one that found it."""

    class Meta:
        model = Redd


class Redds(RecordEndpoint):
    serializer_class = ReddSerializer
    filters = {**BY_VISIT, "species": "species"}


class ReddSightingSerializer(RecordSerializer):
    """A redd as it was at one visit, the first included."""

    class Meta:
        model = ReddSighting


class ReddSightings(RecordEndpoint):
    serializer_class = ReddSightingSerializer
    filters = {**BY_VISIT, "redd": "redd"}


class CarcassSerializer(RecordSerializer):
    """A dead fish, or a tally of like ones. Its visit is the one that found it."""

    class Meta:
        model = Carcass


class Carcasses(RecordEndpoint):
    serializer_class = CarcassSerializer
    filters = {**BY_VISIT, "species": "species", "tag": "tag__iexact"}


class CarcassSightingSerializer(RecordSerializer):
    """What was done with a carcass at one visit, the first included."""

    class Meta:
        model = CarcassSighting


class CarcassSightings(RecordEndpoint):
    serializer_class = CarcassSightingSerializer
    filters = {**BY_VISIT, "carcass": "carcass", "action": "action"}
