"""The species and sites of chosen surveys whose marks can be used."""

from collections.abc import Iterator

from django.db.models import QuerySet

from apps.accounts.models import Project
from apps.analyses.selection import Selection
from apps.analyses.tidy import Row
from apps.marks.models import Mark
from apps.studies.marking.tables.counts import note_rules
from apps.studies.shared.tables.marks.experiment import Experiment, Stock, read_experiments
from apps.studies.shared.tables.marks.sites import MarkedSite, sites_of
from apps.surveys.models import Design, Survey


def marks_given(project: Project) -> QuerySet[Mark]:
    surveys = list(Survey.of_design(Design.MARK_RECAPTURE).filter(project=project))
    return Mark.objects.filter(
        project=project, event=Mark.Event.GIVEN, catch__fishing_pass__visit__survey__in=surveys
    )


def no_marks(project: Project) -> str:
    return "" if marks_given(project).exists() else "No mark-recapture survey has marked fish yet."


def marked_stocks(selection: Selection) -> Iterator[tuple[Row, Experiment, Stock]]:
    """Each species that was marked in each survey, with the columns that name it."""
    for experiment in read_experiments(selection):
        for stock in experiment.stocks:
            group = {"survey": experiment.survey.name, "species": stock.species.name}
            if stock.marked:
                yield group, experiment, stock
            elif caught := sum(capture.count for capture in stock.captures):
                selection.note(
                    "not-marked", f"None was marked, so the {caught:,} caught are left out.", **group
                )


def usable_sites(
    experiment: Experiment, stock: Stock, most_occasions: int | None = None
) -> Iterator[MarkedSite]:
    for site in sites_of(experiment, stock, most_occasions):
        species = stock.species.name
        if site.flaw:
            site.reach.note("marks-left-out", f"Left out. {site.flaw}", species=species)
        elif len(site.sightings.occasions) < 2:
            site.reach.note(
                "fished-once", "Left out, as it was fished on only one occasion.", species=species
            )
        else:
            if len(stock.occasions[site.reach]) > len(site.sightings.occasions):
                site.reach.note("later-occasions", "Only its first two occasions are used.")
            note_rules(site, stock)
            yield site


def note_surplus(site: MarkedSite, group: Row) -> None:
    note = "Left out: more marked fish were caught than were at large. Check the marks."
    site.reach.note(
        "too-many-recaptures", note, **{key: group[key] for key in ("species", "size_class") if key in group}
    )
