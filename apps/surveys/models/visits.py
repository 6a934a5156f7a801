"""What a crew records: a visit, its passes and their catch."""

from statistics import fmean
from typing import Self

from django.core.exceptions import PermissionDenied, ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.urls import reverse

from apps.accounts.models import Role, User
from apps.records import fields, write
from apps.records.custom_values import custom_values
from apps.records.models import Record, Writer
from apps.rivers.models import Section, Site, Species
from apps.surveys.models.plans import Stratum, Survey, species_list

MOST_FISH_IN_A_ROW = 10_000_000


class FieldRecord(Record):
    """A visit, or part of one. Crews may change it until the visit is approved."""

    WRITE_ROLE = Role.TECHNICIAN

    class Meta:
        abstract = True

    @property
    def owning_visit(self) -> "Visit":
        parent: FieldRecord = getattr(self, self.PARENT)
        return parent.owning_visit

    def check_write(self, stored: Self | None, writer: Writer) -> None:
        if writer.user is None or (writer.reason and writer.role.includes(Role.BIOLOGIST)):
            return
        visits = [record.owning_visit for record in (stored, self) if record]
        for visit in visits:
            if visit not in writer.known:
                writer.known[visit] = visit.is_approved_now()
        if not any(writer.known[visit] for visit in visits):
            return
        if not writer.role.includes(Role.BIOLOGIST):
            raise PermissionDenied("This visit is approved. Ask a biologist to change it or send it back.")
        raise ValidationError("This visit is approved. Give a reason for the change.", code="reason-needed")


