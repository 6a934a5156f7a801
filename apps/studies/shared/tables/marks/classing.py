"""The size class of each fish in a marking study. A mark and its recapture must be in the same one."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from uuid import UUID

from apps.analyses.account import Reason
from apps.studies.shared.tables import reasons
from apps.studies.shared.tables.catches import FEWEST_MEASURED, own_class
from apps.studies.shared.tables.marks.captures import Batch, Capture
from apps.studies.shared.tables.marks.occasions import Reach
from apps.studies.shared.tables.size_classes import Classes, share
from apps.surveys.size_names import ALL_SIZES, UNSIZED

# Unclassed fish up to this share of their kind move no class's estimate by much.
FEW_UNCLASSED = 0.1

LIKE_MARKED = Reason(
    "shared-like-marked", "are recaptures with no size, shared like the marked fish at large"
)
CLASSED_BY_TAG = Reason("classed-by-tag", "are in the class that the same tagged fish had at another capture")
JOINED = Reason("classes-joined", "have a size class, but are estimated together with fish that have none")

_NOTES = {
    reasons.SHARED: (
        "counted-fish-shared",
        "fish with no size were shared among classes like those measured.",
    ),
    LIKE_MARKED: (
        "counted-fish-shared",
        "recaptures with no size were shared like the marked fish at large.",
    ),
    reasons.UNCLASSED: (
        "unsized-fish",
        "fish cannot be put in a size class. Each class's figure is too low by any that belong to it.",
    ),
    reasons.UNLIKE_MEASURED: (
        "unsized-fish",
        "counted fish are said to be unlike those measured, and count as unclassed.",
    ),
    reasons.CLASSED_BY_LENGTH: (
        "classed-by-length",
        "fish were classed by length, not by the stage recorded.",
    ),
}
_JOINED_NOTE = (
    "Too many of the fish marked or examined here have no size class to match marks and recaptures by class. "
    "So the sizes that were marked are estimated as one, throughout the survey, and unmarked fish with no "
    "class are taken to be of those sizes."
)


def classed(
    captures: Sequence[Capture], classes: Classes, species: str
) -> tuple[list[Capture], dict[UUID, Reason]]:
    """One species' captures, in order of occasion, each with a class; and the rule for each record."""
    classing = _Classing(classes)
    found, rules = classing.apply(captures), classing.rules
    if parted := classing.parted_reaches(found):
        marked = {one.size_class for one in found if _is_marked(one) or one.record.id in classing.recaptures}
        joined = {one.record.id for one in found if one.size_class in marked - {UNSIZED}}
        found = [replace(one, size_class=UNSIZED) if one.size_class in marked else one for one in found]
        rules |= dict.fromkeys(joined, JOINED)
        for reach in parted:
            reach.note("classes-joined", _JOINED_NOTE, species=species)
    if all(one.size_class == UNSIZED for one in found):
        joined_only = {record: rule for record, rule in rules.items() if rule == JOINED}
        return [replace(one, size_class=ALL_SIZES) for one in found], joined_only
    acted: Counter[tuple[Reach, Reason | None]] = Counter()
    for one in found:
        acted[one.reach, rules.get(one.record.id)] += one.count
    for (reach, rule), count in acted.items():
        if rule in _NOTES:
            reach.note(_NOTES[rule][0], f"{count:,} {_NOTES[rule][1]}", species=species)
    return found, rules


