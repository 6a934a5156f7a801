"""The surveys' own estimates for each section, over the years."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple
from uuid import UUID

from apps.accounts.models import Project
from apps.analyses.contents import Inputs, SampledSection, SampledSpecies, Sampling
from apps.analyses.covers import Covers
from apps.analyses.models import Analysis, Run
from apps.analyses.selection import Selection
from apps.analyses.tidy import Row, as_columns
from apps.rivers.models import Section, Species
from apps.studies.shared.tables.columns import RATIO
from apps.studies.shared.tables.places import section_names
from apps.studies.shared.tables.species import INFERRED_ZERO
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


class _Point(NamedTuple):
    """One survey's figure for a species in a section."""

    survey: Survey
    species_id: str
    section: SampledSection
    value: float


def gather_yearly_estimates(selection: Selection) -> Inputs:
    runs: dict[Survey, Run] = {}
    for analysis in analyses_followed(selection.analysis.project_id, selection.settings):
        if not analysis.survey or not analysis.applies:
            continue
        if analysis.answers.get(scope=selection.scope).run_id:
            runs[analysis.survey] = selection.run_of(analysis)
        else:
            selection.note("no-estimate", f'"{analysis.survey}" has no estimates: missing, not zero.')
    names = _Names(runs.values())
    points = [point for survey, run in runs.items() for point in _points(selection, survey, run, names)]
    rows: list[Row] = [
        {
            "species": names.species[point.species_id],
            "section": names.sections[point.section.section_id],
            "season": point.survey.season or "no stated season",
            "year": point.survey.start_date.year,
            "value": point.value,
        }
        for point in points
    ]
    _note_repeats(selection, rows)
    _note_later_passes(selection, points, runs, names)
    _note_changing_sites(selection, points, names)
    if rows:
        selection.note(
            "index",
            f"The index is: {FIGURES[selection.settings['figure']][0].lower()}. Each year's own error is not "
            "weighed.",
        )
    by = ("species", "section", *["season"] * (len({row["season"] for row in rows}) > 1))
    return selection.inputs({"counts": as_columns(rows)}, _sampling(selection, points, names), by=by)


class _Names:
    """What the species and sections of some runs are called now, by id. Each run has its own names."""

    def __init__(self, runs: Iterable[Run]) -> None:
        sampled = [run.outcome.sampling for run in runs]
        species = Species.with_deleted.filter(id__in={one.species_id for s in sampled for one in s.species})
        sections = Section.with_deleted.filter(id__in={one.section_id for s in sampled for one in s.sections})
        self.species = {str(one.id): one.name for one in species}
        self.sections = {
            str(pk): name for pk, name in section_names(sections.select_related("river")).items()
        }


def _points(selection: Selection, survey: Survey, run: Run, names: _Names) -> Iterator[_Point]:
    settings, sampling = selection.settings, run.outcome.sampling
    factors, sections = FIGURES[settings["figure"]][1], {str(one.id) for one in settings["sections"]}
    by_place: dict[tuple[str, str], dict[str, Estimate]] = defaultdict(dict)
    for estimate in run.outcome.outline.estimates:
        group = estimate.group
        if estimate.quantity in factors and {"species", "section"} <= group.keys() <= set(_KEYS):
            size_class = group.get("size_class", ALL_SIZES).casefold()
            by_place[group["species"], group["section"]][size_class] = estimate
    places = {section.name: section for section in sampling.sections}
    species_ids = {one.name: one.species_id for one in sampling.species}
    inferred = [note for note in run.outcome.notes if note.code == INFERRED_ZERO]
    for (species, section), by_class in by_place.items():
        # Redds of no named species are a series of their own.
        species_id, place = species_ids.get(species, species), places[section]
        if (settings["species"] and species_id != str(settings["species"].id)) or (
            sections and place.section_id not in sections
        ):
            continue
        about = {
            "species": names.species.setdefault(species_id, species),
            "section": names.sections[place.section_id],
        }
        found = _of_class(by_class, settings["size_class"].casefold())
        if found is None or found.value is None:
            selection.note("no-estimate", f'"{survey}" has no such estimate: missing, not zero.', **about)
            continue
        if settings["figure"] in _TOTALS and place.covers != Covers.WHOLE:
            message = (
                f'Left out: the total of "{survey}" is not of the whole section. Follow the density instead.'
            )
            selection.note("not-whole", message, **about)
            continue
        if not settings["size_class"] and (only := found.group.get("size_class", ALL_SIZES)) != ALL_SIZES:
            selection.note("one-class", f'The figure of "{survey}" is of one size class: {only}.', **about)
        for note in inferred:
            if note.group.items() <= found.group.items():
                selection.note(note.code, note.message, **about)
        yield _Point(survey, species_id, place, found.value * factors[found.quantity])