class Visit(FieldRecord):
    """A site on a date. A visit that found nothing is a record too."""

    RELEASED = Q(status="approved")
    PARENT = "survey"
    ID_LISTS = {"species_sought": Species}

    class Status(models.TextChoices):
        DRAFT = "draft"
        SUBMITTED = "submitted"
        APPROVED = "approved"

    class Purpose(models.TextChoices):
        MARKING = "marking"
        RECAPTURE = "recapture"
        ADJACENT = "adjacent", "Check beside the site"
        INVENTORY = "inventory", "Habitat inventory, not fished"

    class Conductivity(models.TextChoices):
        AMBIENT = "ambient"
        SPECIFIC = "specific", "Specific, at 25 °C"

    survey = models.ForeignKey(Survey, on_delete=models.RESTRICT, related_name="visits")
    site = models.ForeignKey(Site, on_delete=models.RESTRICT, related_name="visits")
    section = models.ForeignKey(
        Section,
        on_delete=models.RESTRICT,
        blank=True,
        related_name="visits",
        help_text="By default the site's. The visit keeps it if the site is moved later.",
    )
    stratum = models.ForeignKey(
        Stratum,
        on_delete=models.RESTRICT,
        null=True,
        blank=True,
        related_name="visits",
        help_text="By default the section's only stratum, or the one named as the site's habitat.",
    )
    date = models.DateField()
    occasion = models.PositiveSmallIntegerField(
        null=True, blank=True, help_text="Which round of the survey, where sites are visited more than once."
    )
    start_time = models.TimeField(null=True, blank=True)
    end_time = models.TimeField(null=True, blank=True)
    purpose = models.CharField(max_length=10, choices=Purpose, blank=True)
    cancelled_because = models.CharField(
        max_length=200, blank=True, help_text="A cancelled visit is missing, not zero."
    )
    crew = models.CharField(max_length=200, blank=True)
    permit = models.CharField(max_length=60, blank=True)
    at_night = models.BooleanField(default=False)
    latitude = fields.degrees("start latitude", 90)
    longitude = fields.degrees("start longitude", 180)
    end_latitude = fields.degrees("end latitude", 90)
    end_longitude = fields.degrees("end longitude", 180)
    covered_percent = fields.reading(
        "part of the site covered (%)", "Densities are of this part, so give the whole site's length or none."
    )
    length_m = fields.reading("length fished (m)")
    widths_m = models.JSONField(
        "wetted widths (m)", default=list, blank=True, validators=[fields.validate_readings]
    )
    area_m2 = fields.reading("area fished (m²)", "Left empty, it is length × mean width.")
    water_temperature_c = fields.reading("water temperature (°C)")
    conductivity_us_cm = fields.reading("conductivity (µS/cm)")
    conductivity_kind = models.CharField(max_length=10, choices=Conductivity, blank=True)
    depth_m = fields.reading("mean depth (m)")
    max_depth_m = fields.reading("greatest depth (m)")
    turbidity_ntu = fields.reading("turbidity (NTU)")
    visibility_m = fields.reading("visibility (m)")
    discharge_m3_s = fields.reading("discharge (m³/s)")
    paper_total = models.PositiveIntegerField(
        "fish on the paper sheet",
        null=True,
        blank=True,
        help_text="Review compares it with what was entered.",
    )
    species_sought = species_list("With none chosen, those of the survey.")
    notes = models.TextField(blank=True, max_length=5000)
    custom_values = custom_values()

    status = models.CharField(max_length=10, choices=Status, default=Status.DRAFT, editable=False)
    approved_by = models.ForeignKey(
        User, on_delete=models.PROTECT, null=True, editable=False, related_name="+"
    )
    approved_at = models.DateTimeField(null=True, editable=False)
    review_comment = models.TextField(blank=True, editable=False)

    class Meta:
        ordering = ["date", "created_at"]
        indexes = [models.Index(fields=["date", "created_at"]), models.Index(fields=["project", "status"])]

    def __str__(self) -> str:
        return f"{self.site}, {self.date.day} {self.date:%b %Y}"

    def get_absolute_url(self) -> str:
        return reverse("visit", args=[self.id])

    @property
    def owning_visit(self) -> "Visit":
        return self

    def is_approved_now(self) -> bool:
        """Asks the store, and holds the row, so that an edit cannot slip in beside an approval."""
        row = Visit.with_deleted.select_for_update(no_key=True).filter(id=self.id).order_by()
        return self.Status.APPROVED in row.values_list("status", flat=True)

    def complete(self, stored: Self | None) -> None:
        if stored and stored.site_id != self.site_id and stored.section_id == self.section_id:
            self.section = self.site.section
        if self.section_id is None:
            self.section = self.site.section
        moved = stored and (stored.survey_id, stored.site_id, stored.section_id) != (
            self.survey_id,
            self.site_id,
            self.section_id,
        )
        left_behind = stored and moved and stored.stratum_id == self.stratum_id
        if self.stratum is None or left_behind or not self.stratum.admits(self.site):
            self.stratum = self._usual_stratum()

    def clean(self) -> None:
        stratum = self.stratum
        if stratum and (stratum.survey_id, stratum.section_id) != (self.survey_id, self.section_id):
            raise ValidationError({"stratum": "This stratum is of another survey or section."})

    def _usual_stratum(self) -> Stratum | None:
        in_section = Stratum.objects.filter(survey=self.survey_id, section=self.section_id)
        if not in_section.exists():
            # Two crews may be the first in a section at once.
            Survey.objects.select_for_update(no_key=True).get(id=self.survey_id)
        strata = list(in_section) or [write.save(Stratum.whole(self.survey, self.section), by=None)]
        return Stratum.usual_for(self.site, strata)

    @property
    def covered_share(self) -> float:
        """An inventory describes the whole site, and an impossible figure counts as not given."""
        percent = self.covered_percent
        is_part = percent is not None and 0 <= percent < 100 and self.purpose != self.Purpose.INVENTORY
        return (percent or 0) / 100 if is_part else 1

    @property
    def size_is_of_part_covered(self) -> bool:
        """Whether the crew measured only the part that it covered, as the site's usual size shows."""
        return self._is_part(self.length_m, self.site.length_m) or self._is_part(
            self.area_m2, self._usual_area_m2
        )

    @property
    def fished_length_m(self) -> float | None:
        """As measured, else the site's usual length; of the part covered. An impossible figure is unknown."""
        length = self.site.length_m if self.length_m is None else self.length_m
        is_part = self._is_part(self.length_m, self.site.length_m)
        return _if_possible(length and length * (1 if is_part else self.covered_share))

    @property
    def fished_area_m2(self) -> float | None:
        """As recorded, else length × mean width, else the site's usual area; of the part covered."""
        if self.area_m2 is not None:
            return _if_possible(self.area_m2 * (1 if self.size_is_of_part_covered else self.covered_share))
        if self.length_m in (None, self.site.length_m) and not self.widths_m and self.site.area_m2:
            return _if_possible(self.site.area_m2 * self.covered_share)
        widths = self.widths_m or [self.site.width_m or 0]
        return self.fished_length_m * fmean(widths) if self.fished_length_m and min(widths) > 0 else None

    @property
    def _usual_area_m2(self) -> float:
        return self.site.area_m2 or (self.site.length_m or 0) * (self.site.width_m or 0)

    def _is_part(self, measured: float | None, usual: float | None) -> bool:
        """Whether a size is nearer to the part covered than to the whole site."""
        share = self.covered_share
        return bool(share < 1 and measured and usual and measured < usual * (1 + share) / 2)


