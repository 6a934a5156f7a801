"""The species and sites of chosen surveys whose marks can be used."""

from collections.abc import Iterator, Sequence

from django.db.models import QuerySet

from apps.accounts.models import Project
from apps.analyses.account import Reason
from apps.analyses.ledger import FISH
from apps.analyses.selection import Selection
from apps.analyses.tidy import Row
from apps.marks.models import Mark
from apps.studies.marking.tables import reasons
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


def marked_stocks(
    selection: Selection, experiments: Sequence[Experiment] | None = None, *, by_class: bool = False
) -> Iterator[tuple[Row, Experiment, Stock]]:
    """Each species that was marked in each survey, with the columns that name it.

    The caller places its fish in `stock.account`, which is entered in the ledger when it asks for the next.
    """
    selection.accounts_for(FISH)
    for experiment in read_experiments(selection) if experiments is None else experiments:
        for stock in experiment.stocks:
            group = {"survey": experiment.survey.name, "species": stock.species.name}
            if not by_class:
                stock.account.classing.clear()
            if stock.marked:
                yield group, experiment, stock
            elif caught := sum(capture.count for capture in stock.captures):
                selection.note(
                    "not-marked", f"None was marked, so the {caught:,} caught are left out.", **group
                )
                stock.account.leave_out(stock.captures, reasons.NOT_MARKED)
            stock.account.enter(selection.ledger)


def usable_sites(
    experiment: Experiment, stock: Stock, most_occasions: int | None = None
) -> Iterator[MarkedSite]:
    for site in sites_of(experiment, stock, most_occasions):
        species = stock.species.name
        site.sightings.enter_repeats(stock.account)
        stock.account.leave_out(site.later, reasons.LATER_OCCASION)
        if site.flaw:
            leave_out_site(stock, site, reasons.MARKS_UNUSABLE)
            site.reach.note("marks-left-out", f"Left out. {site.flaw}", species=species)
        elif len(site.sightings.occasions) < 2:
            leave_out_site(stock, site, reasons.FISHED_ONCE)
            site.reach.note(
                "fished-once", "Left out, as it was fished on only one occasion.", species=species
            )
        else:
            if len(stock.occasions[site.reach]) > len(site.sightings.occasions):
                site.reach.note("later-occasions", "Only its first two occasions are used.")
            note_rules(site, stock)
            yield site


def leave_out_site(stock: Stock, site: MarkedSite, reason: Reason) -> None:
    stock.account.leave_out((one.capture for one in site.sightings.counted), reason)


def leave_out_surplus(stock: Stock, site: MarkedSite, size_class: str | None = None) -> None:
    note = "Left out: more marked fish were caught than were at large. Check the marks."
    group = {"size_class": size_class} if size_class else {}
    site.reach.note("too-many-recaptures", note, species=stock.species.name, **group)
    own = site.sightings.of(size_class) if size_class else site.sightings.counted
    stock.account.leave_out((one.capture for one in own), reasons.SURPLUS)
