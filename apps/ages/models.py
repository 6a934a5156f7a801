from typing import Any, Self

from django.core.exceptions import PermissionDenied, ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.urls import reverse

from apps.accounts.models import InProject, Membership, Role, User
from apps.records import fields
from apps.records.models import LIVE, Record, Writer
from apps.spawning.models import Carcass
from apps.surveys.models import Catch, FieldRecord, Visit

OLDEST_YEARS = 200
OLDEST_DAYS = 2000
MOST_READINGS = 9


class Sample(FieldRecord):
    """Something taken from one fish or one carcass."""

    RELEASED = Q(visit__status="approved")
    PARENT = "visit"

    class Kind(models.TextChoices):
        SCALES = "scales"
        FIN_RAY = "fin-ray", "Fin ray"
        OTOLITH = "otolith"
        TISSUE = "tissue"
        HEAD = "head"

    AGEING_KINDS = (Kind.SCALES, Kind.FIN_RAY, Kind.OTOLITH)

    visit = models.ForeignKey(Visit, on_delete=models.CASCADE, related_name="samples")
    catch = models.ForeignKey(Catch, on_delete=models.CASCADE, null=True, blank=True, related_name="samples")
    carcass = models.ForeignKey(
        Carcass, on_delete=models.CASCADE, null=True, blank=True, related_name="samples"
    )
    kind = models.CharField(max_length=10, choices=Kind)
    label = models.CharField("envelope or vial", max_length=60, blank=True)
    readings_needed = models.PositiveSmallIntegerField(
        default=2,
        validators=[MinValueValidator(1), MaxValueValidator(MOST_READINGS)],
        help_text="How many blind readings it gets before they are compared.",
    )
    notes = models.TextField(blank=True, max_length=2000)

    class Meta:
        ordering = ["created_at", "id"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.label}".strip()

    def clean(self) -> None:
        if (self.catch_id is None) == (self.carcass_id is None):
            raise ValidationError("A sample is of one fish or of one carcass. Name one, and not both.")
        if self.catch and self.catch.fishing_pass.visit_id != self.visit_id:
            raise ValidationError({"catch": "This fish is of another visit."})

    @property
    def fish(self) -> Catch | Carcass:
        fish = self.catch or self.carcass
        assert fish is not None
        return fish

    @property
    def is_closed(self) -> bool:
        return Closure.objects.filter(sample=self.id).exists()

    def get_absolute_url(self) -> str:
        return reverse("sample", args=[self.id])

    def check_write(self, stored: Self | None, writer: Writer) -> None:
        super().check_write(stored, writer)
        if stored and writer.user and stored.readings_needed != self.readings_needed:
            if not writer.role.includes(Role.BIOLOGIST):
                raise PermissionDenied("Only a biologist may change how many readings a sample gets.")
            if self.is_closed:
                raise ValidationError({"readings_needed": "Blind reading of this sample has ended."})


class Closure(InProject):
    """Blind reading of a sample has ended. It never resumes, as a referee may have seen the readings."""

    sample = models.OneToOneField(Sample, on_delete=models.CASCADE, related_name="closure")

    def __str__(self) -> str:
        return f"{self.sample}, closed"


def _age(label: str, oldest: int, help_text: str = "") -> "models.PositiveSmallIntegerField[Any, int | None]":
    return models.PositiveSmallIntegerField(
        label, null=True, blank=True, validators=[MaxValueValidator(oldest)], help_text=help_text
    )


class Age(Record):
    """An age in years, in days, or both. It is laboratory work, so an approved visit does not lock it."""

    PARENT = "sample"
    PARTS = ("years", "freshwater_years", "ocean_years", "days", "days_from_emergence")

    years = _age("age (years)", OLDEST_YEARS, "The total age. Young of the year are 0.")
    freshwater_years = _age("freshwater age (years)", OLDEST_YEARS)
    ocean_years = _age("ocean age (years)", OLDEST_YEARS)
    days = _age("days from hatch", OLDEST_DAYS)
    days_from_emergence = _age("days from emergence", OLDEST_DAYS)
    notes = models.TextField(blank=True, max_length=2000)

    class Meta:
        abstract = True

    @property
    def parts(self) -> dict[str, int]:
        return {name: value for name in self.PARTS if (value := getattr(self, name)) is not None}

    @property
    def owning_visit(self) -> Visit:
        visit: Visit = getattr(self, self.PARENT).visit
        return visit

    @property
    def in_words(self) -> str:
        words = {"years": "age {}", "freshwater_years": "freshwater age {}", "ocean_years": "ocean age {}"}
        words |= {"days": "{} days from hatch", "days_from_emergence": "{} days from emergence"}
        return ", ".join(words[name].format(age) for name, age in self.parts.items())

    def clean(self) -> None:
        if self.years is not None and self.years < (self.freshwater_years or 0) + (self.ocean_years or 0):
            raise ValidationError({"years": "The total age is less than the freshwater and ocean ages."})
        if self.days is not None and self.days < (self.days_from_emergence or 0):
            raise ValidationError({"days": "A fish hatches before it emerges. Check the two counts."})


