from contextlib import suppress
from typing import Self

from django.db import models
from django.db.models import Q
from django.db.models.functions import Upper

from apps.surveys.models import Catch, FieldRecord
from fishproj.tables.pit_codes import read_pit_code


class Mark(FieldRecord):
    """A tag or batch mark that was given, seen or found lost when a fish was handled.

    On a count of fish, it holds for each of them. A tag is not a fish: tags are shed, doubled and reused.
    """

    RELEASED = Q(catch__fishing_pass__visit__status="approved")
    PARENT = "catch"

    class Kind(models.TextChoices):
        PIT = "pit", "PIT tag"
        ANCHOR = "anchor", "Anchor tag"
        CLIP = "clip", "Fin clip"
        DYE = "dye", "Dye or elastomer"

    class Event(models.TextChoices):
        GIVEN = "given"
        SEEN = "seen"
        LOST = "lost", "Marked, tag lost"

    TAGS = (Kind.PIT, Kind.ANCHOR)

    catch = models.ForeignKey(Catch, on_delete=models.CASCADE, related_name="marks")
    kind = models.CharField(max_length=10, choices=Kind)
    event = models.CharField(max_length=10, choices=Event)
    entered = models.CharField(
        "code or mark",
        max_length=80,
        blank=True,
        help_text="A tag's code in any notation, or a batch mark such as upper caudal. Empty if not read.",
    )
    code = models.CharField(
        max_length=80, blank=True, editable=False, help_text="What was entered, in one spelling for matching."
    )
    colour = models.CharField(max_length=30, blank=True)
    notes = models.TextField(blank=True, max_length=2000)

    class Meta:
        ordering = ["created_at", "id"]
        indexes = [
            models.Index(fields=["project", "code"]),
            models.Index(fields=["created_at", "id"]),
            models.Index(Upper("code"), name="mark_code_in_any_case"),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.code}".strip()

    def complete(self, stored: Self | None) -> None:
        self.code = spelling(self.kind, self.entered)


def spelling(kind: str, entered: str) -> str:
    """PIT codes in hex, other tags in upper case and batch marks in lower. A bad code is kept for review."""
    text = " ".join(entered.split())
    if kind == Mark.Kind.PIT:
        with suppress(ValueError):
            return read_pit_code(text).code
    return (text.upper() if kind in Mark.TAGS else text.lower())[:80]
