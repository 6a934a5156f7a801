"""Fish that were marked in a netted site shortly before its passes, and what became of them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from uuid import UUID

from apps.analyses.account import Reason
from apps.analyses.ledger import Ledger
from apps.analyses.selection import ONLY_SEEN, Selection
from apps.marks.handlings import Handling
from apps.marks.models import Mark
from apps.studies.shared.tables.marks.captures import Batch, Capture
from apps.studies.shared.tables.marks.experiment import Experiment, Stock
from apps.studies.shared.tables.marks.handlings import BATCH_MARKS
from apps.studies.shared.tables.marks.occasions import Reach
from apps.studies.shared.tables.marks.sightings import Sighting
from apps.studies.shared.tables.marks.sites import sites_of
from apps.studies.shared.tables.reasons import NOT_A_SAMPLE
from apps.studies.shared.tables.visits import Fish, FishedVisit, leading_passes, read_visits
from apps.surveys.models import Catch, Pass, Visit

# Stop nets are seldom kept up for longer, and a marked fish that left would look like one that was missed.
MOST_DAYS = 3
_MARKING, _PASSES = 1, 2
_NOT_CLOSED = (Pass.BlockNets.OPEN, Pass.BlockNets.PARTIAL, Pass.BlockNets.BREACHED)

_MARKED = Reason("marked-for-passes", "were marked and let go before the passes")
_RECAPTURED = Reason("recaptured", "are marked fish that the passes caught again")
_LOST = Reason("marks-lost", "are marked fish found dead or outside the site, and are taken off those let go")
_MARKS_UNUSED = Reason("marks-not-used", "were marked, but their marks could not be used")
_DIED = Reason("died-before-passes", "died or were kept on a marking run, before the passes")
_UNMARKED = Reason("marking-run", "were let go on a marking run with no new mark")


@dataclass(frozen=True)
class Release:
    """One species' marked fish at one site. `passes` are those of the marking run."""

    passes: list[Pass]
    marked: list[Fish]
    lost: list[Fish]
    recaptures: list[Fish]

    def enter(self, ledger: Ledger) -> None:
        ledger.count([*self.marked, *self.lost])
        for records, rule in ((self.marked, _MARKED), (self.lost, _LOST), (self.recaptures, _RECAPTURED)):
            ledger.by_rule(records, rule)


@dataclass
class MarkingRuns:
    """`before` is keyed by the visit that made the passes, and `releases` by that and the species.

    The visits `apart` are the marking runs and the checks that found losses. They are no samples.
    """

    before: dict[UUID, list[Visit]] = field(default_factory=dict)
    releases: dict[tuple[UUID, UUID], Release] = field(default_factory=dict)
    apart: list[FishedVisit] = field(default_factory=list)
    marked: set[UUID] = field(default_factory=set)

    def leave_out_rest(self, ledger: Ledger, used: Iterable[Release]) -> None:
        counted = {row.id for release in used for row in (*release.marked, *release.lost)}
        for fished in self.apart:
            for row in (row for row in fished.fish if row.id not in counted):
                ledger.leave_out([row], self._reason(fished.visit, row))

    def _reason(self, visit: Visit, row: Fish) -> Reason:
        if visit.purpose == Visit.Purpose.ADJACENT:
            return NOT_A_SAMPLE
        if row.id in self.marked:
            return _MARKS_UNUSED
        return {Catch.Fate.SEEN.value: ONLY_SEEN, Catch.Fate.RELEASED.value: _UNMARKED}.get(row.fate, _DIED)


def read_marking_runs(selection: Selection, experiments: Iterable[Experiment]) -> MarkingRuns:
    found = MarkingRuns()
    for experiment in experiments:
        captures: dict[tuple[Reach, UUID], list[Capture]] = defaultdict(list)
        for stock in experiment.stocks:
            for capture in stock.captures:
                captures[capture.reach, stock.species.id].append(capture)
        for reach in experiment.reaches:
            stocks = [replace(one, captures=captures[reach, one.species.id]) for one in experiment.stocks]
            _Site(selection, experiment, reach).read(found, stocks)
    return found


