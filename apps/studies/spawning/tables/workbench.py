"""Redds, live counts and carcasses as the table of one method."""

from collections.abc import Iterator
from typing import Any

from django.db.models import F

from apps.accounts.models import Project
from apps.analyses.contents import Inputs
from apps.analyses.ledger import CARCASSES, FISH, REDDS
from apps.analyses.selection import Selection
from apps.analyses.tidy import as_columns, labelled
from apps.spawning.models import Carcass, CarcassSighting, Redd, ReddSighting
from apps.studies.spawning.tables import reasons
from apps.studies.spawning.tables.carcasses import read_carcasses, uses_lengths
from apps.studies.spawning.tables.columns import RESAMPLING
from apps.studies.spawning.tables.live_counts import ALIVE, LOOKING, read_live_counts
from apps.studies.spawning.tables.redds import read_redds
from apps.studies.spawning.tables.walks import DESIGNS, Walks
from apps.surveys.models import Catch, Survey
from fishproj.errors import InputError

_BY = ("survey", "species")
Eggs = ReddSighting.Eggs


def every_survey(selection: Selection) -> Iterator[Walks]:
    for survey in selection.surveys:
        yield (walks := Walks(selection, survey))
        walks.note_partial_cover()


def one_survey(selection: Selection, **having: object) -> Iterator[Walks]:
    """For a method whose options depend on the dates: the survey chosen, or the latest with such records."""
    if len(selection.surveys) > 1:
        if selection.settings["surveys"]:
            raise InputError(
                "Each survey has its own dates, so this method takes one at a time. Tick just one."
            )
        fitting = Survey.objects.filter(id__in=[survey.id for survey in selection.surveys], **having)
        selection.surveys = list(fitting.order_by("-start_date", "name")[:1]) or selection.surveys[-1:]
        selection.note(
            "latest-survey",
            f'This method takes one survey at a time. It used the latest, "{selection.surveys[0]}".',
        )
    return every_survey(selection)


def gather_carcass_histories(selection: Selection) -> Inputs:
    selection.accounts_for(CARCASSES)
    rows, settled = [], []
    for walks in one_survey(selection, visits__carcass_sightings__action=CarcassSighting.Action.TAGGED):
        for one in (one for one in read_carcasses(walks) if one.bodies):
            made = one.histories(with_lengths=uses_lengths(selection.analysis.options))
            rows += labelled(made.rows, survey=walks.survey.name, species=one.sought.name)
            one.count()
            if sum(bool(part.bodies) for part in one.by_river().values()) > 1:
                message = (
                    "These rivers are fitted as one, which runs low unless their carcasses are found alike. "
                    "Choose one river's sections."
                )
                selection.note("rivers-pooled", message, species=one.sought.name)
            settled += [made.options] * one.any_tagged
    if any(options != settled[0] for options in settled):
        raise InputError("The species differ in the rounds that they can use. Choose one species.")
    options = RESAMPLING | (settled[0] if settled else {})
    return selection.inputs({"histories": as_columns(rows)}, by=_BY, options=options)


def carcass_histories_obstacle(project: Project) -> str:
    tagged = CarcassSighting.objects.filter(project=project, action=CarcassSighting.Action.TAGGED)
    return "" if tagged.exists() else "No carcass has been tagged yet."


def gather_carcass_make_up(selection: Selection) -> Inputs:
    selection.accounts_for(CARCASSES)
    rows: list[dict[str, Any]] = []
    for walks in every_survey(selection):
        for one in read_carcasses(walks):
            own = one.make_up(selection.settings.get("mark_rate", 1))
            rows += labelled(own, survey=walks.survey.name, species=one.sought.name)
    return selection.inputs({"carcasses": as_columns(rows)}, by=_BY)


def carcass_make_up_obstacle(project: Project) -> str:
    return "" if Carcass.objects.filter(project=project).exists() else "No carcass has been recorded yet."


def gather_live_spawners(selection: Selection) -> Inputs:
    selection.accounts_for(FISH)
    rows = []
    for walks in every_survey(selection):
        for sought, counts, _ in read_live_counts(walks):
            labels = {"survey": walks.survey.name, "species": sought.name}
            totals = walks.totals(counts, "live counts", **labels)
            rows += labelled(({"date": day.isoformat(), "count": count} for day, count in totals), **labels)
    return selection.inputs({"counts": as_columns(rows)}, by=_BY)


def live_spawners_obstacle(project: Project) -> str:
    seen = Catch.objects.filter(
        project=project,
        fate__in=ALIVE,
        fishing_pass__gear__in=LOOKING,
        fishing_pass__visit__survey__in=Survey.of_design(*DESIGNS),
    )
    return "" if seen.exists() else "No redd or carcass survey has counted live fish yet."


