"""The summary and the results."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from django.utils.text import capfirst

from apps.analyses import recipes
from apps.analyses.contents import SampledSection
from apps.analyses.covers import Covers
from apps.analyses.models import Analysis, Answer, Run
from apps.analyses.remarks import Remark
from apps.analyses.waiting import Waiting
from apps.analyses.workbench.results import Quantities, described
from apps.pages.figures import Figure, interval_layer
from apps.reports.coverage import Coverage
from apps.reports.document import Document, figure_cell
from apps.reports.writing.stages import stages_against_classes
from apps.rivers.models import Section
from apps.studies.shared.pages.panels import Panel, section_panel, survey_panel
from apps.studies.shared.pages.results import SectionResults
from apps.studies.shared.tables.places import section_names
from fishproj.estimators.core import Axis, Chart, Group

_SPECIES_SUMMED_UP = 6
_MOST_CHARTS, _MOST_TABLES, _MOST_ROWS = 6, 3, 60
_SURVEYS_CHARTED = 6
_COVER_MARKS = {Covers.SITES_FISHED.value: ", sites fished only", Covers.PART.value: ", part only"}


@dataclass(eq=False)
class Part:
    """One run, cut down to the report's rivers and species: as section panels, or as any other result."""

    analysis: Analysis
    run: Run
    waiting: Waiting
    results: SectionResults | None = None
    sections: list[SampledSection] = field(default_factory=list)
    panels: list[Panel] = field(default_factory=list)
    shown: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, answer: Answer, coverage: Coverage, waiting: Waiting) -> "Part | None":
        if answer.run is None or not answer.run.outcome.result.estimates:
            return None
        part = cls(answer.analysis, answer.run, waiting)
        if recipes.load(answer.run.recipe).page.by_section:
            part._read_sections(coverage)
        else:
            part._read_any(coverage)
        return part if part.panels or part.shown.get("tables") else None

    @property
    def name(self) -> str:
        return (
            str(self.analysis.survey) if self.results and self.analysis.automatic else self.analysis.full_name
        )

    def _read_sections(self, coverage: Coverage) -> None:
        self.results = results = SectionResults(self.run)
        section_ids = {str(section.id) for section in coverage.sections}
        species_ids = {str(one.id) for one in coverage.species}
        self.sections = [one for one in results.sampling.sections if one.section_id in section_ids]
        chosen = [
            one for one in results.commonest_first() if not species_ids or one.species_id in species_ids
        ]
        for species in chosen:
            sought = results.sections(species)
            if sought and all(section in self.sections for section in sought):
                self.panels.append(survey_panel(results, species))
            else:
                # The survey's overall total would take in other rivers.
                self.panels += [
                    section_panel(results, species, one, one.sites) for one in sought if one in self.sections
                ]

    def _read_any(self, coverage: Coverage) -> None:
        # A species may have been renamed since the run.
        called = {one.species_id: one.name for one in self.run.outcome.sampling.species}
        species = {called.get(str(one.id), one.name) for one in coverage.species}
        outside = _sections_outside(coverage, self.run)

        def kept(items: Iterable[Any]) -> tuple[Any, ...]:
            return tuple(item for item in items if is_wanted(item.group))

        def is_wanted(group: Group) -> bool:
            other_species = species and group.get("species", next(iter(species))) not in species
            return not other_species and group.get("section") not in outside

        whole, recipe = self.run.outcome.result, recipes.load(self.run.recipe)
        result = replace(
            whole, estimates=kept(whole.estimates), warnings=kept(whole.warnings), charts=kept(whole.charts)
        )
        self.shown = described(result, Quantities.of(self.run), self.run.confidence)
        if recipe.page.sentence and len(result.estimates) == len(whole.estimates):
            self.shown["sentence"] = recipe.page.sentence(self.run)
        if recipe.report.tables and len(result.estimates) == len(whole.estimates):
            self.shown["tables"] = recipe.report.tables(self.run)
        if any(estimate.group.get("section") in outside for estimate in whole.estimates):
            self.shown["sentence"] += " Its overall figures take in sections of other rivers too."


def _sections_outside(coverage: Coverage, run: Run) -> set[str]:
    """What a run may call the sections of other rivers. Two rivers can each have an "Upper"."""
    every = list(Section.objects.filter(project=coverage.project).select_related("river"))
    inside = {str(section.id) for section in coverage.sections}
    plain = {section.name for section in every} - {section.name for section in coverage.sections}
    told_apart = {name for pk, name in section_names(every).items() if str(pk) not in inside}
    recorded = {one.name: one.section_id in inside for one in run.outcome.sampling.sections}
    return {name for name in (*plain, *told_apart, *recorded) if not recorded.get(name)}


def remark_lines(remarks: Iterable[Remark]) -> Iterator[str]:
    return (f"{capfirst(one.where)}: {one.message}" if one.where else one.message for one in remarks)


def summarise(document: Document, parts: Sequence[Part]) -> None:
    """The latest year's surveys and the chosen analyses, each in its sentences."""
    years = [part.analysis.survey.start_date.year for part in parts if part.analysis.survey]
    for part in parts:
        survey = part.analysis.survey
        if part.analysis.automatic and survey and survey.start_date.year < max(years):
            continue
        document.text(part.name, strong=True)
        sentences = [f"{panel.sentence} {panel.later_passes}".strip() for panel in part.panels]
        sentences = sentences or [part.shown["sentence"]]
        rest = len(sentences) - _SPECIES_SUMMED_UP
        document.bullets(sentences[:_SPECIES_SUMMED_UP] + [f"{rest} more are under Results."] * (rest > 0))
    if len(set(years)) > 1:
        document.text("Earlier years are under Results.")


