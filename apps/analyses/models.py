from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, Protocol, Self
from uuid import UUID, uuid5

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import InProject, Membership, Project, Role, User
from apps.analyses import registry
from apps.analyses import rules as rule_versions
from apps.analyses.contents import Step
from apps.analyses.covers import Covers
from apps.analyses.hidden_fields import hidden_field_behind
from apps.analyses.packing import Outcome, unpack_steps
from apps.records import fields
from apps.records.models import LIVE, Record, Writer
from apps.rivers.models import Section, Site, Species
from apps.surveys.models import Survey, Visit
from fishproj.errors import InputError

FigureKey = tuple[str, frozenset[tuple[str, str]]]


def figure_key(quantity: str, group: Mapping[str, str]) -> FigureKey:
    return quantity, frozenset(group.items())


class Scope(models.TextChoices):
    PROVISIONAL = "provisional", "All completed passes"
    APPROVED = "approved", "Approved visits only"


def _hidden_from_technicians(user: User, method_field: str) -> Q:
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
        return _hidden_from_technicians(user, "method")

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
        stale = Answer.objects.filter(
            analysis__in=self.dependencies.values("on"), answered__lt=models.F("asked")
        )
        return Analysis.objects.filter(id__in=stale.values("analysis"))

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


class Run(InProject):
    """One answer to an analysis. It never changes."""

    RELEASED = Q(provisional=False, analysis__shared=True, analysis__deleted_at=None)

    analysis = models.ForeignKey(Analysis, on_delete=models.CASCADE, related_name="runs")
    recipe = models.CharField(max_length=60)
    method = models.CharField(max_length=60)
    options = models.JSONField()
    confidence = models.FloatField()
    seed = models.PositiveIntegerField()
    rationale = models.TextField(blank=True)
    program_version = models.CharField(max_length=30)
    provisional = models.BooleanField(help_text="It rests on data that are not approved.")
    fingerprint = models.CharField(max_length=64, help_text="Of all that went in.")
    created_at = models.DateTimeField(default=timezone.now)
    step_methods = models.JSONField(default=list, help_text="The method of each step.")
    packed_steps = models.BinaryField()
    packed_outcome = models.BinaryField()

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return f"Run of {self.created_at:%Y-%m-%d %H:%M} UTC"

    @classmethod
    def hidden_from(cls, user: User) -> Q:
        return _hidden_from_technicians(user, "method")

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError("A run never changes.")
        super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return reverse("run", args=[self.id])

    @cached_property
    def steps(self) -> list[Step]:
        return unpack_steps(self.packed_steps)

    @cached_property
    def outcome(self) -> Outcome:
        return Outcome(self.packed_outcome)

    @cached_property
    def corrected(self) -> frozenset[FigureKey]:
        """While it is an answer: the figures that new rules moved, and no biologist has looked at."""
        moved = MovedFigure.unseen().filter(correction__answer__run=self).order_by()
        return frozenset(figure_key(*one) for one in moved.values_list("quantity", "group"))


class Answer(InProject):
    """The latest run of an analysis in one scope. It is stale while `answered` lags behind `asked`."""

    RELEASED = Q(scope=Scope.APPROVED, analysis__shared=True)

    analysis = models.ForeignKey(Analysis, on_delete=models.CASCADE, related_name="answers")
    scope = models.CharField(max_length=12, choices=Scope)
    run = models.ForeignKey(Run, on_delete=models.RESTRICT, null=True, related_name="+")
    asked = models.PositiveBigIntegerField(default=1)
    answered = models.PositiveBigIntegerField(default=0)
    wanted = models.BooleanField(
        default=False, help_text="A slow analysis was asked for, and has yet to run."
    )
    failure = models.TextField(blank=True, help_text="Why there is no run for the records as they are.")
    rules = models.PositiveSmallIntegerField(
        default=rule_versions.FIRST, help_text="The version of the rules that it was last asked under."
    )

    class Meta:
        constraints = [models.UniqueConstraint(fields=["analysis", "scope"], name="one_answer_per_scope")]

    def __str__(self) -> str:
        return f"{self.analysis} ({self.scope})"

    @classmethod
    def hidden_from(cls, user: User) -> Q:
        return _hidden_from_technicians(user, "analysis__method")

    @property
    def stale(self) -> bool:
        return self.answered < self.asked


