"""Spawning and migration run over New Year, so their visits are put in surveys by season."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date, timedelta
from statistics import median_low
from typing import NamedTuple

import numpy as np
from django.db.models import Count, Sum

from apps.imports.matching.plan import Plan, Tally
from apps.imports.models import Import
from apps.imports.reading.inquiry import Origin
from apps.spawning.models import Carcass, Redd
from apps.surveys.models import Catch, Design, Survey, Visit
from fishproj.tables.dates import spelled

SEASONAL = (Design.REDD, Design.CARCASS, Design.TRAP)
QUESTION = "season-start"
_YEAR = [date(2001, 1, 1) + timedelta(days) for days in range(365)]
# Monthly visits leave shorter pauses than this, which are no break between seasons.
_BREAK_DAYS = 45
_SMOOTHING_DAYS = 30
# Work that is about as busy all year keeps to the calendar.
_NEARLY_AS_FEW = 1.25


class SeasonStart(NamedTuple):
    month: int
    day: int

    def year_of(self, day: date) -> int:
        """The year in which this day's season began."""
        return day.year - ((day.month, day.day) < self)


class Unplaced(NamedTuple):
    """A visit of the files, and the survey that its row names, if any."""

    visit: Visit
    label: str
    at: Origin


def quietest(records: Mapping[date, int]) -> SeasonStart:
    """The middle of the year's longest break in the visits; with none, when the fewest are found."""
    found = np.zeros(365)
    for day, number in records.items():
        found[(date(2001, day.month, 1) - _YEAR[0]).days + day.day - 1] += 1 + number
    busy = np.flatnonzero(found)
    pauses = np.diff(busy, append=busy[0] + 365)
    if (longest := pauses.max()) >= _BREAK_DAYS:
        middle = busy[pauses.argmax()] + longest // 2
        best = next(day for step in range(16) for day in _either_side(middle, step) if day.day == 1)
    else:
        apart = np.abs(np.arange(365)[:, None] - np.arange(365))
        near = np.exp(-((np.minimum(apart, 365 - apart) / _SMOOTHING_DAYS) ** 2)) @ found
        best = _YEAR[0 if near[0] <= _NEARLY_AS_FEW * near.min() else near.argmin()]
    return SeasonStart(best.month, best.day)


def _either_side(day: int, step: int) -> tuple[date, date]:
    return _YEAR[(day - step) % 365], _YEAR[(day + step) % 365]


