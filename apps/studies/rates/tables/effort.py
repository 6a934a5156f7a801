"""How a gear's effort is measured."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from uuid import UUID

from apps.surveys.models import Pass, Visit

EFFORTS = {"usual": "Time where it is recorded", "length": "Length fished", "passes": "Passes, sets or hauls"}
_SHOCKERS = (Pass.Gear.BACKPACK, Pass.Gear.BANKSIDE, Pass.Gear.BOAT)
_BY_LENGTH = (*_SHOCKERS, Pass.Gear.SNORKEL, Pass.Gear.VISUAL, "")
_PIECES: dict[str, str] = {
    Pass.Gear.ANGLING: "rod",
    Pass.Gear.GILL_NET: "net",
    Pass.Gear.FYKE_NET: "net",
    Pass.Gear.MINNOW_TRAP: "trap",
    Pass.Gear.SCREW_TRAP: "trap",
}
# Gear that is left for a day as a rule, and gear that may be.
_LEFT_A_DAY = (Pass.Gear.FYKE_NET, Pass.Gear.SCREW_TRAP)
_LEFT_TO_FISH = (*_LEFT_A_DAY, Pass.Gear.GILL_NET, Pass.Gear.MINNOW_TRAP, Pass.Gear.OTHER, "")
# A net lifted within so many hours of the time that it was set may have been out for a day more.
_BRIEF_HOURS = 4
# Gear that a crew works by hand, and that seems to have fished for longer, has a slip in its times.
_LONGEST_SHIFT_HOURS = 12


@dataclass(frozen=True)
class Measure:
    """A unit of effort, and how much of it a pass had; None if that is not known."""

    unit: str
    of: Callable[[Visit, Pass], float | None]
    along: bool = False
    # The passes with no set date that are taken to have begun the day before they ended.
    overnight: frozenset[UUID] = frozenset()

    def total(self, visit: Visit, passes: Iterable[Pass]) -> float:
        """The lanes of one dive go `along` the site once between them."""
        efforts = {
            one.number if self.along and one.gear == Pass.Gear.SNORKEL else one.id: self.of(visit, one)
            for one in passes
        }
        return sum(filter(None, efforts.values()))


def measure_for(gear: str, effort: str, passes: Sequence[tuple[Visit, Pass]]) -> Measure:
    """One measure for all of a gear's passes: the first that most of them have."""
    piece = _PIECES.get(gear)
    shocking = Measure("hour of shocking", lambda _, one: one.seconds and one.seconds / 3600)
    overnight = _left_overnight(gear, passes)
    hours = Measure(
        f"{piece}-hour" if piece else "hour", partial(_gear_hours, overnight=overnight), overnight=overnight
    )
    length = Measure(
        "100 m", lambda visit, _: visit.fished_length_m and visit.fished_length_m / 100, along=True
    )
    each = Measure(f"{piece} set" if piece in ("net", "trap") else "pass", lambda _, one: pieces(one))
    if effort != "usual":
        return length if effort == "length" else each
    # Whatever has a shocker-on time is an electrofisher, and its clock times take in the handling of fish.
    timed = [shocking, hours] if gear in ("", Pass.Gear.OTHER) else [hours, shocking]
    likely = [shocking, length, hours] if gear in _SHOCKERS else timed + [length] * (gear in _BY_LENGTH)
    known = {measure: sum((measure.of(*pair) or 0) > 0 for pair in passes) for measure in likely}
    return next((measure for measure in likely if 2 * known[measure] >= len(passes)), each)


def pieces(one: Pass) -> int:
    return (one.gear_count or 1) if one.gear in _PIECES else 1


def _gear_hours(visit: Visit, one: Pass, overnight: frozenset[UUID]) -> float | None:
    """The hours recorded, or else by the clock, for each of the pass's traps, nets or rods."""
    hours = one.effort_hours
    if hours is None and (hours := _clock_hours(visit, one)) is not None:
        hours += 24 * (one.id in overnight)
    return hours and hours * pieces(one)


def _clock_hours(visit: Visit, one: Pass) -> float | None:
    if one.start_time is None or one.end_time is None:
        return None
    start = datetime.combine(one.set_on or visit.date, one.start_time)
    return (datetime.combine(visit.date, one.end_time) - start).total_seconds() / 3600


def _left_overnight(gear: str, passes: Sequence[tuple[Visit, Pass]]) -> frozenset[UUID]:
    """Those that end before they start; and brief ones, where this gear is mostly left overnight."""
    spans = {
        one.id: hours
        for visit, one in passes
        if one.effort_hours is None
        and (not one.set_on or one.set_on == visit.date)
        and (hours := _clock_hours(visit, one)) is not None
    }
    longest = 24 if gear in _LEFT_TO_FISH else _LONGEST_SHIFT_HOURS
    past_midnight = {pk for pk, hours in spans.items() if hours < 0 and hours + 24 <= longest}
    undated = {one.id for _, one in passes if not one.set_on and gear in _LEFT_TO_FISH}
    brief = {pk for pk, hours in spans.items() if 0 <= hours < _BRIEF_HOURS} & undated
    whole_nights = sum(spans[pk] + 24 >= 2 * _BRIEF_HOURS for pk in past_midnight)
    is_usual = gear in _LEFT_A_DAY or (whole_nights and 2 * whole_nights >= len(spans) - len(brief))
    return frozenset(
        past_midnight | brief if is_usual else past_midnight | {pk for pk in brief if not spans[pk]}
    )
