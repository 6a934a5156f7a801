"""What the sources of marked fish share."""

from collections.abc import Iterator

from django.db.models import QuerySet

from apps.accounts.models import Project
from apps.analyses.asking import Ask
from apps.analyses.inputs import SpeciesForm
from apps.analyses.tables import Row
from apps.analyses.tables.marking.counts import Site, note_rules, sites_of
from apps.analyses.tables.marking.occasions import occasions_field
from apps.analyses.tables.marking.study import Stock, Study, read_studies
from apps.marks.models import Mark
from apps.surveys.models import Design, Survey


class MarkingForm(SpeciesForm):
    DESIGNS = (Design.MARK_RECAPTURE,)

    occasions = occasions_field()


def marks_given(project: Project) -> QuerySet[Mark]:
    surveys = list(Survey.of_design(Design.MARK_RECAPTURE).filter(project=project))
    return Mark.objects.filter(
        project=project, event=Mark.Event.GIVEN, catch__fishing_pass__visit__survey__in=surveys
    )


def no_marks(project: Project) -> str:
    return "" if marks_given(project).exists() else "No mark-recapture survey has marked fish yet."


def marked_stocks(ask: Ask) -> Iterator[tuple[Row, Study, Stock]]:
    """Each species that was marked in each survey, with the columns that name it."""
    for study in read_studies(ask):
        for stock in study.stocks:
            group = {"survey": study.survey.name, "species": stock.species.name}
            if stock.marked:
                yield group, study, stock
            elif caught := sum(capture.count for capture in stock.captures):
                ask.note("not-marked", f"None was marked, so the {caught:,} caught are left out.", **group)


def usable_sites(study: Study, stock: Stock, most_occasions: int | None = None) -> Iterator[Site]:
    for site in sites_of(study, stock, most_occasions):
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


def note_surplus(site: Site, group: Row) -> None:
    note = "Left out: more marked fish were caught than were at large. Check the marks."
    site.reach.note(
        "too-many-recaptures", note, **{key: group[key] for key in ("species", "size_class") if key in group}
    )
