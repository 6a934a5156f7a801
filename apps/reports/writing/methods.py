"""What the totals leave out, and the methods, written from what was run."""

from collections import defaultdict
from collections.abc import Sequence

from apps.analyses import recipes
from apps.analyses.contents import Step
from apps.analyses.covers import Covers
from apps.analyses.remarks import remarks, sections_of
from apps.analyses.workbench.one_method import ONE_METHOD
from apps.pages.figures import group_text, percent
from apps.pages.labels import choice_label
from apps.pages.options import option_label
from apps.pages.units import units_of
from apps.reports.coverage import Coverage
from apps.reports.document import Document
from apps.reports.writing.results import Part, remark_lines
from apps.studies.shared.pages.notes import LEADING_NOTES
from apps.studies.shared.tables.places import section_names
from apps.surveys.models import SiteSelection, Stratum
from fishproj import estimators
from fishproj.estimators import Diagnostic

_IN_GENERAL = (
    "A total is of the water in its survey's frame, below, and of the species and sizes named. It says "
    "nothing of tributaries or habitats outside that frame, or of fish too small for the gear. A figure "
    "marked “sites fished only” is not the section's population."
)


def what_is_left_out(document: Document, parts: Sequence[Part], coverage: Coverage) -> None:
    document.heading("What the totals leave out")
    document.text(_IN_GENERAL)
    units, rows = units_of(coverage.project), defaultdict(list)
    sections = section_names(coverage.sections)
    for part in parts:
        covers = {
            (one.section_id, name): covers for one in part.sections for name, covers in one.strata.items()
        }
        strata = Stratum.objects.filter(survey=part.analysis.survey_id, section__in=coverage.sections)
        for stratum in (
            strata.select_related("section", "survey").order_by("section__order") if covers else ()
        ):
            cover = covers.get((str(stratum.section_id), stratum.name))
            size = units.text(stratum.length_m, "m") or units.text(stratum.area_m2, "m²") or "not given"
            chosen = SiteSelection(stratum.selection or stratum.survey.site_selection).label
            lacking = (
                "awaiting approval" if part.waiting.within([stratum.section_id]).number else "not fished"
            )
            water = f"{sections[stratum.section_id]}: {stratum.name}"
            rows[water, size, chosen, Covers(cover).label if cover else lacking].append(part.name)
    listed = (
        [*row, "all" if len(names) == sum(bool(p.sections) for p in parts) else "; ".join(names)]
        for row, names in rows.items()
    )
    document.table(
        "The surveys' frames.", ["Water", "Size", "Sites chosen", "Figures are of", "Surveys"], listed, 5
    )
    _list_by_part(
        document, {part: [*_account(part, coverage), *_notes(part, leading=True)] for part in parts}
    )


def _account(part: Part, coverage: Coverage) -> list[str]:
    account = part.run.outcome.account
    if coverage.species:
        account = account.of_species(*(str(species.id) for species in coverage.species))
    is_whole = len(part.sections) in (0, len(part.run.outcome.sampling.sections))
    return [f"{'' if is_whole else 'With its other rivers: '}{account.sentence}"] if account else []


def describe(document: Document, parts: Sequence[Part]) -> None:
    document.heading("Methods")
    alike: dict[str, list[Part]] = defaultdict(list)
    for part in parts:
        run = part.run
        alike[
            repr((run.recipe, run.method, run.confidence, [(s.method, s.options) for s in run.steps]))
        ].append(part)
    told: set[str] = set()
    titles = [_title(same[0]) for same in alike.values()]
    for same in sorted(alike.values(), key=lambda same: titles.index(_title(same[0]))):
        run, title = same[0].run, _title(same[0])
        choice = recipes.load(run.recipe).choices[run.method]
        if title not in told:
            document.heading(title, 2)
            told.add(title)
        document.text(
            f"Used for {'; '.join(part.name for part in same)}. Intervals are {percent(run.confidence)}."
        )
        for name in dict.fromkeys(step.method for step in run.steps):
            method, settings = estimators.load(name), settings_text(name, run.steps)
            sources = f" ({'; '.join(method.about.citations)})" if method.about.citations else ""
            document.text(
                f"{method.about.question} The method is “{choice_label(name)}”{sources}."
                + f" {settings}." * bool(settings)
            )
            if fresh := [line for line in method.about.assumptions if line not in told]:
                document.bullets(f"Assumed: {line}" for line in fresh)
            told.update(fresh)
        if choice.caveat not in told:
            document.text(choice.caveat)
            told.add(choice.caveat)
        _list_by_part(document, {part: [*_choices(part), *_notes(part, leading=False)] for part in same})


def _title(part: Part) -> str:
    """Section totals and single methods are named for the method, and all else for what it gives."""
    recipe = recipes.load(part.run.recipe)
    by_method = recipe.page.by_section or part.run.recipe == ONE_METHOD
    return recipe.choices[part.run.method].label.partition(":")[0] if by_method else recipe.title


def _choices(part: Part) -> list[str]:
    decided = (
        f"{group_text(step.group)}: {step.text}".removeprefix(": ")
        for step in part.run.outcome.result.decisions
    )
    return [f"The biologist's note on the settings: {part.run.rationale}"] * bool(part.run.rationale) + [
        *decided
    ]


def _list_by_part(document: Document, lines: dict[Part, list[str]]) -> None:
    """Surveys of which the same is said share one list."""
    alike: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for part, own in lines.items():
        if own:
            alike[tuple(own)].append(part.name)
    for said, names in alike.items():
        document.text("; ".join(names), strong=True)
        document.bullets(said)


def settings_text(name: str, steps: Sequence[Step]) -> str:
    """A method that was called several times gives each value that an option had, in order."""
    declared = estimators.load(name).options
    values: dict[str, list[str]] = defaultdict(list)
    for step in steps:
        for key, value in step.options.items():
            if step.method == name and key in declared and key != "confidence":
                values[key].append(option_label(declared[key], value))
    return "; ".join(
        f"{declared[key].label}: {', then '.join(dict.fromkeys(had))}" for key, had in values.items()
    )


def _notes(part: Part, *, leading: bool) -> list[str]:
    outcome = part.run.outcome

    def is_inside(note: Diagnostic) -> bool:
        sections = sections_of(note, outcome.sampling)
        return not (sections and part.sections) or any(section in part.sections for section in sections)

    notes = [note for note in outcome.notes if (note.code in LEADING_NOTES) == leading and is_inside(note)]
    return list(remark_lines(remarks(notes, outcome.sampling, name_species=True, most_places=None)))
