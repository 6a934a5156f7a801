"""Checks of a visit's totals."""

from collections import defaultdict
from itertools import pairwise
from uuid import UUID

from django.db.models import Exists, OuterRef, Sum, Window
from django.db.models.functions import RowNumber

from apps.rivers.models import Section, Species
from apps.surveys.checks.sheet import Findings, VisitSheet, odd
from apps.surveys.models import Catch, Pass, Visit

LOW_CAPTURE = 0.2
FEWEST_TO_JUDGE = 20
NEAR_THE_LIMIT = 0.8
_VISITS_LOOKED_BACK = 10


@odd
def odd_depletion(sheet: VisitSheet) -> Findings:
    if not sheet.is_removal:
        return
    completed = [one for one in sheet.passes if one.status == Pass.Status.COMPLETED]
    for earlier, later in pairwise(completed):
        if (more := sheet.caught(later)) > (fewer := sheet.caught(earlier)):
            yield f"{later} caught more fish than the one before ({more} after {fewer}).", later
    by_species: dict[Species, dict[int, int]] = defaultdict(lambda: defaultdict(int))
    for catch in sheet.netted:
        by_species[catch.species][catch.fishing_pass.number] += catch.count
    for species, by_pass in by_species.items():
        counts = [by_pass[one.number] for one in completed]
        # Each pass is expected to catch 1 − p times as many as the one before.
        falls_slowly = sum(counts[1:]) > (1 - LOW_CAPTURE) * sum(counts[:-1])
        if len(counts) > 1 and sum(counts) >= FEWEST_TO_JUDGE and falls_slowly:
            listed = ", ".join(map(str, counts))
            yield (
                f"{species}: catches of {listed} suggest that a pass took under a fifth of the fish.",
                sheet.visit,
            )


@odd
def unlike_the_paper(sheet: VisitSheet) -> Findings:
    on_paper, entered = sheet.visit.paper_total, sum(catch.count for catch in sheet.netted or sheet.catches)
    if on_paper is not None and on_paper != entered:
        yield f"{entered:,} fish are entered, and the paper sheet has {on_paper:,}.", sheet.visit


@odd
def new_species(sheet: VisitSheet) -> Findings:
    """Against approved visits to the same basin, or to the same river where sections have no such label."""
    visit, lately = sheet.visit, sheet.pile.look_up(_found_lately)
    # Most have been found in this section lately, which spares a search of the whole river.
    first_of = {
        catch.species_id: catch
        for catch in reversed(sheet.catches)
        if catch.count and not lately[visit.section_id, catch.species_id] - {visit.id}
    }
    if not first_of:
        return
    basin = next((text for name, text in visit.section.labels.items() if name.casefold() == "basin"), "")
    sections = [
        section_id
        for section_id, river_id, labels in sheet.pile.look_up(_sections)
        if river_id == visit.section.river_id or (basin and basin in labels.values())
    ]
    known = Visit.objects.filter(section__in=sections, status=Visit.Status.APPROVED).exclude(id=visit.id)
    if not known.exists():
        return
    before = Catch.objects.filter(
        species=OuterRef("pk"), count__gt=0, fishing_pass__visit__in=known.order_by()
    )
    for species in Species.objects.filter(~Exists(before), id__in=first_of):
        yield (
            f"{species} has no approved record in this {'basin' if basin else 'river'} yet.",
            first_of[species.id],
        )


def _found_lately(sheets: list[VisitSheet]) -> dict[tuple[UUID, UUID], set[UUID]]:
    """Among each section's latest approved visits, those that found a species."""
    sections = {one.visit.section_id for one in sheets}
    approved = Visit.objects.filter(section__in=sections, status=Visit.Status.APPROVED)
    turn = Window(RowNumber(), partition_by="section", order_by="-date")
    latest = dict(
        approved.alias(turn=turn)
        .filter(turn__lte=_VISITS_LOOKED_BACK)
        .order_by()
        .values_list("id", "section")
    )
    catches = Catch.objects.filter(fishing_pass__visit__in=latest, count__gt=0).order_by()
    found: dict[tuple[UUID, UUID], set[UUID]] = defaultdict(set)
    for visit_id, species_id in catches.values_list("fishing_pass__visit", "species").distinct():
        found[latest[visit_id], species_id].add(visit_id)
    return found


def _sections(sheets: list[VisitSheet]) -> list[tuple[UUID, UUID, dict[str, str]]]:
    return list(
        Section.objects.filter(project=sheets[0].visit.project_id).values_list("id", "river", "labels")
    )


@odd
def deaths_near_the_limit(sheet: VisitSheet) -> Findings:
    survey, dead = sheet.visit.survey, (Catch.Fate.DIED, Catch.Fate.KEPT)
    if survey.permitted_deaths is None or not any(
        catch.fate in dead and catch.count for catch in sheet.catches
    ):
        return
    deaths = Catch.objects.filter(fishing_pass__visit__survey=survey, fate__in=dead)
    if survey.species_sought:
        deaths = deaths.filter(species__in=[UUID(species) for species in survey.species_sought])
    total = deaths.aggregate(fish=Sum("count"))["fish"] or 0
    if total and total >= NEAR_THE_LIMIT * survey.permitted_deaths:
        yield (
            f"{total:,} died or were kept in this survey; the permit allows {survey.permitted_deaths:,}.",
            sheet.visit,
        )
