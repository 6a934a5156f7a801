from contextlib import suppress
from datetime import date
from typing import Any, Self
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q
from django.urls import reverse

from apps.accounts.models import Role, User
from apps.custom_fields import parsing
from apps.records import fields
from apps.records.custom_values import Value
from apps.records.models import Record, record_model

MOST_CHOICES = 500


class CustomField(Record):
    """Something more that a project records. Its values are in each record's `custom_values`, by its id.

    Changing or deleting it rewrites no value. They are read as its kind is now, and else shown as entered.
    """

    WRITE_ROLE = Role.MANAGER
    RELEASED = Q(shown_to_agency=True)

    class RecordType(models.TextChoices):
        SITE = "rivers.site", "Site"
        VISIT = "surveys.visit", "Visit"
        PASS = "surveys.pass", "Pass"
        FISH = "surveys.catch", "Fish"
        REDD = "spawning.redd", "Redd"
        CARCASS = "spawning.carcass", "Carcass"

    class Kind(models.TextChoices):
        TEXT = "text"
        NUMBER = "number"
        DATE = "date"
        YES_NO = "yes-no", "Yes or no"
        PICK_LIST = "pick-list", "Pick list"

    name = models.CharField(max_length=120, help_text="With its unit, if it has one, like Girth (mm).")
    record_type = models.CharField("recorded for each", max_length=60, choices=RecordType)
    kind = models.CharField(max_length=10, choices=Kind, default=Kind.TEXT)
    choices = models.JSONField(
        default=list, blank=True, validators=[fields.validate_texts], help_text="Of a pick list."
    )
    description = models.CharField(max_length=500, blank=True, help_text="Shown to whoever fills it in.")
    shown_to_agency = models.BooleanField(
        "agency staff may see it", default=False, help_text="Leave this off if it may hold people's names."
    )

    class Meta:
        ordering = ["created_at", "name"]
        verbose_name = "own field"
        constraints = [
            fields.unique_name(
                "project",
                "record_type",
                name="custom_field_name",
                message="These records have an own field of this name already.",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("custom-fields", args=[self.project_id])

    @classmethod
    def of(cls, model: type[Record], project_id: UUID, reader: User | None = None) -> list["CustomField"]:
        """Name the `reader` wherever agency staff may be looking."""
        if model._meta.label_lower not in cls.RecordType.values:
            return []
        found = cls.objects.filter(project=project_id, record_type=model._meta.label_lower)
        return list(found.visible_to(reader) if reader else found)

    @property
    def key(self) -> str:
        return str(self.id)

    @property
    def model(self) -> type[Record]:
        return record_model(self.record_type)

    @property
    def noun(self) -> str:
        return self.get_record_type_display().lower()

    @property
    def full_name(self) -> str:
        return f"{self.name} ({self.noun})"

    def complete(self, stored: Self | None) -> None:
        self.name = " ".join(self.name.split())
        spelt = (" ".join(choice.split()) for choice in self.choices)
        self.choices = list({choice.casefold(): choice for choice in spelt if choice}.values())
        if stored and stored.record_type != self.record_type:
            raise ValidationError({"record_type": "A field cannot move to other records. Add a new one."})

    def clean(self) -> None:
        if not self.name:
            raise ValidationError({"name": "This is needed."})
        if self.kind == self.Kind.PICK_LIST and not 0 < len(self.choices) <= MOST_CHOICES:
            raise ValidationError({"choices": f"A pick list needs from 1 to {MOST_CHOICES} choices."})

    def parse(self, given: Any) -> Value | None:
        """The value to store for a cell, typed text or JSON value; None if it is empty.

        Raises `ValidationError` if it does not fit. A date is stored as ISO text.
        """
        if given is None or not str(given).strip():
            return None
        match self.kind:
            case self.Kind.NUMBER:
                return parsing.number(given)
            case self.Kind.DATE:
                return parsing.iso_date(given)
            case self.Kind.YES_NO:
                return parsing.yes_no(given)
            case self.Kind.PICK_LIST:
                return parsing.choice(given, self.choices)
        return parsing.text(given)

    def read(self, stored: Any) -> Value | None:
        """A stored value as this kind has it, or as the text entered if it does not fit."""
        try:
            return self.parse(stored)
        except ValidationError:
            return parsing.as_text(stored)

    def fits(self, stored: Any) -> bool:
        try:
            self.parse(stored)
        except ValidationError:
            return False
        return True

    def as_cell(self, stored: Any) -> Value | date | None:
        """For a spreadsheet, in which a date is not text."""
        if self.kind == self.Kind.DATE and stored is not None:
            with suppress(ValidationError):
                return date.fromisoformat(parsing.iso_date(stored))
        return self.read(stored)

    def as_text(self, stored: Any) -> str:
        return parsing.as_text(self.read(stored))
