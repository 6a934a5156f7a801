"""What a device needs to know of visits that it does not hold whole."""

from collections import defaultdict
from collections.abc import Collection
from uuid import UUID

from django.db.models import Exists, OuterRef, Q, Sum, Window
from django.db.models.functions import RowNumber

from apps.field.kinds import Json
from apps.marks.models import Mark
from apps.surveys.models import Catch, Design, Pass, Survey, Visit

# The newest may be the very visit that the crew has open.
LAST_VISITS = 2


def last_visits(project_id: UUID) -> dict[str, list[Json]]:
    """By site, its latest visits of any survey, newest first, with each species' catch by completed pass."""
    completed = Pass.objects.filter(status=Pass.Status.COMPLETED).order_by()
    fished = Visit.objects.filter(
        Exists(completed.filter(visit=OuterRef("pk"))), project=project_id, cancelled_because=""
    )
    turn = Window(RowNumber(), partition_by="site", order_by=("-date", "-created_at"))
    latest = fished.alias(turn=turn).filter(turn__lte=LAST_VISITS).order_by("-date", "-created_at")
    passes = completed.filter(visit__in=latest.values("id"))

    numbers: dict[UUID, list[int]] = defaultdict(list)
    for visit, number in sorted(set(passes.values_list("visit", "number"))):
        numbers[visit].append(number)
    counted = ~Q(fate=Catch.Fate.SEEN) | Q(fishing_pass__gear__in=Pass.COUNTS_SIGHTINGS)
    rows = Catch.objects.filter(counted, fishing_pass__in=passes).order_by()
    totals = rows.values_list("fishing_pass__visit", "fishing_pass__number", "species")
    catches: dict[UUID, dict[str, list[int]]] = defaultdict(dict)
    for visit, number, species, fish in totals.annotate(fish=Sum("count")):
        # A pass may have been completed since the first query.
        if number in numbers[visit]:
            by_pass = catches[visit].setdefault(str(species), [0] * len(numbers[visit]))
            by_pass[numbers[visit].index(number)] = fish

    by_site = defaultdict(list)
    for visit, site, date in latest.values_list("id", "site", "date"):
        by_site[str(site)].append({"id": visit, "date": date, "catches": catches[visit]})
    return by_site


def marked_fish(survey: Survey, *, but: Collection[UUID]) -> dict[str, list[Json]]:
    """By visit, the fish that were given a mark or bore one, where a survey marks and recaptures."""
    design = Design.MARK_RECAPTURE
    if survey.design != design and not survey.strata.filter(design=design).exists():
        return {}
    visit = "catch__fishing_pass__visit"
    marks = (
        Mark.objects.filter(Q((f"{visit}__survey", survey)))
        .exclude(Q((f"{visit}__in", but)) | Q(catch__fate=Catch.Fate.SEEN))
        .order_by("catch__fishing_pass__number", "catch__created_at")
        .values_list(
            *(visit, "catch", "catch__fishing_pass__number", "catch__species", "catch__count", "catch__fate"),
            *("kind", "event", "code", "colour"),
        )
    )
    by_visit: dict[UUID, dict[UUID, Json]] = defaultdict(dict)
    for visit_id, catch, number, species, count, fate, kind, event, code, colour in marks:
        fish = {"id": catch, "pass": number, "species": species, "count": count, "fate": fate, "marks": []}
        mark = {"kind": kind, "event": event, "code": code, "colour": colour}
        by_visit[visit_id].setdefault(catch, fish)["marks"].append(mark)
    return {str(visit_id): list(fish.values()) for visit_id, fish in by_visit.items()}
