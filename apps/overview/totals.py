"""Sections' figures across surveys, read from the index so that no run has to be unpacked."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

from django.db.models import QuerySet, Sum

from apps.accounts.models import Project, User
from apps.analyses import recipes
from apps.analyses.covers import Covers
from apps.analyses.models import Answer, Estimate, MovedFigure
from apps.analyses.scopes import scope_for
from apps.pages.figures import Figure, percent
from apps.pages.units import Units, units_of
from apps.rivers.models import Section, Species
from apps.surveys.models import Survey
from apps.surveys.size_names import ALL_SIZES

# quantity: (factor, unit)
_QUANTITIES = {
    "abundance": (1, ""),
    "catch": (1, ""),
    "density_per_m2": (100, "per 100 m²"),
    "density_per_100m": (1, "per 100 m"),
    "biomass_kg": (1, "kg"),
}


@dataclass
class Total:
    """One section in one survey, for the chosen species and size class."""

    answer: Answer
    section_id: UUID
    covers: str
    provisional: bool
    figures: dict[str, Figure] = field(default_factory=dict)
    density: Figure = field(default_factory=Figure)

    @property
    def survey(self) -> Survey:
        assert self.answer.analysis.survey is not None
        return self.answer.analysis.survey

    @property
    def abundance(self) -> Figure:
        return self.figures.get("abundance", Figure())

    @property
    def biomass(self) -> Figure:
        return self.figures.get("biomass_kg", Figure())

    @property
    def catch(self) -> Figure:
        return self.figures.get("catch", Figure())

    @property
    def is_whole(self) -> bool:
        return self.covers == Covers.WHOLE

    @property
    def method(self) -> str:
        run = self.answer.run
        return recipes.load(run.recipe).choices[run.method].label.partition(":")[0] if run else ""

    @property
    def level(self) -> str:
        return percent(self.answer.run.confidence) if self.answer.run else ""


class Totals:
    """What is known of some sections, and the species and size class that the address chooses among it."""

    def __init__(self, user: User, project: Project, sections: Iterable[Section], query: Any) -> None:
        self.scope = scope_for(user, project.id, query.get("scope", ""))
        self.units: Units = units_of(project)
        self.biomass_unit = self.units["kg"].symbol
        by_section = [name for name, recipe in recipes.catalogue().items() if recipe.page.by_section]
        answers = Answer.objects.visible_to(user).filter(
            project=project, scope=self.scope, analysis__automatic=True, analysis__recipe__in=by_section
        )
        self._answers = answers.select_related("analysis__survey", "run").defer(
            "run__packed_steps", "run__packed_outcome"
        )
        self._rows = Estimate.objects.filter(
            answer__in=answers.values("id"), level=Estimate.Level.SECTION, section__in=list(sections)
        )
        caught = (
            self._rows.filter(quantity="catch").values("species", "size_class").annotate(fish=Sum("value"))
        )
        kinds = sorted(caught, key=lambda kind: (-(kind["fish"] or 0), kind["size_class"]))
        names = Species.objects.in_bulk({kind["species"] for kind in kinds})
        self.all_species = list(
            dict.fromkeys(names[kind["species"]] for kind in kinds if kind["species"] in names)
        )
        self.species = _chosen(self.all_species, query.get("species"), lambda one: str(one.id))
        own = {kind["size_class"] for kind in kinds if self.species and kind["species"] == self.species.id}
        self.size_classes = sorted(own, key=lambda name: (name != ALL_SIZES, name.casefold()))
        self.size_class = _chosen(self.size_classes, query.get("size_class"), str)
        self.totals = self._read(self._rows.filter(species=self.species, size_class=self.size_class))
        self.density_unit = self._choose_density()

    def _read(self, rows: QuerySet[Estimate]) -> list[Total]:
        rows = rows.annotate(**MovedFigure.marks())
        wanted = list(rows.filter(quantity__in=_QUANTITIES).defer("group"))
        answers = self._answers.in_bulk({row.answer_id for row in wanted})
        totals: dict[tuple[UUID, UUID], Total] = {}
        for row in wanted:
            # An answer may have gone between the two queries.
            if row.section_id and row.answer_id in answers:
                new = Total(answers[row.answer_id], row.section_id, row.covers, row.provisional)
                factor, unit = _QUANTITIES[row.quantity]
                figure = Figure(row.value, row.lower, row.upper, whole=not unit, corrected=row.corrected)
                figure = figure.times(factor, unit)
                totals.setdefault((row.answer_id, row.section_id), new).figures[row.quantity] = (
                    self.units.figure(figure)
                )
        return sorted(totals.values(), key=lambda total: (total.survey.start_date, total.survey.name))

    def _choose_density(self) -> str:
        """One kind of density for all, so that they can be compared: the kind that most have."""
        kinds = ("density_per_m2", "density_per_100m")
        kind = max(kinds, key=lambda name: sum(bool(total.figures.get(name)) for total in self.totals))
        for total in self.totals:
            total.density = total.figures.get(kind, Figure())
        return self.units[_QUANTITIES[kind][1]].symbol


def _chosen(choices: list[Any], wanted: str | None, key: Any) -> Any:
    return next((choice for choice in choices if key(choice) == wanted), choices[0] if choices else None)
