"""The checks of a trap or dam as the table of `passage`: a count and an efficiency for each day."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from uuid import UUID

from apps.analyses.contents import Inputs
from apps.analyses.selection import Selection
from apps.analyses.tidy import Row, as_columns
from apps.marks.handlings import Handling
from apps.marks.models import Mark
from apps.rivers.models import Site, Species
from apps.studies.shared.tables.catches import as_counted, class_labels, enter_tally, tally
from apps.studies.shared.tables.marks.handlings import BATCH_MARKS, read_handlings
from apps.studies.shared.tables.sampling import visited
from apps.studies.shared.tables.size_classes import Classes
from apps.studies.shared.tables.species import sought_species
from apps.studies.shared.tables.visits import NOT_SAMPLES, Fish, FishedVisit, design_of, read_visits
from apps.studies.traps.tables.columns import KINDS
from apps.studies.traps.tables.efficiency import (
    FEWEST_RECAPTURES,
    Trial,
    could_return,
    listed_trials,
    period_of,
    periods,
    read_trials,
    usable_releases,
)
from apps.surveys.models import Design, Pass, Visit
from apps.surveys.size_names import ALL_SIZES, UNSIZED
from fishproj.estimators import Table
from fishproj.estimators.core.wording import counted

# A trap said to have been set longer ago than this has a slip in its date.
_LONGEST_SET_DAYS = 31
_NONE: Row = {
    "efficiency": None,
    "efficiency_se": None,
    "calibration": None,
    "marked": None,
    "recaptured": None,
}


def trap_days(selection: Selection) -> Iterator[Row]:
    """A row for each day, site, species and size class. With no efficiency, its count is only an index."""
    marked: dict[tuple[UUID, UUID], list[Handling]] = defaultdict(list)
    for handling in read_handlings(selection, marked_only=True):
        marked[handling.visit.id, handling.catch.species_id].append(handling)
    listed = None
    if selection.settings["efficiency_from"] == "table":
        dataset = selection.settings["trials"]
        listed, told = usable_releases(Table(selection.table_of(dataset), source=dataset.name))
        for message in told:
            selection.note("trials-left-out", message)
    for survey in selection.surveys:
        visits = [
            one
            for one in read_visits(selection, selection.visits.filter(survey=survey))
            if _choose_checks(one)
        ]
        several = len({one.visit.site_id for one in visits}) > 1
        for species, classes, sought in sought_species(survey, visits):
            if selection.settings.get("species") not in (None, species):
                continue
            by_site: dict[UUID, list[tuple[FishedVisit, list[Fish]]]] = defaultdict(list)
            for fished, fish in sought:
                by_site[fished.visit.site_id].append((fished, fish))
            for checks in by_site.values():
                handlings = [one for fished, _ in checks for one in marked[fished.visit.id, species.id]]
                trap = _Trap(selection, species, classes, checks)
                yield from ({"survey": survey.name, **row} for row in trap.rows(handlings, listed, several))


def _choose_checks(fished: FishedVisit) -> bool:
    visit = fished.visit
    design = design_of(visit)
    if design != Design.TRAP or visit.purpose in NOT_SAMPLES:
        return False
    checks = [one for one in fished.all_passes if one.gear != Pass.Gear.ANTENNA]
    fished.passes = [one for one in checks if one.status == Pass.Status.COMPLETED]
    if len(fished.passes) < len(checks):
        lost = {one.id for one in checks if one.status != Pass.Status.COMPLETED}
        fish = sum(row.number for row in fished.fish if row.pass_id in lost)
        day = "The day's count is short" if fished.passes else "The day is missing, not zero"
        left_out = f", and its {fish:,} fish are left out" if fish else ""
        fished.note("trap-out", f"{day}: a check was not completed{left_out}.")
    return bool(fished.passes)


@dataclass(frozen=True)
class _Trap:
    """One species at one site."""

    selection: Selection
    species: Species
    classes: Classes
    checks: Sequence[tuple[FishedVisit, list[Fish]]]

    @property
    def place(self) -> dict[str, str]:
        first = self.checks[0][0]
        return {"section": first.section, "site": first.visit.site.name, "species": self.species.name}

    def rows(self, handlings: Sequence[Handling], listed: Table | None, several_traps: bool) -> Iterator[Row]:
        trials, released, returned = read_trials(handlings)
        if listed is not None:
            released, returned = [], [one for one in handlings if one.having(Mark.Event.SEEN, *BATCH_MARKS)]
        days, labels = self._counts(returned)
        if listed is not None:
            trials = listed_trials(listed, self.species, self.place["site"] if several_traps else None, days)
        usable = [trial for trial in trials if could_return(trial, days)]
        source = self.selection.settings["efficiency_from"]
        efficiencies, calibrated = dict.fromkeys(days, _NONE), set(labels)
        if source == "given":
            given = {name: self.selection.settings[name] for name in ("efficiency", "efficiency_se")}
            efficiencies = dict.fromkeys(days, _NONE | given | {"calibration": "given"})
        elif source == "complete" or (source == "gear" and self._counts_all()):
            self._note("counted-whole", "Every fish that passed is taken to have been counted.")
            efficiencies = dict.fromkeys(days, _NONE | {"efficiency": 1})
        elif self._trials_serve(joined := periods(usable), len(trials) - len(usable)):
            efficiencies = {day: _of_period(period_of(day, joined)) for day in days}
            calibrated = self._classes_marked(released, labels, days)
        for day, (visit, counts) in sorted(days.items()):
            own = {label: (counts[name], name in calibrated) for name, label in labels.items()}
            if len(own) > 1:
                own[ALL_SIZES] = counts.total(), calibrated >= labels.keys()
            for label, (count, known) in own.items():
                yield {
                    **self.place,
                    "size_class": label,
                    "visit": visit,
                    "date": str(day),
                    "count": count,
                } | (efficiencies[day] if known else _NONE)

    def _note(self, code: str, message: str) -> None:
        self.selection.note(code, message, **self.place)

    def _counts_all(self) -> bool:
        by_eye = all(
            one.gear in (Pass.Gear.WEIR, Pass.Gear.VISUAL)
            for fished, _ in self.checks
            for one in fished.passes
        )
        unsaid = not any(one.gear for fished, _ in self.checks for one in fished.passes)
        return by_eye or (unsaid and self.checks[0][0].visit.site.kind == Site.Kind.DAM)

    def _counts(
        self, returned: Sequence[Handling]
    ) -> tuple[dict[date, tuple[Visit, Counter[str]]], dict[str, str]]:
        """Each day's fish by class, less those of a trial that came back: they were counted once already."""
        again = {handling.catch.id for handling in returned}
        if returned:
            self._note(
                "recaptures",
                f"{sum(h.catch.count for h in returned):,} marked fish that came back are not counted twice.",
            )
        tallies = [
            (
                fished,
                tally(
                    as_counted([row for row in fish if row.id not in again], fished.passes),
                    fished.passes,
                    self.classes,
                ),
            )
            for fished, fish in self.checks
        ]
        labels = class_labels(self.classes, (counts for _, counts in tallies), empty_too=False)
        days: dict[date, tuple[Visit, Counter[str]]] = {}
        for fished, counts in tallies:
            enter_tally(fished, self.species, counts, labels)
            visit = fished.visit
            nights = max((visit.date - (one.set_on or visit.date)).days for one in fished.passes)
            if 1 < nights <= _LONGEST_SET_DAYS:
                fished.note(
                    "long-set", "The trap fished for several nights; its fish are put down to the last."
                )
                for earlier in range(1, nights):
                    days.setdefault(visit.date - timedelta(days=earlier), (visit, Counter()))
            days.setdefault(visit.date, (visit, Counter()))[1].update(
                {name: sum(counts.of(name)) for name in labels}
            )
        return days, labels

    def _trials_serve(self, joined: Sequence[Trial], unused: int) -> bool:
        if unused:
            self._note(
                "trials-left-out",
                f"Left out, as the trap was not fished the next day: {counted(unused, 'release')}.",
            )
        back, marked = sum(one.recaptured for one in joined), sum(one.marked for one in joined)
        if back > marked:
            self._note(
                "more-back-than-marked",
                f"{back:,} marked fish came back, but only {marked:,} were released. Check the marks.",
            )
        elif 0 < back < FEWEST_RECAPTURES:
            self._note(
                "few-recaptures",
                f"Only {back} marked fish came back, so the total is rough, and likely too low.",
            )
        return 0 < back <= marked

    def _classes_marked(
        self,
        released: Sequence[Handling],
        labels: dict[str, str],
        days: dict[date, tuple[Visit, Counter[str]]],
    ) -> set[str]:
        """A trap catches fry and smolts at unlike rates, so a trial serves only the sizes that were in it."""
        marked = {self.classes.of(one.catch.length_mm, one.catch.size_class) for one in released} - {None}
        caught = {name for _, counts in days.values() for name in +counts}
        if not marked or ALL_SIZES in labels.values():
            return set(labels)
        return {name for name in labels if name in marked or name == UNSIZED or name not in caught}


def _of_period(period: Trial) -> Row:
    return {
        "efficiency": period.efficiency,
        "efficiency_se": period.se,
        "calibration": f"releases from {period.start}",
        "marked": period.marked,
        "recaptured": period.recaptured,
    }


def gather_trap_passage(selection: Selection) -> Inputs:
    rows = list(trap_days(selection))
    days = [{name: cell for name, cell in row.items() if name != "visit"} for row in rows]
    tables = {
        "days": as_columns(row for row in days if row["efficiency"]),
        "uncalibrated-days": as_columns(row for row in days if not row["efficiency"]),
    }
    return selection.inputs(tables, visited(rows))


def gather_trap_counts(selection: Selection) -> Inputs:
    rows = list(trap_days(selection))
    for kind in dict.fromkeys(tuple(row[key] for key in KINDS) for row in rows if not row["efficiency"]):
        message = "Left out: nothing shows what share of these fish the trap catches."
        selection.note("no-calibration", message, **dict(zip(KINDS, kind, strict=True)))
    days = (
        {name: cell for name, cell in row.items() if name != "visit"} for row in rows if row["efficiency"]
    )
    return selection.inputs({"days": as_columns(days)}, by=("survey", *KINDS))
