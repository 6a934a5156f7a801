"""A source makes the tables of one or more methods from records. Each module here holds one, as `SOURCE`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache

from apps.accounts.models import Project
from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.inputs import FishForm, InputsForm
from apps.analyses.registry import declared_in


@dataclass(frozen=True)
class Source:
    """`feeds` names each method with the tables of it that `gather` makes; any others are the user's to give.

    `obstacle` says why this project's records cannot feed it, or nothing if they can. Keep it to a query.
    """

    title: str
    feeds: Mapping[str, tuple[str, ...]]
    gather: Callable[[Ask], Inputs]
    obstacle: Callable[[Project], str]
    form: type[InputsForm] = FishForm


@cache
def catalogue() -> dict[str, Source]:
    return declared_in(__name__, "SOURCE")


def feeding(method: str) -> dict[str, Source]:
    return {name: source for name, source in catalogue().items() if method in source.feeds}
