"""What is found: runs, the answers that point to them, and the index of their figures."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django.apps import apps
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import InProject, Project, User
from apps.analyses import rules as rule_versions
from apps.analyses.contents import Step
from apps.analyses.covers import Covers
from apps.analyses.models.questions import Analysis, hidden_from_technicians
from apps.analyses.packing import Outcome, unpack_steps
from apps.rivers.models import Section, Site, Species
from apps.surveys.models import Visit

FigureKey = tuple[str, frozenset[tuple[str, str]]]


def figure_key(quantity: str, group: Mapping[str, str]) -> FigureKey:
    return quantity, frozenset(group.items())


class Scope(models.TextChoices):
    PROVISIONAL = "provisional", "All completed passes"
    APPROVED = "approved", "Approved visits only"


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
        return hidden_from_technicians(user, "method")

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
        # By name, as corrections are built on runs.
        moved = (
            apps.get_model("analyses", "MovedFigure").unseen().filter(correction__answer__run=self).order_by()
        )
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
        return hidden_from_technicians(user, "analysis__method")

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
        return hidden_from_technicians(user, "answer__analysis__method")
