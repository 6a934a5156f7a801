"""What a study declares to the engine."""

from collections.abc import Sequence
from dataclasses import dataclass

from apps.analyses.presentation import StepDownload, Topic
from apps.analyses.recipes import Recipe
from apps.analyses.sources import Source


@dataclass(frozen=True)
class Study:
    recipes: Sequence[Recipe] = ()
    sources: Sequence[Source] = ()
    # The workbench's questions. Any study's recipes may be offered under them.
    topics: Sequence[Topic] = ()
    downloads: Sequence[StepDownload] = ()
    # Methods whose results would let a technician see what must be judged blind.
    hidden_from_technicians: Sequence[str] = ()