class AgeReading(Age):
    """One reader's count. Only its author sees it, and biologists once the sample is closed."""

    WRITE_ROLE = Role.TECHNICIAN

    class Striping(models.TextChoices):
        PRESENT = "present"
        ABSENT = "absent"
        UNCLEAR = "unclear"

    sample = models.ForeignKey(Sample, on_delete=models.CASCADE, related_name="readings")
    reader_name = models.CharField(
        max_length=150, blank=True, help_text="For a reading from a file or from paper. Empty for your own."
    )
    repeat = models.PositiveSmallIntegerField(
        default=1,
        validators=[MinValueValidator(1), MaxValueValidator(MOST_READINGS)],
        help_text="Which of this reader's readings of the sample it is.",
    )
    unreadable = models.BooleanField(default=False)
    striping = models.CharField("weekly striping", max_length=10, choices=Striping, blank=True)
    axis_um = fields.size("length of the axis read (µm)")
    increments_um = models.JSONField(
        "increment widths (µm)", default=list, blank=True, validators=[fields.validate_readings]
    )

    class Meta:
        ordering = ["created_at", "id"]

    def __str__(self) -> str:
        return f"Reading of {self.sample}"

    @property
    def reader(self) -> str:
        return self.reader_name or str(self.created_by or "Unnamed reader")

    @classmethod
    def hidden_from(cls, user: User) -> Q:
        refereed = Membership.objects.filter(user=user, role__in=[Role.BIOLOGIST, Role.MANAGER])
        closed = Closure.objects.filter(project__in=refereed.values("project")).values("sample")
        return ~Q(created_by=user) & ~Q(sample__in=closed)

    def clean(self) -> None:
        super().clean()
        if self.unreadable == bool(self.parts):
            raise ValidationError("Give an age, or say that the sample is unreadable, and not both.")

    def check_write(self, stored: Self | None, writer: Writer) -> None:
        if stored and stored.sample_id != self.sample_id:
            raise ValidationError({"sample": "A reading cannot move to another sample. Delete it instead."})
        if writer.user is None or (self.source_id and not stored):
            return
        # Holding the sample keeps a reading from slipping in beside the one that closes it.
        Sample.with_deleted.select_for_update(no_key=True).get(id=self.sample_id)
        referees = writer.role.includes(Role.BIOLOGIST)
        if self.reader_name and not referees:
            raise PermissionDenied("Only a biologist may enter a reading in another reader's name.")
        if self.sample.is_closed:
            if not referees or not (stored or self.reader_name):
                raise ValidationError(
                    "Blind reading of this sample has ended. A biologist can correct its final age.", "closed"
                )
            if stored and not writer.reason:
                raise ValidationError("Reading has ended. Give a reason for the change.", "reason-needed")
        elif stored and stored.created_by_id != writer.user.id:
            raise PermissionDenied("This reading is someone else's.")
        self._check_independent(stored.created_by_id if stored else writer.user.id)

    def _check_independent(self, author_id: int | None) -> None:
        """Whoever has seen one reading cannot give another of their own, but for a recount of daily rings."""
        others = AgeReading.objects.filter(sample=self.sample_id, created_by=author_id).exclude(id=self.id)
        for other in others:
            same_reader = other.reader_name.casefold() == self.reader_name.casefold()
            recount = other.repeat != self.repeat and (
                self.reader_name or self.is_of_days or other.is_of_days
            )
            if same_reader and not recount:
                raise ValidationError(
                    "This reader has read this sample already. Change that reading instead."
                )
            if other.reader_name and not self.reader_name and other.created_at < self.created_at:
                raise ValidationError(
                    "You entered another reader's age for this sample, so yours is not blind."
                )

    @property
    def is_of_days(self) -> bool:
        return self.days is not None or self.days_from_emergence is not None


class FinalAge(Age):
    """The one age of a fish that analyses use, or the reason why it has none."""

    RELEASED = Q(sample__visit__status="approved")

    class Basis(models.TextChoices):
        REFEREE = "referee", "Settled by a referee"
        KNOWN = "known", "Known from a tag or mark"
        RECORDED = "recorded", "As recorded elsewhere"
        READINGS = "readings", "Follows from the readings"

    sample = models.ForeignKey(Sample, on_delete=models.CASCADE, related_name="final_ages")
    fish_id = models.UUIDField("fish", editable=False, help_text="The sample's catch or carcass.")
    basis = models.CharField(max_length=10, choices=Basis, default=Basis.REFEREE)
    excluded_because = models.CharField(
        max_length=200, blank=True, help_text="With a reason here, analyses treat the fish as not aged."
    )

    class Meta:
        ordering = ["created_at", "id"]
        constraints = [
            models.UniqueConstraint(
                fields=["fish_id"],
                condition=LIVE,
                name="one_final_age_a_fish",
                violation_error_message="This fish has a final age already. Change that one instead.",
            )
        ]

    def __str__(self) -> str:
        return f"Final age of {self.sample}"

    def complete(self, stored: Self | None) -> None:
        self.fish_id = self.sample.catch_id or self.sample.fish.id

    def clean(self) -> None:
        super().clean()
        if not self.parts and not self.excluded_because:
            raise ValidationError("Give an age, or the reason why this fish has none.")

    def check_write(self, stored: Self | None, writer: Writer) -> None:
        if writer.user and self.basis == self.Basis.READINGS:
            # A person's word must not be overwritten when a reading is corrected.
            self.basis = self.Basis.REFEREE

    def check_delete(self, writer: Writer) -> None:
        """Deleting leaves the basis as it was."""
