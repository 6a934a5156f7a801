from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q

from apps.spawning.models import Carcass
from apps.surveys.models import Catch, FieldRecord, Visit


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

    visit = models.ForeignKey(Visit, on_delete=models.CASCADE, related_name="samples")
    catch = models.ForeignKey(Catch, on_delete=models.CASCADE, null=True, blank=True, related_name="samples")
    carcass = models.ForeignKey(
        Carcass, on_delete=models.CASCADE, null=True, blank=True, related_name="samples"
    )
    kind = models.CharField(max_length=10, choices=Kind)
    label = models.CharField("envelope or vial", max_length=60, blank=True)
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
