"""Redds and carcasses last between visits. Each belongs to the visit that found it, and has a sighting at
that visit and at every later one that saw it."""

from django.core.validators import MaxValueValidator
from django.db import models
from django.db.models import Q

from apps.records import fields
from apps.records.custom_values import custom_values
from apps.rivers.models import Species
from apps.surveys.models import Catch, FieldRecord, Visit
from apps.surveys.models.visits import MOST_FISH_IN_A_ROW


class OfVisit(FieldRecord):
    RELEASED = Q(visit__status="approved")
    PARENT = "visit"

    notes = models.TextField(blank=True, max_length=2000)

    class Meta:
        abstract = True


class Redd(OfVisit):
    """A nest. It counts once, however often it is seen."""

    visit = models.ForeignKey(Visit, on_delete=models.CASCADE, related_name="redds")
    name = models.CharField("flag or name", max_length=60, blank=True)
    species = models.ForeignKey(
        Species, on_delete=models.RESTRICT, null=True, blank=True, related_name="redds"
    )
    species_unsure = models.BooleanField(default=False)
    latitude = fields.degrees("latitude", 90)
    longitude = fields.degrees("longitude", 180)
    position_error_m = fields.reading("position error (m)")
    x_m = fields.reading("x on the site's grid (m)")
    y_m = fields.reading("y on the site's grid (m)")
    elevation_m = fields.reading("elevation (m)")
    distance_m = fields.reading("distance from the transect (m)")
    off_transect = models.BooleanField("seen between transects", default=False)
    superimposed = models.BooleanField("built over another", null=True, blank=True)
    custom_values = custom_values()

    class Meta:
        ordering = ["created_at", "id"]

    def __str__(self) -> str:
        return f"Redd {self.name}".strip()


class ReddSighting(OfVisit):
    class Age(models.IntegerChoices):
        NEW = 1, "1: new"
        CLEAR = 2, "2: older, still clear"
        FADING = 3, "3: fading, not measurable"
        TRACE = 4, "4: only a trace"
        GONE = 5, "5: gone"

    class Eggs(models.TextChoices):
        NONE = "none", "None found"
        LIVE = "live"
        DEAD = "dead", "Only dead"

    visit = models.ForeignKey(Visit, on_delete=models.CASCADE, related_name="redd_sightings")
    redd = models.ForeignKey(Redd, on_delete=models.RESTRICT, related_name="sightings")
    age_class = models.PositiveSmallIntegerField("condition", choices=Age, null=True, blank=True)
    fish_on_redd = models.PositiveSmallIntegerField(null=True, blank=True)
    length_m = fields.reading("length (m)")
    width_m = fields.reading("width (m)")
    pit_depth_m = fields.reading("pit depth (m)")
    tailspill_depth_m = fields.reading("tailspill depth (m)")
    velocity_m_s = fields.reading("velocity (m/s)")
    substrate = models.CharField("substrate class", max_length=60, blank=True)
    eggs = models.CharField(max_length=10, choices=Eggs, blank=True)

    class Meta:
        ordering = ["created_at", "id"]

    def __str__(self) -> str:
        return f"Sighting of {self.redd}"


class Carcass(OfVisit):
    """A dead fish, or a tally of like ones that were chopped untagged."""

    class Spawned(models.TextChoices):
        YES = "yes"
        PARTLY = "partly"
        NO = "no"

    visit = models.ForeignKey(Visit, on_delete=models.CASCADE, related_name="carcasses")
    species = models.ForeignKey(
        Species, on_delete=models.RESTRICT, null=True, blank=True, related_name="carcasses"
    )
    name = models.CharField("number or name", max_length=60, blank=True)
    count = models.PositiveIntegerField(default=1, validators=[MaxValueValidator(MOST_FISH_IN_A_ROW)])
    tag = models.CharField("carcass tag", max_length=80, blank=True)
    sex = models.CharField(max_length=10, choices=Catch.Sex, blank=True)
    length_mm = fields.reading("length (mm)")
    length_kind = models.CharField(max_length=10, choices=Catch.LengthKind, blank=True)
    spawned = models.CharField(max_length=10, choices=Spawned, blank=True)
    egg_retention_percent = fields.reading("eggs retained (%)")
    adipose_fin = models.CharField(max_length=10, choices=Catch.AdiposeFin, blank=True)
    other_marks = models.CharField(max_length=200, blank=True, help_text="Clips and tags from its life.")
    pit_code = models.CharField("PIT code", max_length=80, blank=True)
    latitude = fields.degrees("latitude", 90)
    longitude = fields.degrees("longitude", 180)
    custom_values = custom_values()

    class Meta:
        ordering = ["created_at", "id"]
        verbose_name_plural = "carcasses"

    def __str__(self) -> str:
        return f"Carcass {self.tag or self.name}".strip() if self.count == 1 else f"{self.count} carcasses"


class CarcassSighting(OfVisit):
    class Action(models.TextChoices):
        TAGGED = "tagged", "Tagged and put back"
        RECOVERED = "recovered", "Recovered and put back"
        CHOPPED = "chopped", "Chopped, so it leaves the study"
        LEFT = "left", "Left untagged"

    class Freshness(models.TextChoices):
        FRESH = "fresh"
        DECAYED = "decayed"
        SKELETON = "skeleton"

    visit = models.ForeignKey(Visit, on_delete=models.CASCADE, related_name="carcass_sightings")
    carcass = models.ForeignKey(Carcass, on_delete=models.RESTRICT, related_name="sightings")
    action = models.CharField(max_length=10, choices=Action)
    freshness = models.CharField(max_length=10, choices=Freshness, blank=True)

    class Meta:
        ordering = ["created_at", "id"]

    def __str__(self) -> str:
        return f"{self.carcass}, {self.action}"
