"""Sections' figures across surveys, read from the index so that no run has to be unpacked."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any
from uuid import UUID

from django.db.models import QuerySet, Sum

from apps.accounts.models import Project, User
from apps.analyses import recipes
from apps.analyses.covers import Covers
from apps.analyses.models import Answer, Estimate, MovedFigure, Run
from apps.analyses.scopes import scope_for
from apps.pages.figures import Figure, percent
from apps.pages.units import Units, units_of
from apps.rivers.models import Section, Species
from apps.studies.shared.pages.sentences import sites_fished
from apps.studies.shared.pages.zeros import inferred_zeros, is_inferred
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
    # Where it is of the sites fished only: the density at each.
    sites: dict[UUID, Figure] = field(default_factory=dict)
    is_inferred: bool = False
    waiting: int = 0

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
    def is_zero(self) -> bool:
        return self.catch.value == 0

    def water(self, section: str) -> str:
        """The water that it is of, as in "at the 3 sites fished in Upper"."""
        if self.covers != Covers.SITES_FISHED:
            return f"in {section}" if self.is_whole else f"in the surveyed part of {section}"
        return f"{sites_fished(len(self.sites)) if self.sites else 'at the sites fished'} in {section}"

    @property
    def spread(self) -> str:
        """How far the sites differ, which their interval leaves out."""
        known = sorted(filter(None, self.sites.values()), key=lambda figure: figure.value or 0)
        if not known or known[0].text == known[-1].text:
            return ""
        return f" The sites ran from {known[0].text} to {known[-1].text}."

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
        # One survey's "Fry" are another's "fry".
        spelt = {name.casefold(): name for name in sorted(own)}
        self.size_classes = [spelt[key] for key in sorted(spelt, key=lambda key: (key != ALL_SIZES, key))]
        self.size_class = _chosen(self.size_classes, query.get("size_class", "").casefold(), str.casefold)
        self._spellings = [name for name in own if name.casefold() == self.size_class.casefold()]
        self.totals = self._read(self._rows.filter(species=self.species, size_class__in=self._spellings))
        self._density = self._choose_density()
        self.density_unit = self.units[_QUANTITIES[self._density][1]].symbol

    def species_estimated(self) -> dict[tuple[UUID, UUID], set[UUID]]:
        """The species that have figures, by survey and section."""
        found = defaultdict(set)
        rows = self._rows.filter(quantity="catch")
        for survey, section, species in rows.values_list("answer__analysis__survey", "section", "species"):
            found[survey, section].add(species)
        return found

    def explain(self, totals: list[Total]) -> None:
        """Give the totals that a page shows their sites, and mark the zeros that are inferred."""
        if partial := {(t.answer.id, t.section_id): t for t in totals if t.covers == Covers.SITES_FISHED}:
            rows = Estimate.objects.filter(
                answer__in={answer for answer, _ in partial},
                section__in={section for _, section in partial},
                level=Estimate.Level.SITE,
                quantity=self._density,
                species=self.species,
                size_class__in=self._spellings,
            )
            for row in rows.defer("group"):
                if row.site_id and row.section_id and (total := partial.get((row.answer_id, row.section_id))):
                    total.sites[row.site_id] = self._figure(row)
        zeros = [total for total in totals if total.is_zero]
        runs = Run.objects.filter(id__in={total.answer.run_id for total in zeros}).only("packed_outcome")
        inferred = {run.id: inferred_zeros(run) for run in runs}
        for total in zeros:
            own = inferred.get(total.answer.run_id, []) if total.answer.run_id else []
            total.is_inferred = any(is_inferred(own, str(self.species.id), one) for one in self._spellings)

    def _figure(self, row: Estimate) -> Figure:
        factor, unit = _QUANTITIES[row.quantity]
        return self.units.figure(Figure(row.value, row.lower, row.upper, whole=not unit).times(factor, unit))

    def _read(self, rows: QuerySet[Estimate]) -> list[Total]:
        rows = rows.annotate(**MovedFigure.marks())
        wanted = list(rows.filter(quantity__in=_QUANTITIES).defer("group"))
        answers = self._answers.in_bulk({row.answer_id for row in wanted})
        totals: dict[tuple[UUID, UUID], Total] = {}
        for row in wanted:
            # An answer may have gone between the two queries.
            if row.section_id and row.answer_id in answers:
                new = Total(answers[row.answer_id], row.section_id, row.covers, row.provisional)
                total = totals.setdefault((row.answer_id, row.section_id), new)
                total.figures[row.quantity] = replace(self._figure(row), corrected=row.corrected)
        return sorted(totals.values(), key=lambda total: (total.survey.start_date, total.survey.name))

    def _choose_density(self) -> str:
        """One kind of density for all, so that they can be compared: the kind that most have."""
        kinds = ("density_per_m2", "density_per_100m")
        kind = max(kinds, key=lambda name: sum(bool(total.figures.get(name)) for total in self.totals))
        for total in self.totals:
            total.density = total.figures.get(kind, Figure())
        return kind


def _chosen(choices: list[Any], wanted: str | None, key: Any) -> Any:
    return next((choice for choice in choices if key(choice) == wanted), choices[0] if choices else None)
