"""A habitat unit's dives and electrofishing passes. Lanes add up; repeat dives do not."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field
from itertools import combinations
from uuid import UUID

from apps.analyses.account import Reason
from apps.rivers.positions import metres_from_line
from apps.studies.shared.tables.catches import Tally, tally
from apps.studies.shared.tables.reasons import PASS_NOT_COMPLETED
from apps.studies.shared.tables.size_classes import Classes
from apps.studies.shared.tables.visits import Fish, FishedVisit, leading_passes
from apps.surveys.models import Catch, Design, Pass, Visit

# Fish move and die: a count made longer than this from the dive says little of what the diver missed.
CALIBRATION_DAYS = 7
# Further than a handheld receiver errs.
_ELSEWHERE_M = 25
_TRANSECTS = (
    "Dives of one site and day start in different places in this survey, so each is taken as a transect of "
    "its own. If they are of the same water, a biologist can say so under Change method."
)
_DIVED_AGAIN = (
    "Left out: a site counts once, by its first visit. If its visits are separate transects, a biologist can "
    "say so under Change method."
)
_REMOVING = ("", Pass.Gear.BACKPACK, Pass.Gear.BANKSIDE, Pass.Gear.BOAT, Pass.Gear.SEINE)

REPEAT_VISIT = Reason("repeat-visit", "are of another visit to a site that counts once")
DIVE_NOT_WHOLE = Reason("dive-not-whole", "are of a dive with a lane unfinished, missing or entered twice")
DIVE_NOT_MADE = Reason("pass-not-fished", "are of a dive that is recorded as not made")
TOO_LATE = Reason("far-from-dive", "were caught over a week from their unit's dive")
ONE_PASS = Reason("one-pass", "are of a single pass, which cannot show how many fish a unit holds")
OTHER_GEAR = Reason("other-gear", "were caught with gear other than electrofishing or a seine")


@dataclass
class Unit:
    """A site in one survey. Each dive is its lanes. The passes may be of another visit than the dives."""

    name: str = ""
    dived: FishedVisit | None = None
    dives: list[list[Pass]] = field(default_factory=list)
    shocked: FishedVisit | None = None
    passes: list[Pass] = field(default_factory=list)

    @property
    def visits(self) -> list[FishedVisit]:
        """The dive's first."""
        return [one for one in (self.dived, None if self.shocked is self.dived else self.shocked) if one]

    @property
    def lead(self) -> FishedVisit:
        return self.visits[0]


def read_units(visits: Iterable[FishedVisit], repeats: str) -> list[Unit]:
    """One unit for each site (or transect) that has a usable count, from visits that are in order of date."""
    by_site: dict[UUID, list[FishedVisit]] = defaultdict(list)
    for fished in visits:
        if fished.is_sample_by(Design.SNORKEL, Design.REMOVAL):
            by_site[fished.visit.id if repeats == "visit" else fished.visit.site_id].append(fished)
    first_days = [_dived_on_first_day(own) for own in by_site.values()]
    in_transects = repeats == "as-recorded" and any(
        _start_apart(one.visit, other.visit) for day in first_days for one, other in combinations(day, 2)
    )
    units = []
    for own, day in zip(by_site.values(), first_days, strict=True):
        further = day[1:] if in_transects else []
        if further:
            day[0].note("transects", _TRANSECTS)
        rest = [one for one in own if all(one is not other for other in further)]
        for unit in map(_unit, [rest, *([one] for one in further)]):
            if unit.visits:
                unit.name = unit.lead.site if further or repeats == "visit" else unit.lead.visit.site.name
                units.append(unit)
    return units


def _dived_on_first_day(visits: Sequence[FishedVisit]) -> list[FishedVisit]:
    dived = [one for one in visits if any(map(one.is_dive, one.all_passes))]
    return [one for one in dived if one.visit.date == dived[0].visit.date]


def _start_apart(one: Visit, other: Visit) -> bool:
    if one.longitude is None or one.latitude is None or other.longitude is None or other.latitude is None:
        return False
    return metres_from_line(one.longitude, one.latitude, [[other.longitude, other.latitude]]) > _ELSEWHERE_M


