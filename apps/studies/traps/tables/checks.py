"""Which checks of a trap count, and the nights that they cover."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from statistics import median

from apps.analyses.account import Reason
from apps.rivers.models import Site
from apps.studies.shared.tables import reasons
from apps.studies.shared.tables.visits import NOT_SAMPLES, FishedVisit, design_of
from apps.surveys.models import Design, Pass

# A trap said to have been set longer ago than this has a slip in its date.
_LONGEST_SET_DAYS = 31
# A day with under this share of the trap's usual hours is short.
_SHORT_DAY = 0.75

NOT_COMPLETED = Reason("check-not-completed", "are of a check that was not completed")


def choose_checks(fished: FishedVisit) -> bool:
    """Set the passes that count, leave out the others, and return whether any counts."""
    visit = fished.visit
    if visit.purpose in NOT_SAMPLES or design_of(visit) != Design.TRAP:
        fished.leave_out(reasons.NOT_A_SAMPLE if visit.purpose in NOT_SAMPLES else reasons.OTHER_DESIGN)
        return False
    readers = [one for one in fished.all_passes if one.gear == Pass.Gear.ANTENNA]
    fished.ledger.leave_out(readers, reasons.TAG_READS)
    lost = _lost_checks(fished)
    fished.ledger.leave_out(lost, NOT_COMPLETED)
    fished.passes = [one for one in fished.all_passes if one not in (*readers, *lost)]
    if lost:
        fish = sum(row.number for row in fished.fish if row.pass_id in {one.id for one in lost})
        day = "The day's count is short" if fished.passes else "The day is missing, not zero"
        left_out = f", and its {fish:,} fish are left out" if fish else ""
        fished.note("trap-out", f"{day}: a check was not completed{left_out}.")
    return bool(fished.passes)


def _lost_checks(fished: FishedVisit) -> list[Pass]:
    """An empty check of no hours is how some crews record a trap that was out."""
    with_fish = {row.pass_id for row in fished.fish if row.number}
    return [
        one
        for one in fished.all_passes
        if one.gear != Pass.Gear.ANTENNA
        and (one.status != Pass.Status.COMPLETED or (one.effort_hours == 0 and one.id not in with_fish))
    ]


def days_covered(fished: FishedVisit) -> Iterator[date]:
    """The visit's day, and those before it through which the trap was left fishing."""
    day = fished.visit.date
    nights = max(
        (day - one.set_on).days if one.set_on else round((one.effort_hours or 0) / 24)
        for one in fished.passes
    )
    for earlier in range(nights if 1 < nights <= _LONGEST_SET_DAYS else 1):
        yield day - timedelta(days=earlier)


def short_days(visits: Sequence[FishedVisit]) -> set[date]:
    """The days on which one trap fished for far fewer hours than it usually does."""
    passes: dict[date, list[Pass]] = defaultdict(list)
    for fished in visits:
        passes[fished.visit.date] += fished.passes
    hours = {
        day: sum(one.effort_hours or 0 for one in own)
        for day, own in passes.items()
        if all(one.effort_hours for one in own)
    }
    usual = min(median(hours.values()), 24) if hours else 0
    return {day for day, fished_for in hours.items() if fished_for < _SHORT_DAY * usual}


def counts_all(visits: Sequence[FishedVisit]) -> bool:
    """Whether a site's gear is of a kind that every fish must pass through."""
    gears = {one.gear for fished in visits for one in fished.passes}
    if gears == {""}:
        return visits[0].visit.site.kind == Site.Kind.DAM
    return gears <= {Pass.Gear.WEIR, Pass.Gear.VISUAL, ""}
