"""Catch by pass at each visit, by species and size class."""

from apps.accounts.models import Project
from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.inputs import SpeciesForm
from apps.analyses.sources import Source
from apps.analyses.tables import as_columns, as_rows
from apps.analyses.tables.removal import removal_tables
from apps.surveys.models import Design, Pass, Survey


class RemovalForm(SpeciesForm):
    DESIGNS = (Design.REMOVAL,)


def gather(ask: Ask) -> Inputs:
    species = ask.settings["species"]
    rows: dict[str, list[dict[str, object]]] = {"passes": [], "sections": []}
    for survey in ask.surveys:
        made = removal_tables(survey, ask.visits.filter(survey=survey))
        ask.notes += [
            note for note in made.notes if not species or note.group.get("species") in (None, species.name)
        ]
        for name, listed in rows.items():
            own = as_rows(made.tables.get(name, {}))
            listed += [
                {"survey": survey.name, **row} for row in own if not species or row["species"] == species.name
            ]
    by = ("survey", "species", "size_class")
    # `removal` knows sites by name alone, and two sections may use the same.
    by_section = ("section",) if ask.analysis.method == "removal" else ()
    return ask.inputs({name: as_columns(listed) for name, listed in rows.items()}, by=by + by_section)


def obstacle(project: Project) -> str:
    passes = Pass.objects.filter(project=project, visit__survey__in=Survey.of_design(Design.REMOVAL))
    return "" if passes.exists() else "No removal survey has passes yet."


SOURCE = Source(
    title="Removal passes",
    feeds={"removal": ("passes",), "section-removal": ("passes", "sections")},
    gather=gather,
    obstacle=obstacle,
    form=RemovalForm,
)
