"""The figures that moved when an upgrade calculated them again."""

from django.db import models
from django.db.models import Q

from apps.accounts.models import InProject, Role, User
from apps.analyses.models.answers import Answer, Run, Scope
from apps.analyses.models.questions import hidden_from_technicians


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
        return hidden_from_technicians(user, "answer__analysis__method")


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
