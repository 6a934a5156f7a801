"""The appendices: effort and catch, and the runs that the figures come from."""

from collections import defaultdict
from collections.abc import Sequence
from uuid import UUID

from django.db.models import Count, Q, Sum

from apps.pages.labels import day_label
from apps.pages.units import units_of
from apps.reports.coverage import Coverage
from apps.reports.document import Document
from apps.reports.writing.results import Part
from apps.spawning.models import Carcass, Redd
from apps.studies.shared.tables.places import section_names
from apps.studies.shared.tables.species import seeks
from apps.surveys.models import Catch, Pass, Visit

MOST_VISITS = 1500
_MOST_PASSES_LISTED = 8


def effort_and_catch(document: Document, coverage: Coverage) -> None:
    # Water that was only measured for a habitat inventory was not fished, and "none" would say that it was.
    in_order = coverage.visits.exclude(purpose="inventory", passes=None).order_by(
        "-survey__start_date", "survey", "section__order", "site__name", "date"
    )
    visits = list(in_order.select_related("survey", "site", "section")[: MOST_VISITS + 1])
    if not visits:
        return
    document.heading("Appendix: effort and catch")
    if len(visits) > MOST_VISITS:
        document.text(
            f"These are the {MOST_VISITS:,} visits of the latest surveys. The catch export has all."
        )
    visits, units = visits[:MOST_VISITS], units_of(coverage.project)
    passes: dict[UUID, list[Pass]] = defaultdict(list)
    for one in Pass.objects.filter(visit__in=visits):
        passes[one.visit_id].append(one)
    found, sections = _found(visits, passes, coverage), section_names(coverage.sections)
    for survey in reversed(dict.fromkeys(visit.survey for visit in visits)):
        rows = [
            [
                f"{visit.site} ({sections[visit.section_id]})",
                day_label(visit.date) + ", not approved" * (visit.status != Visit.Status.APPROVED),
                units.text(visit.fished_length_m, "m"),
                _effort(passes[visit.id]),
                f"Cancelled: {visit.cancelled_because}"
                if visit.cancelled_because
                else "\n".join(found[visit.id]) or _nothing(visit, passes[visit.id], coverage),
            ]
            for visit in visits
            if visit.survey == survey
        ]
        document.table(f"{survey}.", ["Site", "Date", "Length", "Effort", "Recorded, by pass"], rows, 5)


def _nothing(visit: Visit, passes: Sequence[Pass], coverage: Coverage) -> str:
    """Why a visit has no records. A walk for redds or carcasses needs no pass."""
    if not visit.survey.is_of_spawning and all(one.status == Pass.Status.NOT_FISHED for one in passes):
        return "not fished"
    sought = [seeks(visit, one) and not visit.survey.did_not_seek(one.id) for one in coverage.species]
    return "not sought" if sought and not any(sought) else "none"


def _effort(passes: Sequence[Pass]) -> str:
    made = [one for one in passes if one.status != Pass.Status.NOT_FISHED]
    seconds, hours = sum(one.seconds or 0 for one in made), sum(one.effort_hours or 0 for one in made)
    unfinished = sum(one.status != Pass.Status.COMPLETED for one in made)
    parts = [f"{len(made)} pass{'es' * (len(made) > 1)}"] * bool(made) + [
        f"{unfinished} not completed"
    ] * bool(unfinished)
    return ", ".join(parts + [f"{seconds:,.0f} s"] * bool(seconds) + [f"{hours:,.4g} h"] * bool(hours))


def _found(
    visits: Sequence[Visit], passes: dict[UUID, list[Pass]], coverage: Coverage
) -> dict[UUID, list[str]]:
    """A line for each species at each visit. Fish that were only seen are kept apart from the catch."""
    chosen = Q(species__in=coverage.species) if coverage.species else Q()
    totals = Catch.objects.filter(chosen, fishing_pass__visit__in=visits).order_by("species__name")
    counts: dict[tuple[UUID, str], dict[UUID, int]] = defaultdict(lambda: defaultdict(int))
    columns = ("fishing_pass__visit", "species__name", "fate", "fishing_pass")
    for visit_id, species, fate, pass_id, fish in totals.values_list(*columns).annotate(fish=Sum("count")):
        counts[visit_id, f"{species}, seen" if fate == Catch.Fate.SEEN else species][pass_id] += fish
    lines: dict[UUID, list[str]] = defaultdict(list)
    for (visit_id, name), by_pass in counts.items():
        made = [by_pass[one.id] for one in passes[visit_id] if one.status != Pass.Status.NOT_FISHED]
        listed = ", ".join(map(str, made)) if len(made) <= _MOST_PASSES_LISTED else f"{sum(made):,} in all"
        lines[visit_id].append(f"{name}: {listed}")
    for model, label, amount in ((Redd, "New redds", Count("id")), (Carcass, "New carcasses", Sum("count"))):
        found = model.objects.filter(chosen, visit__in=visits).order_by().values_list("visit")
        for visit_id, number in found.annotate(number=amount):
            lines[visit_id].append(f"{label}: {number:,}")
    return lines


def runs_used(document: Document, parts: Sequence[Part], version: str) -> None:
    if not parts:
        return
    document.heading("Appendix: where the figures come from")
    document.text(
        f"Written by Fishproj {version}. Each run is kept with its input tables, and can be repeated."
    )
    rows = (
        [part.analysis.full_name, f"{part.run.created_at:%Y-%m-%d %H:%M} UTC", str(part.run.id)[:8]]
        for part in parts
    )
    document.table("The runs behind this report.", ["Analysis", "Calculated", "Run"], rows, 3)