def dive_tally(fish: Sequence[Fish], dives: Sequence[Sequence[Pass]], classes: Classes) -> Tally:
    """The count of each dive, over all its lanes. On a dive, a fish that was only seen is counted."""
    first_lane = {lane.id: lanes[0].id for lanes in dives for lane in lanes}
    rows = [
        row._replace(pass_id=first_lane[row.pass_id], fate=Catch.Fate.RELEASED)
        if row.pass_id in first_lane
        else row
        for row in fish
    ]
    return tally(rows, [lanes[0] for lanes in dives], classes)


def _unit(visits: Sequence[FishedVisit]) -> Unit:
    unit, counted = Unit(), [(fished, _dives(fished), _passes(fished)) for fished in visits]
    for fished, dives, passes in counted:
        if dives and unit.dived:
            fished.note("repeat-visit", _DIVED_AGAIN)
            fished.ledger.leave_out((lane for lanes in dives for lane in lanes), REPEAT_VISIT)
        elif dives:
            unit.dived, unit.dives = fished, dives
        elif not passes:
            fished.note("no-completed-pass", "Left out: no dive or pass is completed.")
    for fished, _, passes in sorted(counted, key=lambda one: -len(one[2])):
        if not passes:
            continue
        if unit.shocked:
            fished.ledger.leave_out(passes, REPEAT_VISIT)
            fished.note(
                "repeat-visit", f"These passes are left out: the unit counts once, as {unit.shocked.site}."
            )
        elif unit.dived and abs((fished.visit.date - unit.dived.visit.date).days) > CALIBRATION_DAYS:
            fished.ledger.leave_out(passes, TOO_LATE)
            fished.note(
                "passes-left-out", "These passes are over a week from the dive, so they do not calibrate it."
            )
        elif len(passes) < 2:
            fished.ledger.leave_out(passes, ONE_PASS)
            fished.note(
                "passes-left-out", "One pass cannot show how many fish a unit holds, so it is not used."
            )
        else:
            unit.shocked, unit.passes = fished, passes
    return unit


def _dives(fished: FishedVisit) -> list[list[Pass]]:
    """The dives whose every lane was completed, in order."""
    by_number: dict[int, list[Pass]] = defaultdict(list)
    for one in fished.all_passes:
        if fished.is_dive(one):
            by_number[one.number].append(one)
    widest = max(
        (len({one.lane.casefold() for one in lanes} - {""}) for lanes in by_number.values()), default=0
    )
    dives = []
    for number, lanes in sorted(by_number.items()):
        if all(one.status == Pass.Status.NOT_FISHED for one in lanes):
            fished.ledger.leave_out(lanes, DIVE_NOT_MADE)
            continue
        if any(one.status != Pass.Status.COMPLETED for one in lanes):
            fault = "is not completed" if len(lanes) == 1 else "has a lane that is not completed"
        elif len({(one.lane or one.observer).casefold() for one in lanes}) < len(lanes):
            fault = "has one lane entered twice (give a repeat dive its own number)"
        elif sum(bool(one.lane) for one in lanes) > 0 and len(lanes) < widest:
            fault = "lacks a lane that another dive has"
        else:
            dives.append(lanes)
            if len(lanes) > 1:
                fished.note("lanes-added", "The lanes of a dive were added up. Repeat dives never are.")
            continue
        fished.ledger.leave_out(lanes, DIVE_NOT_WHOLE)
        fished.note("passes-left-out", f"Dive {number} {fault}, so it is left out.")
    return dives


def _passes(fished: FishedVisit) -> list[Pass]:
    """The leading completed passes. Their numbers may start at 1, or carry on from the dives'."""
    others = [one for one in fished.all_passes if not fished.is_dive(one)]
    if other_gear := [one for one in others if one.gear not in _REMOVING]:
        fished.ledger.leave_out(other_gear, OTHER_GEAR)
        fished.note(
            "other-gear", "Only dives, electrofishing and seining count here; other gear is left out."
        )
    passes = [copy(one) for one in others if one.gear in _REMOVING]
    before = min((one.number for one in passes), default=1) - 1
    if any(one.number == before and fished.is_dive(one) for one in fished.all_passes):
        for one in passes:
            one.number -= before
    leading, stopped = leading_passes(passes)
    fished.ledger.leave_out((one for one in passes if one not in leading), PASS_NOT_COMPLETED)
    if any(one.status != Pass.Status.NOT_FISHED for one in passes[len(leading) :]):
        fished.note("passes-left-out", f"{stopped}, so it and any later passes are left out.")
    return leading
