from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from apps.imports.ageing import Laboratory
from apps.imports.mapped import Mapped
from apps.imports.places import Places
from apps.imports.plan import Plan
from apps.imports.species import SpeciesFinder
from apps.imports.visits import Visits
from apps.imports.vocabulary import Field
from apps.rivers.models import Species
from apps.surveys.models import Design
from fishproj.tables.sheet import Sheet


class Desk:
    """What all the tables of one import share, so that each site, visit and species is planned once."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.inquiry = plan.inquiry
        self.places = Places(plan)
        self.species = SpeciesFinder(plan)
        # Tables of passes, visits and sites that other tables may link to, the finest first.
        self.parents: list[Mapped] = []
        self.tagged_species: dict[str, Species] = {}

    def holds(self, *kinds: str) -> bool:
        return any(kind in kinds for kind, _ in self.plan.sheets)

    def spawning_design(self) -> str:
        """Redds, carcasses and live fish are noted on the same walks, so their tables share one design."""
        return self.visits.design(
            Design, assumed=(Design.REDD if self.holds("redds") else Design.CARCASS).value
        )

    @cached_property
    def laboratory(self) -> Laboratory:
        return Laboratory(self.plan)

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
