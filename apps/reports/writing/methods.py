"""What the totals leave out, and the methods, written from what was run."""

from collections import defaultdict
from collections.abc import Sequence

from apps.analyses import recipes
from apps.analyses.contents import Covers, Step
from apps.analyses.dashboard.remarks import LEADING_NOTES, remarks, sections_of
from apps.pages.figures import group_text, percent
from apps.pages.units import units_of
from apps.reports.coverage import Coverage
from apps.reports.document import Document
from apps.reports.writing.results import Part, remark_lines
from apps.surveys.models import Selection, Stratum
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
            chosen = Selection(stratum.selection or stratum.survey.site_selection).label
            rows[str(stratum), size, chosen, Covers(cover).label if cover else "not surveyed"].append(
                part.name
            )
    listed = (
        [*row, "all" if len(names) == sum(bool(p.sections) for p in parts) else "; ".join(names)]
        for row, names in rows.items()
    )
    document.table(
        "The surveys' frames.", ["Water", "Size", "Sites chosen", "Figures are of", "Surveys"], listed, 5
    )
    for part in parts:
        if lines := _notes(part, leading=True):
            document.text(part.name, strong=True)
            document.bullets(lines)


def describe(document: Document, parts: Sequence[Part]) -> None:
    document.heading("Methods")
    alike: dict[str, list[Part]] = defaultdict(list)
    for part in parts:
        run = part.run
        alike[
            repr((run.recipe, run.method, run.confidence, [(s.method, s.options) for s in run.steps]))
        ].append(part)
    told: set[str] = set()
    for same in alike.values():
        run = same[0].run
        route = recipes.load(run.recipe).methods[run.method]
        document.heading(route.label.partition(":")[0], 2)
        document.text(
            f"Used for {'; '.join(part.name for part in same)}. Intervals are {percent(run.confidence)}."
        )
        for name in dict.fromkeys(step.method for step in run.steps):
            method, settings = estimators.load(name), settings_text(name, run.steps)
            sources = f" ({'; '.join(method.about.citations)})" if method.about.citations else ""
            document.text(
                f"{method.about.question} The method is {name}{sources}."
                + f" Settings: {settings}." * bool(settings)
            )
            if fresh := [line for line in method.about.assumptions if line not in told]:
                document.bullets(f"Assumed: {line}" for line in fresh)
            told.update(fresh)
        if route.caveat not in told:
            document.text(route.caveat)
            told.add(route.caveat)
        for part in same:
            decided = (
                f"{group_text(step.group)}: {step.text}".removeprefix(": ")
                for step in part.run.outcome.result.decisions
            )
            lines = [f"The biologist's note on the settings: {part.run.rationale}"] * bool(part.run.rationale)
            if lines := [*lines, *decided, *_notes(part, leading=False)]:
                document.text(part.name, strong=True)
                document.bullets(lines)


def settings_text(name: str, steps: Sequence[Step]) -> str:
    """A method that was called several times gives each value that an option had, in order."""
    declared = estimators.load(name).options
    values: dict[str, list[str]] = defaultdict(list)
    for step in steps:
        for key, value in step.options.items():
            if step.method == name and key in declared and key != "confidence" and value not in values[key]:
                values[key].append(value)
    return "; ".join(f"{declared[key].label.lower()} {', then '.join(had)}" for key, had in values.items())


def _notes(part: Part, *, leading: bool) -> list[str]:
    outcome = part.run.outcome

    def is_inside(note: Diagnostic) -> bool:
        sections = sections_of(note, outcome.subjects)
        return not (sections and part.sections) or any(section in part.sections for section in sections)

    notes = [note for note in outcome.notes if (note.code in LEADING_NOTES) == leading and is_inside(note)]
    return list(remark_lines(remarks(notes, outcome.subjects, name_species=True, most_places=None)))
