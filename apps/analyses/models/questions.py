"""What is asked: analyses, what they rest on, and what a biologist leaves out."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol, Self
from uuid import UUID, uuid5

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.urls import reverse

from apps.accounts.models import Membership, Role, User
from apps.analyses import registry
from apps.analyses.hidden_fields import hidden_field_behind
from apps.records import fields
from apps.records.models import LIVE, Record, Writer
from apps.rivers.models import Species
from apps.surveys.models import Survey, Visit
from fishproj.errors import InputError


def hidden_from_technicians(user: User, method_field: str) -> Q:
    as_technician = Membership.objects.filter(user=user, role=Role.TECHNICIAN).values("project")
    return Q((f"{method_field}__in", registry.declared("hidden_from_technicians")), project__in=as_technician)


class _RecipeRules(Protocol):
    """What an analysis needs of its `Recipe`, which itself depends on these models."""

    automatic_for: Callable[[Survey], bool] | None

    def is_slow(self, analysis: "Analysis") -> bool: ...

    def settle(self, analysis: "Analysis") -> set[UUID]: ...


class Analysis(Record):
    """A saved question. Its recipe makes tables from records, and takes them through one or more methods."""

    RELEASED = Q(shared=True)

    survey = models.ForeignKey(
        Survey, on_delete=models.CASCADE, null=True, blank=True, related_name="analyses"
    )
    name = models.CharField(max_length=200)
    recipe = models.CharField(max_length=60, help_text="How records become tables, such as removal-survey.")
    method = models.CharField(max_length=60, blank=True, help_text="By default the recipe's first.")
    inputs = models.JSONField(
        default=dict, blank=True, help_text="What feeds it; the keys depend on the recipe."
    )
    options = models.JSONField(
        default=dict, blank=True, help_text='By method, like {"removal": {"estimator": "zippin"}}.'
    )
    confidence = models.FloatField(
        "confidence level",
        default=0.95,
        validators=[fields.validate_reading, MinValueValidator(0.5), MaxValueValidator(0.999)],
    )
    seed = models.PositiveIntegerField(default=1)
    rationale = models.CharField(
        "reason for these settings", max_length=500, blank=True, help_text="Shown beside the results."
    )
    shared = models.BooleanField(
        "agency staff may see its approved figures", default=False, help_text="A survey's own are shared."
    )
    automatic = models.BooleanField(default=False, editable=False, help_text="The survey's design gave it.")

    class Meta:
        ordering = ["created_at"]
        verbose_name_plural = "analyses"
        constraints = [
            models.UniqueConstraint(
                fields=["survey", "recipe"], condition=LIVE & Q(automatic=True), name="one_automatic_analysis"
            )
        ]

    # The ids that it rests on, once it has been checked for saving.
    rests_on: set[UUID] | None = None

    def __str__(self) -> str:
        return self.name

    @classmethod
    def hidden_from(cls, user: User) -> Q:
        return hidden_from_technicians(user, "method")

    @property
    def _rules(self) -> _RecipeRules:
        rules: _RecipeRules = registry.recipe(self.recipe)
        return rules

    @property
    def full_name(self) -> str:
        return f"{self.survey}: {self.name}" if self.automatic else self.name

    @property
    def applies(self) -> bool:
        """A survey's own analysis rests while the survey has another design."""
        wanted_by = self._rules.automatic_for
        return not (self.automatic and self.survey and wanted_by) or wanted_by(self.survey)

    def get_absolute_url(self) -> str:
        if self.automatic:
            return reverse("survey", args=[self.survey_id])
        return reverse("analysis", args=[self.id])

    @property
    def is_slow(self) -> bool:
        """A slow analysis waits to be asked, and runs in the long queue."""
        return self._rules.is_slow(self)

    def waits_for(self) -> "models.QuerySet[Analysis]":
        """The stale analyses whose results feed this one."""
        earlier = Analysis.objects.filter(id__in=self.dependencies.values("on"))
        stale = earlier.filter(answers__answered__lt=models.F("answers__asked"))
        return Analysis.objects.filter(id__in=stale.values("id"))

    def downstream(self) -> "models.QuerySet[Analysis]":
        return Analysis.objects.filter(dependencies__on=self.id)

    def complete(self, stored: Self | None) -> None:
        if stored and stored.shared and self.content() == stored.content() | {"shared": False}:
            # It can be withdrawn even while its inputs are at fault.
            return
        try:
            self.rests_on = rests_on = self._rules.settle(self)
        except InputError as error:
            raise ValidationError(str(error)) from None
        while rests_on:
            if self.id in rests_on:
                raise ValidationError("An analysis cannot rest on its own results, even through another.")
            rests_on = set(Dependency.objects.filter(analysis__in=rests_on).values_list("on", flat=True))
        if stored and stored.automatic and (stored.survey_id, stored.recipe) != (self.survey_id, self.recipe):
            raise ValidationError("A survey's own analysis keeps its survey and recipe. Make a new one.")

    def clean(self) -> None:
        if self.shared and not self.automatic and (field := hidden_field_behind(self)):
            problem = f"It uses or has used “{field}”, which is hidden from agency staff."
            raise ValidationError({"shared": f"{problem} It can be shared once a manager shows that field."})

    def check_delete(self, writer: Writer) -> None:
        if self.automatic:
            raise ValidationError("A survey's own analysis goes only when the survey does.")

    @classmethod
    def unlinked_parts(cls, ids: Sequence[UUID]) -> "models.QuerySet[Any]":
        """The parts among which an analysis's work was spread, and whatever joins their results."""
        parts = cls.with_deleted.filter(recipe__in=registry.recipes_of_parts())
        own = parts.filter(dependencies__on__in=ids).values("id")
        joining = Dependency.objects.filter(on__in=parts.filter(id__in=ids).values("id")).values("analysis")
        return cls.with_deleted.filter(Q(id__in=own) | Q(id__in=joining))

    @property
    def went_with_its_whole(self) -> bool:
        if self.survey and self.survey.deleted_at:
            return True
        earlier = Analysis.with_deleted.filter(id__in=self.dependencies.values("on"))
        return earlier.filter(deleted_at=self.deleted_at).exists()


