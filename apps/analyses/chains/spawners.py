"""What the three ways of estimating spawners share."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, ClassVar
from uuid import UUID

from django import forms
from django.db.models import Q

from apps.analyses.asking import Ask
from apps.analyses.contents import Columns
from apps.analyses.inputs import InputsForm
from apps.analyses.tables import as_columns, as_rows
from apps.analyses.tables.walks import DESIGNS, Sought
from apps.rivers.models import Species
from apps.spawning.models import Carcass, Redd
from apps.surveys.models import Catch, Pass, Survey
from fishproj.estimators import Result
from fishproj.estimators.core import Group


def is_spawning_survey(survey: Survey) -> bool:
    """Crews on either kind of survey may record redds, live fish and carcasses."""
    return bool(survey.designs & set(DESIGNS))


def recorded_species(surveys: Iterable[Survey]) -> Q:
    """A filter for the species of these surveys' redds, carcasses and live counts, deleted or not."""
    seen = Catch.with_deleted.filter(
        fishing_pass__visit__survey__in=surveys, fishing_pass__gear=Pass.Gear.VISUAL
    )
    found = Q(id__in=seen.values("species"))
    for model in (Redd, Carcass):
        found |= Q(id__in=model.with_deleted.filter(visit__survey__in=surveys).values("species"))
    return found


class BySpeciesForm(InputsForm):
    """Figures that differ between species. Each field is `NAME:ID`, with the species' id."""

    # name: (label, help, least, most)
    FIGURES: ClassVar[dict[str, tuple[str, str, float, float]]] = {}

    def prepare(self) -> None:
        survey, stored = self.analysis.survey, {name.partition(":")[2] for name in self.analysis.inputs}
        surveys = [survey] if survey else Survey.of_design(*DESIGNS).filter(project=self.analysis.project_id)
        named = stored.union(*(one.species_sought for one in surveys))
        every = Species.with_deleted.filter(project=self.analysis.project_id)
        recorded = set(every.filter(recorded_species(surveys)).values_list("id", flat=True))
        for species_id, species in every.values_list("id", "name"):
            if species_id not in recorded and str(species_id) not in named:
                continue
            for name, (label, help_text, least, most) in self.FIGURES.items():
                self.fields[f"{name}:{species_id}"] = forms.FloatField(
                    label=f"{species}: {label}",
                    help_text=help_text,
                    required=False,
                    min_value=least,
                    max_value=most,
                )
        self.order_fields([name for name in self.fields if ":" in name])


def figures_for(ask: Ask, sought: Sought) -> dict[str, float]:
    """What was given in a `BySpeciesForm` for this species, by name."""
    own: UUID | None = sought.species.id if sought.species else None
    given = ((key.partition(":"), value) for key, value in ask.settings.items() if value is not None)
    return {name: value for (name, _, species), value in given if species == str(own)}


def labelled(rows: Iterable[Mapping[str, Any]], **labels: str) -> list[dict[str, Any]]:
    return [{**labels, **row} for row in rows]


def part(table: Columns | None, **labels: str) -> Columns:
    """The rows that have these labels."""
    return as_columns(row for row in as_rows(table or {}) if labels.items() <= row.items())


def sites_as_sections(result: Result) -> Result:
    """The result of a method that was given sections for its sites."""

    def renamed(group: Group) -> Group:
        return {"section" if key == "site" else key: value for key, value in group.items()}

    return replace(
        result,
        estimates=tuple(replace(estimate, group=renamed(estimate.group)) for estimate in result.estimates),
        warnings=tuple(replace(warning, group=renamed(warning.group)) for warning in result.warnings),
        charts=(),
    )
