"""The surveys' own estimates for each section, over the years."""

from collections import Counter, defaultdict
from typing import Any
from uuid import UUID

from apps.accounts.models import Project
from apps.analyses.contents import Inputs
from apps.analyses.covers import Covers
from apps.analyses.models import Analysis, Run
from apps.analyses.selection import Selection
from apps.analyses.tidy import Row, as_columns
from apps.surveys.models import Survey
from apps.surveys.size_names import ALL_SIZES
from fishproj.estimators import Estimate
from fishproj.estimators.core.wording import listed

# key: (label, the quantities that may give it, with their factors)
FIGURES: dict[str, tuple[str, dict[str, float]]] = {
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


def analyses_followed(project_id: UUID, settings: dict[str, Any]) -> list[Analysis]:
    own = Analysis.objects.filter(project=project_id, automatic=True, recipe=settings["estimates"])
    chosen = own.filter(survey__in=settings["surveys"]) if settings["surveys"] else own
    return list(chosen.select_related("survey").order_by("survey__start_date", "survey__name"))


def gather_yearly_estimates(selection: Selection) -> Inputs:
    rows: list[Row] = []
    waters: dict[str, set[frozenset[str]]] = defaultdict(set)
    for analysis in analyses_followed(selection.analysis.project_id, selection.settings):
        if not analysis.survey or not analysis.applies:
            continue
        if analysis.answers.get(scope=selection.scope).run_id:
            run = selection.run_of(analysis)
            rows += (own := _rows(selection, analysis.survey, run))
            for section in run.outcome.sampling.sections:
                if any(row["section"] == section.name for row in own):
                    walked = () if section.covers == Covers.WHOLE else section.sites
                    waters[section.name].add(frozenset(site.site_id for site in walked))
        else:
            selection.note("no-estimate", f'"{analysis.survey}" has no estimates: missing, not zero.')
    _note_repeats(selection, rows)
    if selection.settings["figure"] in _OF_REACHES:
        _note_changing_reaches(selection, waters)
    if rows:
        selection.note(
            "index",
            f"The index is: {FIGURES[selection.settings['figure']][0].lower()}. Each year's own error is not "
            "weighed.",
        )
    by = ("species", "section", *["season"] * (len({row["season"] for row in rows}) > 1))
    return selection.inputs({"counts": as_columns(rows)}, by=by)


def _rows(selection: Selection, survey: Survey, run: Run) -> list[Row]:
    settings, sampling = selection.settings, run.outcome.sampling
    factors, sections = FIGURES[settings["figure"]][1], {str(one.id) for one in settings["sections"]}
    by_place: dict[tuple[str, str], dict[str, Estimate]] = defaultdict(dict)
    for estimate in run.outcome.result.estimates:
        group = estimate.group
        if estimate.quantity in factors and {"species", "section"} <= group.keys() <= set(_KEYS):
            by_place[group["species"], group["section"]][group.get("size_class", ALL_SIZES).casefold()] = (
                estimate
            )
    places, rows = {section.name: section for section in sampling.sections}, []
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
            selection.note(
                "no-estimate",
                f'"{survey}" has no such estimate: missing, not zero.',
                species=species,
                section=section,
            )
        elif settings["figure"] in _TOTALS and place and place.covers != Covers.WHOLE:
            message = (
                f'Left out: the total of "{survey}" is not of the whole section. Follow the density instead.'
            )
            selection.note("not-whole", message, species=species, section=section)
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


def _note_repeats(selection: Selection, rows: list[Row]) -> None:
    seen = Counter((row["species"], row["section"], row["season"], row["year"]) for row in rows)
    if doubled := sorted({key[-1] for key, number in seen.items() if number > 1}):
        selection.note(
            "several-surveys",
            f"A section has several surveys in {listed(doubled)}. They make one index for that year.",
        )


def _note_changing_reaches(selection: Selection, waters: dict[str, set[frozenset[str]]]) -> None:
    message = (
        "The surveys did not all walk the same reaches, which can look like a trend. Tick those that did."
    )
    for section in (name for name, walked in waters.items() if len(walked) > 1):
        selection.note("changing-sites", message, section=section)


def too_few_years_estimated(project: Project) -> str:
    surveys = Survey.objects.filter(project=project, analyses__automatic=True)
    return (
        ""
        if len(surveys.dates("start_date", "year")) >= _FEWEST_YEARS
        else "It needs estimates from three years or more."
    )
