from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils import timezone

from apps.accounts.models import InProject, User
from apps.surveys.models import FieldRecord, Visit

SHARE = (MinValueValidator(0), MaxValueValidator(1))


class SyncStatus(models.TextChoices):
    """What became of an entry. With any but `REFUSED`, the device need not keep it."""

    STORED = "stored"
    CONFLICT = "conflict"
    DECLINED = "declined"
    MERGED = "merged"
    SET_ASIDE = "set-aside"
    REFUSED = "refused"


class Receipt(InProject):
    """Proof that a device's step was dealt with, so that it is never done twice. Its id is the step's.

    Never pruned: a saved file may be uploaded years later.
    """

    record_id = models.UUIDField(db_index=True)
    outcome = models.CharField(max_length=10, choices=SyncStatus)
    version = models.PositiveIntegerField(help_text="The version that the device's next step builds on.")
    message = models.TextField(blank=True)
    same_as = models.UUIDField(null=True, help_text="The site or species that a merged one stands for.")

    def __str__(self) -> str:
        return f"Receipt: {self.outcome}"


class HeldEntry(InProject):
    """A copy of a refused entry, so that it outlasts the device and a biologist can act on it."""

    record_id = models.UUIDField(db_index=True)
    visit_id = models.UUIDField(null=True)
    entry = models.JSONField()
    code = models.CharField(max_length=20)
    message = models.TextField()
    made_by = models.ForeignKey(User, on_delete=models.PROTECT, related_name="+")
    held_at = models.DateTimeField(default=timezone.now)
    set_aside_by = models.ForeignKey(User, on_delete=models.PROTECT, null=True, related_name="+")
    set_aside_because = models.TextField(blank=True)

    class Meta:
        ordering = ["held_at"]
        verbose_name_plural = "held entries"

    def __str__(self) -> str:
        return f"Held entry of {self.made_by}"


class UnitDraw(FieldRecord):
    """The draw that decided whether a habitat unit is sampled (phase 1) or calibrated (phase 2)."""

    RELEASED = Q(visit__status="approved")
    PARENT = "visit"

    class Rule(models.TextChoices):
        ADAPTIVE = "adaptive", "At random, with an adaptive chance"
        SYSTEMATIC = "systematic", "At even steps from a random start"

    visit = models.ForeignKey(
        Visit, on_delete=models.CASCADE, related_name="unit_draws", help_text="The unit's inventory."
    )
    phase = models.PositiveSmallIntegerField(validators=[MinValueValidator(1), MaxValueValidator(2)])
    rule = models.CharField(max_length=10, choices=Rule)
    share = models.FloatField("share of units wanted", validators=SHARE)
    probability = models.FloatField("this unit's chance", validators=SHARE)
    draw = models.FloatField(
        validators=SHARE, help_text="Uniform from 0 to 1. At even steps, it is the one that set the start."
    )
    selected = models.BooleanField()

    class Meta:
        ordering = ["created_at", "id"]

    def __str__(self) -> str:
        return f"Phase {self.phase} draw: {'selected' if self.selected else 'not selected'}"
