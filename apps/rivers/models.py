from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse

from apps.accounts.models import Role
from apps.records import fields
from apps.records.custom_values import custom_values
from apps.records.models import Record


def validate_line(points: Any) -> None:
    def is_position(point: Any) -> bool:
        pair = isinstance(point, list) and len(point) == 2 and all(map(fields.is_reading, point))
        return pair and abs(point[0]) <= 180 and abs(point[1]) <= 90

    if not isinstance(points, list) or not all(map(is_position, points)):
        raise ValidationError("Give a list of [longitude, latitude] pairs.")


def validate_labels(labels: Any) -> None:
    if not isinstance(labels, dict):
        raise ValidationError('Give names and texts, like {"basin": "Tay"}.')
    fields.validate_texts([*labels, *labels.values()])


class River(Record):
    READ_ROLE = Role.AGENCY

    name = models.CharField(max_length=120)
    notes = models.TextField(blank=True, max_length=2000)

    class Meta:
        ordering = ["name"]
        constraints = [
            fields.unique_name("project", name="river_name", message="There is a river of this name already.")
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("river", args=[self.id])


class Section(Record):
    """A stretch of river that gets a total of its own."""

    READ_ROLE = Role.AGENCY
    PARENT = "river"
    SIZES = MOVES_FIGURES = ("length_m", "width_m", "start_km", "end_km")

    class SizeChange(models.TextChoices):
        CORRECTION = "correction", "A correction: surveys that used the old size take the new one"
        FROM_NOW_ON = "from-now-on", "A change from now on: existing surveys keep the size that they used"

    river = models.ForeignKey(River, on_delete=models.RESTRICT, related_name="sections")
    name = models.CharField(max_length=120)
    order = models.PositiveSmallIntegerField(default=1, help_text="Its place along the river; 1 comes first.")
    start_km = fields.reading("from river km")
    end_km = fields.reading("to river km")
    length_m = fields.size(
        "length (m)", "Needed for a section total. Left empty, it follows from the river km."
    )
    width_m = fields.size("mean wetted width (m)")
    line = models.JSONField(
        default=list, blank=True, validators=[validate_line], help_text="[longitude, latitude] pairs."
    )
    labels = models.JSONField(
        default=dict, blank=True, validators=[validate_labels], help_text="To group by, such as basin."
    )
    notes = models.TextField(blank=True, max_length=2000)

    _size_change: str = SizeChange.FROM_NOW_ON

    class Meta:
        ordering = ["order", "name"]
        constraints = [
            fields.unique_name("river", name="section_name", message="This river has a section of this name.")
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return f"{reverse('river-sites', args=[self.river_id])}#section-{self.id}"

    @property
    def known_length_m(self) -> float | None:
        if self.length_m is None and self.start_km is not None and self.end_km is not None:
            return round(1000 * abs(self.end_km - self.start_km), 3) or None
        return self.length_m

    @property
    def known_area_m2(self) -> float | None:
        return self.known_length_m * self.width_m if self.known_length_m and self.width_m else None

    @property
    def size_change(self) -> str:
        """What an edit of its size means. It is said with the edit, and not stored."""
        return self._size_change

    @size_change.setter
    def size_change(self, meaning: str) -> None:
        self._size_change = meaning

    def is_resized_in(self, edit: "Section") -> bool:
        """Whether the edit changes a size that was known, rather than giving one that was not."""
        sizes = (self.known_length_m, edit.known_length_m), (self.known_area_m2, edit.known_area_m2)
        return any(was and was != now for was, now in sizes)

    def is_under_approved_visits(self) -> bool:
        return self.visits.filter(status="approved").exists()


class Site(Record):
    """A place that crews visit, or a habitat unit that they might."""

    READ_ROLE = Role.AGENCY
    CREATE_ROLE = Role.TECHNICIAN
    PARENT = "section"
    SIZES = ("length_m", "width_m", "area_m2")
    MOVES_FIGURES = (*SIZES, "habitat", "kind", "river_km")

    class Kind(models.TextChoices):
        REACH = "reach"
        BANK_UNIT = "bank-unit", "Bank unit"
        HABITAT_UNIT = "habitat-unit", "Habitat unit"
        TRANSECT = "transect"
        TRAP = "trap"
        DAM = "dam"
        LOGGER = "logger"

    section = models.ForeignKey(Section, on_delete=models.RESTRICT, related_name="sites")
    name = models.CharField(max_length=120)
    kind = models.CharField(max_length=20, choices=Kind, default=Kind.REACH)
    habitat = models.CharField(
        max_length=60, blank=True, help_text="Such as pool or bank. Its visits join the stratum of this name."
    )
    length_m = fields.size("usual length (m)", "Used for a visit that does not measure its own.")
    width_m = fields.size("usual wetted width (m)")
    area_m2 = fields.size("usual area (m²)", "Left empty, it is length × width.")
    river_km = fields.reading("river km")
    latitude = fields.degrees("latitude", 90)
    longitude = fields.degrees("longitude", 180)
    notes = models.TextField(blank=True, max_length=2000)
    custom_values = custom_values()

    class Meta:
        ordering = ["name"]
        constraints = [
            fields.unique_name("section", name="site_name", message="This section has a site of this name.")
        ]

    def __str__(self) -> str:
        return self.name

    def is_under_approved_visits(self) -> bool:
        return self.visits.filter(status="approved").exists()


class Species(Record):
    """A kind of fish. Each project starts with its own copy of the common ones, and may add to them."""

    READ_ROLE = Role.AGENCY
    CREATE_ROLE = Role.TECHNICIAN

    name = models.CharField("common name", max_length=120)
    scientific_name = models.CharField(max_length=120, blank=True)
    code = models.CharField(max_length=20, blank=True, help_text="What crews write for it, such as BNT.")
    aliases = models.JSONField(
        "other names and codes", default=list, blank=True, validators=[fields.validate_texts]
    )
    max_length_mm = fields.size("greatest likely length (mm)", "A longer fish is queried at review.")

    class Meta:
        ordering = ["name"]
        verbose_name_plural = "species"
        constraints = [
            fields.unique_name("project", name="species_name", message="This species is listed already.")
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("species", args=[self.id])
