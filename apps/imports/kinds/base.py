from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from apps.imports.mapped import Mapped
from apps.imports.places import Places
from apps.imports.plan import Plan
from apps.imports.species import SpeciesFinder
from apps.imports.visits import Visits
from apps.imports.vocabulary import Field
from fishproj.tables.sheet import Sheet


class Desk:
    """What all the tables of one import share, so that each site, visit and species is planned once."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.inquiry = plan.inquiry
        self.places = Places(plan)
        self.species = SpeciesFinder(plan)

    @cached_property
    def visits(self) -> Visits:
        return Visits(self.plan, self.places)


@dataclass(frozen=True)
class Kind:
    name: str
    label: str
    fields: tuple[Field, ...]
    # Whether a sheet, mapped to these fields, looks like this kind.
    fits: Callable[[Mapped, Desk], bool]
    plan: Callable[[list[Mapped], Desk], None]
    # The fields of a published format's columns, by their squashed names, if the sheet is in that format.
    published: Callable[[Sheet], dict[str, str]] = lambda _: {}
