"""Capture histories from tags, from a clip for each occasion, or from one mark for all of them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from apps.studies.shared.tables.marks.captures import Batch
from apps.studies.shared.tables.marks.sightings import Sighting

# With more than this share of the recaptures guessed, how often each fish was caught is not known.
_MOST_GUESSED = 0.1


class _Kind(NamedTuple):
    """Fish that cannot be told apart: when they were caught, and the batch marks that they bear."""

    caught: tuple[int, ...]
    marks: frozenset[Batch]


@dataclass
class Histories:
    """Counts of fish by the occasions on which they were caught. `removed` ones did not go back marked.

    A recapture whose marks fit several histories is given one of them, and is `guessed`; each occasion's
    catch and recaptures are right all the same. `surplus` ones had no marked fish left to be.
    """

    occasions: Sequence[int]
    returned: Counter[tuple[int, ...]] = field(default_factory=Counter)
    removed: Counter[tuple[int, ...]] = field(default_factory=Counter)
    recaptures: int = 0
    guessed: int = 0
    surplus: int = 0

    @property
    def exact(self) -> bool:
        return self.guessed <= _MOST_GUESSED * self.recaptures

    def text(self, caught: tuple[int, ...]) -> str:
        return "".join("01"[occasion in caught] for occasion in self.occasions)

    def closed(self) -> dict[str, int]:
        """Without the fish that left the study early, which a closed model cannot hold."""
        last = Counter({caught: n for caught, n in self.removed.items() if caught[-1] == self.occasions[-1]})
        return {self.text(caught): count for caught, count in sorted((self.returned + last).items())}

    def with_losses(self) -> list[tuple[str, int]]:
        """With a negative count for fish that did not go back marked."""
        parts = ((self.returned, 1), (self.removed, -1))
        return [(self.text(caught), sign * n) for part, sign in parts for caught, n in sorted(part.items())]


def histories_of(sightings: Sequence[Sighting], occasions: Sequence[int]) -> Histories:
    ledger = _Ledger(Histories(occasions), {one.fish: one.occasion for one in sightings})
    for _, own in groupby(sightings, key=lambda one: one.occasion):
        ledger.add_occasion(list(own))
    ledger.found.returned.update(kind.caught for kind in ledger.tagged.values())
    for kind, count in (+ledger.untagged).items():
        ledger.found.returned[kind.caught] += count
    return ledger.found


@dataclass
class _Ledger:
    """The marked fish at large. `last_read` is the last occasion on which each tag was read."""

    found: Histories
    last_read: dict[str, int]
    tagged: dict[str, _Kind] = field(default_factory=dict)
    untagged: Counter[_Kind] = field(default_factory=Counter)

    def add_occasion(self, sightings: Sequence[Sighting]) -> None:
        # Fish go back once the occasion is over. Those with most marks fit fewest histories, so go first.
        in_hand = [
            (one, kind, count)
            for one in sorted(sightings, key=lambda one: -len(one.bearing))
            for kind, count in self._take(one)
        ]
        for one, kind, count in in_hand:
            now = _Kind((*kind.caught, one.occasion), kind.marks | one.bearing | one.capture.given)
            if not one.at_large:
                self.found.removed[now.caught] += count
            elif one.fish:
                self.tagged[one.fish] = now
            else:
                self.untagged[now] += count

    def _take(self, one: Sighting) -> list[tuple[_Kind, int]]:
        if not one.recaptured:
            return [(_Kind((), frozenset()), one.count)]
        self.found.recaptures += one.count
        if one.fish in self.tagged:
            return [(self.tagged.pop(one.fish), 1)]
        ways = [self._take_untagged, self._take_tagged]
        taken: list[tuple[_Kind, int]] = []
        for way in reversed(ways) if one.capture.nameless else ways:
            if wanted := one.count - sum(count for _, count in taken):
                taken += way(one, wanted)
        self.found.surplus += one.count - sum(count for _, count in taken)
        return taken

    def _take_untagged(self, one: Sighting, wanted: int) -> list[tuple[_Kind, int]]:
        kinds = sorted(
            +self.untagged, key=lambda kind: (_misfit(kind, one), -self.untagged[kind], kind.caught)
        )
        taken = []
        for kind in kinds:
            if count := min(wanted, self.untagged[kind]):
                self.found.guessed += count * _is_guess(kind, kinds, one)
                self.untagged[kind] -= count
                wanted -= count
                taken.append((kind, count))
        return taken

    def _take_tagged(self, one: Sighting, wanted: int) -> list[tuple[_Kind, int]]:
        """A fish that has lost its tag is one of those whose tag is never read again."""
        unread = [fish for fish in self.tagged if self.last_read[fish] < one.occasion]
        unread.sort(key=lambda fish: (_misfit(self.tagged[fish], one), len(self.tagged[fish].caught)))
        kinds = list({self.tagged[fish] for fish in unread})
        taken = [(self.tagged.pop(fish), 1) for fish in unread[:wanted]]
        self.found.guessed += sum(_is_guess(kind, kinds, one) for kind, _ in taken)
        return taken


def _misfit(kind: _Kind, one: Sighting) -> tuple[int, int]:
    """The marks seen that such fish do not have, and then those that they have but that were not seen."""
    return len(one.bearing - kind.marks), len(kind.marks - one.bearing)


def _is_guess(chosen: _Kind, kinds: Sequence[_Kind], one: Sighting) -> bool:
    fit = _misfit(chosen, one)
    return any(kind.caught != chosen.caught and _misfit(kind, one) <= fit for kind in kinds)