def _if_possible(size: float | None) -> float | None:
    return size if size and size > 0 else None


class Pass(FieldRecord):
    """A unit of effort: an electrofishing pass, a dive, a trap set or a spell of angling."""

    RELEASED = Q(visit__status="approved")
    PARENT = "visit"

    class Status(models.TextChoices):
        OPEN = "open", "Still fishing"
        COMPLETED = "completed"
        ABORTED = "aborted"
        NOT_FISHED = "not-fished", "Not fished"

    class Gear(models.TextChoices):
        BACKPACK = "backpack", "Backpack electrofisher"
        BANKSIDE = "bankside", "Bankside or barge electrofisher"
        BOAT = "boat", "Boat electrofisher"
        SEINE = "seine", "Seine net"
        GILL_NET = "gill-net", "Gill net"
        FYKE_NET = "fyke-net", "Fyke or hoop net"
        MINNOW_TRAP = "minnow-trap", "Minnow trap"
        SCREW_TRAP = "screw-trap", "Screw trap"
        WEIR = "weir", "Weir or fish ladder"
        ANGLING = "angling"
        SNORKEL = "snorkel"
        VISUAL = "visual", "Count from the bank, a boat or video"
        ANTENNA = "antenna", "Tag reader"
        OTHER = "other"

    # With these, a fish that was only seen is part of the count.
    COUNTS_SIGHTINGS = (Gear.SNORKEL, Gear.VISUAL, Gear.WEIR)

    class BlockNets(models.TextChoices):
        CLOSED = "closed"
        PARTIAL = "partial"
        OPEN = "open", "None"
        BREACHED = "breached"

    class Waveform(models.TextChoices):
        DC = "dc", "Smooth DC"
        PULSED_DC = "pulsed-dc", "Pulsed DC"
        AC = "ac", "AC"

    visit = models.ForeignKey(Visit, on_delete=models.CASCADE, related_name="passes")
    # Not unique: two devices may each enter a "pass 2", and neither crew's fish may be refused.
    number = models.PositiveSmallIntegerField(validators=[MinValueValidator(1), MaxValueValidator(999)])
    status = models.CharField(max_length=12, choices=Status, default=Status.COMPLETED)
    gear = models.CharField(max_length=20, choices=Gear, blank=True)
    start_time = models.TimeField(null=True, blank=True)
    end_time = models.TimeField(null=True, blank=True)
    seconds = fields.reading("shocker-on time (s)")
    effort_hours = fields.reading("effort (hours)", "For traps, nets and angling.")
    volts = fields.reading("voltage (V)")
    hertz = fields.reading("frequency (Hz)")
    duty_cycle_percent = fields.reading("duty cycle (%)")
    pulse_width_ms = fields.reading("pulse width (ms)")
    waveform = models.CharField(max_length=10, choices=Waveform, blank=True)
    final_volts = fields.reading("final voltage (V)")
    final_hertz = fields.reading("final frequency (Hz)")
    final_duty_cycle_percent = fields.reading("final duty cycle (%)")
    equipment = models.CharField(
        max_length=200, blank=True, help_text="The unit's name, or the lure or bait."
    )
    gear_count = models.PositiveSmallIntegerField("shockers, traps or rods", null=True, blank=True)
    block_nets = models.CharField(max_length=10, choices=BlockNets, blank=True)
    observer = models.CharField("diver or observer", max_length=100, blank=True)
    lane = models.CharField(max_length=30, blank=True, help_text="The lanes of one dive share its number.")
    set_on = models.DateField(
        null=True, blank=True, help_text="For gear that was set before the visit's day."
    )
    extra_effort = models.BooleanField(default=False, help_text="Its fish count, but not in catch rates.")
    latitude = fields.degrees("latitude", 90)
    longitude = fields.degrees("longitude", 180)
    notes = models.TextField(blank=True, max_length=2000)
    custom_values = custom_values()

    class Meta:
        ordering = ["number", "created_at"]
        verbose_name_plural = "passes"
        indexes = [models.Index(fields=["number", "created_at"])]

    def __str__(self) -> str:
        return f"Pass {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("visit", args=[self.visit_id])


