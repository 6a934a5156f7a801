"""The yearly table that a research permit asks for."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any

from django.db.models import Exists, OuterRef, Q, Subquery, Sum, Value

from apps.analyses.models import Scope
from apps.marks.models import Mark
from apps.reports.exports.extent import CHUNK, Extent, Sheet
from apps.spawning.models import Carcass
from apps.surveys.models import Catch, Pass, Visit

_KEYS = {
    "year": "The calendar year.",
    "permit": "The permit that the visit names.",
    "species": "The species' name.",
    "scientific_name": "Its scientific name.",
    "stage": "The stage or class as recorded. Fish found dead are of the stage carcass.",
    "adipose_fin": "Present, partial or absent, as a sign of origin. Empty if not looked at.",
    "gear": "The gear.",
}
_COUNTS = {
    "handled": "Handlings: a fish caught twice counts twice.",
    "individuals": "Handlings, less repeats of one tag within the row. Untagged repeats cannot be told.",
    "recaptures": "Handlings of fish that already bore a mark.",
    "tagged": "Fish given a PIT or anchor tag.",
    "batch_marked": "Fish given a clip or dye.",
    "died": "Unintended deaths.",
    "kept": "Fish killed or removed on purpose.",
    "observed": "Fish seen or detected, and not handled.",
    "not_yet_approved": "Fish handled or observed whose visit is not approved. The other columns include "
    "them, unless the export is of approved visits only.",
}
_HANDS_OFF = (Pass.Gear.SNORKEL, Pass.Gear.VISUAL, Pass.Gear.ANTENNA)
_WITHHELD = "awaiting approval"


def take_sheet(extent: Extent) -> Sheet:
    """Fish handled, tagged and killed, by year, permit, species, stage and gear."""
    totals: dict[tuple[Any, ...], Counter[str]] = defaultdict(Counter)
    _add_catches(extent, totals)
    carcasses = extent.records(Carcass).values_list(
        *("visit__date", "visit__permit", "species__name", "species__scientific_name", "adipose_fin"),
        *("count", "visit__status"),
    )
    for day, permit, species, scientific, fin, count, status in carcasses.iterator(CHUNK):
        totals[day.year, permit, species or "", scientific or "", "carcass", fin, ""].update(
            handled=count, individuals=count, not_yet_approved=count * (status != Visit.Status.APPROVED)
        )
    if extent.scope == Scope.APPROVED:
        _add_pending(extent, totals)
    rows = [[*key, *(totals[key][name] for name in _COUNTS)] for key in sorted(totals)]
    return Sheet(_KEYS | _COUNTS, rows)


def _add_catches(extent: Extent, totals: dict[tuple[Any, ...], Counter[str]]) -> None:
    marks = Mark.objects.filter(catch=OuterRef("pk"))
    given, is_tag = Q(event=Mark.Event.GIVEN), Q(kind__in=Mark.TAGS)
    catches = extent.records(Catch).annotate(
        recaptured=Exists(marks.exclude(given)),
        tagged=Exists(marks.filter(given & is_tag)),
        batch_marked=Exists(marks.filter(given & ~is_tag)),
        tag=Subquery(marks.filter(is_tag).exclude(code="").order_by("-kind", "code").values("code")[:1]),
    )
    rows = catches.order_by().values_list(
        *("fishing_pass__visit__date__year", "fishing_pass__visit__permit", "species__name"),
        *("species__scientific_name", "size_class", "adipose_fin", "fishing_pass__gear"),
        *("count", "fate", "fishing_pass__visit__status", "recaptured", "tagged", "batch_marked", "tag"),
    )
    met = set()
    for row in rows.iterator(CHUNK):
        key, (count, fate, status, recaptured, tagged, batch_marked, tag) = (
            row[: len(_KEYS)],
            row[len(_KEYS) :],
        )
        total = totals[key]
        total["not_yet_approved"] += count * (status != Visit.Status.APPROVED)
        if fate == Catch.Fate.SEEN or (key[-1] in _HANDS_OFF and fate == Catch.Fate.RELEASED and not tagged):
            total["observed"] += count
            continue
        total.update(
            handled=count,
            individuals=count - ((key, tag) in met),
            recaptures=count * recaptured,
            tagged=count * tagged,
            batch_marked=count * batch_marked,
            died=count * (fate == Catch.Fate.DIED),
            kept=count * (fate == Catch.Fate.KEPT),
        )
        if tag:
            met.add((key, tag))


def _add_pending(extent: Extent, totals: dict[tuple[Any, ...], Counter[str]]) -> None:
    """Only their number. What a crew typed as a permit or stage is shown once an approved record has it."""
    permits, stages = {"", *(key[1] for key in totals)}, {"", "carcass", *(key[4] for key in totals)}
    every = replace(extent, user=None, scope=Scope.PROVISIONAL)
    kinds: tuple[tuple[Any, str, Any, Any], ...] = (
        (Catch, "fishing_pass__visit__", "size_class", "fishing_pass__gear"),
        (Carcass, "visit__", Value("carcass"), Value("")),
    )
    for model, visit, stage_column, gear_column in kinds:
        pending = every.records(model).exclude(**{f"{visit}status": Visit.Status.APPROVED}).order_by()
        rows = pending.values_list(
            *(f"{visit}date__year", f"{visit}permit", "species__name", "species__scientific_name"),
            *(stage_column, "adipose_fin", gear_column),
        )
        for year, permit, species, scientific, stage, fin, gear, fish in rows.annotate(fish=Sum("count")):
            permit, stage = (
                permit if permit in permits else _WITHHELD,
                stage if stage in stages else _WITHHELD,
            )
            totals[year, permit, species or "", scientific or "", stage, fin, gear]["not_yet_approved"] += (
                fish
            )