def _of_class(by_class: dict[str, Estimate], wanted: str) -> Estimate | None:
    every = by_class.get(ALL_SIZES)
    if not wanted:
        return every if len(by_class) > 1 else next(iter(by_class.values()))
    # Where there were no fish at all, there were none of any class.
    return by_class.get(wanted) or (every if every and every.value == 0 else None)


def _sampling(selection: Selection, points: list[_Point], names: _Names) -> Sampling:
    covers: dict[str, list[str]] = defaultdict(list)
    for point in points:
        covers[point.section.section_id].append(point.section.covers)
    rivers = {point.section.section_id: point.section.river for point in points}
    species = dict.fromkeys(point.species_id for point in points)
    return Sampling(
        [SampledSpecies(names.species[pk], pk, []) for pk in species if pk != names.species[pk]],
        [
            SampledSection(names.sections[pk], pk, rivers[pk], Covers.together(own), {}, [], [])
            for pk, own in covers.items()
        ],
        on_provisional_run=selection.provisional,
    )


def _note_repeats(selection: Selection, rows: list[Row]) -> None:
    seen = Counter((row["species"], row["section"], row["season"], row["year"]) for row in rows)
    if doubled := sorted({key[-1] for key, number in seen.items() if number > 1}):
        selection.note(
            "several-surveys",
            f"A section has several surveys in {listed(doubled)}. They make one index for that year.",
        )


def _note_later_passes(
    selection: Selection, points: list[_Point], runs: dict[Survey, Run], names: _Names
) -> None:
    allowing = set()
    for survey, run in runs.items():
        own = {
            one.group["species"]
            for one in run.outcome.outline.estimates
            if one.quantity == RATIO and one.value
        }
        allowing |= {(survey, one.species_id) for one in run.outcome.sampling.species if one.name in own}
    ways = {(point.species_id, (point.survey, point.species_id) in allowing) for point in points}
    message = (
        "Only some of these surveys allow for later passes that catch worse. That raises their figures, "
        "which can look like a trend. Give the others a calibration from marked fish."
    )
    for species_id in sorted(pk for pk, allows in ways if allows and (pk, False) in ways):
        selection.note("later-passes-differ", message, species=names.species[species_id])


def _note_changing_sites(selection: Selection, points: list[_Point], names: _Names) -> None:
    """A figure that is not of the whole section changes with the sites that it is of."""
    waters: dict[str, set[frozenset[str]]] = defaultdict(set)
    for section in (point.section for point in points):
        sites = () if section.covers == Covers.WHOLE else section.sites
        waters[section.section_id].add(frozenset(site.site_id for site in sites))
    done = "walk the same reaches" if selection.settings["figure"] in _OF_REACHES else "cover the same water"
    for section_id, own in waters.items():
        if len(own) > 1:
            message = f"The surveys did not all {done}, which can look like a trend. Tick those that did."
            selection.note("changing-sites", message, section=names.sections[section_id])
        elif any(own):
            message = "The trend is of the water that was surveyed, not of the whole section."
            selection.note("sites-surveyed", message, section=names.sections[section_id])


def too_few_years_estimated(project: Project) -> str:
    surveys = Survey.objects.filter(project=project, analyses__automatic=True)
    return (
        ""
        if len(surveys.dates("start_date", "year")) >= _FEWEST_YEARS
        else "It needs estimates from three years or more."
    )