class Estimate(InProject):
    """A figure of an answer's present run, linked to its records so that it can be filtered and exported."""

    RELEASED = Q(answer__scope=Scope.APPROVED, answer__analysis__shared=True)

    class Level(models.TextChoices):
        SURVEY = "survey"
        SECTION = "section"
        STRATUM = "stratum"
        SITE = "site"
        OTHER = "other"

    # A million fish give millions of these. So the database is spared checking each one's links.
    project = models.ForeignKey(
        Project, models.CASCADE, db_constraint=False, db_index=False, related_name="+"
    )
    answer = models.ForeignKey(Answer, models.CASCADE, db_constraint=False, related_name="estimates")
    level = models.CharField(max_length=10, choices=Level)
    section = models.ForeignKey(
        Section, models.CASCADE, db_constraint=False, null=True, db_index=False, related_name="+"
    )
    site = models.ForeignKey(Site, models.CASCADE, db_constraint=False, null=True, related_name="+")
    visit = models.ForeignKey(Visit, models.CASCADE, db_constraint=False, null=True, related_name="+")
    species = models.ForeignKey(Species, models.CASCADE, db_constraint=False, null=True, related_name="+")
    size_class = models.CharField(max_length=120, blank=True)
    quantity = models.CharField(max_length=60)
    group = models.JSONField()
    value = models.FloatField(null=True)
    se = models.FloatField(null=True)
    lower = models.FloatField(null=True)
    upper = models.FloatField(null=True)
    covers = models.CharField(max_length=12, choices=Covers, blank=True)
    provisional = models.BooleanField()

    # Known only for rows annotated with `MovedFigure.marks`.
    corrected: bool

    class Meta:
        indexes = [
            models.Index(fields=["project", "level", "quantity"]),
            models.Index(fields=["section", "level", "quantity"]),
        ]

    def __str__(self) -> str:
        return f"{self.quantity} of {', '.join(self.group.values())}"

    @classmethod
    def hidden_from(cls, user: User) -> Q:
        return _hidden_from_technicians(user, "answer__analysis__method")


class Correction(InProject):
    """An answer calculated again under new rules. Once that is done, it is kept only if a figure moved."""

    RELEASED = Q(answer__scope=Scope.APPROVED, answer__analysis__shared=True)

    answer = models.ForeignKey(Answer, on_delete=models.CASCADE, related_name="corrections")
    before = models.ForeignKey(Run, on_delete=models.RESTRICT, null=True, related_name="+")
    after = models.ForeignKey(Run, on_delete=models.RESTRICT, null=True, related_name="+")
    asked = models.PositiveBigIntegerField(help_text="The answer's, as the new rules left it.")
    mixed = models.BooleanField(help_text="Records or settings changed between the two runs too.")
    made_at = models.DateTimeField(null=True, help_text="Empty until it has been calculated again.")
    seen_at = models.DateTimeField(null=True)
    seen_by = models.ForeignKey(User, on_delete=models.PROTECT, null=True, related_name="+")

    def __str__(self) -> str:
        return f"Correction of {self.answer}"

    @classmethod
    def hidden_from(cls, user: User) -> Q:
        return _hidden_from_technicians(user, "answer__analysis__method")


class MovedFigure(InProject):
    """A figure that a correction changed, added or took away. It is read through its correction."""

    READ_ROLE = Role.BIOLOGIST

    correction = models.ForeignKey(Correction, on_delete=models.CASCADE, related_name="figures")
    figure = models.UUIDField(db_index=True, help_text="The id that it has, or had, as an estimate.")
    place = models.PositiveIntegerField(help_text="Headline figures come first.")
    repeats = models.BooleanField(help_text="It is of an only stratum or section, and so said twice.")
    quantity = models.CharField(max_length=60)
    group = models.JSONField()
    before = models.JSONField(null=True, help_text="Its value, lower, upper and covers, if it had a value.")
    after = models.JSONField(null=True)

    class Meta:
        ordering = ["place"]

    def __str__(self) -> str:
        return f"{self.quantity} of {', '.join(self.group.values())}"

    @classmethod
    def unseen(cls) -> "models.QuerySet[MovedFigure]":
        return cls.objects.filter(correction__seen_at=None)

    @classmethod
    def marks(cls) -> dict[str, models.Exists]:
        """To annotate estimates with whether they are marked as corrected."""
        return {"corrected": models.Exists(cls.unseen().filter(figure=models.OuterRef("id")))}

    @property
    def percent(self) -> float | None:
        if not (self.before and self.after and self.before["value"]):
            return None
        return float(100 * (self.after["value"] - self.before["value"]) / abs(self.before["value"]))
