"""A source makes the tables of one or more methods from records."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from apps.accounts.models import Project
from apps.analyses import registry
from apps.analyses.contents import Inputs
from apps.analyses.inputs import FishForm, InputsForm
from apps.analyses.selection import Selection


@dataclass(frozen=True)
class Source:
    """`feeds` names each method with the tables of it that `gather` makes; any others are the user's to give.

    `obstacle` says why this project's records cannot feed it, or nothing if they can. Keep it to a query.
    """

    # Analyses store it, so it never changes.
    name: str
    title: str
    feeds: Mapping[str, tuple[str, ...]]
    gather: Callable[[Selection], Inputs]
    obstacle: Callable[[Project], str]
    form: type[InputsForm] = FishForm


def catalogue() -> dict[str, Source]:
    return registry.by_name("sources")


def feeding(method: str) -> dict[str, Source]:
    return {name: source for name, source in catalogue().items() if method in source.feeds}
