"""The reviewer's checks of redds and carcasses."""

import math
from datetime import timedelta

from apps.rivers.positions import metres_from_line
from apps.spawning.models import CarcassSighting, Redd, ReddSighting
from apps.surveys.checks import Findings, VisitSheet, impossible, odd
from apps.surveys.models import Design

SAME_PLACE_M = 1.0
# Redds often stay visible for about four weeks, and far less after a flood.
USUAL_REDD_LIFE = timedelta(days=21)


@impossible
def impossible_sightings(sheet: VisitSheet) -> Findings:
    visit = sheet.visit
    if sheet.design not in (Design.REDD, Design.CARCASS):
        return
    for sighting in visit.redd_sightings.select_related("redd__visit"):
        if sighting.redd.visit.date > visit.date:
            yield f"{sighting.redd} is seen here before the day on which it was found.", sighting
        if any(size is not None and size <= 0 for size in (sighting.length_m, sighting.width_m)):
            yield f"{sighting.redd}: a size is 0 or less. Leave it empty if not measured.", sighting
    for carcass in visit.carcasses.all():
        if carcass.length_mm is not None and carcass.length_mm <= 0:
            yield f"{carcass}: the length is 0 or less. Leave it empty if not measured.", carcass
        if not 0 <= (carcass.egg_retention_percent or 0) <= 100:
            yield f"{carcass}: eggs retained must be from 0 to 100%.", carcass


@odd
def odd_redds(sheet: VisitSheet) -> Findings:
    visit = sheet.visit
    if sheet.design not in (Design.REDD, Design.CARCASS):
        return
    earlier = visit.survey.visits.filter(site=visit.site_id, date__lt=visit.date, cancelled_because="")
    old = list(Redd.objects.filter(visit__in=earlier.order_by()))
    for redd in visit.redds.exclude(superimposed=True):
        if twin := next((other for other in old if _metres_apart(redd, other) <= SAME_PLACE_M), None):
            yield (
                f"{redd} is new, but lies where {twin} was found before. Is it the same, or built over it?",
                redd,
            )
    before = ReddSighting.objects.filter(visit__in=earlier.order_by(), age_class__isnull=False).order_by(
        "visit__date"
    )
    ages = dict(before.values_list("redd", "age_class"))
    for sighting in visit.redd_sightings.select_related("redd"):
        if sighting.age_class and sighting.age_class < (was := ages.get(sighting.redd_id) or 0):
            yield f"{sighting.redd} has grown younger: condition {sighting.age_class} after {was}.", sighting
    last = earlier.order_by("date").last()
    if sheet.design == Design.REDD and last and (gap := visit.date - last.date) > USUAL_REDD_LIFE:
        yield f"The last visit here was {gap.days} days before. Redds may have come and faded unseen.", visit


@odd
def odd_carcasses(sheet: VisitSheet) -> Findings:
    visit = sheet.visit
    if sheet.design not in (Design.REDD, Design.CARCASS):
        return
    in_survey = CarcassSighting.objects.filter(visit__survey=visit.survey_id, visit__date__lte=visit.date)
    sightings = list(
        in_survey.exclude(carcass__tag="").select_related("carcass").order_by("visit__date", "created_at")
    )
    last_action: dict[str, str] = {}
    for sighting in sightings:
        tag = sighting.carcass.tag.casefold()
        doubt = _doubt(last_action.get(tag), sighting.action)
        if doubt and sighting.visit_id == visit.id:
            yield f"{sighting.carcass}: {doubt}", sighting
        last_action[tag] = sighting.action


def _doubt(last: str | None, action: str) -> str:
    if action == CarcassSighting.Action.TAGGED:
        return (
            "this tag is on another carcass already."
            if last not in (None, CarcassSighting.Action.CHOPPED)
            else ""
        )
    if last == CarcassSighting.Action.CHOPPED:
        return "seen again after it was chopped."
    return "recovered, but its tagging is not recorded." if last is None and action == "recovered" else ""


def _metres_apart(one: Redd, other: Redd) -> float:
    if one.x_m is not None and one.y_m is not None and other.x_m is not None and other.y_m is not None:
        return math.hypot(one.x_m - other.x_m, one.y_m - other.y_m)
    if one.longitude is None or one.latitude is None or other.longitude is None or other.latitude is None:
        return math.inf
    return metres_from_line(one.longitude, one.latitude, [[other.longitude, other.latitude]])