def every_survey_with(recipe: str, project_id: UUID) -> UUID:
    """An id to rest on, which stands for the analyses with this recipe that later surveys will get."""
    return uuid5(project_id, recipe)


class Dependency(models.Model):
    """An analysis rests on a survey, dataset, series or other analysis; or, by its id, on a whole project."""

    analysis = models.ForeignKey(Analysis, on_delete=models.CASCADE, related_name="dependencies")
    on = models.UUIDField(db_index=True)

    def __str__(self) -> str:
        return f"{self.analysis_id} rests on {self.on}"


class Exclusion(Record):
    """A biologist's decision to leave a visit, or its later passes, out of an analysis."""

    PARENT = "analysis"
    RELEASED = Q(visit__status=Visit.Status.APPROVED, analysis__shared=True)

    class Treatment(models.TextChoices):
        LEAVE_OUT = "leave-out", "Leave the visit out"
        FIRST_PASS = "first-pass", "Count its first pass only"

    analysis = models.ForeignKey(Analysis, on_delete=models.CASCADE, related_name="exclusions")
    visit = models.ForeignKey(Visit, on_delete=models.CASCADE, related_name="exclusions")
    species = models.ForeignKey(
        Species,
        on_delete=models.CASCADE,
        null=True,
        blank=True,
        related_name="+",
        help_text="By default all.",
    )
    treatment = models.CharField(max_length=12, choices=Treatment, default=Treatment.LEAVE_OUT)
    rationale = models.CharField("reason", max_length=500, help_text="Shown beside the results.")

    class Meta:
        ordering = ["created_at"]

    def __str__(self) -> str:
        return f"{self.visit}: {self.get_treatment_display().lower()}"

    def get_absolute_url(self) -> str:
        return reverse("survey-section", args=[self.visit.survey_id, self.visit.section_id])

    def clean(self) -> None:
        if self.analysis.survey_id not in (None, self.visit.survey_id):
            raise ValidationError({"visit": "This visit is of another survey."})
