from django.db import models
from django.db.models import Q
from django.urls import reverse

from apps.accounts.models import InProject, User
from apps.ages.models import AgeReading
from apps.records.models import Source


class Import(InProject):
    """One upload of related files, from its preview to its records."""

    class Status(models.TextChoices):
        READING = "reading", "Being read"
        PREVIEW = "preview", "Not imported yet"
        STORING = "storing", "Being imported"
        DONE = "done", "Imported"
        UNDOING = "undoing", "Being undone"
        UNDONE = "undone", "Undone"

    name = models.CharField(max_length=200, default="", help_text="That of its first file.")
    status = models.CharField(max_length=10, choices=Status, default=Status.READING)
    answers = models.JSONField(default=dict, help_text="A person's answers, by the key of each question.")
    preview = models.JSONField(default=dict, help_text="Totals, questions and problems, as last worked out.")
    failure = models.TextField(blank=True, help_text="Why the last step did not go through.")
    created_by = models.ForeignKey(User, on_delete=models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    # Who asked for the latest step. A worker acts with their role.
    acting_user = models.ForeignKey(User, on_delete=models.PROTECT, null=True, related_name="+")
    replaced = models.JSONField(default=list, help_text="The type and id of each record that it replaced.")
    edited = models.JSONField(default=list, help_text="The type, id and new version of each that it changed.")
    imported_at = models.DateTimeField(null=True)
    undone_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("import", args=[self.id])

    @classmethod
    def hidden_from(cls, user: User) -> Q:
        """A file of age readings is hidden from whoever those readings are hidden from."""
        blind = AgeReading.with_deleted.filter(AgeReading.hidden_from(user), source__isnull=False)
        files = ImportFile.objects.filter(sources__in=blind.values("source"))
        return Q(id__in=files.values("upload")) & ~Q(created_by=user)

    @property
    def is_working(self) -> bool:
        return self.status in (self.Status.READING, self.Status.STORING, self.Status.UNDOING)


class ImportFile(InProject):
    """An original file, kept as it came."""

    upload = models.ForeignKey(Import, on_delete=models.CASCADE, related_name="files")
    place = models.PositiveSmallIntegerField()
    name = models.CharField(max_length=200)
    size = models.PositiveBigIntegerField()
    sha256 = models.CharField(max_length=64)
    # One for each of its sheets that gave records.
    sources = models.ManyToManyField(Source, related_name="files")

    class Meta:
        ordering = ["place"]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def hidden_from(cls, user: User) -> Q:
        return Q(upload__in=Import.objects.filter(Import.hidden_from(user)))


class FilePiece(models.Model):
    """Part of a file's bytes, packed with zlib. In parts, no file is ever in memory whole."""

    file = models.ForeignKey(ImportFile, on_delete=models.CASCADE, related_name="pieces")
    number = models.PositiveIntegerField()
    packed = models.BinaryField()

    def __str__(self) -> str:
        return f"Part {self.number} of {self.file}"


class Habit(InProject):
    """The answers that a project gave for tables with one set of columns."""

    columns_digest = models.CharField(max_length=64)
    answers = models.JSONField(default=dict)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["project", "columns_digest"], name="one_habit_per_layout")
        ]

    def __str__(self) -> str:
        return f"Answers for columns {self.columns_digest[:8]}"
