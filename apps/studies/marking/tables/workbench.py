"""Marked fish as the table of one method: counts, histories, or fish at two events."""

from collections import defaultdict
from typing import Any

from apps.accounts.models import Project
from apps.analyses.contents import Inputs
from apps.analyses.selection import Selection
from apps.analyses.tidy import Row, as_columns
from apps.marks.handlings import Handling
from apps.marks.models import Mark
from apps.studies.marking.tables import reasons
from apps.studies.marking.tables.columns import ONE_MARK_ESTIMATORS
from apps.studies.marking.tables.counts import (
    are_tagged,
    fish_rows,
    movement_rows,
    section_labels,
    two_sample_counts,
)
from apps.studies.marking.tables.histories import histories_of
from apps.studies.marking.tables.stocks import (
    leave_out_site,
    leave_out_surplus,
    marked_stocks,
    marks_given,
    no_marks,
    usable_sites,
)
from apps.studies.shared.tables.marks.captures import Batch, Capture
from apps.studies.shared.tables.marks.experiment import read_experiments
from apps.studies.shared.tables.marks.sightings import Sightings
from apps.studies.shared.tables.marks.sites import MarkedSite
from apps.surveys.models import Catch, Visit


def gather_mark_counts(selection: Selection) -> Inputs:
    rows: list[Row] = []
    for group, experiment, stock in marked_stocks(selection, by_class=True):
        names = [reach.name for reach in experiment.reaches]
        for site in usable_sites(experiment, stock, 2):
            reach = site.reach
            name = reach.name if names.count(reach.name) == 1 else f"{reach.name} in {reach.section}"
            # Each site is one of Petersen's strata.
            place = {"section": reach.section, "habitat": reach.stratum.name, "site": name, "stratum": name}
            for size_class in stock.size_classes:
                row = (
                    group
                    | {"size_class": size_class}
                    | place
                    | {"length_m": reach.sized.visit.fished_length_m}
                )
                counts = two_sample_counts(site.sightings.of(size_class), *site.sightings.occasions)
                if counts["recaptured"] > counts["marked"]:
                    leave_out_surplus(stock, site, size_class)
                else:
                    site.sightings.enter(stock.account, site.sightings.of(size_class))
                    rows.append(row | counts)
    if rows and selection.analysis.method == "petersen":
        selection.note(
            "sites-fished", "The total is of the sites fished. The survey's own page scales them up."
        )
    tables = dict.fromkeys(("strata", "experiments"), as_columns(rows))
    return selection.inputs(
        tables, by=("survey", "species", "size_class"), options={"design": "mark-recapture"}
    )


def gather_marks_beside_sites(selection: Selection) -> Inputs:
    beside_sites = selection.visits.filter(purpose=Visit.Purpose.ADJACENT)
    checks = beside_sites.filter(passes__status="completed", passes__deleted_at=None)
    checked, rows = set(checks.values_list("survey", "site")), []
    experiments = read_experiments(selection, apart=list(beside_sites.values_list("id", flat=True)))
    strays: set[Catch] = set()
    for group, experiment, stock in marked_stocks(selection, experiments):
        for site in usable_sites(experiment, stock, 2):
            site_id = site.reach.visits[0].visit.site_id
            if (experiment.survey.id, site_id) not in checked:
                site.reach.note("not-checked", "Left out: the water beside it was not fished.")
                leave_out_site(stock, site, reasons.NOT_CHECKED)
                continue
            beside = [
                one for one in experiment.beside.get(site_id, ()) if one.catch.species_id == stock.species.id
            ]
            counts = two_sample_counts(site.sightings.counted, *site.sightings.occasions)
            strayed = _strayed(site, beside)
            outside = sum(catch.count for catch in strayed)
            if counts["recaptured"] + outside > counts["marked"]:
                leave_out_surplus(stock, site)
            else:
                site.sightings.enter(stock.account, site.sightings.counted)
                strays.update(strayed)
                rows.append(group | site.reach.place | counts | {"recaptured_outside": outside})
    selection.ledger.count(strays)
    selection.ledger.by_rule(strays, reasons.STRAYED)
    for caught in (own for experiment in experiments for own in experiment.beside.values()):
        selection.ledger.leave_out((one.catch for one in caught if one.catch not in strays), reasons.NO_STRAY)
    return selection.inputs({"sites": as_columns(rows)}, by=("survey", "species"))


def _strayed(site: MarkedSite, beside: list[Handling]) -> list[Catch]:
    """The fish caught beside the site that bore its tags or marks. A tag also read inside counts there."""
    first, marked_on = site.sightings.occasions[0], site.reach.visits[0].visit.date
    released = [one for one in site.sightings.counted if one.occasion == first and one.at_large]
    tags = {one.fish for one in released} - {one.fish for one in site.sightings.counted if one.recaptured}
    marks = {mark for one in released for mark in one.capture.given}
    later = [one for one in beside if one.visit.date >= marked_on]
    clipped = [
        one.catch
        for one in later
        if not one.fish
        and any(mark.explains(Batch.of(seen)) for seen in one.having(Mark.Event.SEEN) for mark in marks)
    ]
    return [*{one.fish: one.catch for one in later if one.fish and one.fish in tags}.values(), *clipped]


