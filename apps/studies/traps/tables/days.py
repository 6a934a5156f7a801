"""The checks of a trap or dam as the table of `passage`: a count and an efficiency for each day."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from uuid import UUID

from apps.analyses.account import Reason
from apps.analyses.contents import Inputs
from apps.analyses.ledger import FISH
from apps.analyses.selection import Selection
from apps.analyses.tidy import Columns, Row, as_columns
from apps.marks.handlings import Handling
from apps.rivers.models import Site, Species
from apps.studies.shared.tables.catches import Tally, as_counted, class_labels, enter_tally, own_class, tally
from apps.studies.shared.tables.marks.handlings import read_handlings
from apps.studies.shared.tables.sampling import visited
from apps.studies.shared.tables.size_classes import Classes
from apps.studies.shared.tables.species import sought_species
from apps.studies.shared.tables.visits import Fish, FishedVisit, read_visits
from apps.studies.traps.tables.calibration import UNKNOWN, by_trials
from apps.studies.traps.tables.checks import choose_checks, counts_all, days_covered, short_days
from apps.studies.traps.tables.columns import KINDS
from apps.studies.traps.tables.releases import Releases, batch_marks_seen, read_releases, tagged_repeats
from apps.studies.traps.tables.stored_trials import StoredTrials
from apps.surveys.models import Catch, Visit
from apps.surveys.size_names import ALL_SIZES, UNSIZED
from fishproj.estimators.core.wording import counted, joined

CAME_BACK = Reason("came-back", "were marked for a trial and came back, so are not counted again")
CAUGHT_BEFORE = Reason("caught-before", "have a tag that this trap had already counted")
NOT_EXPANDED = Reason("not-expanded", "were caught while no marked fish came back, so cannot be expanded")
NOT_CALIBRATED = Reason("no-calibration", "are of a kind for which the trap's efficiency is not known")
STRANGE_MARK = Reason("strange-mark", "have a clip or dye of no release here, which is not used")
HATCHERY = Reason("hatchery", "have a hatchery's mark, which is not used to count wild fish apart")
SHORT_DAY = Reason("short-day", "are of a day of few hours, which is not scaled up")


def trap_days(selection: Selection, *, calibrated_only: bool = False) -> list[Row]:
    """A row for each day, site, species and size class. With no efficiency, its count is only an index."""
    selection.accounts_for(FISH)
    marked: dict[tuple[UUID, UUID, UUID], list[Handling]] = defaultdict(list)
    for one in read_handlings(selection.aside(), marked_only=True, every_reading=True):
        marked[one.visit.survey_id, one.visit.site_id, one.catch.species_id].append(one)
    stored = StoredTrials(selection) if selection.settings["efficiency_from"] == "table" else None
    rows = []
    for survey in selection.surveys:
        visits = list(filter(choose_checks, read_visits(selection, selection.visits.filter(survey=survey))))
        traps = {one.visit.site for one in visits}
        for species, classes, sought in sought_species(survey, visits):
            if selection.settings.get("species") not in (None, species):
                continue
            by_site: dict[UUID, list[tuple[FishedVisit, list[Fish]]]] = defaultdict(list)
            for fished, fish in sought:
                by_site[fished.visit.site_id].append((fished, fish))
            for site_id, checks in by_site.items():
                trap = _Trap(selection, species, classes, checks, marked[survey.id, site_id, species.id])
                own = trap.rows(trap.releases(stored, traps), calibrated_only=calibrated_only)
                rows += [{"survey": survey.name, **row} for row in own]
    return rows


@dataclass(frozen=True)
class _Trap:
    """One species at one site. `handlings` are those of its marked fish, also on days that do not count."""

    selection: Selection
    species: Species
    classes: Classes
    checks: Sequence[tuple[FishedVisit, list[Fish]]]
    handlings: Sequence[Handling]

    @property
    def place(self) -> dict[str, str]:
        first = self.checks[0][0]
        return {"section": first.section, "site": first.visit.site.name, "species": self.species.name}

    @cached_property
    def visits(self) -> list[FishedVisit]:
        return [fished for fished, _ in self.checks]

    @cached_property
    def days(self) -> dict[date, Visit]:
        """Each day on which the trap fished, with the visit that emptied it."""
        covered = {day: fished.visit for fished in self.visits for day in days_covered(fished)}
        return covered | {fished.visit.date: fished.visit for fished in self.visits}

    @cached_property
    def pass_ids(self) -> set[UUID]:
        return {one.id for fished in self.visits for one in fished.passes}

    def releases(self, stored: StoredTrials | None, traps: Collection[Site]) -> Releases:
        if stored is None:
            return read_releases(self.handlings, self.pass_ids)
        caught = [one for one in self.handlings if one.catch.fishing_pass_id in self.pass_ids]
        return stored.releases(self.species, self.visits[0].visit.site, traps, self.days, caught)

    def rows(self, releases: Releases, *, calibrated_only: bool) -> Iterator[Row]:
        tallies = self._tallies(self._leave_out_repeats(releases))
        labels = class_labels(self.classes, (counts for _, counts in tallies))
        catches = {day: Counter[str]() for day in sorted(self.days)}
        for fished, counts in tallies:
            catches[fished.visit.date].update({name: sum(counts.of(name)) for name in labels})
        efficiencies, calibrated = self._efficiencies(releases, catches, labels)
        for fished, counts in tallies:
            if fished.visit.date not in efficiencies:
                fished.leave_out(NOT_EXPANDED, self.species)
            else:
                self._enter(fished, counts, labels, calibrated if calibrated_only else labels)
        self._note_unused_fields(releases)
        self._note_if_all_tagged()
        for day, efficiency in efficiencies.items():
            own = {label: (catches[day][name], name in calibrated) for name, label in labels.items()}
            own.setdefault(ALL_SIZES, (catches[day].total(), calibrated >= labels.keys()))
            for label, (count, known) in own.items():
                row = {"size_class": label, "visit": self.days[day], "date": str(day), "count": count}
                yield self.place | row | (efficiency if known else UNKNOWN)

    def _note(self, code: str, message: str) -> None:
        self.selection.note(code, message, **self.place)

    def _leave_out_repeats(self, releases: Releases) -> set[UUID]:
        """The records of fish that were counted once already."""
        returned = {one.catch.id for one in releases.returned}
        repeats = [
            one for one in tagged_repeats(self.handlings, self.pass_ids) if one.catch.id not in returned
        ]
        self.selection.ledger.leave_out((one.catch for one in releases.returned), CAME_BACK)
        self.selection.ledger.leave_out((one.catch for one in repeats), CAUGHT_BEFORE)
        if back := _number(releases.returned):
            self._note("recaptures", f"{back:,} marked fish that came back are not counted twice.")
        if loose := _number(releases.loosely_matched):
            self._note(
                "mark-names-differ",
                f"{loose:,} fish whose mark was recorded as {_marks(releases.loosely_matched)} are taken to "
                "be of the last release that it could mean.",
            )
        if repeats and not releases.trials:
            self._note(
                "tags-seen-again",
                f"This trap caught its own tagged fish again {counted(len(repeats), 'time')}. If they were "
                "released above it as a trial, give those visits the purpose Marking.",
            )
        return returned | {one.catch.id for one in repeats}

    def _tallies(self, repeats: Collection[UUID]) -> list[tuple[FishedVisit, Tally]]:
        tallies, by_eye = [], counts_all(self.visits)
        for fished, fish in self.checks:
            new = as_counted([row for row in fish if row.id not in repeats], fished.passes)
            new = [row._replace(fate=Catch.Fate.RELEASED) for row in new] if by_eye else new
            tallies.append((fished, tally(new, fished.passes, self.classes)))
        return tallies

    def _efficiencies(
        self, releases: Releases, catches: dict[date, Counter[str]], labels: dict[str, str]
    ) -> tuple[dict[date, Row], set[str]]:
        """For each day that goes into the table; and the classes for which they hold."""
        settings = self.selection.settings
        source = settings["efficiency_from"]
        if source == "given":
            given = {name: settings[name] for name in ("efficiency", "efficiency_se")}
            return dict.fromkeys(catches, UNKNOWN | given | {"calibration": "given"}), set(labels)
        if source == "complete" or (source == "gear" and counts_all(self.visits)):
            self._note("counted-whole", "Every fish that passed is taken to have been counted.")
            return dict.fromkeys(catches, UNKNOWN | {"efficiency": 1}), set(labels)
        totals = {day: counts.total() for day, counts in catches.items()}
        fished = catches.keys() - short_days(self.visits)
        if not (measured := by_trials(releases.trials, totals, fished, self._note)):
            return dict.fromkeys(catches, UNKNOWN), set()
        # A trap catches fry and smolts at unlike rates, so a trial serves only the sizes that were in it.
        marked = {self.classes.of(*size) for size in releases.sizes} & labels.keys()
        caught = {name for counts in catches.values() for name in +counts}
        return measured, {
            name for name in labels if not marked or name in {*marked, UNSIZED} or name not in caught
        }

    def _enter(
        self, fished: FishedVisit, counts: Tally, labels: dict[str, str], kept: Collection[str]
    ) -> None:
        """Only the `kept` classes go into the table. A bare count does if any of them has a share of it."""
        records = []
        for row, rule in counts.records:
            own, _ = own_class(row, self.classes)
            if own in kept if own else any(name in kept for name in counts.catches):
                records.append((row, rule))
            else:
                fished.ledger.leave_out([row], NOT_CALIBRATED)
        enter_tally(fished, self.species, replace(counts, records=records), labels)
        if len(list(days_covered(fished))) > 1:
            fished.note("long-set", "The trap fished for several nights; its fish are put down to the last.")

    def _note_if_all_tagged(self) -> None:
        tagged = {one.catch.id for one in self.handlings if one.fish}
        caught = {row.id for _, fish in self.checks for row in fish if row.number}
        if len(caught) > 1 and caught <= tagged:
            message = (
                "Every fish recorded has a tag. If untagged fish were caught too, they are missing here."
            )
            self._note("all-tagged", message)

    def _note_unused_fields(self, releases: Releases) -> None:
        ledger, short = self.selection.ledger, short_days(self.visits)
        ledger.not_used((one.catch for one in releases.strangers), STRANGE_MARK)
        if strangers := _number(releases.strangers):
            self._note(
                "strange-marks",
                f"{strangers:,} fish bear a mark that matches no release here: {_marks(releases.strangers)}. "
                "They count as new fish. If they are of a trial, correct the mark, or the total is too high.",
            )
        clipped = (row for _, fish in self.checks for row in fish if row.mark_status[1])
        marked = (h.catch for h in self.handlings if any(one.is_hatchery_mark for one in batch_marks_seen(h)))
        ledger.not_used([*clipped, *marked], HATCHERY)
        ledger.not_used((one.visit for one in self.visits if one.visit.date in short), SHORT_DAY)
        if short:
            message = f"On {counted(len(short), 'day')} the trap fished far fewer hours than usual."
            self._note("short-days", f"{message} Fish that passed in the other hours are not in the total.")


def _number(handlings: Sequence[Handling]) -> int:
    return sum(one.catch.count for one in handlings)


def _marks(handlings: Sequence[Handling]) -> str:
    return joined(sorted({str(name) for one in handlings for name in batch_marks_seen(one)}))


def _table(rows: Sequence[Row], *, calibrated: bool) -> Columns:
    wanted = (row for row in rows if bool(row["efficiency"]) == calibrated)
    return as_columns({name: cell for name, cell in row.items() if name != "visit"} for row in wanted)


def gather_trap_passage(selection: Selection) -> Inputs:
    rows = trap_days(selection)
    selection.ledger.in_tables(FISH, sum(row["count"] for row in rows if row["size_class"] == ALL_SIZES))
    tables = {"days": _table(rows, calibrated=True), "uncalibrated-days": _table(rows, calibrated=False)}
    return selection.inputs(tables, visited(rows))


def gather_trap_counts(selection: Selection) -> Inputs:
    rows = trap_days(selection, calibrated_only=True)
    for kind in dict.fromkeys(tuple(row[key] for key in KINDS) for row in rows if not row["efficiency"]):
        message = "Left out: nothing shows what share of these fish the trap catches."
        selection.note("no-calibration", message, **dict(zip(KINDS, kind, strict=True)))
    options = {"efficiency-varies": "yes"}
    return selection.inputs({"days": _table(rows, calibrated=True)}, by=("survey", *KINDS), options=options)
