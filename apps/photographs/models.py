from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Exists, OuterRef, Q

from apps.accounts.models import InProject
from apps.spawning.models import Carcass, Redd
from apps.surveys.models import Catch, FieldRecord, Visit

_APPROVED = Visit.Status.APPROVED.value


class Photograph(FieldRecord):
    """Of its visit, or of one fish, redd or carcass. It travels as any record, and its picture follows."""

    # A redd or carcass may have been found by another visit, which must be approved too.
    RELEASED = (
        Q(visit__status=_APPROVED)
        & (Q(catch=None) | Q(catch__fishing_pass__visit__status=_APPROVED))
        & (Q(redd=None) | Q(redd__visit__status=_APPROVED))
        & (Q(carcass=None) | Q(carcass__visit__status=_APPROVED))
    )
    PARENT = "visit"
    IS_ATTACHMENT = True

    visit = models.ForeignKey(Visit, on_delete=models.CASCADE, related_name="photographs")
    catch = models.ForeignKey(
        Catch, on_delete=models.CASCADE, null=True, blank=True, related_name="photographs"
    )
    redd = models.ForeignKey(
        Redd, on_delete=models.CASCADE, null=True, blank=True, related_name="photographs"
    )
    carcass = models.ForeignKey(
        Carcass, on_delete=models.CASCADE, null=True, blank=True, related_name="photographs"
    )
    caption = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ["created_at", "id"]

    def __str__(self) -> str:
        return f"Photograph: {self.caption}" if self.caption else "Photograph"

    @property
    def subject(self) -> Catch | Redd | Carcass | None:
        return self.catch or self.redd or self.carcass

    @cached_property
    def has_picture(self) -> bool:
        return Picture.objects.filter(photograph=self.id).exists()

    @staticmethod
    def noting_pictures(photographs: Any) -> Any:
        """Answers `has_picture` for a whole list in its own query."""
        return photographs.annotate(has_picture=Exists(Picture.objects.filter(photograph=OuterRef("id"))))

    def clean(self) -> None:
        if sum(one is not None for one in (self.catch_id, self.redd_id, self.carcass_id)) > 1:
            raise ValidationError("A photograph is of one fish, redd or carcass. Name no more than one.")
        if self.catch and self.catch.fishing_pass.visit_id != self.visit_id:
            raise ValidationError({"catch": "This fish is of another visit."})


class Picture(InProject):
    """A photograph's JPEG in two sizes, which never changes. In the database, every backup holds it."""

    photograph = models.OneToOneField(Photograph, on_delete=models.CASCADE, related_name="picture")
    digest = models.CharField(max_length=64, help_text="SHA-256 of the file as it came, to know a repeat.")
    small = models.BinaryField()
    full = models.BinaryField()

    def __str__(self) -> str:
        return "Picture"