class _Classing:
    def __init__(self, classes: Classes) -> None:
        self.classes = classes
        self.rules: dict[UUID, Reason] = {}
        # The records of fish that came with one of the study's marks.
        self.recaptures: set[UUID] = set()
        self._bare: set[UUID] = set()
        self._of_tag: dict[str, str] = {}
        self._met: set[str] = set()
        self._shares: dict[UUID, Mapping[str, int]] = {}
        # The classes of the fish that were let go with each batch mark, and under None with a tag.
        self._at_large: dict[Reach, dict[Batch | None, Counter[str]]] = defaultdict(
            lambda: defaultdict(Counter)
        )

    def apply(self, captures: Sequence[Capture]) -> list[Capture]:
        own = [self._by_own_evidence(one) for one in captures]
        # A tagged fish stays in its first class, so that growth cannot part it from its recapture.
        for one in sorted(own, key=lambda one: one.size_class == UNSIZED):
            if one.fish and one.size_class:
                self._of_tag.setdefault(one.fish, one.size_class)
        for _, together in groupby(own, key=lambda one: one.occasion):
            self._share_occasion(list(together))
        return list(self._split(own))

    def _by_own_evidence(self, capture: Capture) -> Capture:
        size_class, rule = own_class(capture.record, self.classes)
        if rule:
            self.rules[capture.record.id] = rule
        if size_class is None:
            self._bare.add(capture.record.id)
        return replace(capture, size_class=size_class or "")

    def _share_occasion(self, captures: Sequence[Capture]) -> None:
        self._share_recaptures(captures)
        new = [one for one in captures if one.record.id not in self.recaptures]
        today = {(one.reach, mark) for one in new for mark in one.given}
        twice = {
            one.record.id
            for one in new
            if any(reach is one.reach and mark.explains(seen) for seen in one.seen for reach, mark in today)
        }
        self._share_like_measured([one for one in new if one.record.id not in twice])
        self._release(one for one in captures if one.record.id not in twice)
        self._share_recaptures([one for one in new if one.record.id in twice])
        self._share_like_measured([one for one in new if one.record.id in twice])

    def _share_recaptures(self, captures: Sequence[Capture]) -> None:
        kinds: dict[tuple[Reach, frozenset[Batch | None]], list[Capture]] = defaultdict(list)
        for one in captures:
            marks = frozenset(
                mark
                for mark in self._at_large[one.reach]
                if (any(map(mark.explains, one.seen)) if mark else one.nameless)
            )
            if marks or one.fish in self._met:
                self.recaptures.add(one.record.id)
                kinds[one.reach, marks].append(one)
        for (reach, marks), own in kinds.items():
            # A tally said to be unlike the measured fish is still of marked fish, if it bears their mark.
            own = [replace(one, size_class="") if _is_unlike_tally(one) else one for one in own]
            if bare := self._lacking(own):
                like = sum((self._at_large[reach][mark] for mark in marks), Counter[str]())
                left = like - _by_class(one for one in own if one.size_class)
                # No class can give more recaptures than it has marks.
                fits = share([sum(one.count for one in bare)], like)[0] <= left
                self._share(bare, like if fits or not left else left, LIKE_MARKED)

    def _share_like_measured(self, captures: Sequence[Capture]) -> None:
        kinds: dict[tuple[object, ...], list[Capture]] = defaultdict(list)
        last = {reach: reach.occasions()[-1] for reach in {one.reach for one in captures}}
        for one in captures:
            # Fish that are let go unmarked are often those too small to mark.
            was_marked = _is_marked(one) and one.occasion != last[one.reach]
            kinds[one.visit_id, one.record.mark_status, was_marked].append(one)
        for own in kinds.values():
            like = _by_class(one for one in own if one.length_mm)
            enough = like.total() >= FEWEST_MEASURED
            self._share(self._lacking(own), like if enough else {UNSIZED: 1}, reasons.SHARED)

    def _lacking(self, captures: Iterable[Capture]) -> list[Capture]:
        return [
            one
            for one in captures
            if not (one.size_class or one.fish in self._of_tag or one.record.id in self._shares)
        ]

    def _share(self, bare: Sequence[Capture], like: Mapping[str, int], rule: Reason) -> None:
        for one, shares in zip(bare, share([one.count for one in bare], like), strict=True):
            self._shares[one.record.id] = shares
            self.rules[one.record.id] = reasons.UNCLASSED if shares.keys() == {UNSIZED} else rule
            if one.fish:
                self._of_tag.setdefault(one.fish, next(iter(shares)))

    def _release(self, captures: Iterable[Capture]) -> None:
        for one in self._split(captures):
            tags = [None] if one.fish and one.fish not in self._met else []
            self._met |= {one.fish} - {""}
            for mark in (*one.given, *tags) if one.released else ():
                self._at_large[one.reach][mark][one.size_class] += one.count

    def _split(self, captures: Iterable[Capture]) -> Iterator[Capture]:
        for one in captures:
            if one.fish:
                if self._of_tag[one.fish] != one.size_class and one.record.id not in self._shares:
                    self.rules[one.record.id] = CLASSED_BY_TAG
                yield replace(one, size_class=self._of_tag[one.fish])
            elif one.record.id not in self._shares:
                yield one
            else:
                for size_class, count in self._shares[one.record.id].items():
                    yield replace(one, size_class=size_class, count=count)

    def parted_reaches(self, captures: Iterable[Capture]) -> list[Reach]:
        by_reach: dict[Reach, list[Capture]] = defaultdict(list)
        for one in captures:
            by_reach[one.reach].append(one)
        return [
            reach
            for reach, own in by_reach.items()
            if any(one.size_class != UNSIZED for one in own) and self._is_parted(reach, own)
        ]

    def _is_parted(self, reach: Reach, captures: Sequence[Capture]) -> bool:
        """Whether unclassed fish would give a class a false share of marked fish."""
        later = reach.occasions()[1:]
        if not later:
            return False
        new = [one for one in captures if one.record.id not in self.recaptures]
        marked = _by_class(
            one for one in new if _is_marked(one) and one.released and one.occasion < later[-1]
        )
        if marked[UNSIZED] >= FEWEST_MEASURED and marked[UNSIZED] > FEW_UNCLASSED * marked.total():
            return True
        for occasion in later:
            caught = [one for one in captures if one.occasion == occasion]
            again = _by_class(one for one in caught if one.record.id in self.recaptures)
            unmarked = [one for one in caught if one.record.id not in self.recaptures]
            if any(marked[UNSIZED] or name == UNSIZED for name in again - marked):
                return True
            # With no unmarked fish in any class, a class would seem to hold only its marked fish.
            only_counted = all(one.size_class == UNSIZED and one.record.id in self._bare for one in unmarked)
            many = sum(one.count for one in unmarked) > max(FEW_UNCLASSED * again.total(), 1)
            if only_counted and many and again.keys() - {UNSIZED}:
                return True
        return False


def _is_marked(capture: Capture) -> bool:
    return bool(capture.fish or capture.given)


def _is_unlike_tally(capture: Capture) -> bool:
    return capture.size_class == UNSIZED and not (capture.length_mm or capture.weight_g)


def _by_class(captures: Iterable[Capture]) -> Counter[str]:
    counts: Counter[str] = Counter()
    for one in captures:
        counts[one.size_class] += one.count
    return counts
