"""Whether each fish in hand was new, a recapture, or already counted on that occasion."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from uuid import UUID

from apps.analyses.account import Reason
from apps.studies.shared.tables.marks.account import StockAccount
from apps.studies.shared.tables.marks.captures import Batch, Capture

# What each rule says when it acts, given the number of fish.
RULES = {
    "caught-twice": "Caught twice on one occasion, and counted once: {} fish.",
    "died": "Dead or kept before the last occasion, and so in no estimate: {} fish.",
    "released-unmarked": "Let go without a mark before the last occasion, and so not counted then: {} fish.",
    "marked-tag-lost": "Counted as recaptures, with a tag that was lost, unread or not on record: {} fish.",
    "tagged-elsewhere": (
        "Counted as new here, with a tag from another place, survey or unused visit: {} fish."
    ),
    "marked-before": "Counted as marked on the first pass, as the study's mark was there already: {} fish.",
    "foreign-marks": (
        "Counted as unmarked, with a clip or dye that was not given here: {} fish. Check its spelling."
    ),
}
_CAUGHT_TWICE = Reason("caught-twice", "were in hand for a second time on one occasion")
_DIED = Reason("died", "were dead or kept before the last occasion")
_UNMARKED = Reason("released-unmarked", "were let go without a mark before the last occasion")
_COUNTED_BY = {
    "marked-tag-lost": "are counted as recaptures, with a tag that was lost, unread or not on record",
    "tagged-elsewhere": "are counted as new, with a tag from another place, survey or unused visit",
    "marked-before": "are counted as marked, as they bore the study's mark on its first pass",
    "foreign-marks": "are counted as unmarked, with a clip or dye that was not given here",
}


@dataclass
class Sighting:
    """Fish that count on one occasion. `bearing` holds the study's batch marks that they came with."""

    capture: Capture
    count: int
    recaptured: bool
    bearing: frozenset[Batch]
    released: bool
    rule: str = ""

    @property
    def fish(self) -> str:
        return self.capture.fish

    @property
    def occasion(self) -> int:
        return self.capture.occasion

    @property
    def at_large(self) -> bool:
        """Whether they went back with a mark."""
        return self.released and bool(self.fish or self.recaptured or self.bearing or self.capture.given)


class Sightings:
    """One species' captures in one closed water, in order. `acted` counts the fish of each rule."""

    def __init__(self, captures: Iterable[Capture], occasions: Sequence[int]) -> None:
        self.occasions = occasions
        self.counted: list[Sighting] = []
        self.repeats: list[Capture] = []
        self.acted: Counter[str] = Counter()
        self._earlier: set[Batch] = set()
        self._latest: dict[str, Sighting] = {}
        for _, own in groupby(captures, key=lambda capture: capture.occasion):
            self._read_occasion(list(own))
        self.counted = [one for one in self.counted if one.count]
        for one in self.counted:
            if one.occasion != occasions[-1] and not one.at_large:
                self.acted["released-unmarked" if one.released else "died"] += one.count

    def of(self, size_class: str) -> list[Sighting]:
        return [one for one in self.counted if one.capture.size_class == size_class]

    def enter(
        self,
        account: StockAccount,
        used: Iterable[Sighting],
        *,
        unmarked_too: bool = False,
        dead_too: bool = False,
    ) -> None:
        """Account for sightings that go into a table. Most tables have no place for fish that left early."""
        for one in used:
            if one.at_large or one.occasion == self.occasions[-1] or (dead_too and not one.released):
                account.count([one.capture], Reason(one.rule, _COUNTED_BY[one.rule]) if one.rule else None)
            elif one.released and unmarked_too:
                account.count([one.capture], _UNMARKED)
            else:
                account.leave_out([one.capture], _UNMARKED if one.released else _DIED)

    def enter_repeats(self, account: StockAccount, size_class: str | None = None) -> None:
        account.leave_out(
            (one for one in self.repeats if size_class in (None, one.size_class)), _CAUGHT_TWICE
        )

    def notes(self) -> Iterator[tuple[str, str]]:
        return ((code, RULES[code].format(f"{count:,}")) for code, count in self.acted.items())

    def _read_occasion(self, captures: Sequence[Capture]) -> None:
        opening = captures[0].occasion == self.occasions[0]
        today = {mark for capture in captures for mark in capture.given}
        given_on: dict[Batch, set[UUID]] = defaultdict(set)
        for capture in captures:
            old = _matching(capture.seen, self._earlier)
            # Marks that can only have been given on this occasion.
            fresh = _matching(
                (mark for mark in capture.seen if not _matching([mark], old)), today - self._earlier
            )
            # On the pass that first gives a mark, fish are still being held: one that has it got it before.
            given_already = (
                any(given_on[mark] - {capture.pass_id} for mark in fresh) if opening else bool(fresh)
            )
            before = self._latest.get(capture.fish)
            if before.occasion == capture.occasion if before else given_already and not capture.fish:
                self._repeat(capture, before, fresh)
                continue
            nameless = not (before or opening or capture.tag_known) and (capture.nameless or bool(old))
            sighting = Sighting(
                capture, capture.count, bool(before) or nameless, old | fresh, capture.released
            )
            self.counted.append(sighting)
            if capture.fish:
                self._latest[capture.fish] = sighting
            for mark in capture.given:
                given_on[mark].add(capture.pass_id)
            if rule := self._rule(sighting, bool(before), opening):
                sighting.rule = rule
                self.acted[rule] += capture.count
        self._earlier |= today

    def _rule(self, sighting: Sighting, met_before: bool, opening: bool) -> str:
        capture = sighting.capture
        if met_before:
            return ""
        if sighting.recaptured:
            return "marked-tag-lost" if capture.nameless else ""
        if capture.tag_known:
            return "" if opening else "tagged-elsewhere"
        if sighting.bearing:
            return "marked-before" if not capture.given else ""
        return "foreign-marks" if capture.seen and not opening else ""

    def _repeat(self, capture: Capture, before: Sighting | None, marks: frozenset[Batch]) -> None:
        """A fish counts once, but if it died at its second handling it is no longer at large."""
        self.acted["caught-twice"] += capture.count
        self.repeats.append(capture)
        if capture.released:
            return
        if before:
            before.released = False
            return
        dead = capture.count
        for one in reversed(self.counted[:]):
            alike = (one.occasion, one.capture.size_class) == (capture.occasion, capture.size_class)
            if dead and alike and one.released and not one.fish and one.capture.given & marks:
                taken = min(dead, one.count)
                one.count, dead = one.count - taken, dead - taken
                self.counted.append(Sighting(one.capture, taken, one.recaptured, one.bearing, False))


def _matching(seen: Iterable[Batch], given: Iterable[Batch]) -> frozenset[Batch]:
    return frozenset(mark for one in seen for mark in given if mark.explains(one))