class Seasons:
    """The seasons of one design, by the files' visits and those that the project has in the same rivers."""

    def __init__(self, plan: Plan, design: str, visits: Mapping[Visit, int]) -> None:
        """`visits` are the files' own, each with the number of fish, redds and carcasses added to it."""
        self.plan, self.design = plan, design
        self._stored = plan.stored(Visit).filter(survey__design=design).order_by()
        self._records = self._count_records(visits)
        moved = self._moved_before()
        self._usual = moved or quietest(self._records)
        self._why = "as in an earlier import" if moved else "when these records are fewest"
        self.start = _read(plan.inquiry.given(QUESTION)) or self._usual

    def place(self, visits: Sequence[Unplaced], survey_for: Callable[[str, date, Origin], Survey]) -> None:
        """Give each new visit a survey. Stored ones keep theirs, and draw the rest of their season to it."""
        self._ask()
        seasons: dict[tuple[str, int], list[Unplaced]] = defaultdict(list)
        for one in self._labelled(visits):
            seasons[one.label.casefold(), self.start.year_of(one.visit.date)].append(one)
        days: dict[Survey, list[date]] = defaultdict(list)
        surveys = {survey.id: survey for survey in self.plan.stored(Survey).filter(design=self.design)}
        for survey_id, day in self._stored.values_list("survey", "date"):
            days[surveys[survey_id]].append(day)
        placed: dict[Survey, list[date]] = defaultdict(list)
        for (_, year), own in seasons.items():
            stem = own[0].label[:105] or Design(self.design).label
            known = {one.visit.survey_id for one in own if one.visit.version}
            named = re.compile(rf"{re.escape(stem)} \d{{4}}(/\d\d)?", re.IGNORECASE)
            stored = {s: dates for s, dates in days.items() if s.id in known or named.fullmatch(s.name)}
            name, latest_start = self._name(stem, year, [one.visit.date for one in own])
            for visit, _, at in (one for one in own if not one.visit.version):
                holder = self._holder(stored, visit.date)
                visit.survey = survey = survey_for(holder.name if holder else name, visit.date, at)
                if not survey.version:
                    survey.start_date = min(survey.start_date, latest_start)
                placed[survey].append(visit.date)
            self._warn_of_stored(year, stored, {one.visit.survey for one in own})
        rows: list[list[str | int | None]] = [
            [survey.name, spelled(min(dates)), spelled(max(dates)), len(dates)]
            for survey, dates in sorted(placed.items(), key=lambda pair: min(pair[1]))
        ]
        self.plan.tallies.append(Tally("Seasons", ["Survey", "From", "To", "New visits"], rows))

    def _ask(self) -> None:
        usual, inquiry = date(2001, *self._usual), self.plan.inquiry
        text = (
            f"Each season gets a survey. Unless you move it, a season starts on {usual.day} {usual:%B}, "
            f"{self._why}. On which month and day does it start? Write MM-DD."
        )
        if _read(answer := inquiry.ask(QUESTION, text, assumed=f"{usual:%m-%d}")) is None:
            inquiry.error("answer", f'"{answer}" is not a month and day of every year. Write it like 08-31.')

    def _labelled(self, visits: Sequence[Unplaced]) -> Iterable[Unplaced]:
        """A row that names no survey, such as a redd's revisit, is of the one nearest in its season."""
        labels: dict[int, dict[date, str]] = defaultdict(dict)
        for one in visits:
            if one.label:
                labels[self.start.year_of(one.visit.date)].setdefault(one.visit.date, one.label)
        for one in visits:
            near = () if one.label else labels[self.start.year_of(one.visit.date)].items()
            nearest = min(((abs(day - one.visit.date), label) for day, label in near), default=None)
            yield one._replace(label=nearest[1]) if nearest else one

    def _holder(self, stored: Mapping[Survey, list[date]], day: date) -> Survey | None:
        """The stored survey that has visits of this day's season on both sides, or else most of its own."""
        year, fitting = self.start.year_of(day), []
        for survey, dates in stored.items():
            own = [one for one in dates if self.start.year_of(one) == year]
            if own and (min(own) <= day <= max(own) or self.start.year_of(median_low(dates)) == year):
                fitting.append((min(abs(one - day) for one in own), survey))
        return min(fitting, key=lambda pair: (pair[0], pair[1].name))[1] if fitting else None

    def _name(self, stem: str, year: int, days: Sequence[date]) -> tuple[str, date]:
        """A new survey's name, and the latest day on which it may be said to start.

        A survey is of the year in which it starts. Where most seasons begin before New Year, one whose first
        visit came after it must not pass for the next.
        """
        every = {self.start.year_of(day) for day in self._records}
        early = {day.year for day in self._records if self.start.year_of(day) == day.year}
        over_new_year = bool(early) and any(self.start.year_of(day) < day.year for day in self._records)
        if over_new_year and (min(days).year == year or 2 * len(early) >= len(every)):
            return f"{stem} {year}/{(year + 1) % 100:02}", date(year, 12, 31)
        return f"{stem} {min(days).year}", date.max

    def _warn_of_stored(self, year: int, stored: Mapping[Survey, list[date]], used: set[Survey]) -> None:
        holders = used | {s for s, dates in stored.items() if year in map(self.start.year_of, dates)}
        if len(holders) > 1:
            names = " and ".join(sorted(f"“{survey}”" for survey in holders))
            message = (
                f"One season lies in {names}, as stored surveys are not split again. Their figures are of "
                "parts of it. To join them, undo the earlier imports and import the files again."
            )
            self.plan.inquiry.warn("season-in-parts", message)

    def _count_records(self, visits: Mapping[Visit, int]) -> Counter[date]:
        """The fish, redds and carcasses of each day with a visit."""
        stored = self._stored.filter(section__river__in={visit.section.river_id for visit in visits})
        records = Counter(dict.fromkeys(stored.values_list("date", flat=True), 0))
        for visit, added in visits.items():
            records[visit.date] += added
        for model, link, number in (
            (Catch, "fishing_pass__visit", Sum("count")),
            (Carcass, "visit", Sum("count")),
            (Redd, "visit", Count("id")),
        ):
            found = model.objects.filter(**{f"{link}__in": stored}).order_by()
            records.update(dict(found.values_list(f"{link}__date").annotate(number=number)))
        return records

    def _moved_before(self) -> SeasonStart | None:
        sources = self._stored.values("source")
        earlier = Import.objects.filter(
            status=Import.Status.DONE, answers__has_key=QUESTION, files__sources__in=sources
        ).first()
        return _read(earlier.answers[QUESTION]) if earlier else None


def _read(text: str) -> SeasonStart | None:
    if parts := re.fullmatch(r"([0-9]{1,2})-([0-9]{1,2})", text.strip()):
        with suppress(ValueError):
            day = date(2001, int(parts[1]), int(parts[2]))
            return SeasonStart(day.month, day.day)
    return None
