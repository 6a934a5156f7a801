from typing import Any, Self

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import InProject, Role, User
from apps.analyses.models import Analysis, Run
from apps.records import fields
from apps.records.models import Record, Writer
from apps.rivers.models import River, Species


def id_list(help_text: str) -> "models.JSONField[Any, list[str]]":
    return models.JSONField(default=list, blank=True, validators=[fields.validate_texts], help_text=help_text)


class Report(Record):
    """What a report covers. It can be issued again and again, each time as a new edition."""

    WRITE_ROLE = Role.AGENCY
    RELEASED = Q(include_provisional=False)
    ID_LISTS = {"rivers": River, "species": Species, "analyses": Analysis}

    title = models.CharField(max_length=200)
    text = models.TextField(
        "text of your own",
        blank=True,
        max_length=20_000,
        help_text="It opens the report. A blank line starts a paragraph.",
    )
    first_year = models.PositiveSmallIntegerField(
        null=True, blank=True, help_text="Of the surveys' first days."
    )
    last_year = models.PositiveSmallIntegerField(
        null=True, blank=True, help_text="Left empty, up to the latest."
    )
    rivers = id_list("With none chosen, all.")
    species = id_list("With none chosen, all.")
    analyses = id_list("Beside the surveys' own. A report on approved data takes only shared ones.")
    include_provisional = models.BooleanField(
        "include data that are not approved", default=False, help_text="Every page then says so."
    )

    class Meta:
        ordering = ["-updated_at"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("report", args=[self.id])

    def clean(self) -> None:
        if self.first_year and self.last_year and self.last_year < self.first_year:
            raise ValidationError({"last_year": "This is before the first year."})

    def check_write(self, stored: Self | None, writer: Writer) -> None:
        if self.include_provisional and not writer.role.includes(Role.TECHNICIAN):
            raise PermissionDenied("Agency staff report on approved data only.")
        if stored and stored.created_by != writer.user and not writer.role.includes(Role.TECHNICIAN):
            raise PermissionDenied("This report is someone else's. Make a copy of it instead.")


class Edition(InProject):
    """A report as it was issued. Once its files are made, it never changes, and its runs are kept."""

    RELEASED = Q(include_provisional=False, report__deleted_at=None)

    report = models.ForeignKey(Report, on_delete=models.CASCADE, related_name="editions")
    definition = models.JSONField(help_text="The report's fields when it was issued.")
    include_provisional = models.BooleanField()
    issued_by = models.ForeignKey(User, on_delete=models.PROTECT, null=True, related_name="+")
    issued_at = models.DateTimeField(default=timezone.now)
    ready = models.BooleanField(default=False, help_text="Its files are made.")
    runs = models.ManyToManyField(Run, through="Citation", related_name="+")
    pdf = models.BinaryField(default=bytes)
    docx = models.BinaryField(default=bytes)

    class Meta:
        ordering = ["-issued_at"]

    def __str__(self) -> str:
        return str(self.definition["title"])

    def get_absolute_url(self) -> str:
        return reverse("report", args=[self.report_id])

    def as_defined(self) -> Report:
        return Report(project=self.project, **self.definition)


class Citation(models.Model):
    edition = models.ForeignKey(Edition, on_delete=models.CASCADE, related_name="+")
    run = models.ForeignKey(Run, on_delete=models.RESTRICT, related_name="+")

    def __str__(self) -> str:
        return f"{self.edition_id} cites {self.run_id}"
