from rest_framework import serializers

from apps.api.records import RecordEndpoint
from apps.api.serializers import RecordSerializer
from apps.rivers.models import River, Section, Site, Species


class RiverSerializer(RecordSerializer):
    """A river, which is divided into sections."""

    class Meta:
        model = River


class Rivers(RecordEndpoint):
    serializer_class = RiverSerializer
    filters = {"name": "name__iexact"}
    orderings = ("name",)


class SectionSerializer(RecordSerializer):
    """A stretch of river that gets a total of its own."""

    size_change = serializers.ChoiceField(
        Section.SizeChange.choices,
        required=False,
        write_only=True,
        help_text="What a changed length or width means for existing surveys. By default they keep theirs.",
    )

    class Meta:
        model = Section


class Sections(RecordEndpoint):
    serializer_class = SectionSerializer
    filters = {"river": "river", "name": "name__iexact"}
    orderings = ("name", "order")


class SiteSerializer(RecordSerializer):
    """A place that crews visit, or a habitat unit that they might."""

    class Meta:
        model = Site


class Sites(RecordEndpoint):
    serializer_class = SiteSerializer
    filters = {"river": "section__river", "section": "section", "kind": "kind", "name": "name__iexact"}
    orderings = ("name", "river_km")


class SpeciesSerializer(RecordSerializer):
    """A kind of fish. Each project starts with its own copy of the common ones."""

    class Meta:
        model = Species


class SpeciesList(RecordEndpoint):
    serializer_class = SpeciesSerializer
    filters = {"name": "name__iexact", "scientific_name": "scientific_name__iexact", "code": "code__iexact"}
    orderings = ("name", "code")
