"""How a recipe is offered, shown and printed. Nothing here bears on a figure."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from apps.accounts.models import Project
from apps.analyses.contents import Step
from apps.analyses.models import Run
from apps.surveys.models import Survey


@dataclass(frozen=True)
class Topic:
    """A question of the workbench. It lists the methods of its `families`, and any that it names."""

    name: str
    question: str
    scope: str
    families: tuple[str, ...] = ()
    methods: tuple[str, ...] = ()
    answered_by_surveys: bool = False


@dataclass(frozen=True)
class MenuEntry:
    """The workbench offers the recipe under `topic`, if any, unless `obstacle` gives a reason against."""

    topic: str = ""
    about: str = ""
    obstacle: Callable[[Project], str] = lambda _: ""


@dataclass(frozen=True)
class ResultPage:
    """Any result gets a sentence, charts, tables and warnings. This replaces or adds to them."""

    # Its figures are grouped by species, size class, section, stratum and site, for the section dashboard.
    by_section: bool = False
    sentence: Callable[[Run], str] | None = None
    # Shown under the sentence.
    template: str = ""
    context: Callable[[Run], dict[str, Any]] = lambda _: {}
    # Where this is true, the survey's page leaves the analysis out until it has figures or has failed.
    hidden_while_empty: Callable[[Survey], bool] = lambda _: False


@dataclass(frozen=True)
class ReportPart:
    # In place of the general tables, in a report that takes in the whole run.
    tables: Callable[[Run], list[Any]] | None = None


@dataclass(frozen=True)
class StepDownload:
    """A further file beside the tables of the steps that it `fits`. Its address takes the run's id."""

    label: str
    url_name: str
    fits: Callable[[Step], bool]