class Catch(FieldRecord):
    """One fish, or a count of like fish. A pass's catch is the sum of the counts."""

    RELEASED = Q(fishing_pass__visit__status="approved")
    PARENT = "fishing_pass"

    class Fate(models.TextChoices):
        RELEASED = "released"
        DIED = "died"
        KEPT = "kept"
        SEEN = "seen", "Seen, not caught"

    class LengthKind(models.TextChoices):
        FORK = "fork"
        TOTAL = "total"
        STANDARD = "standard"
        MID_EYE_FORK = "mef", "Mid-eye to fork"
        MID_EYE_HYPURAL = "meh", "Mid-eye to hypural plate"
        POST_ORBITAL = "poh", "Post-orbital to hypural plate"

    class Sex(models.TextChoices):
        FEMALE = "female"
        MALE = "male"

    class AdiposeFin(models.TextChoices):
        PRESENT = "present"
        PARTIAL = "partial", "Partly clipped"
        ABSENT = "absent"

    fishing_pass = models.ForeignKey(
        Pass, on_delete=models.CASCADE, related_name="catches", verbose_name="pass"
    )
    species = models.ForeignKey(Species, on_delete=models.RESTRICT, related_name="catches")
    size_class = models.CharField(max_length=60, blank=True, help_text="The stage or class as recorded.")
    count = models.PositiveIntegerField(default=1, validators=[MaxValueValidator(MOST_FISH_IN_A_ROW)])
    count_is_estimated = models.BooleanField(default=False)
    length_mm = fields.reading("length (mm)")
    length_kind = models.CharField(max_length=10, choices=LengthKind, blank=True)
    weight_g = fields.reading("weight (g)", "Of one fish; for a count, their mean.")
    fate = models.CharField(max_length=10, choices=Fate, default=Fate.RELEASED)
    sex = models.CharField(max_length=10, choices=Sex, blank=True)
    adipose_fin = models.CharField(max_length=10, choices=AdiposeFin, blank=True)
    injury = models.CharField(max_length=100, blank=True)
    time = models.TimeField("time of day", null=True, blank=True)
    river_km = fields.reading("river km", "Where it was caught, if the site's position is not near enough.")
    notes = models.TextField(blank=True, max_length=2000)
    custom_values = custom_values()

    class Meta:
        ordering = ["created_at", "id"]
        verbose_name_plural = "catches"
        indexes = [models.Index(fields=["created_at", "id"]), models.Index(fields=["updated_at", "id"])]

    def __str__(self) -> str:
        size = "" if self.length_mm is None else f", {self.length_mm:g} mm"
        return f"{self.count} × {self.species}{size}" if self.count != 1 else f"{self.species}{size}"
