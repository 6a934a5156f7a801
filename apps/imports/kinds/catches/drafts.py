"""Passes and fish as the files give them, before they are compared with what is stored."""

import datetime
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from apps.imports.matching.ageing import Ages
from apps.imports.matching.visits import VisitDraft
from apps.imports.reading.inquiry import Origin
from apps.rivers.models import Species
from apps.surveys.models import Catch, Design

RELEASED, DIED, KEPT, SEEN = (fate.value for fate in Catch.Fate)


@dataclass(slots=True)
class MarkDraft:
    kind: str
    # Empty until the tag's other handlings show whether this one gave it.
    event: str
    entered: str
    code: str
    is_test: bool = False


class Details(NamedTuple):
    marks: tuple[MarkDraft, ...] = ()
    sex: str = ""
    adipose_fin: str = ""
    injury: str = ""
    time: datetime.time | None = None
    # Its kind and its label.
    sample: tuple[str, str] | None = None
    ages: Ages | None = None


class Fish(NamedTuple):
    """One fish, or a count of like fish. Far lighter than a record, as there may be a million."""

    species: Species
    size_class: str
    number: int
    length_mm: float | None
    weight_g: float | None
    fate: str
    length_kind: str
    is_estimated: bool
    notes: str
    source: str
    row: int
    details: Details | None = None


@dataclass(eq=False)
class PassDraft:
    visit: VisitDraft
    number: int
    at: Origin
    values: dict[str, Any] = field(default_factory=dict)
    fish: list[Fish] = field(default_factory=list)
    # Cells that should have held a count, with the species that each is for.
    blanks: list[tuple[Species | None, Origin]] = field(default_factory=list)
    # Something other than an empty count shows that the pass was made.
    is_attested: bool = False
    is_reader: bool = False

    def __str__(self) -> str:
        return f"{self.visit}, pass {self.number}"


class Catches:
    def __init__(self, design: str) -> None:
        self.design = design
        self.passes: dict[VisitDraft, dict[int, PassDraft]] = {}
        self.passes_stated: dict[VisitDraft, int] = {}
        self.not_sought: dict[VisitDraft, set[Species]] = {}
        self.has_counts = self.lists_passes = False
        # To a diver or an observer on the bank, the fish that were seen are the count.
        self.is_visual = design in (Design.SNORKEL, Design.REDD, Design.CARCASS)

    def counted(self, fish: Fish) -> int:
        return fish.number if self.is_visual or fish.fate != SEEN else 0

    def pass_of(self, visit: VisitDraft, number: int, at: Origin) -> PassDraft:
        passes = self.passes.setdefault(visit, {})
        if number not in passes:
            passes[number] = PassDraft(visit, number, at)
        return passes[number]

    def all_passes(self) -> list[PassDraft]:
        return [passes[number] for passes in self.passes.values() for number in sorted(passes)]