def marks_beside_sites_obstacle(project: Project) -> str:
    checked = Visit.objects.filter(project=project, purpose=Visit.Purpose.ADJACENT).exists()
    return no_marks(project) or ("" if checked else 'No visit has the purpose "Check beside the site" yet.')


def gather_site_histories(selection: Selection) -> Inputs:
    is_open, options = selection.analysis.method == "jolly-seber", {}
    chosen = selection.analysis.options.get("closed-capture", {}).get("estimator", ONE_MARK_ESTIMATORS[0])
    rows: list[Row] = []
    for group, experiment, stock in marked_stocks(selection, by_class=not is_open):
        for site in usable_sites(experiment, stock):
            # Over an open study fish grow out of their class, so all sizes go together.
            by_class = (
                {"all sizes": site.sightings.counted}
                if is_open
                else {name: site.sightings.of(name) for name in stock.size_classes}
            )
            for size_class, sightings in by_class.items():
                row = group | {"size_class": size_class} | site.reach.place
                found = histories_of(sightings, site.sightings.occasions)
                if found.surplus:
                    leave_out_surplus(stock, site, None if is_open else size_class)
                    continue
                if not found.exact and (is_open or chosen not in ONE_MARK_ESTIMATORS):
                    note = (
                        "Left out: its marks do not tell when each fish was caught, which this method needs."
                    )
                    site.reach.note("one-mark", note, species=stock.species.name)
                    stock.account.leave_out((one.capture for one in sightings), reasons.ONE_MARK)
                    continue
                if not found.exact:
                    note = (
                        "Its marks do not tell when each fish was caught, so Chao's estimators are not used."
                    )
                    site.reach.note("one-mark", note, species=stock.species.name)
                    options = {"estimator": chosen}
                site.sightings.enter(stock.account, sightings, unmarked_too=is_open, dead_too=is_open)
                counted = found.with_losses() if is_open else list(found.closed().items())
                if not sightings:
                    counted = [(found.text((site.sightings.occasions[0],)), 0)]
                size = {
                    "length_m": site.reach.sized.visit.fished_length_m,
                    "area_m2": site.reach.sized.visit.fished_area_m2,
                }
                rows += [row | size | {"history": history, "count": count} for history, count in counted]
    by = ("survey", "species", *(("section", "site") if is_open else ("size_class", "section", "stratum")))
    return selection.inputs({"histories": as_columns(rows)}, by=by, options=options)


def gather_two_events(selection: Selection) -> Inputs:
    fish, movements = [], []
    order: dict[str, None] = {}
    for group, experiment, stock in marked_stocks(selection):
        labels = section_labels(experiment.reaches)
        order |= dict.fromkeys(labels.values())
        by_river: dict[str, list[Capture]] = defaultdict(list)
        for capture in stock.captures:
            by_river[capture.reach.river].append(capture)
        for river, captures in by_river.items():
            occasions = sorted(
                {n for reach, own in stock.occasions.items() if reach.river == river for n in own}
            )
            events, where = occasions[:2], group | {"river": river}
            sightings = Sightings((one for one in captures if one.occasion in events), events)
            if len(events) < 2 or not are_tagged(sightings.counted, events[0]):
                note = "Left out: this needs two occasions, and a tag of its own on nine in ten marked fish."
                selection.note("not-tagged", note, **where)
                stock.account.leave_out(captures, reasons.NOT_TAGGED)
                continue
            stock.account.leave_out(
                (one for one in captures if one.occasion not in events), reasons.LATER_OCCASION
            )
            sightings.enter_repeats(stock.account)
            sightings.enter(stock.account, sightings.counted)
            if len(occasions) > 2:
                selection.note("later-occasions", "Only the first two occasions are used.", **where)
            for code, message in sightings.notes():
                selection.note(code, message, **where)
            rows = fish_rows(sightings.counted, events[0], labels)
            fish += [where | row for row in rows]
            movements += [where | row for row in movement_rows(rows)]
    tables = {"fish": as_columns(fish), "movements": as_columns(movements)}
    options: dict[str, Any] = {"section-order": list(order)}
    if selection.analysis.method == "two-event":
        options["interval"] = "cautious"
    return selection.inputs(tables, by=("survey", "species", "river"), options=options)


def two_events_obstacle(project: Project) -> str:
    tagged = marks_given(project).filter(kind__in=Mark.TAGS).exists()
    return "" if tagged else "No mark-recapture survey has tagged fish yet."
