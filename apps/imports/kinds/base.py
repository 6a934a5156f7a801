from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from apps.imports.matching.ageing import Samples
from apps.imports.matching.places import Places
from apps.imports.matching.plan import Plan
from apps.imports.matching.species import SpeciesFinder
from apps.imports.matching.visits import Visits
from apps.imports.reading.account import ByRow
from apps.imports.reading.table import Table
from apps.rivers.models import Species
from apps.surveys.models import Design
from fishproj.tables.sheet import Sheet
from fishproj.tables.vocabulary import Field


class Context:
    """What all the tables of one import share, so that each site, visit and species is planned once."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.inquiry = plan.inquiry
        self.places = Places(plan)
        self.species = SpeciesFinder(plan)
        # Tables of passes, visits and sites that other tables may link to, the finest first.
        self.parents: list[Table] = []
        self.pass_numbers: dict[str, ByRow[int]] = {}
        self.tagged_species: dict[str, Species] = {}

    def holds(self, *kinds: str) -> bool:
        return any(kind in kinds for kind, _ in self.plan.sheets)

    def spawning_design(self) -> str:
        """Redds, carcasses and live fish are noted on the same walks, so their tables share one design."""
        return self.visits.design(
            Design, assumed=(Design.REDD if self.holds("redds") else Design.CARCASS).value
        )

    @cached_property
    def samples(self) -> Samples:
        return Samples(self.plan)

    @cached_property
    def visits(self) -> Visits:
        return Visits(self.plan, self.places)


@dataclass(frozen=True)
class Kind:
    name: str
    label: str
    fields: tuple[Field, ...]
    # Whether a sheet, mapped to these fields, looks like this kind.
    fits: Callable[[Table, Context], bool]
    plan: Callable[[list[Table], Context], None]
    # The fields of a published format's columns, by their squashed names, if the sheet is in that format.
    published: Callable[[Sheet], dict[str, str]] = lambda _: {}
