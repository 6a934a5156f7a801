"""Checks of a visit's date, place and effort."""

from collections import Counter
from operator import attrgetter

from apps.rivers.positions import metres_from_line
from apps.surveys.checks.sheet import Findings, VisitSheet, impossible, odd
from apps.surveys.models import Design, Pass, Visit

UNEVEN_EFFORT = 1.25
FAR_FROM_SECTION_M = 250.0
FAR_FROM_SITE_M = 500
_SAME_DAY = ("survey_id", "site_id", "date", "purpose", "occasion")
ELECTRIC = (Pass.Gear.BACKPACK, Pass.Gear.BANKSIDE, Pass.Gear.BOAT)


def _has_a_stratum_to_join(sheet: VisitSheet) -> bool:
    visit = sheet.visit
    return any(one.admits(visit.site) for one in visit.survey.strata.filter(section=visit.section_id))


@impossible
def impossible_visit(sheet: VisitSheet) -> Findings:
    visit = sheet.visit
    if visit.date > visit.project.today:
        yield "The date is in the future.", visit
    if visit.stratum_id is None and _has_a_stratum_to_join(sheet):
        yield "The section has several strata. Choose the one that this visit is in.", visit
    if any(size is not None and size <= 0 for size in (visit.length_m, visit.area_m2, *visit.widths_m)):
        yield "A length, width or area is 0 or less. Leave it empty if it was not measured.", visit
    if visit.covered_percent is not None and not 0 <= visit.covered_percent <= 100:
        yield "The part covered must be from 0 to 100%.", visit
    if visit.cancelled_because and any(catch.count for catch in sheet.catches):
        yield "The visit is marked as cancelled, but has fish.", visit


@impossible
def impossible_passes(sheet: VisitSheet) -> Findings:
    for one in sheet.passes:
        if one.status == Pass.Status.OPEN:
            yield f"{one} is still open. Mark it completed or aborted.", one
        if one.status == Pass.Status.NOT_FISHED and sheet.caught(one):
            yield f"{one} is marked as not fished, but has fish.", one
        if any(effort is not None and effort < 0 for effort in (one.seconds, one.effort_hours)):
            yield f"{one} has a negative time.", one
    numbers = Counter(one.number for one in sheet.passes)
    faulty = [number for number in range(1, max(numbers, default=0) + 1) if numbers[number] != 1]
    if sheet.is_removal and faulty:
        yield (
            f"Pass {faulty[0]} {'is entered more than once' if numbers[faulty[0]] else 'is missing'}.",
            sheet.visit,
        )


@odd
def odd_habitat(sheet: VisitSheet) -> Findings:
    if sheet.visit.stratum_id is None and not _has_a_stratum_to_join(sheet):
        habitat = sheet.visit.site.habitat
        yield (
            f"The frame has no stratum of this site's habitat ({habitat}), so it is in no total.",
            sheet.visit,
        )


@odd
def odd_date(sheet: VisitSheet) -> Findings:
    visit, survey = sheet.visit, sheet.visit.survey
    if not survey.start_date <= visit.date <= (survey.end_date or visit.date):
        yield "The date is outside the survey's dates.", visit
    if sheet.pile.look_up(_visits_by_day)[attrgetter(*_SAME_DAY)(visit)] > 1:
        yield "There is another visit to this site on this day. Was it entered twice?", visit


def _visits_by_day(sheets: list[VisitSheet]) -> Counter[tuple[object, ...]]:
    sites, days = {one.visit.site_id for one in sheets}, {one.visit.date for one in sheets}
    return Counter(Visit.objects.filter(site__in=sites, date__in=days).order_by().values_list(*_SAME_DAY))


@odd
def odd_position(sheet: VisitSheet) -> Findings:
    visit, site = sheet.visit, sheet.visit.site
    if visit.latitude is None or visit.longitude is None:
        return
    if visit.section.line:
        line, limit, place = visit.section.line, FAR_FROM_SECTION_M, "the section"
    elif site.latitude is not None and site.longitude is not None:
        line, limit, place = (
            [[site.longitude, site.latitude]],
            FAR_FROM_SITE_M + (site.length_m or 0),
            "the site",
        )
    else:
        return
    if (metres := metres_from_line(visit.longitude, visit.latitude, line)) > limit:
        yield f"The position is {sheet.units.text(round(metres), 'm')} from {place}.", visit


@odd
def odd_effort(sheet: VisitSheet) -> Findings:
    completed = [one for one in sheet.passes if one.status == Pass.Status.COMPLETED]
    for one in completed:
        if one.block_nets == Pass.BlockNets.BREACHED:
            yield f"A block net was breached on pass {one.number}, so fish may have come or gone.", one
        if 0 in (one.seconds, one.effort_hours):
            yield f"{one} has an effort of 0. Leave it empty if it was not recorded.", one
    needs_effort = sheet.design == Design.CATCH_RATE or any(one.gear in ELECTRIC for one in completed)
    if needs_effort and (
        lacking := [one for one in completed if one.seconds is None and one.effort_hours is None]
    ):
        yield f"No effort is recorded for pass {', '.join(str(one.number) for one in lacking)}.", lacking[0]
    if not sheet.is_removal:
        return
    if not sheet.passes:
        yield "No pass is entered, so this visit counts in no estimate.", sheet.visit
    if not (sheet.visit.fished_length_m or sheet.visit.fished_area_m2):
        yield "No length or area is known, so this visit gives no density.", sheet.visit
    seconds = [one.seconds for one in completed if one.seconds]
    if seconds and max(seconds) > UNEVEN_EFFORT * min(seconds):
        yield (
            f"Effort differs by over a quarter between passes ({min(seconds):g} to {max(seconds):g} s).",
            sheet.visit,
        )