def gather_redd_counts(selection: Selection) -> Inputs:
    selection.accounts_for(REDDS)
    rows = []
    for walks in every_survey(selection):
        for one in read_redds(walks):
            labels = {"survey": walks.survey.name, "species": one.sought.name}
            rows += labelled(one.new_redds(one.reaches), **labels)
            one.count_in_reaches()
            if len(one.reaches) < len(one.sought.visits):
                selection.note(
                    "transects-left-out", "Transects are left out, as they only sample their water.", **labels
                )
    selection.ledger.in_tables(REDDS, sum(row["new_redds"] for row in rows))
    return selection.inputs({"redds": as_columns(rows)}, by=_BY)


def gather_redd_excavations(selection: Selection) -> Inputs:
    selection.accounts_for(REDDS)
    rows: list[dict[str, Any]] = []
    for walks in every_survey(selection):
        opened = ReddSighting.objects.filter(visit__in=walks.query).exclude(eggs="").order_by("visit__date")
        # Each redd counts once, by the last time that eggs were found: a later empty nest may have hatched.
        held = dict(sorted(opened.values_list("redd", "eggs"), key=lambda one: one[1] != Eggs.NONE))
        for one in read_redds(walks):
            selection.ledger.count(nest for nest in one.nests if nest.id in held)
            selection.ledger.leave_out(
                (nest for nest in one.nests if nest.id not in held), reasons.NOT_OPENED
            )
            if not (found := [held[nest.id] for nest in one.nests if nest.id in held]):
                continue
            with_eggs = len(found) - found.count(Eggs.NONE)
            shares = [
                {"category": "Eggs found, of redds opened", "count": with_eggs, "total": len(found)},
                {
                    "category": "All dead, of redds with eggs",
                    "count": found.count(Eggs.DEAD),
                    "total": with_eggs,
                },
            ]
            rows += labelled(shares, survey=walks.survey.name, species=one.sought.name)
    return selection.inputs({"counts": as_columns(rows)}, by=_BY)


def redd_excavations_obstacle(project: Project) -> str:
    opened = ReddSighting.objects.filter(project=project).exclude(eggs="")
    return "" if opened.exists() else "No redd has been dug open yet."


def gather_redd_revisits(selection: Selection) -> Inputs:
    selection.accounts_for(REDDS)
    for_timing, rows, season = selection.analysis.method == "spawn-timing", [], {}
    for walks in (
        one_survey(selection, visits__redds__isnull=False) if for_timing else every_survey(selection)
    ):
        for one in read_redds(walks):
            own, season = one.counts() if for_timing else one.sightings(), one.season()
            one.count_in_reaches(followed_only=True)
            rows += labelled(own, survey=walks.survey.name, species=one.sought.name)
    if for_timing and "survey-life-days" not in selection.analysis.options.get("spawn-timing", {}):
        selection.note(
            "life-assumed",
            "Redd life is the method's default. Give this river's own, as the total rests on it.",
        )
    return selection.inputs({"counts" if for_timing else "redds": as_columns(rows)}, by=_BY, options=season)


def redd_revisits_obstacle(project: Project) -> str:
    revisits = ReddSighting.objects.filter(project=project, visit__date__gt=F("redd__visit__date"))
    return "" if revisits.exists() else "No redd has been revisited yet."


def gather_redd_transects(selection: Selection) -> Inputs:
    selection.accounts_for(REDDS)
    ledger, rows, areas = selection.ledger, [], set()
    for walks in every_survey(selection):
        for one in read_redds(walks):
            ledger.leave_out((nest for nest in one.nests if one.is_in_reach(nest)), reasons.IN_REACHES)
            for lines in one.transects():
                ledger.leave_out(lines.off_lines, reasons.OFF_TRANSECT)
                if lines.rows:
                    ledger.count(lines.nests)
                else:
                    ledger.leave_out(lines.nests, reasons.DISTANCE_MISSING)
                place = {"section": lines.section, "stratum": lines.stratum or "No stratum"}
                listed = ({"date": "whole season"} | row for row in lines.rows)
                rows += labelled(listed, survey=walks.survey.name, species=one.sought.name, **place)
                areas.add(lines.area_m2)
    if len(areas) > 1:
        selection.note(
            "areas-differ",
            "The strata differ in area, so there are only densities. Choose one section for a total.",
        )
    options = {"area-m2": areas.pop()} if len(areas) == 1 else {}
    return selection.inputs(
        {"redds": as_columns(rows)}, by=(*_BY, "section", "stratum", "date"), options=options
    )


def redd_transects_obstacle(project: Project) -> str:
    measured = Redd.objects.filter(project=project, distance_m__isnull=False)
    return "" if measured.exists() else "No redd has a distance from a transect yet."