@dataclass
class _Site:
    selection: Selection
    experiment: Experiment
    reach: Reach

    def read(self, found: MarkingRuns, stocks: Sequence[Stock]) -> None:
        marking = {one.visit_id for stock in stocks for one in stock.captures if one.given or one.fish}
        if not (chosen := self._choose(marking)):
            return
        fished, runs = chosen
        if any(one.block_nets in _NOT_CLOSED for own in (fished, *runs) for one in own.passes):
            self._refuse("The site was not closed by nets throughout, so marked fish may have left.")
            return
        beside = [
            one
            for one in self.experiment.beside.get(fished.visit.site_id, ())
            if runs[0].visit.date <= one.visit.date <= fished.visit.date
        ]
        wanted = self.selection.visits.filter(id__in={one.visit.id for one in beside})
        checks = read_visits(self.selection, wanted) if beside else []
        found.before[fished.visit.id] = [one.visit for one in runs]
        found.apart += [*runs, *checks]
        records = {row.id: row for check in checks for row in check.fish}
        for stock in stocks:
            outside = [(one, records[one.catch.id]) for one in beside if one.catch.species == stock.species]
            self._read_stock(found, stock, fished, runs, outside)

    def _choose(self, marking: set[UUID]) -> tuple[FishedVisit, list[FishedVisit]] | None:
        """The visit with the most passes among those that follow marking runs, and those runs."""
        visits = self.reach.visits
        passes = {one.visit.id: len(leading_passes(one.all_passes)[0]) for one in visits}
        why = ""
        for fished in sorted(visits, key=lambda one: (-passes[one.visit.id], -one.visit.date.toordinal())):
            day, number = fished.visit.date, passes[fished.visit.id]
            earlier = [one for one in visits if one.visit.id in marking and one.visit.date < day]
            if not (number and earlier):
                continue
            recent = [one for one in earlier if (day - one.visit.date).days <= MOST_DAYS]
            if not recent:
                why = f"The passes came over {MOST_DAYS} days after the marking, so the fish may have left."
            elif all(
                one.visit.purpose == Visit.Purpose.MARKING or passes[one.visit.id] <= number for one in recent
            ):
                return fished, recent
            else:
                why = (
                    "The visit that gave them has more passes than the next, and so counts in its place. To "
                    "use them, give it the purpose Marking."
                )
        if why:
            self._refuse(why)
        return None

    def _read_stock(
        self,
        found: MarkingRuns,
        stock: Stock,
        fished: FishedVisit,
        runs: Sequence[FishedVisit],
        outside: Sequence[tuple[Handling, Fish]],
    ) -> None:
        occasions = {one.visit.id: _MARKING for one in runs} | {fished.visit.id: _PASSES}
        captures = [
            replace(one, occasion=occasions[one.visit_id])
            for one in stock.captures
            if one.visit_id in occasions
        ]
        own = replace(stock, occasions={self.reach: [_MARKING, _PASSES]}, captures=captures)
        (site,) = sites_of(self.experiment, own)
        let_go = [one for one in site.sightings.counted if one.occasion == _MARKING and _was_marked(one)]
        died = [one for one in site.sightings.repeats if one.occasion == _MARKING and not one.released]
        back = [one for one in site.sightings.counted if one.recaptured]
        release = Release(
            [one for run in runs for one in run.all_passes],
            _records(one.capture for one in let_go),
            [*_records(died), *_found_outside(outside, let_go, back)],
            _records(one.capture for one in back),
        )
        if not release.marked:
            return
        found.marked |= {row.id for row in release.marked}
        earlier = {one.visit.id for one in self.reach.visits if one.visit.date < runs[0].visit.date}
        older = {mark for one in stock.captures if one.visit_id in earlier for mark in one.given}
        if site.flaw:
            self._refuse(site.flaw, species=stock.species.name)
        elif any(mark.matches(old) for one in back for mark in one.bearing for old in older):
            self._refuse(
                "The same clip or dye was given here on an earlier visit.", species=stock.species.name
            )
        elif _number([*release.recaptures, *release.lost]) > _number(release.marked):
            why = "More marked fish were found again than were let go. Check the marks of both days."
            self._refuse(why, species=stock.species.name)
        else:
            found.releases[fished.visit.id, stock.species.id] = release

    def _refuse(self, why: str, **group: str) -> None:
        place = {"section": self.reach.section, "site": self.reach.name}
        self.selection.note("marks-not-used", f"These marks are not in the estimate. {why}", **group, **place)


def _was_marked(sighting: Sighting) -> bool:
    """Whether it went back with a mark, even if it was later found dead."""
    return sighting.capture.released and bool(sighting.fish or sighting.bearing or sighting.capture.given)


def _number(records: Iterable[Fish]) -> int:
    return sum(row.number for row in records)


def _records(captures: Iterable[Capture]) -> list[Fish]:
    return list(dict.fromkeys(one.record for one in captures))


def _found_outside(
    outside: Iterable[tuple[Handling, Fish]], let_go: Sequence[Sighting], back: Sequence[Sighting]
) -> Iterator[Fish]:
    given = {mark for one in let_go for mark in one.capture.given}
    missing = {one.fish for one in let_go if one.fish} - {one.fish for one in back}
    for handling, record in outside:
        seen = [Batch.of(mark) for mark in handling.having(Mark.Event.SEEN, *BATCH_MARKS)]
        if handling.fish in missing if handling.fish else any(m.explains(one) for m in given for one in seen):
            missing.discard(handling.fish)
            yield record
