"""The surveys' own estimates for each section, over the years."""

from collections import Counter, defaultdict
from typing import Any
from uuid import UUID

from django import forms

from apps.accounts.models import Project
from apps.analyses import recipes
from apps.analyses.asking import Ask
from apps.analyses.contents import Covers, Inputs
from apps.analyses.inputs import InputsForm, several
from apps.analyses.models import Analysis, Run, every_survey_with
from apps.analyses.sources import Source
from apps.analyses.tables import Row, as_columns
from apps.rivers.models import Section, Species
from apps.surveys.models import Survey
from apps.surveys.models.plans import ALL_SIZES
from fishproj.estimators import Estimate
from fishproj.estimators.core.wording import listed

# key: (label, the quantities that may give it, with their factors)
_FIGURES: dict[str, tuple[str, dict[str, float]]] = {
    "density": ("Fish per 100 m²", {"density_per_m2": 100}),
    "density-by-length": ("Fish per 100 m", {"density_per_100m": 1}),
    "abundance": ("Total fish", {"abundance": 1}),
    "biomass": ("Total biomass (kg)", {"biomass_kg": 1}),
    "spawners": ("Spawners", {"escapement": 1}),
    "redds": ("Redds", {"total_redds": 1}),
}
_TOTALS = ("abundance", "biomass")
# Spawning is often followed in the same few reaches, so these may be of part of a section.
_OF_REACHES = ("spawners", "redds")
_KEYS = ("species", "size_class", "section")
_FEWEST_YEARS = 3


class EstimatesForm(InputsForm):
    estimates = forms.ChoiceField(label="Estimates of", initial="removal-survey")
    figure = forms.ChoiceField(
        choices={key: label for key, (label, _) in _FIGURES.items()}, initial="density"
    )
    species = forms.ModelChoiceField(Species.objects.all(), required=False, empty_label="Each species apart")
    size_class = forms.CharField(
        required=False, max_length=60, help_text="Such as fry. Left empty, all sizes."
    )
    surveys = several(Survey, "Surveys", "With none ticked, all, and later ones too.")
    sections = several(Section, "Sections", "With none ticked, all. Each has its own trend.")

    def prepare(self) -> None:
        own = {name: recipe.title for name, recipe in recipes.catalogue().items() if recipe.automatic_for}
        self.fields["estimates"].choices = own  # type: ignore[attr-defined]

    def rests_on(self) -> set[UUID]:
        data, project_id = self.cleaned_data, self.analysis.project_id
        later = set() if data["surveys"] else {every_survey_with(data["estimates"], project_id)}
        return super().rests_on() | later | {one.id for one in _analyses(project_id, data)}


def _analyses(project_id: UUID, settings: dict[str, Any]) -> list[Analysis]:
    own = Analysis.objects.filter(project=project_id, automatic=True, recipe=settings["estimates"])
    chosen = own.filter(survey__in=settings["surveys"]) if settings["surveys"] else own
    return list(chosen.select_related("survey").order_by("survey__start_date", "survey__name"))


def gather(ask: Ask) -> Inputs:
    rows: list[Row] = []
    waters: dict[str, set[frozenset[str]]] = defaultdict(set)
    for analysis in _analyses(ask.analysis.project_id, ask.settings):
        if not analysis.survey or not analysis.applies:
            continue
        if analysis.answers.get(scope=ask.scope).run_id:
            run = ask.run_of(analysis)
            rows += (own := _rows(ask, analysis.survey, run))
            for section in run.outcome.subjects.sections:
                if any(row["section"] == section.name for row in own):
                    walked = () if section.covers == Covers.WHOLE else section.sites
                    waters[section.name].add(frozenset(site.site_id for site in walked))
        else:
            ask.note("no-estimate", f'"{analysis.survey}" has no estimates: missing, not zero.')
    _note_repeats(ask, rows)
    if ask.settings["figure"] in _OF_REACHES:
        _note_changing_reaches(ask, waters)
    if rows:
        ask.note(
            "index",
            f"The index is: {_FIGURES[ask.settings['figure']][0].lower()}. Each year's own error is not "
            "weighed.",
        )
    by = ("species", "section", *["season"] * (len({row["season"] for row in rows}) > 1))
    return ask.inputs({"counts": as_columns(rows)}, by=by)


def _rows(ask: Ask, survey: Survey, run: Run) -> list[Row]:
    settings, subjects = ask.settings, run.outcome.subjects
    factors, sections = _FIGURES[settings["figure"]][1], {str(one.id) for one in settings["sections"]}
    by_place: dict[tuple[str, str], dict[str, Estimate]] = defaultdict(dict)
    for estimate in run.outcome.result.estimates:
        group = estimate.group
        if estimate.quantity in factors and {"species", "section"} <= group.keys() <= set(_KEYS):
            by_place[group["species"], group["section"]][group.get("size_class", ALL_SIZES).casefold()] = (
                estimate
            )
    places, rows = {section.name: section for section in subjects.sections}, []
    for (species, section), by_class in by_place.items():
        place = places.get(section)
        if (settings["species"] and species != settings["species"].name) or (
            sections and (not place or place.section_id not in sections)
        ):
            continue
        wanted = settings["size_class"].casefold() or (
            ALL_SIZES if len(by_class) > 1 else next(iter(by_class))
        )
        found = by_class.get(wanted)
        if found is None or found.value is None:
            ask.note(
                "no-estimate",
                f'"{survey}" has no such estimate: missing, not zero.',
                species=species,
                section=section,
            )
        elif settings["figure"] in _TOTALS and place and place.covers != Covers.WHOLE:
            message = (
                f'Left out: the total of "{survey}" is not of the whole section. Follow the density instead.'
            )
            ask.note("not-whole", message, species=species, section=section)
        else:
            when = {"season": survey.season or "no stated season", "year": survey.start_date.year}
            rows.append(
                {
                    "species": species,
                    "section": section,
                    **when,
                    "value": found.value * factors[found.quantity],
                }
            )
    return rows


def _note_repeats(ask: Ask, rows: list[Row]) -> None:
    seen = Counter((row["species"], row["section"], row["season"], row["year"]) for row in rows)
    if doubled := sorted({key[-1] for key, number in seen.items() if number > 1}):
        ask.note(
            "several-surveys",
            f"A section has several surveys in {listed(doubled)}. They make one index for that year.",
        )


def _note_changing_reaches(ask: Ask, waters: dict[str, set[frozenset[str]]]) -> None:
    message = (
        "The surveys did not all walk the same reaches, which can look like a trend. Tick those that did."
    )
    for section in (name for name, walked in waters.items() if len(walked) > 1):
        ask.note("changing-sites", message, section=section)


def too_few_years(project: Project) -> str:
    surveys = Survey.objects.filter(project=project, analyses__automatic=True)
    return (
        ""
        if len(surveys.dates("start_date", "year")) >= _FEWEST_YEARS
        else "It needs estimates from three years or more."
    )


SOURCE = Source(
    title="Each survey's estimates for its sections",
    feeds={"trend": ("counts",)},
    gather=gather,
    obstacle=too_few_years,
    form=EstimatesForm,
)