def over_the_years(document: Document, parts: Sequence[Part], coverage: Coverage) -> None:
    """Where several surveys estimated the same species and sizes: density by section and survey."""
    series: dict[tuple[str, str, str], dict[Part, dict[str, Figure]]] = defaultdict(lambda: defaultdict(dict))
    sections = {str(pk): name for pk, name in section_names(coverage.sections).items()}
    species_names = {}
    for part in parts:
        for panel in part.panels if part.results and part.analysis.automatic else ():
            assert part.results is not None
            sought = part.results.sections(panel.species)
            species_names[panel.species.species_id] = panel.species.name
            for section in (one for one in part.sections if one in sought):
                whole = part.results.by_class(panel.species, section=section.name)[-1]
                key = panel.species.species_id, whole.size_class.casefold(), part.results.density_unit
                series[key][part][sections[section.section_id]] = whole.density
    for (species_id, sizes, unit), by_part in series.items():
        charted = [part for part, found in by_part.items() if any(found.values())][-_SURVEYS_CHARTED:]
        if len(charted) < 2 or not any(one.value for found in by_part.values() for one in found.values()):
            continue
        species = species_names[species_id]
        document.heading(f"{species} ({sizes}) from survey to survey", 2)
        layers = tuple(
            interval_layer(part.name, list(by_part[part]), list(by_part[part].values())) for part in charted
        )
        axes = Axis(f"Fish {unit}", from_zero=True), Axis("Section", "category")
        document.picture(Chart("Density, with intervals", *axes, layers), species)
        if any(section.covers != Covers.WHOLE for part in charted for section in part.sections):
            document.text("Where a survey covered only its sites, or part of a section, so does its point.")
        if len({_way(part, species_id) for part in charted}) > 1:
            document.text("These surveys were not all estimated in the same way, so compare them with care.")


def _way(part: Part, species_id: str) -> tuple[str, str, bool]:
    """Allowing for later passes that catch worse raises a figure, as another method may."""
    own = (panel.species for panel in part.panels if panel.species.species_id == species_id)
    return part.run.recipe, part.run.method, bool(part.results and part.results.later_pass_ratio(next(own)))


def describe(document: Document, part: Part) -> None:
    document.heading(part.name, 2)
    if part.run.provisional:
        document.text("Provisional: this includes visits that are not approved.", strong=True)
    if part.run.corrected:
        document.text("Figures marked as corrected were moved by an upgrade, and await a biologist's look.")
    document.text(part.waiting.sentence)
    for panel in part.panels:
        assert part.results is not None
        _describe_panel(document, panel, part.results)
        document.text(stages_against_classes(panel, part.results))
    if not part.shown:
        return
    document.text(part.shown["sentence"], strong=True)
    for chart in part.shown["charts"][:_MOST_CHARTS]:
        document.picture(chart)
    for table in part.shown["tables"][:_MOST_TABLES]:
        size = len(table.rows) + table.more
        cut = f" The first {_MOST_ROWS} of {size:,} rows; the run's download has all." * (size > _MOST_ROWS)
        rows = [[*labels, *map(figure_cell, figures)] for labels, figures in table.rows[:_MOST_ROWS]]
        has_intervals = any(cell.endswith(")") for row in rows for cell in row[1:])
        brackets = f" Brackets hold {part.shown['level']} intervals." * has_intervals
        caption = f"{capfirst(table.caption)}.{brackets}{cut}"
        document.table(caption, [*table.keys, *table.headings], rows, len(table.keys))
    if len(part.shown["tables"]) > _MOST_TABLES or len(part.shown["charts"]) > _MOST_CHARTS:
        document.text("Its page in Fishproj has further tables or charts.")
    document.bullets(remark_lines(part.shown["warnings"]))


def _describe_panel(document: Document, panel: Panel, results: SectionResults) -> None:
    document.heading(panel.species.name, 3)
    document.text(panel.sentence, strong=True)
    document.text(panel.later_passes)
    for chart in panel.charts[:1]:
        document.picture(chart)
    rows = []
    for row in panel.rows:
        for index, one in enumerate(row.figures):
            place = row.name + _COVER_MARKS.get(row.covers, "") if index == 0 else ""
            fish = figure_cell(
                one.abundance, f"no estimate; at least {one.catch:,}" if one.catch else "no estimate"
            )
            biomass = [figure_cell(one.biomass, "–")] * panel.weighed
            caught = "" if one.catch is None else f"{one.catch:,}"
            rows.append([place, capfirst(one.label), fish, figure_cell(one.density, "–"), *biomass, caught])
    biomass_heading = [f"Biomass ({results.biomass_unit})"] * panel.weighed
    columns = ["Section", "Size", "Fish", f"Fish {results.density_unit}", *biomass_heading, "Caught"]
    document.table(f"{panel.species.name}. Brackets hold {results.level} intervals.", columns, rows, 2)
    document.bullets(remark_lines(panel.warnings))
