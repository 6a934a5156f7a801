"""A trap's efficiency, from marked fish that were released above it and caught again."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from apps.marks.handlings import Handling
from apps.marks.models import Mark
from apps.rivers.models import Species
from apps.studies.shared.tables.marks.handlings import BATCH_MARKS
from apps.surveys.models import Visit
from fishproj.estimators import Table
from fishproj.estimators.core import Column, Findings, Rows

# With fewer, the estimate of efficiency is both rough and biased.
FEWEST_RECAPTURES = 7
_PERIOD_DAYS = 7

_TABLE = Rows(
    "One row for each release.",
    Column("date", "date", "The day of the release."),
    Column("marked", "count", "Fish released."),
    Column("recaptured", "count", "Those of them that came back."),
)


@dataclass
class Trial:
    """The marked fish released from a day on, and how many of them came back."""

    start: date
    marked: int = 0
    recaptured: int = 0

    @property
    def efficiency(self) -> float:
        """One is added above and below, which takes the bias out of its reciprocal."""
        return (self.recaptured + 1) / (self.marked + 1)

    @property
    def se(self) -> float:
        missed = self.marked - self.recaptured
        return self.efficiency * math.sqrt(missed / ((self.marked + 1) * (self.recaptured + 2)))


def read_trials(handlings: Iterable[Handling]) -> tuple[list[Trial], list[Handling], list[Handling]]:
    """From one species at one trap: each day's release, and the records of fish released and come back.

    A trial's mark is a clip or dye given at the trap, or a tag given on a marking visit. A fish that comes
    back is put down to the last release of its mark before that day, or else on it.
    """
    listed, days = list(handlings), defaultdict[tuple[str, str, str], set[date]](set)
    trials: dict[date, Trial] = {}
    released, returned = [], []
    for handling in listed:
        day, kinds = (
            handling.visit.date,
            () if handling.visit.purpose == Visit.Purpose.MARKING else BATCH_MARKS,
        )
        if handling.released and (given := handling.having(Mark.Event.GIVEN, *kinds)):
            released.append(handling)
            trials.setdefault(day, Trial(day)).marked += handling.catch.count
            for mark in given:
                days[_name(mark)].add(day)
    for handling in listed:
        day = handling.visit.date
        if earlier := [d for mark in handling.having(Mark.Event.SEEN) for d in days[_name(mark)] if d <= day]:
            returned.append(handling)
            trials[
                max(earlier, key=lambda release: (release < day, release))
            ].recaptured += handling.catch.count
    return [trials[day] for day in sorted(trials)], released, returned


def usable_releases(table: Table) -> tuple[Table, list[str]]:
    """The rows of a stored table that are whole and not set aside, and what was said of the others."""
    found = Findings()
    wanted = (
        row for row, text in enumerate(table.text("included")) if text.casefold() not in ("no", "0", "false")
    )
    table = _TABLE.conform(table.take(wanted), found)
    table.refuse_where(
        table.numbers("recaptured") > table.numbers("marked"), "recaptured", "this is more than were marked."
    )
    return table, [warning.message for warning in found.warnings]


def listed_trials(table: Table, species: Species, site: str | None, days: Collection[date]) -> list[Trial]:
    """A stored table's releases of this species and season; if there are several traps, at this one."""
    names, trials = {"", species.name.casefold(), species.code.casefold()}, dict[date, Trial]()
    rows = zip(
        table.dates("date"),
        table.text("species"),
        table.text("site"),
        table.integers("marked"),
        table.integers("recaptured"),
        strict=True,
    )
    for day, name, place, marked, recaptured in rows:
        in_season = day and min(days) - timedelta(days=1) <= day <= max(days)
        if (
            day
            and in_season
            and name.casefold() in names
            and (site is None or place.casefold() == site.casefold())
        ):
            trial = trials.setdefault(day, Trial(day))
            trial.marked += int(marked)
            trial.recaptured += int(recaptured)
    return [trials[day] for day in sorted(trials)]


def could_return(trial: Trial, fished: Collection[date]) -> bool:
    """Most marked fish pass on the first night. If the trap was out then, the trial says nothing of it."""
    return trial.start + timedelta(days=1) in fished


def periods(trials: Sequence[Trial]) -> list[Trial]:
    """Releases joined into weeks, and weeks joined until each has enough recaptures."""
    joined: list[Trial] = []
    for trial in trials:
        if not joined or (_stands(joined[-1]) and (trial.start - joined[-1].start).days >= _PERIOD_DAYS):
            joined.append(Trial(trial.start))
        joined[-1].marked += trial.marked
        joined[-1].recaptured += trial.recaptured
    while len(joined) > 1 and not _stands(joined[-1]):
        last = joined.pop()
        joined[-1].marked += last.marked
        joined[-1].recaptured += last.recaptured
    return joined


def period_of(day: date, joined: Sequence[Trial]) -> Trial:
    """A release measures the nights after it. Days before the first take the first period."""
    return joined[max(bisect_right([period.start for period in joined], day - timedelta(days=1)) - 1, 0)]


def _stands(period: Trial) -> bool:
    return FEWEST_RECAPTURES <= period.recaptured <= period.marked


def _name(mark: Mark) -> tuple[str, str, str]:
    return mark.kind, mark.code, "" if mark.kind in Mark.TAGS else mark.colour.strip().casefold()
